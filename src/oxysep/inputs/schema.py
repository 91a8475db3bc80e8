"""Sections of typed inputs: how they are read, and described to every command."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from types import UnionType
from typing import Any, ClassVar, Literal, Self, Union, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from oxysep.data.constants import ATMOSPHERE
from oxysep.data.gases import gas
from oxysep.errors import InputError, suggest
from oxysep.inputs.fields import ASSUMED, About, count, quantity, setting
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)

MOST_GASES, MOST_IN_SERIES = 20, 50
_LAST = ("economics", "quote")
_SUM_TOLERANCE = 1e-4  # fractions rounded to five places still pass
_OUTDOOR_PRESSURES = (4e4, 1.1e5)  # Pa


class Section(BaseModel):
    """A group of inputs. Keys may be in any letter case, and None asks for the default.

    If it names its keys `in_order`, it may be given as a list of their values.
    """

    in_order: ClassVar[tuple[str, ...]] = ()
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Fill in defaults that depend on other inputs. `given` is not validated yet."""
        return given

    @model_validator(mode="before")
    @classmethod
    def _tidy_keys(cls, given: Any) -> Any:
        if isinstance(given, cls):
            return given
        given = as_table(cls, given)
        if not isinstance(given, Mapping):
            raise InputError(f"this is a table; set its keys, such as {next(iter(abouts(cls)))}.")
        tidy: dict[str, Any] = {}
        for key, entry in given.items():
            name = field_name(cls, key)
            if name in tidy:
                raise InputError(f"{name} is given twice, in different letter case; keep one.")
            if entry is not None:
                tidy[name] = entry
        for name, (kind, preset) in _presets(cls).items():
            if isinstance(tidy.get(name), Mapping):
                own = {field_name(kind, k, f"{name}."): v for k, v in tidy[name].items()}
                tidy[name] = preset | {k: v for k, v in own.items() if v is not None}
        return cls.complete(tidy)

    @field_validator("*", mode="before")
    @classmethod
    def _read(cls, given: Any, info: ValidationInfo) -> Any:
        name = str(info.field_name)
        about = abouts(cls)[name]
        if about is None or given is None:
            return given
        if about.kind == "quantity":
            site = (info.context or {}).get("site_pressure", ATMOSPHERE)
            return about.number(given, molar_mass_in(info.data), site)
        if about.kind == "count":
            if (number := about.number(given)) % 1:
                raise InputError(f"{number:g} is not a whole number; round it.")
            return int(number)
        if about.kind == "series":
            if not isinstance(given, list | tuple) or len(given) > MOST_IN_SERIES:
                raise InputError(f"give a list of at most {MOST_IN_SERIES} values, like [1, 2].")
            return [about.number(entry) for entry in given]
        if about.kind == "per_gas":
            return {j: _gas_number(about, j, entry) for j, entry in _by_gas(given).items()}
        if about.kind == "composition":
            return _fractions(about, _by_gas(given))
        choices = choices_of(cls, name)
        if choices and not section_of(cls, name):
            return _choice(given, choices)
        return given


class Economics(Section):
    electricity_price: float = quantity(0.1, "USD/kWh", "Of electricity", (0, 100), ASSUMED)
    heat_price: float = quantity(0.03, "USD/kWh", "Of heat from fuel", (0, 100), ASSUMED)
    life: float = quantity(20.0, "year", "Over which capital is repaid", (0.1, 100), ASSUMED)
    discount_rate: float = quantity(0.1, "", "A year", (1e-6, 1), ASSUMED)
    maintenance: float = quantity(
        0.03, "", "Service in a year, over the capital", (0, 1), "Peters and Timmerhaus: 2 to 6 %"
    )
    availability: float = quantity(0.95, "", "Share of the year in use", (0.001, 1), ASSUMED)
    wage: float = quantity(
        76e3, "USD", "Of one operator, for a year", (0, 1e7), "OpenPyTEA's 38.11 USD/h, for 2000 h"
    )
    markup: float = quantity(
        1.86, "", "A maker's price over its cost", (1, 20), "Inogen's gross margin in 2024"
    )
    installation: float | None = quantity(
        None, "", "Capital over equipment; else from the markup for a device to 3.97", (1, 20)
    )
    capital: float | None = quantity(None, "USD", "A quote for the whole, installed", (0, 1e12))
    cost_year: int = count(2023, "The year of all money, by the plant cost index", (1990, 2024))


class Quote(Section):
    """A price or a mass that overrules a rule. Money is of `cost_year`, at the maker's cost."""

    item: str = setting("", "A name in the bill, or a kind in equipment.toml")
    cost: float | None = quantity(None, "USD", "Of that item, or of each of that kind", (0, 1e12))
    unit_cost: float | None = quantity(None, "", "USD for each SI unit of its size", (0, 1e12))
    exponent: float | None = quantity(None, "", "Of that size; else 1", (0.1, 2))
    factor: float | None = quantity(None, "", "On the rule's cost", (0, 1000))
    mass: float | None = quantity(None, "kg", "Of that item, or of each of that kind", (0, 1e9))
    life: float | None = quantity(None, "year", "Until it is renewed", (0.01, 100))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.item.strip() or self.model_fields_set <= {"item", "exponent"}:
            raise InputError("name an item, and give it a cost, unit_cost, factor, mass or life.")
        return self


class Inputs(Section):
    """All the inputs of a flowsheet.

    `summary` says what the flowsheet is. `published` holds the defaults that change when the input
    `as_published` is true, and `for_any_solver` the inputs to set for a solver other than oxysep's.
    `site_input` is the key of the altitude or the outdoor pressure, which a gauge reads above.
    """

    summary: ClassVar[str] = ""
    published: ClassVar[dict[str, Any]] = {}
    for_any_solver: ClassVar[dict[str, Any]] = {}
    site_input: ClassVar[str] = ""
    former_defaults: ClassVar[dict[str, Any]] = {}  # by key, of inputs that are now left out

    economics: Economics = Economics.model_construct()
    quote: list[Quote] = setting([], "Prices that overrule the rules")

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """Validate nested inputs, or raise `InputError` with one sentence on the first fault."""
        try:
            inputs = cls._at_its_site(given)
            if getattr(inputs, "as_published", False) and cls.published:
                return cls._at_its_site(_over(cls, cls.published, given))
        except ValidationError as faults:
            raise InputError(_sentence(faults.errors()[0])) from None
        return inputs

    @classmethod
    def _at_its_site(cls, given: Mapping[str, Any]) -> Self:
        return cls.model_validate(given, context={"site_pressure": _site_pressure(cls, given)})

    @property
    def site_pressure(self) -> float:
        """What a gauge reads above, in Pa."""
        return _site_pressure(type(self), self)

    @property
    def product_gas(self) -> str:
        """The gas that purity, recovery and specific energy refer to."""
        return str(getattr(getattr(self, "product", None), "gas", None) or "O2")

    def second_choice(self) -> dict[str, Any]:
        """Return inputs that select other equipment, to try if an automatic choice cannot work."""
        return {}

    def as_data(self) -> dict[str, Any]:
        """Nested plain data in SI, from which `read` gives the same inputs again."""
        return self.model_dump(exclude_none=True)


def _site_pressure(kind: type[Inputs], given: Any) -> float:
    """From inputs that are not validated yet. Whatever is wrong with them is reported later."""
    for part in kind.site_input.split("."):
        given = vars(given) if isinstance(given, Section) else given
        entries = given.items() if isinstance(given, Mapping) else ()
        given = next((entry for key, entry in entries if str(key).strip().lower() == part), None)
    if given is not None:
        with suppress(InputError):
            if kind.site_input.endswith("altitude"):
                return _pressure_at(About("", "m", -500, 80_000).number(given))
            # A feed that is far from any weather has been through a machine.
            limits = _OUTDOOR_PRESSURES if kind.site_input.startswith("feed") else (None, None)
            return About("", "Pa", *limits).number(given)
    return ATMOSPHERE


@lru_cache(maxsize=64)
def _pressure_at(altitude: float) -> float:
    if not altitude:
        return ATMOSPHERE
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P)


def _over(
    kind: type[Section], below: Mapping[str, Any], above: Mapping[str, Any]
) -> dict[str, Any]:
    merged = dict(below)
    for key, entry in above.items():
        name = field_name(kind, key)
        inner = section_of(kind, name)
        if inner and isinstance(entry, Mapping) and isinstance(merged.get(name), Mapping):
            merged[name] = _over(inner, merged[name], entry)
        elif entry is not None:
            merged[name] = entry
    return merged


def _sentence(fault: Any) -> str:
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"])
    cause = fault.get("ctx", {}).get("error")
    text = str(cause) if cause else f"{fault['msg'][0].lower()}{fault['msg'][1:]}."
    return f"{key}: {text}" if key else text


@cache
def abouts(kind: type[Section]) -> dict[str, About | None]:
    return {
        name: next((item for item in field.metadata if isinstance(item, About)), None)
        for name, field in kind.model_fields.items()
    }


@cache
def _presets(kind: type[Section]) -> dict[str, tuple[type[Section], dict[str, Any]]]:
    """Where a default section differs from its class's defaults, as in `Feed(pressure=8e5)`."""
    defaults = {name: field.default for name, field in kind.model_fields.items()}
    return {
        name: (type(default), _differences(default, type(default)()))
        for name, default in defaults.items()
        if isinstance(default, Section)
    }


def _differences(section: Section, plain: Section) -> dict[str, Any]:
    usual = plain.model_dump()
    return {key: entry for key, entry in section.model_dump().items() if entry != usual[key]}


def as_table(kind: type[Section], given: Any) -> Any:
    """A list that stands for a section, with its keys."""
    if not kind.in_order or isinstance(given, Mapping):
        return given
    if not isinstance(given, list | tuple) or len(given) != len(kind.in_order):
        raise InputError(f"write a list of lists, each like [{', '.join(kind.in_order)}].")
    return dict(zip(kind.in_order, given, strict=True))


def field_name(kind: type[Section], key: Any, prefix: str = "") -> str:
    name = str(key).strip().lower()
    if name not in abouts(kind):
        keys = [prefix + known for known in abouts(kind)]
        near = [prefix + k for k, *_ in describe(kind) if k.endswith(f".{name}")]
        mend = f"did you mean {' or '.join(near)}?" if near else suggest(prefix + name, keys)
        raise InputError(f"{prefix}{str(key)[:60]} is not an input; {mend}")
    return name


def _types_in(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (Union, UnionType, list):
        for part in get_args(annotation):
            yield from _types_in(part)
    else:
        yield annotation


@cache
def section_of(kind: type[Section], name: str) -> type[Section] | None:
    """The kind of section that a field holds, alone or in a list."""
    types = _types_in(kind.model_fields[name].annotation)
    return next((t for t in types if isinstance(t, type) and issubclass(t, Section)), None)


@cache
def is_list(kind: type[Section], name: str) -> bool:
    return get_origin(kind.model_fields[name].annotation) is list


@cache
def choices_of(kind: type[Section], name: str) -> tuple[str, ...]:
    types = _types_in(kind.model_fields[name].annotation)
    return next((get_args(t) for t in types if get_origin(t) is Literal), ())


def describe(kind: type[Section], prefix: str = "") -> Iterator[tuple[str, About, tuple[str, ...]]]:
    """Every input's dotted key, its description, and its choices if it has any."""
    for name, about in sorted(abouts(kind).items(), key=lambda entry: entry[0] in _LAST):
        if inner := section_of(kind, name):
            yield from describe(inner, f"{prefix}{name}.{'*.' if is_list(kind, name) else ''}")
        else:
            yield prefix + name, about or About(""), choices_of(kind, name)


@cache
def assumed_defaults(kind: type[Inputs]) -> dict[str, tuple[float, str]]:
    """The default and the unit of each number whose source is an assumption."""
    found = {}
    defaults = kind.read({}).as_data()
    for key, about, _ in describe(kind):
        if about.source.startswith(ASSUMED):
            default: Any = defaults
            for part in key.split("."):
                default = default.get(part) if isinstance(default, dict) else None
            if isinstance(default, float):
                found[key] = (default, about.unit)
    return found


def _choice(given: Any, choices: tuple[str, ...]) -> str:
    word = str(given).strip().lower()[:60]
    if word not in choices:
        raise InputError(f"{word!r} is not a choice; {suggest(word, choices)}")
    return word


def _by_gas(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping) or len(given) > MOST_GASES:
        raise InputError(f"give a table of at most {MOST_GASES} gases, like {{O2=0.21, N2=0.79}}.")
    table = {gas(str(name)).name: entry for name, entry in given.items()}
    if len(table) < len(given):
        raise InputError("one gas is named twice; keep one entry for it.")
    return {name: entry for name, entry in table.items() if entry is not None}


def _gas_number(about: About, name: str, given: Any) -> float:
    try:
        return about.number(given)
    except InputError as fault:
        raise InputError(f"for {name}, {fault}") from None


def _fractions(about: About, table: dict[str, Any]) -> dict[str, float]:
    rest = next((j for j, x in table.items() if isinstance(x, str) and x.lower() == "rest"), None)
    fractions = {j: 0.0 if j == rest else _gas_number(about, j, x) for j, x in table.items()}
    if rest:
        fractions[rest] = max(0.0, 1 - sum(fractions.values()))
    total = sum(fractions.values())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise InputError(
            f'the fractions sum to {total:.6g}; make them sum to 1, or give one as "rest".'
        )
    return fractions if abs(total - 1) < 1e-14 else {j: x / total for j, x in fractions.items()}


def molar_mass_in(section: Mapping[str, Any]) -> float | None:
    """Of a section's `composition`, or of its `gas`."""
    fractions = {section["gas"]: 1} if section.get("gas") else section.get("composition")
    return sum(x * gas(j).molar_mass for j, x in fractions.items()) if fractions else None
