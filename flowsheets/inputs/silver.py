"""Declares the inputs of the `silver` flowsheet."""

from typing import Self

from pydantic import model_validator

from oxysep.data.constants import ATMOSPHERE, POUND, PSI
from oxysep.flowsheets.inputs import common
from oxysep.inputs import Inputs, quantity

_THESIS = "Binau (1997)"
_MELTING_POINT = 1234.9  # K
HUNDRED_POUNDS = 100 * POUND / 0.02885  # mol/s; the air is assumed to be 21 % O2 in N2


class SilverInputs(Inputs):
    """The air arrives hot and compressed, as from a ram inlet, so no power is counted."""

    summary = "A hot silver film that passes only oxygen"

    feed: common.Feed = common.Feed(
        flow=HUNDRED_POUNDS,
        composition={"N2": 0.79, "O2": 0.21},
        temperature=1173.15,
        pressure=10 * ATMOSPHERE,
    )
    permeate: common.Permeate = common.Permeate(pressure=8 * PSI)
    thickness: float = quantity(5e-7, "m", "Thickness of the silver film", (1e-8, 1e-3), _THESIS)
    recovery: float = quantity(
        0.5, "", "Fraction of the oxygen in the air that is recovered", (1e-3, 0.999), _THESIS
    )
    module: common.Elements = common.Elements()

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_oxygen(self.feed.composition)
        common.require_below(
            "feed.temperature", self.feed.temperature, "silver's melting point", _MELTING_POINT, "K"
        )
        common.require_driving_force(self.feed, self.recovery, self.permeate)
        return self
