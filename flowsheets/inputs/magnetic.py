"""Declares the inputs of the `magnetic` flowsheet."""

from typing import Self

from pydantic import model_validator

from oxysep.flowsheets.inputs import common
from oxysep.flowsheets.inputs.common import CUTS
from oxysep.inputs import ASSUMED, Inputs, Section, quantity


class Magnet(Section):
    field: float = quantity(10.0, "T", "Magnetic flux density", (0.1, 100), ASSUMED)
    cut: float = quantity(
        0.5, "", "Fraction of the feed that is drawn as product from inside the field", CUTS
    )
    residence_time: float = quantity(
        0.05,
        "s",
        "Time for the gas to reach equilibrium. The default allows for diffusion across about 1 mm",
        (1e-4, 1e4),
        ASSUMED,
    )


class MagneticInputs(Inputs):
    """The model is one equilibrium stage. `power` is the reversible work to draw the product out of
    the field and includes nothing for the magnet, so a real device would do worse than these
    results.
    """

    site_input = "feed.pressure"
    summary = "The equilibrium enrichment of paramagnetic oxygen in a magnetic field"

    feed: common.Feed = common.Feed(flow=1.0)
    magnet: Magnet = Magnet()

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_dry_air(self.feed.composition)
        return self
