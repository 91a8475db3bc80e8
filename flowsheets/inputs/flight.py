"""Declares the inputs of the `flight` flowsheet."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from oxysep.data.constants import AIR, POUND, PSI
from oxysep.errors import InputError, keys_under
from oxysep.flowsheets.inputs import adsorption, common
from oxysep.flowsheets.inputs.absorption import Loop
from oxysep.flowsheets.inputs.common import CUTS, PRESSURES
from oxysep.flowsheets.inputs.differential import HUNDRED_POUNDS_OF_AIR, THESIS, ColdProcess
from oxysep.flowsheets.inputs.facilitated import CarrierChoice
from oxysep.flowsheets.inputs.magnetic import Magnet
from oxysep.flowsheets.inputs.silver import HUNDRED_POUNDS
from oxysep.flowsheets.inputs.vortex_tube import Tube
from oxysep.inputs import ASSUMED, Inputs, Section, composition, count, quantity, setting

_FOOT = 0.3048  # m
_MACH, _ALTITUDE = (0, 5), (0, 4e4)

Technology = Literal[
    "silver",
    "mixed_conductor",
    "polymer",
    "cascade",
    "facilitated",
    "absorption",
    "adsorption",
    "flash",
    "partial_condenser",
    "distillation",
    "differential",
    "vortex_tube",
    "magnetic",
]


class Path(Section):
    """The inputs of a flight path, along which Mach number and altitude both change linearly."""

    first_mach: float = quantity(
        2.5, "", "Mach number at the start of the flight path", _MACH, THESIS
    )
    last_mach: float = quantity(5.0, "", "Mach number at the end of the flight path", _MACH, THESIS)
    first_altitude: float = quantity(
        40_000 * _FOOT, "m", "Altitude at the start of the flight path", _ALTITUDE, THESIS
    )
    last_altitude: float = quantity(
        80_000 * _FOOT, "m", "Altitude at the end of the flight path", _ALTITUDE, THESIS
    )
    position: float = quantity(
        1.0,
        "",
        "Point to simulate, as a fraction of the way along the flight path. The ram pressure is "
        "highest at the end",
        (0, 1),
    )
    inlet: Literal["losses", "isentropic"] = setting(
        "losses", "Whether the air inlet has the pressure losses of MIL-E-5008B or is isentropic"
    )

    @property
    def mach(self) -> float:
        return self.first_mach + self.position * (self.last_mach - self.first_mach)

    @property
    def altitude(self) -> float:
        return self.first_altitude + self.position * (self.last_altitude - self.first_altitude)


class Air(Section):
    composition: dict[str, float] = composition(AIR, "Mole fractions of the air", common.AIR_SOURCE)
    flow: float = quantity(
        HUNDRED_POUNDS_OF_AIR, "mol/s", "Flow of air. The default is 100 lb/s", common.FLOWS, THESIS
    )
    temperature: float = quantity(
        100.0,
        "K",
        "Temperature of the conditioned air that feeds the cold processes and the magnet",
        (90, 300),
        THESIS,
    )
    pressure: float = quantity(
        10 * PSI,
        "Pa",
        "Absolute pressure of the conditioned air that feeds the cold processes and the magnet",
        (2e4, 1.5e5),
        THESIS,
    )


class Requirement(Section):
    purity: float = quantity(
        0.9, "", "Lowest acceptable mole fraction of oxygen in the product", (0.22, 0.9999), THESIS
    )
    recovery: float = quantity(
        0.5,
        "",
        "Lowest acceptable fraction of the air's oxygen that is recovered",
        (0.01, 0.99),
        THESIS,
    )
    pressure: float = quantity(
        8 * PSI,
        "Pa",
        "Absolute pressure at which the product must be delivered",
        (2e4, 1.5e5),
        THESIS,
    )
    mass: float = quantity(
        1000 * POUND, "kg", "Greatest acceptable mass of the system", (1e-3, 1e9), THESIS
    )
    volume: float = quantity(
        50 * _FOOT**3, "m3", "Greatest acceptable volume of the system", (1e-6, 1e6), THESIS
    )


class Module(common.Elements):
    """A table of inputs that describes the membrane module of an airborne oxygen system.

    It includes the feed and permeate pressure ratios and the stage cut. The `flight` flowsheet
    reads it when the chosen technology is a membrane.
    """

    boost: float = quantity(
        1.0,
        "",
        "Ratio of the feed pressure to the ram pressure, for polymer and facilitated membranes",
        (1, 10),
    )
    suction: float = quantity(
        0.5, "", "Ratio of the permeate pressure to requirement.pressure", (0.005, 1), ASSUMED
    )
    stage_cut: float = quantity(
        0.3,
        "",
        "Fraction of the feed that permeates in the first stage, for polymer and facilitated "
        "membranes",
        CUTS,
    )
    upper_cut: float = quantity(
        0.4, "", "Fraction of the feed that permeates in each later stage of the cascade", CUTS
    )
    stages: int = count(3, "Number of stages in the cascade", (2, 40), THESIS)
    selectivity: float = quantity(
        6.0,
        "",
        "O2/N2 selectivity of the polymer, whose permeability is taken from Robeson's upper bound",
        (1.5, 100),
        THESIS,
    )
    skin: float = quantity(
        5e-8, "m", "Thickness of the polymer's selective layer", (1e-9, 1e-3), ASSUMED
    )
    recovery: float = quantity(
        0.5,
        "",
        "Fraction of the air's oxygen that a silver or mixed-conductor membrane recovers",
        (0.01, 0.995),
        THESIS,
    )
    silver: float = quantity(5e-7, "m", "Thickness of the silver film", (1e-8, 1e-3), THESIS)
    ceramic: float = quantity(
        1e-5, "m", "Thickness of the mixed-conductor membrane", (1e-6, 1e-4), ASSUMED
    )


class Cold(ColdProcess):
    contact_time: float = quantity(
        0.05,
        "s",
        "Residence time of the vapour in a stage. The default is 0.1 m at 2 m/s, which is near "
        "flooding under normal gravity",
        (1e-4, 10),
        ASSUMED,
    )


class FlightTube(Tube):
    contact_time: float = quantity(
        0.005,
        "s",
        "Residence time of the vapour in the tube. The default is 0.3 m at 60 m/s",
        (1e-4, 10),
        ASSUMED,
    )


class Cycle(Section):
    time: float = quantity(
        2.0, "s", "Duration of one whole six-step adsorption cycle", (0.2, 3600), ASSUMED
    )
    low_pressure: float = quantity(
        5e4,
        "Pa",
        "Absolute pressure at which a bed is regenerated. There is no vacuum pump, so it must be "
        "at least the outside pressure",
        PRESSURES,
        ASSUMED,
    )
    purge_ratio: float = quantity(
        0.3, "", "Ratio of the purge gas to the net product", (1e-3, 100), ASSUMED
    )
    pressurising_share: float = quantity(
        0.4, "", "Fraction of a half-cycle spent pressurising", (0.02, 0.98), ASSUMED
    )
    equalising_share: float = quantity(
        0.1,
        "",
        "Fraction of a half-cycle spent equalising the pressures of the beds",
        (0.005, 0.5),
        ASSUMED,
    )
    product_flux: float = quantity(
        3.0,
        "mol/(m2 s)",
        "Product flow per unit of the beds' cross-sectional area",
        (1e-3, 1e3),
        ASSUMED,
    )


class Sieves(adsorption.BedSet):
    bed: adsorption.Bed = adsorption.Bed(length=0.15)
    adsorbent: adsorption.Adsorbent = adsorption.Adsorbent(
        kinetics="macropore", particle_diameter=5e-4
    )
    resolution: adsorption.Resolution = adsorption.Resolution(cells=24)
    cycle: Cycle = Cycle()


class FlightInputs(Inputs):
    """The cold processes and the magnet take the conditioned air described by `feed`. The other
    technologies take ram air. Each technology reads only its own section of the inputs. A real
    system would be heavier and larger than these results.
    """

    summary = "Oxygen collection in hypersonic flight, by any technology, against Binau's limits"
    published: ClassVar[dict[str, Any]] = {
        "feed": {"composition": {"N2": 0.79, "O2": 0.21}, "flow": HUNDRED_POUNDS},
        "path": {"inlet": "isentropic"},
    }
    for_any_solver: ClassVar[dict[str, Any]] = {"sieves.resolution.form": "simultaneous"}

    technology: Technology = setting("differential", "Technology that separates the air")
    as_published: bool = setting(
        False, "Whether to use the argon-free air and the isentropic inlet of Binau's thesis"
    )
    requirement: Requirement = Requirement()
    path: Path = Path()
    feed: Air = Air()
    hydrogen_approach: float = quantity(
        10.0,
        "K",
        "Temperature difference between the hydrogen refrigerant and the stream that it cools",
        (0, 25),
        ASSUMED,
        difference=True,
    )
    module: Module = Module()
    carrier: CarrierChoice = CarrierChoice()
    loop: Loop = Loop(cycle_time=10.0)
    sieves: Sieves = Sieves()
    cold: Cold = Cold()
    tube: FlightTube = FlightTube(efficiency=1.0)
    magnet: Magnet = Magnet(field=45.0, residence_time=0.01)

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_dry_air(self.feed.composition)
        if self.requirement.pressure > self.feed.pressure:
            raise InputError(
                "requirement.pressure is above feed.pressure; lower it to at most "
                f"{self.feed.pressure:g} Pa, or raise feed.pressure."
            )
        if self.sieves.bed.diameter:
            raise InputError(
                "sieves.bed.diameter follows from sieves.cycle.product_flux, so it cannot be "
                "given; set the flux instead."
            )
        with keys_under("sieves"):
            self.sieves.check_bed(common.present(self.feed.composition), 6)
        return self
