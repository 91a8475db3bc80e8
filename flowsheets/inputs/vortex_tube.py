"""Declares the inputs of the `vortex_tube` flowsheet."""

from typing import Self

from pydantic import model_validator

from oxysep.errors import InputError
from oxysep.flowsheets.inputs import common
from oxysep.flowsheets.inputs.common import EFFICIENCIES
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import ASSUMED, Inputs, Section, quantity

_SHARES = (0.005, 0.995)


class Tube(Section):
    pressure_ratio: float = quantity(
        4.0, "", "Ratio of the tube's inlet pressure to its outlet pressure", (1.1, 15), ASSUMED
    )
    efficiency: float = quantity(
        0.85,
        "",
        "Fraction of the equilibrium enrichment that the tube achieves",
        (0.01, 1),
        ASSUMED,
    )
    condensed: float = quantity(
        0.5, "", "Fraction of the feed that condenses in the tube", _SHARES, ASSUMED
    )
    vaporised: float = quantity(
        0.8, "", "Fraction of the liquid film that evaporates again", _SHARES, ASSUMED
    )


class VortexTubeInputs(Inputs):
    """The air is cooled until it holds just enough liquid to satisfy the tube's heat balance.
    `power` assumes isothermal compression and perfect recovery of the cold, so it is a lower
    bound.
    """

    site_input = "feed.pressure"
    summary = (
        "A two-phase vortex tube, which draws a liquid rich in oxygen from partly liquefied air"
    )

    feed: common.Feed = common.Feed(flow=1.0)
    tube: Tube = Tube()
    compressor_efficiency: float = quantity(
        0.75, "", "Isothermal efficiency of the air compressor", EFFICIENCIES, ASSUMED
    )
    supply: Supply = Supply()

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_dry_air(self.feed.composition)
        for key, number, low, high, unit in (
            ("feed.temperature", self.feed.temperature, 150, 400, "K"),
            ("feed.pressure", self.feed.pressure, 2e4, 2e6 / self.tube.pressure_ratio, "Pa"),
        ):
            if not low <= number <= high:
                raise InputError(
                    f"{key} must be {low:g} to {high:.4g} {unit} for this vortex tube; give a "
                    "value in that range."
                )
        return self
