"""Declares the inputs of the `differential` flowsheet."""

from typing import Literal, Self

from pydantic import model_validator

from oxysep.data.constants import AIR, PSI
from oxysep.data.cryogens import CRYOGENS
from oxysep.errors import InputError
from oxysep.flowsheets.inputs import common
from oxysep.inputs import ASSUMED, Inputs, Section, composition, count, quantity, setting

THESIS = "Binau (1997)"
HUNDRED_POUNDS_OF_AIR = 45.359237 / 0.028958  # mol
_SHARES = (0.005, 0.995)


class ColdFeed(Section):
    composition: dict[str, float] = composition(
        AIR, "Mole fractions of the feed air", common.AIR_SOURCE
    )
    flow: float = quantity(
        HUNDRED_POUNDS_OF_AIR,
        "mol/s",
        "Flow of the feed air. The default is 100 lb/s",
        common.FLOWS,
        THESIS,
    )
    temperature: float = quantity(100.0, "K", "Temperature of the feed air", (65, 400), THESIS)
    pressure: float = quantity(
        10 * PSI,
        "Pa",
        "Absolute pressure of the feed and of the whole process",
        (2e4, 1.5e6),
        THESIS,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        gases = set(common.present(self.composition))
        if not {"N2", "O2"} <= gases <= set(CRYOGENS):
            raise InputError(
                "composition must be N2 and O2, with or without Ar; give both of those and no "
                "other gas, or leave it out to use dry air."
            )
        return self


class ColdProcess(Section):
    """The inputs of the processes that separate cold air by condensing it."""

    condensed: float = quantity(
        0.5,
        "",
        "Fraction of the vapour that is condensed, in the combined and partial_condenser processes",
        _SHARES,
        ASSUMED,
    )
    vaporised: float = quantity(
        0.8,
        "",
        "Fraction of the liquid that is boiled off, in the combined and flash processes",
        _SHARES,
        ASSUMED,
    )
    recycle: bool = setting(
        True, "Whether the vaporiser's vapour returns to the condenser, in the combined process"
    )
    stages: int = count(
        6,
        "Number of stages in the column, including its partial condenser and reboiler",
        (3, 200),
        THESIS,
    )
    reflux_ratio: float = quantity(0.6, "", "Reflux ratio of the column", (0.01, 100), ASSUMED)
    draw: float = quantity(
        0.12, "", "Ratio of the column's product flow to its feed flow", _SHARES, ASSUMED
    )


class DifferentialInputs(ColdProcess, Inputs):
    """The product is a liquid. The `combined` process condenses the air gradually, removing liquid
    as it forms, and then boils part of that liquid off in the same way. The `flash` process
    condenses all the air and boils part of it off in one equilibrium stage.
    """

    summary = "Binau's differential condensation and vaporisation, and three simpler processes"

    process: Literal["combined", "flash", "partial_condenser", "column"] = setting(
        "combined", "Separation process to simulate"
    )
    feed: ColdFeed = ColdFeed()
