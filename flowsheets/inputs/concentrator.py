"""Inputs of `concentrator`."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from oxysep.data.constants import AIR, ATMOSPHERE, GAS_CONSTANT, ROOM_TEMPERATURE, SCCM
from oxysep.errors import InputError
from oxysep.flowsheets.inputs import adsorption, common, devices
from oxysep.flowsheets.inputs.adsorption import PRODUCT_FLUX
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import ASSUMED, Section, composition, count, quantity, setting
from oxysep.inputs.schema import Economics

_VACUUM_LINE = 4e3  # Pa; assumed, as a machine with a pump has larger valves
_BENCH = "assumed, as in the bench unit"
_PAPER_TEMPERATURE = 293.15  # K; assumed
_PAPER_FLOW = 5e-5 * ATMOSPHERE / (GAS_CONSTANT * _PAPER_TEMPERATURE)
_PORTABLE: dict[str, dict[str, Any]] = {  # all assumed
    "product": {"flow": 1000 * SCCM},
    "cycle": {"name": "equalisation", "time": 8.0},
    "bed": {"thermal": "wall", "length": 0.15},
    "losses": {"controls": 3.0, "valve_time": 0.02},
    "limits": {"length": 0.2},
    "battery": {"run_time": 4 * 3600.0},
    "tank": {"delivery": 5.5e4},
}


class Site(Section):
    altitude: float = quantity(
        0.0, "m", "Gives the pressure, by the standard atmosphere", (-500, 11000)
    )
    temperature: float = quantity(ROOM_TEMPERATURE, "K", "Of the air", (233.15, 333.15))
    humidity: float = quantity(0.5, "", "Relative", (0, 1))


class DryAir(Section):
    composition: dict[str, float] = composition(AIR, "Mole fractions, dry", common.AIR_SOURCE)


class Cycle(adsorption.NamedCycle):
    backwash: float | None = quantity(
        None, "", "In place of purge_ratio: purge over outflow, by volume in the bed", (0.01, 100)
    )


class Machines(common.Drive):
    stages: int = count(1, "Intercooled stages in each machine", (1, 4))
    auxiliaries: float = quantity(
        0.05, "", "Fan, valves and controls, over the machines' power", (0, 1), ASSUMED
    )


class Dryer(Section):
    pressure_drop: float = quantity(
        5e3, "Pa", "Of filter, dryer and valves", (0, 1e5), ASSUMED, difference=True
    )
    working_capacity: float = quantity(
        1e-3, "", "Water taken up in a cycle, kg/kg", (1e-5, 0.4), ASSUMED
    )


class Tank(Section):
    swing: float = quantity(
        0.1, "", "Allowed fall of its pressure in a cycle", (0.005, 0.8), ASSUMED
    )
    delivery: float = quantity(
        3e4, "Pa", "Of the product, above ambient", (0, 2e6), ASSUMED, gauge=True
    )


class Losses(Section):
    """The bench unit is that of Jester-Zürker and Peuscher (2026), as `psa_rig` solves it."""

    feed_valve: float = quantity(6e3, "Pa", "Lost in it", (0, 1e5), _BENCH, difference=True)
    exhaust: float = quantity(
        1.7e4,
        "Pa",
        "In vent valve and silencer, at 11 times the product's flow; or ahead of a pump",
        (100, 1e5),
        _BENCH,
        difference=True,
    )
    equalisation: float = quantity(
        0.7, "", "Share of the gap in pressure that it closes", (0.01, 1), _BENCH
    )
    dead_volume: float = quantity(
        0.05, "", "At both ends together, over the bed's", (0, 2), ASSUMED
    )
    valve_time: float = quantity(
        0.05, "s", "From a bed's feed shutting to its vent", (1e-3, 30), ASSUMED
    )
    capacity_left: float = quantity(
        0.85,
        "",
        "Of the adsorbent at the end of its life, unless it has its own",
        (0.1, 1),
        ASSUMED,
    )
    controls: float = quantity(
        10.0, "W", "Valve coils and electronics of one train", (0, 1e6), ASSUMED
    )


class Limits(Section):
    """What `optimize` keeps to."""

    length: float = quantity(0.6, "m", "Of the longest bed", (0.05, 30), ASSUMED)
    diameter: float = quantity(
        4.5, "m", "Of the widest vessel that a road takes", (0.01, 30), ASSUMED
    )
    shortest_cycle: float = quantity(2.0, "s", "For the life of the valves", (0.2, 3600), ASSUMED)
    longest_cycle: float = quantity(
        30.0, "s", "As a start-up takes some ten cycles", (0.2, 3600), ASSUMED
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_below(
            "shortest_cycle", self.shortest_cycle, "longest_cycle", self.longest_cycle, "s"
        )
        return self


class Pulse(Section):
    breaths: float = quantity(1 / 3, "1/s", "Each draws one bolus", (0.05, 2), ASSUMED)
    saving: float = quantity(
        3.3,
        "",
        "The steady flow that it stands for, over its own",
        (1, 20),
        "Chatburn and Williams (2010), the least",
    )


class MachineSettings(adsorption.BedSet):
    """The inputs of a two-bed adsorption machine on outdoor air."""

    product_flux: ClassVar[float] = PRODUCT_FLUX  # mol/(m2 s), where no diameter is given

    product: adsorption.Product = adsorption.Product()
    site: Site = Site()
    feed: DryAir = DryAir()
    cycle: Cycle = Cycle(name="equalisation")
    bed: adsorption.Bed = adsorption.Bed(thermal="wall")
    adsorbent: adsorption.Adsorbent = adsorption.Adsorbent(kinetics="macropore")
    resolution: adsorption.Resolution = adsorption.Resolution(cells=50)
    compressor: Machines = Machines()
    dryer: Dryer = Dryer()
    tank: Tank = Tank()
    losses: Losses = Losses()
    ideal: bool = setting(False, "No losses in the cycle, and machines with no friction")

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        if (
            common.given_in(given, "cycle", "low_pressure")
            and cls.model_fields["losses"].default == Losses()
        ):
            common.fill(given, "losses", exhaust=_VACUUM_LINE)
        return given

    @property
    def gases(self) -> list[str]:
        return common.present(self.feed.composition)

    @property
    def has_guard(self) -> bool:
        """Whether the humid air goes into the beds, with no dryer ahead of them."""
        return False

    def check_machine(self) -> None:
        common.require_oxygen(self.feed.composition)
        if "H2O" in self.gases:
            raise InputError(
                "feed.composition is that of the dry air; give the water as site.humidity."
            )
        self.check_bed(self.gases, 6)
        cycle = self.cycle
        # A little above the standard atmosphere at any altitude, and cheap to work out.
        low = cycle.low_pressure or ATMOSPHERE * 2 ** (-self.site.altitude / 5900)
        common.require_below(
            "cycle.low_pressure", low, "cycle.high_pressure", cycle.high_pressure, "Pa"
        )
        joined = cycle.equalising_share if cycle.name == "equalisation" else 0
        venting = cycle.pressurising_share * (1 - joined) * cycle.time / 2
        if not self.ideal and self.losses.valve_time > 0.9 * venting:
            raise InputError(
                f"losses.valve_time leaves a bed no time to blow down, in its {venting:.3g} s; "
                "shorten it, or lengthen cycle.time."
            )
        if not self.ideal and cycle.low_pressure and self.losses.exhaust > 0.9 * cycle.low_pressure:
            raise InputError(
                "losses.exhaust leaves the pump no gas; lower it, or raise cycle.low_pressure."
            )
        if cycle.backwash and cycle.backwash * low >= cycle.high_pressure:
            raise InputError(
                "cycle.backwash takes back more than the bed gives, so the cycle cannot close; "
                f"keep it below the pressure ratio, {cycle.high_pressure / low:.3g}."
            )


class MachineInputs(MachineSettings, adsorption.BedInputs):
    """The inputs of a flowsheet that begins with a two-bed adsorption machine."""

    site_input = "site.altitude"


class PlantSettings(MachineSettings):
    """The inputs of an adsorption machine, with the limits that an optimisation keeps to."""

    limits: Limits = Limits()

    @property
    def has_guard(self) -> bool:
        return bool(self.layer) and "H2O" in self.materials[0].adsorbed

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_machine()
        return self


class PlantInputs(PlantSettings, MachineInputs):
    """The inputs of a flowsheet that is one adsorption plant."""

    supply: Supply = Supply()


class ConcentratorInputs(PlantInputs):
    summary = "A two-bed medical PSA concentrator, with compressor, dryer, tank and optional vacuum"
    published: ClassVar[dict[str, Any]] = {
        "product": {"flow": _PAPER_FLOW},
        "site": {"temperature": _PAPER_TEMPERATURE, "humidity": 0.0},
        "feed": {"composition": {"N2": 0.79, "O2": 0.21}},
        "cycle": {
            "name": "skarstrom",
            "time": 1.6,
            "high_pressure": 1.5e5,
            "low_pressure": 0.5e5,
            "backwash": 2.5,
            "pressurising_share": 0.1,
        },
        "bed": {"length": 0.22, "diameter": 0.035, "voidage": 0.394, "thermal": "adiabatic"},
        "adsorbent": {"material": "lilsx_block", "kinetics": "material"},
        "dryer": {"pressure_drop": 0.0},
        "tank": {"delivery": 0.0},
        "ideal": True,
    }

    portable: bool = setting(False, "A battery unit that gives pulses, as the defaults")
    pulse: Pulse = Pulse()
    tank: Tank = Tank(delivery=5.5e4)
    battery: devices.Battery = devices.Battery()
    market: devices.Market = devices.Market(price=1800.0, competitor_price=2000.0)
    economics: Economics = devices.DEVICE_ECONOMICS
    as_published: bool = setting(
        False, "The adsorbent, cycle and optimum of Akulinin and others, as the defaults"
    )

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        if str(given.get("portable")).strip().lower() in ("true", "1", "yes", "on", "y", "t"):
            for section, defaults in _PORTABLE.items():
                common.fill(given, section, **defaults)
        devices.fill_market_prices(given, cls.model_fields["market"].default)
        return super().complete(given)
