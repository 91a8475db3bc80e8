"""Reads and sets nested inputs by dotted keys, such as `feed.pressure`.

In a key, an entry of a list is identified by its name or by its number, counted from 1.
"""

from collections.abc import Container, Mapping
from contextlib import suppress
from typing import Any

from oxysep.data.gases import gas
from oxysep.errors import InputError, suggest
from oxysep.inputs.fields import About
from oxysep.inputs.schema import Section, abouts, as_table, field_name, is_list, section_of


def flatten(data: Any, prefix: str = "") -> dict[str, Any]:
    """Flatten validated nested data into a dictionary from dotted key to value."""
    if isinstance(data, list) and all(isinstance(entry, dict) for entry in data):
        data = dict(zip(_labels(data), data, strict=True))
    if not isinstance(data, dict):
        return {prefix[:-1]: data}
    flat: dict[str, Any] = {}
    for key, entry in data.items():
        if isinstance(entry, dict | list):
            flat |= flatten(entry, f"{prefix}{key}.")
        else:
            flat[prefix + key] = entry
    return flat


class Unstated(float):
    """A float that marks an input value as supplied by oxysep and not chosen by the user.

    The value is passed along with the user's own inputs, but results still list it as an
    assumption.
    """


def unstated(data: Any, keys: Container[str] | None = None, prefix: str = "") -> Any:
    """Return a copy of nested inputs in which numbers are marked as not chosen by the user.

    Each float whose dotted key is in `keys` becomes an `Unstated`. If `keys` is None, every float
    does.
    """
    if isinstance(data, Mapping):
        return {key: unstated(entry, keys, f"{prefix}{key}.") for key, entry in data.items()}
    if named := _by_name(data):
        return [unstated(entry, keys, f"{prefix}{name}.") for name, entry in named]
    is_marked = isinstance(data, float) and (keys is None or prefix[:-1] in keys)
    return Unstated(data) if is_marked else data


def stated_keys(data: Any, prefix: str = "") -> set[str]:
    """Return the dotted keys of the inputs that the user set in the nested dictionary `data`.

    The inputs need not be validated yet. The entries of a list are reported separately only if
    they have names.
    """
    if named := _by_name(data):
        return set().union(*(stated_keys(entry, f"{prefix}{name}.") for name, entry in named))
    if isinstance(data, Section):
        data = {name: getattr(data, name) for name in data.model_fields_set}
    if not isinstance(data, Mapping):
        return set() if data is None or isinstance(data, Unstated) else {prefix[:-1]}
    inner = (stated_keys(v, f"{prefix}{str(k).strip().lower()}.") for k, v in data.items())
    return set().union(*inner)


def section_table(section: Section) -> dict[str, Any]:
    """Convert a `Section` object to a dictionary of inputs from which it can be rebuilt.

    Defaults that the section calculated from its other inputs are left out, so that they are
    recalculated if those inputs are changed later.
    """
    table = section.model_dump(exclude_none=True)
    for name in list(table):
        entry = getattr(section, name)
        if isinstance(entry, Section):
            table[name] = section_table(entry)
        elif name not in section.model_fields_set:
            table[name] = unstated(table[name])
        else:
            others = {key: _copy(value) for key, value in table.items() if key != name}
            with suppress(InputError):
                if section.complete(others).get(name) == entry:
                    del table[name]
    return table


def _labels(entries: list[Any]) -> list[str]:
    names = [entry.get("name") if isinstance(entry, dict) else None for entry in entries]
    return [str(name or n) for n, name in enumerate(names, start=1)]


def name_of(entry: Any) -> str:
    """Return the name of an entry of a list in lower case, or "" if it has none.

    The entry need not be validated yet.
    """
    keys = entry.items() if isinstance(entry, Mapping) else ()
    found = next((name for key, name in keys if str(key).strip().lower() == "name"), None)
    return str(found or "").strip().lower()


def _by_name(data: Any) -> list[tuple[str, Any]]:
    """Pair each entry of a list with its name. Return no pairs unless all entries have names."""
    named = [(name_of(entry), entry) for entry in data] if isinstance(data, list) else []
    return named if all(name for name, _ in named) else []


def table_at(inputs: Section, key: str) -> Any:
    """Return the section of validated inputs that has this dotted key, or None if there is none."""
    found: Any = inputs
    for part in filter(None, key.split(".")):
        if isinstance(found, list):
            entries = enumerate(found, start=1)
            found = next((x for n, x in entries if str(getattr(x, "name", "") or n) == part), None)
        else:
            found = getattr(found, part, None)
    return found


def _parts(key: str) -> list[str]:
    return [part.strip() for part in key.replace("__", ".").split(".")]


def _copy(data: Any) -> Any:
    if isinstance(data, str | float | int):
        return data
    if isinstance(data, Mapping):
        return {key: _copy(entry) for key, entry in data.items()}
    return [_copy(entry) for entry in data] if isinstance(data, list) else data


def list_key(kind: type[Section], key: str) -> str | None:
    """Return the name of the list input that a dotted key refers into, or None if there is none.

    For example, `steps.2.duration` gives `steps`. Only lists at the top level of the input class
    `kind` count.
    """
    first, *rest = _parts(key)
    name = field_name(kind, first)
    return name if rest and is_list(kind, name) else None


def with_changes(
    kind: type[Section], data: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """Return a copy of the nested inputs `data` with `changes`, given by dotted key, applied.

    A dictionary given for a section is merged with that section's existing inputs. A dictionary of
    values by gas, such as a composition, replaces the previous one entirely.
    """
    changed = _copy(data)
    for key, entry in changes.items():
        _assign(kind, changed, _parts(key), _copy(entry), "")
    return changed


def _assign(kind: type[Section], data: Any, parts: list[str], entry: Any, prefix: str) -> None:
    name, rest = field_name(kind, parts[0], prefix), parts[1:]
    key = next((k for k in data if str(k).strip().lower() == name), name)
    inner, prefix = section_of(kind, name), f"{prefix}{name}."
    if isinstance(data.get(key), Section):
        data[key] = section_table(data[key])
    if not rest and not (inner and isinstance(entry, Mapping) and isinstance(data.get(key), dict)):
        data[key] = entry
        return
    if inner is None and getattr(abouts(kind)[name], "has_own_keys", False):
        if data.get(key) is not None and not isinstance(data[key], dict):
            raise InputError(
                f"{prefix[:-1]} is a single value in this case, so it has no {rest[0][:60]}; set "
                f"{prefix[:-1]} itself."
            )
        data[key] = _with_entry(data.get(key), rest, entry)
        return
    if inner is None:
        _assign_gas(kind, name, data, key, rest, entry, prefix)
        return
    if is_list(kind, name):
        label, *rest = rest
        if isinstance(data.get(key), list):
            data[key] = [
                section_table(each) if isinstance(each, Section) else as_table(inner, each)
                for each in data[key]
            ]
        kinds = kind.entry_kinds(name, data)
        data, key = data.get(key) or [], _position(data.get(key) or [], label, prefix)
        inner = kinds.get(name_of(data[key]), inner)
        if inner.main_key and not rest:
            rest = [inner.main_key]
        prefix = f"{prefix}{label}."
    elif not isinstance(data.get(key), dict):
        data[key] = {}
    if rest:
        _assign(inner, data[key], rest, entry, prefix)
    elif isinstance(entry, Mapping):
        for child, part in entry.items():
            _assign(inner, data[key], _parts(str(child)), part, prefix)
    else:
        raise InputError(f"{prefix[:-1]} is a table; set one of its keys.")


def _with_entry(table: Any, parts: list[str], entry: Any) -> dict[str, Any]:
    """Return a table with one entry set, or removed if it is None. Its keys may contain dots."""
    table, wanted = dict(table) if isinstance(table, dict) else {}, [x.lower() for x in parts]
    own = {key: _parts(str(key).lower()) for key in table}
    key = next((key for key, start in own.items() if start == wanted[: len(start)]), wanted[0])
    rest = parts[len(own.get(key, [key])) :]
    table[key] = _with_entry(table.get(key), rest, entry) if rest else entry
    if table[key] is None or (rest and not table[key]):
        del table[key]
    return table


def _assign_gas(
    kind: type[Section], name: str, data: Any, key: str, rest: list[str], entry: Any, prefix: str
) -> None:
    about = abouts(kind)[name]
    if about and about.kind == "per_name":
        own = flatten(data[key]) if isinstance(data.get(key), dict) else {}
        data[key] = {k.lower(): x for k, x in own.items()} | {".".join(rest).lower(): entry}
        return
    if len(rest) > 1 or about is None or about.kind not in ("per_gas", "composition"):
        raise InputError(f"{prefix}{'.'.join(rest)} is not an input; did you mean {prefix[:-1]}?")
    table = data[key] if isinstance(data.get(key), dict) else {}
    try:
        data[key] = {gas(str(j)).name: x for j, x in table.items()} | {gas(rest[0]).name: entry}
    except InputError as fault:
        raise InputError(f"{prefix[:-1]}: {fault}") from None


def _position(entries: Any, label: str, prefix: str) -> int:
    labels = _labels(entries) if isinstance(entries, list) else []
    numbers = [str(n) for n in range(1, len(labels) + 1)]
    in_any_case = [name_of(entry) for entry in entries] if labels else []
    for wanted, names in ((label, labels), (label.lower(), in_any_case), (label, numbers)):
        if wanted in names and isinstance(entries[names.index(wanted)], dict):
            return names.index(wanted)
    mend = suggest(label, labels) if labels else "list the entries in a case file first."
    raise InputError(f"{prefix[:-1]} has no entry {label!r}; {mend}")


def locate(kind: type[Section], key: str) -> tuple[str, About]:
    """Look up a dotted key in the input class `kind`, and raise `InputError` if it is unknown.

    Return the key in its standard spelling, and the `About` object with the input's unit, range and
    description.
    """
    parts, spelt = _parts(key), ""
    while parts:
        name = field_name(kind, parts.pop(0), spelt)
        inner, about = section_of(kind, name), abouts(kind)[name]
        spelt += f"{name}."
        if inner is None:
            about = about or About("")
            if len(parts) == 1 and about.kind in ("per_gas", "composition"):
                return spelt + gas(parts[0]).name, about
            if parts and (about.kind == "per_name" or about.has_own_keys):
                return spelt + ".".join(parts).lower(), about
            if parts:
                raise InputError(f"{key} is not an input; did you mean {spelt[:-1]}?")
            return spelt[:-1], about
        if parts and is_list(kind, name):
            label = parts.pop(0)
            if kinds := kind.entry_kinds(name):
                if (label := label.lower()) not in kinds:
                    raise InputError(f"{name} has no entry {label[:60]!r}; {suggest(label, kinds)}")
                inner = kinds[label]
            spelt += f"{label}."
            if inner.main_key and not parts:
                return spelt[:-1], abouts(inner)[inner.main_key] or About("")
        kind = inner
    raise InputError(f"{key} is a table; name one of its keys, such as {next(iter(abouts(kind)))}.")
