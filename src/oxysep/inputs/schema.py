"""Defines `Section`, which validates one table of inputs and describes it to the commands."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from types import UnionType
from typing import Any, ClassVar, Literal, TypeVar, Union, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from oxysep.data.currency import DOLLAR, Currency
from oxysep.data.gases import gas
from oxysep.errors import ArrangementError, InputError, suggest
from oxysep.inputs.fields import About
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)

SectionT = TypeVar("SectionT", bound="Section")
MOST_GASES, MOST_IN_SERIES, MOST_NAMES = 20, 50, 500
_LAST = ("economics", "quote", "choice", "tie")
_PLAIN_NAME = re.compile(r"[^\W\d][\w -]{0,39}")
_SUM_TOLERANCE = 1e-4  # fractions rounded to five places still pass


class Section(BaseModel):
    """The base class for a group of inputs, which is one table in a case file.

    Declare each input as an annotated attribute, using `quantity`, `count`, `setting` or another
    function of `oxysep.inputs`. An attribute may also be another `Section`. Keys may be given in
    any letter case, and a value of None selects the default. Instances are immutable.

    Attributes:
        in_order: If a subclass lists its keys here, the section may also be given as a list of
            values in that order.
        main_key: If a subclass names one of its keys here, setting an entry of a list to a single
            value, as in `choice.NAME=VALUE`, sets that key.

    Example:
        >>> from oxysep.inputs import Section, quantity
        >>> class Pipe(Section):
        ...     length: float = quantity(1.0, "m", "Length of the pipe", (0.01, 100))
        >>> Pipe(length="50 cm").length
        0.5
    """

    in_order: ClassVar[tuple[str, ...]] = ()
    main_key: ClassVar[str] = ""
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Fill in the defaults that depend on other inputs. Subclasses override this method.

        Args:
            given: The section's inputs as the user wrote them, with keys in lower case. The values
                are not validated yet, so they may be text with units.

        Returns:
            The inputs, with any dependent defaults added.
        """
        return given

    @classmethod
    def entry_kinds(cls, name: str, given: Any = None) -> Mapping[str, "type[Section]"]:
        """Return the class of each entry of a list whose entries do not all have the same keys.

        Args:
            name: The key of the list.
            given: This section's inputs as the user wrote them, if they are at hand.

        Returns:
            The classes by the names of the entries. It is empty for an ordinary list.
        """
        return {}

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
            return about.number(given, molar_mass_in(info.data), **(info.context or {}))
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
        if about.kind == "per_name":
            return {name: _gas_number(about, name, x) for name, x in _by_name(given).items()}
        if about.kind == "composition":
            return _fractions(about, _by_gas(given))
        choices = choices_of(cls, name)
        if choices and not section_of(cls, name):
            return _choice(given, choices)
        return given


def validated(
    kind: type[SectionT],
    given: Any,
    site_pressure: float,
    key: str = "",
    currency: Currency = DOLLAR,
) -> SectionT:
    """Validate the inputs of one section, and raise `InputError` for the first fault in them.

    Gauge pressures are measured from `site_pressure`, and prices are converted to `currency`.
    `key` is the section's own dotted key.
    """
    context = {"site_pressure": site_pressure, "currency": currency}
    try:
        return kind.model_validate(given, context=context)
    except ValidationError as faults:
        fault = faults.errors()[0]
        is_arrangement = isinstance(fault.get("ctx", {}).get("error"), ArrangementError)
        place = ".".join(filter(None, (key, *_labels_along(given, fault["loc"]))))
        raise (ArrangementError if is_arrangement else InputError)(
            _sentence(fault, place)
        ) from None


def _entry(table: Any, name: str) -> Any:
    entries = table.items() if isinstance(table, Mapping) else ()
    return next((entry for key, entry in entries if str(key).strip().lower() == name), None)


def _labels_along(given: Any, location: tuple[int | str, ...]) -> Iterator[str]:
    """Yield the parts of a fault's key. An entry of a list has its name, or else its number."""
    for part in location:
        if isinstance(part, str):
            given = _entry(given, part)
            yield part
            continue
        entries = given if isinstance(given, list) and part < len(given) else [None] * (part + 1)
        given, names = entries[part], [_entry(entry, "name") for entry in entries]
        name = names[part]
        is_clear = isinstance(name, str) and _PLAIN_NAME.fullmatch(name) and names.count(name) == 1
        yield name if is_clear else str(part + 1)


def _sentence(fault: Any, key: str) -> str:
    cause = fault.get("ctx", {}).get("error")
    text = str(cause) if cause else f"{fault['msg'][0].lower()}{fault['msg'][1:]}."
    if fault["type"] == "list_type" and isinstance(fault["input"], Mapping):
        text = f"this is a list of tables; write each one under [[{key}]], with double brackets."
    return f"{key}: {text}" if key else text


@cache
def abouts(kind: type[Section]) -> dict[str, About | None]:
    return {
        name: next((item for item in field.metadata if isinstance(item, About)), None)
        for name, field in kind.model_fields.items()
    }


@cache
def _presets(kind: type[Section]) -> dict[str, tuple[type[Section], dict[str, Any]]]:
    """Return the values that the class `kind` sets in the defaults of its nested sections.

    For example, if a section's default is `Feed(pressure=8e5)`, its preset is `{"pressure": 8e5}`.
    Values that equal the `Feed` class's own defaults are left out.
    """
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
    """Convert a section that was given as a list of values into a dictionary.

    The keys are taken from the `in_order` attribute of the section's class, `kind`.
    """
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
    """Return the `Section` class of the field `name` in the class `kind`.

    The field may hold one section or a list of sections. Return None for any other field.
    """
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
    """Yield the dotted key, the declaration and the allowed choices of every input."""
    for name, about in sorted(abouts(kind).items(), key=lambda entry: entry[0] in _LAST):
        if entries := kind.entry_kinds(name):
            for label, own in entries.items():
                yield from describe(own, f"{prefix}{name}.{label}.")
        elif inner := section_of(kind, name):
            yield from describe(inner, f"{prefix}{name}.{'*.' if is_list(kind, name) else ''}")
        else:
            yield prefix + name, about or About(""), choices_of(kind, name)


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


def _by_name(given: Any, prefix: str = "") -> dict[str, Any]:
    """Return a table of values by name. A name with dots may be written as nested tables."""
    if not isinstance(given, Mapping) or len(given) > MOST_NAMES:
        raise InputError(f"give a table of at most {MOST_NAMES} names, like {{tank_volume=1.5}}.")
    found: dict[str, Any] = {}
    for key, entry in given.items():
        name = prefix + str(key).strip().lower()
        found |= _by_name(entry, f"{name}.") if isinstance(entry, Mapping) else {name: entry}
    return {name: entry for name, entry in found.items() if entry is not None}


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
    """Return the molar mass of a section's `gas` or `composition`, or None if it has neither."""
    fractions = {section["gas"]: 1} if section.get("gas") else section.get("composition")
    return sum(x * gas(j).molar_mass for j, x in fractions.items()) if fractions else None
