"""Other valid values for any input of any flowsheet, found from the input's declaration."""

from math import sqrt

import oxysep
from oxysep.errors import InputError
from oxysep.inputs.keys import locate
from oxysep.inputs.schema import describe

_STEP = 0.02  # small, so that a re-solve is quick and a design stays feasible


def input_keys(case):
    """Return the key of every input, with those of the entries that the case's lists have."""
    keys = []
    for pattern, _, _ in describe(case.entry.inputs):
        if "*" not in pattern:
            keys.append(pattern)
        elif pattern.count("*") == 1 and not pattern.endswith(".name"):
            head, tail = pattern.split("*")
            labels = {k[len(head) :].split(".")[0] for k in case.values if k.startswith(head)}
            keys += [f"{head}{label}{tail}" for label in sorted(labels)]
    return keys


def other_values(case, key):
    """Yield valid changes of one input as `{key: value}`, the smallest first.

    There are none if the input is refused in this configuration, or cannot change alone.
    """
    for entry in _candidates(case, key):
        try:
            if case.changed({key: entry}).values != case.values:
                yield {key: entry}
        except InputError:
            continue


def _candidates(case, key):
    schema, now = case.entry.inputs, case.values.get(key)
    about = locate(schema, key)[1]
    table = {k[len(key) + 1 :]: x for k, x in case.values.items() if k.startswith(f"{key}.")}
    if about.kind == "quantity":
        return _numbers(now, about)
    if about.kind == "count":
        return [now - 1, now + 1, now + 2] if now is not None else [int(about.low) + 1, about.low]
    if about.kind == "series":
        return [[x * (1 + _STEP) for x in now or ()]]
    if about.kind == "per_gas":
        gas = next(iter(table), "N2")
        numbers = _numbers(table.get(gas), about)
        return [table | {gas: x} for x in numbers] + [{"N2": x, "O2": 3 * x} for x in numbers]
    if about.kind == "composition":
        most, *others = sorted(table, key=table.get, reverse=True) or ["N2"]
        richer = {j: table[j] * (1 + _STEP) for j in others} or {"O2": 0.2}
        return [richer | {most: "rest"}]
    if isinstance(now, bool):
        return [not now]
    name = key.rpartition(".")[2]
    choices = [c for pattern, _, cs in describe(schema) if pattern.endswith(name) for c in cs]
    return choices or [*(row["name"] for row in oxysep.list_materials()), "N2", "Ar", True, False]


def _numbers(now, about):
    low, high = about.low, about.high
    if now:
        # A limit or a warning's threshold acts only when it is crossed, which takes a long step.
        return [now * (1 - _STEP), now * (1 + _STEP), low, high, now * (1 - _STEP**2)]
    middle = sqrt(low * high) if low > 0 else high / 100
    shares = (0.5, 0.25, 0.75, 0.1, 0.9)
    return [middle, *(low + share * (high - low) for share in shares), middle / 10, low, high]
