"""Reads the measured results of a table, and checks that their units are believable."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from oxysep.errors import InputError
from oxysep.inputs import Inputs
from oxysep.studies.optimisation.goal import result_in_si

RESULT = "result."
_FRACTION = re.compile(r"(^|_)(purity|recovery|fraction|share|cut|efficiency)$")
_LARGEST_FRACTION = 1.05  # assumed; leaves room for a sensor that reads a little over 100 %
_LARGEST_RATIO = 10  # assumed; between a column's measured and fitted means


def read_measured(inputs: Inputs, name: str, unit: str, text: str) -> float:
    """Convert the text of a measured value to a number in the unit of the model's result `name`."""
    try:
        number = result_in_si(inputs, name, unit, text)
    except InputError as fault:
        raise InputError(f"{name}: {fault}") from None
    if not unit and _FRACTION.search(name) and number > _LARGEST_FRACTION:
        mend = f"if it is in per cent, head its column `{name} [%]`"
        raise InputError(
            f"{name} is {text}, but it is a fraction from 0 to 1; "
            f"{'correct that reading' if '%' in text else mend}."
        )
    return number


def check_magnitudes(
    path: Path, parity: Mapping[str, tuple[list[float], list[float]]], units: Mapping[str, str]
) -> None:
    """Raise `InputError` if measured and fitted values differ so much that a unit must be wrong.

    `parity` holds the measured and the fitted values of each quantity. Their mean magnitudes are
    compared.
    """
    for name, columns in parity.items():
        measured, fitted = (float(np.abs(column).mean()) for column in columns)
        if 0 < _LARGEST_RATIO * min(measured, fitted) < max(measured, fitted):
            unit = f" {units[name]}".rstrip()
            raise InputError(
                f"{path}: {name} averages {measured:.3g}{unit} as it was read, but the best fit "
                f"gives {fitted:.3g}{unit}. Check the unit in its heading, `{name} [UNIT]` "
                f"(without one, it is read {f'in{unit}' if unit else 'as a plain number'}), "
                "or widen the bounds of the fitted inputs."
            )
