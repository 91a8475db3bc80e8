"""Declares the inputs of the `argon_removal` flowsheet."""

from typing import Self

from pydantic import model_validator

from oxysep.data.constants import ATMOSPHERE
from oxysep.flowsheets.inputs import adsorption, common
from oxysep.flowsheets.inputs.common import PRESSURES
from oxysep.flowsheets.inputs.permeator import Ambient
from oxysep.inputs import ASSUMED, Section, composition, count, quantity

_PAPER = "Rege and Yang (2000), in Bortka and others (2005)"
_TIMES = (0.1, 3600)


class RinseCycle(Section):
    beds: int = count(2, "Number of beds", (1, 1000))
    high_pressure: float = quantity(
        2 * ATMOSPHERE,
        "Pa",
        "Absolute pressure in a bed during the feed and rinse steps",
        PRESSURES,
        _PAPER,
    )
    low_pressure: float = quantity(
        0.2 * ATMOSPHERE, "Pa", "Absolute pressure to which a bed is evacuated", PRESSURES, _PAPER
    )
    pressurise_time: float = quantity(
        5.0, "s", "Duration of the step that pressurises a bed with feed", _TIMES, ASSUMED
    )
    feed_time: float = quantity(
        20.0,
        "s",
        "Duration of the feed step, in which oxygen is adsorbed and argon passes through",
        _TIMES,
        ASSUMED,
    )
    rinse_time: float = quantity(
        10.0,
        "s",
        "Duration of the rinse step, in which product gas sweeps the argon out",
        _TIMES,
        ASSUMED,
    )
    evacuate_time: float = quantity(
        35.0, "s", "Duration of the evacuation step, which gives the product", _TIMES, ASSUMED
    )
    feed_vent: float = quantity(
        0.5,
        "",
        "Gas vented during the feed step, as a multiple of the gas that fills a bed at the high "
        "pressure",
        (1e-3, 100),
        ASSUMED,
    )
    rinse_vent: float = quantity(
        0.5,
        "",
        "Gas vented during the rinse step, as a multiple of the gas that fills a bed at the high "
        "pressure",
        (1e-3, 100),
        ASSUMED,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_below(
            "low_pressure", self.low_pressure, "high_pressure", self.high_pressure, "Pa"
        )
        return self


class CrudeOxygen(adsorption.FeedGas):
    composition: dict[str, float] = composition(
        {"O2": 0.95, "Ar": 0.05}, "Mole fractions of the crude oxygen feed", _PAPER
    )


class ArgonRemovalInputs(adsorption.BedInputs):
    """The product is the gas that the sieve adsorbs and then releases under vacuum. The feed and
    the product are both at ambient pressure.
    """

    site_input = "ambient.pressure"
    summary = "Kinetic PSA on carbon molecular sieve (CMS), from 95 to 99 % oxygen"
    default_adsorbent = "carbon_sieve"

    feed: CrudeOxygen = CrudeOxygen()
    bed: adsorption.Bed = adsorption.Bed(length=1.0, diameter=0.1)
    cycle: RinseCycle = RinseCycle()
    ambient: Ambient = Ambient()
    compressor: common.Machines = common.Machines(stages=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_oxygen(self.feed.composition)
        self.check_bed(common.present(self.feed.composition), 4)
        return self
