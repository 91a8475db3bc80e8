"""Declares the inputs of the `asu` flowsheet, and of its cold box in other flowsheets."""

from typing import Any, Literal, Self

from pydantic import model_validator

from oxysep.data.constants import ATMOSPHERE, OXYGEN_MOLAR_MASS, ROOM_TEMPERATURE
from oxysep.data.cryogens import CRYOGENS
from oxysep.errors import InputError
from oxysep.flowsheets.inputs import common
from oxysep.flowsheets.inputs.common import EFFICIENCIES, FLOWS, TONNES_A_DAY
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import ASSUMED, Inputs, Section, count, quantity, setting

_TYPICAL = "A typical double column"
_PRO_II = "SimSci's PRO/II casebook air plant"
_BY_SIZE = "If left out, it is estimated from the plant's size"
_DROPS = (0, 1e5)
_PRICES = (0, 100)
LARGE_PLANT = 3000 * TONNES_A_DAY
# Assumed: below this, `auto` does not try the low-pressure cycle. With the default inputs its main
# exchanger's temperatures cross below about 6 t/day.
SMALL_PLANT = 4 * TONNES_A_DAY
_ALWAYS_LOW_PRESSURE = 50 * TONNES_A_DAY  # assumed
# The Murphree efficiency (assumed) and pressure drop of a stage. A maker gives 340 Pa for an ideal
# stage of sieve trays, and a quarter to a sixth of that for packing, plus its liquid distributors.
_INTERNALS = {"packing": (0.85, 100.0), "trays": (0.7, 240.0)}
_LEAST_WITH_ARGON = 0.99
FORMER_DEFAULTS = {
    "column.approach": 1.5,
    "exchanger.warm_approach": 3,
    "expander.efficiency": 0.85,
}
_HOTTEST_AIR, _DENSEST_AIR = 1000.0, 2e6  # K and Pa; past these the equation of state has no answer


class Product(Section):
    flow: float = quantity(
        LARGE_PLANT,
        "mol/s",
        "Capacity of the plant, as the flow of oxygen contained in the product",
        FLOWS,
        molar_mass=OXYGEN_MOLAR_MASS,
    )
    purity: float = quantity(0.95, "", "Mole fraction of oxygen in the product", (0.7, 0.9999))


class Delivered(Product):
    pressure: float | None = quantity(
        None,
        "Pa",
        "Absolute delivery pressure. If left out, the product is delivered at the pressure of "
        "the cold box or the liquid tank",
        (1e4, 1e7),
    )
    phase: Literal["gas", "liquid"] = setting(
        "gas",
        "Whether the product is gas or liquid. For liquid, a nitrogen-cycle liquefier is added",
    )
    delivery: Literal["compressor", "pump"] = setting(
        "compressor",
        "How gas reaches the delivery pressure: by a compressor after warming, or by pumping it "
        "as liquid and boiling it against boosted air",
    )


class Column(Section):
    high_stages: int = count(
        44, "Number of stages in the high-pressure column", (2, 1000), _TYPICAL
    )
    low_stages: int = count(69, "Number of stages in the low-pressure column", (4, 1000), _TYPICAL)
    feed_position: float = quantity(
        0.3,
        "",
        "Position of the crude oxygen feed, as a fraction of the way down the low-pressure column",
        (0.05, 0.8),
        ASSUMED,
    )
    reflux_oxygen: float = quantity(
        0.01, "", "Mole fraction of oxygen in the liquid nitrogen reflux", (1e-5, 0.15), ASSUMED
    )
    approach: float | None = quantity(
        None,
        "K",
        f"Temperature difference in the condenser-reboiler. {_BY_SIZE}",
        (0.2, 10),
        difference=True,
    )
    internals: Literal["packing", "trays"] = setting(
        "packing",
        "Column internals, which set the default efficiency and pressure drop of a stage (0.85 "
        "and 100 Pa for packing, 0.7 and 240 Pa for trays)",
    )
    efficiency: float = quantity(0.85, "", "Murphree efficiency of each stage", (0.2, 1), ASSUMED)
    pressure_drop: float = quantity(
        100.0, "Pa", "Pressure drop across each stage", (0, 2000), ASSUMED, difference=True
    )
    argon: bool = setting(
        False, "Whether to add a crude argon column. With it, product.purity defaults to 99.5 %"
    )
    dual_reboiler: bool = setting(
        False,
        "Whether the low-pressure column has two reboilers: air heats the sump, and nitrogen "
        "heats a stage higher up",
    )
    sump_boilup: float = quantity(
        0.4,
        "",
        "Ratio of the vapour from the lower reboiler to the product flow, used with dual_reboiler",
        (0.01, 3),
        ASSUMED,
    )
    capacity_factor: float = quantity(
        0.06,
        "m/s",
        "Souders-Brown capacity factor, which sets the column diameter",
        (0.005, 0.2),
        ASSUMED,
    )
    stage_height: float = quantity(0.2, "m", "Height of packing for one stage", (0.02, 1), ASSUMED)

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        kind = str(given.get("internals", "packing")).strip().lower()
        usual = _INTERNALS.get(kind, _INTERNALS["packing"])
        return dict(zip(("efficiency", "pressure_drop"), usual, strict=True)) | given


class Argon(Section):
    stages: int = count(55, "Number of stages in the crude argon column", (4, 400), _PRO_II)
    position: float = quantity(
        0.64,
        "",
        "Position of the side draw to the argon column, as a fraction of the way down the "
        "low-pressure column",
        (0.3, 0.95),
        _PRO_II,
    )
    draw: float = quantity(
        1.0,
        "",
        "Ratio of the vapour drawn to the argon column to the oxygen produced",
        (0.1, 2),
        ASSUMED,
    )
    purity: float = quantity(
        0.97,
        "",
        "Mole fraction of argon in the crude argon, which determines its flow",
        (0.7, 0.9999),
        ASSUMED,
    )
    price: float = quantity(
        0.0, "USD/kg", "Selling price of the argon contained in the crude argon", _PRICES
    )


class Nitrogen(Section):
    ratio: float | None = quantity(
        None,
        "",
        "Moles of nitrogen gas drawn from the high-pressure column per mole of oxygen produced. "
        "If left out, there is no nitrogen product",
        (1e-3, 1.5),
    )
    price: float = quantity(0.0, "USD/kg", "Selling price of the nitrogen product", _PRICES)


class Exchanger(Section):
    warm_approach: float | None = quantity(
        None,
        "K",
        f"Temperature difference at the warm end of the main exchanger. {_BY_SIZE}",
        (0.5, 30),
        difference=True,
    )
    least_approach: float = quantity(
        1.5,
        "K",
        "Smallest temperature difference allowed inside an exchanger. It applies in an "
        "optimisation, with pumped liquid oxygen, and in a liquefier",
        (0.1, 10),
        ASSUMED,
        difference=True,
    )
    pressure_drop: float = quantity(
        1e4,
        "Pa",
        "Pressure drop of each stream in the main exchanger",
        _DROPS,
        ASSUMED,
        difference=True,
    )
    subcooler_approach: float = quantity(
        3.0,
        "K",
        "Temperature difference at the warm end of the subcooler",
        (0.5, 8),
        ASSUMED,
        difference=True,
    )
    subcooler_pressure_drop: float = quantity(
        5e3,
        "Pa",
        "Pressure drop of the waste gas in the subcooler",
        _DROPS,
        ASSUMED,
        difference=True,
    )


class Expander(Section):
    efficiency: float | None = quantity(
        None, "", f"Isentropic efficiency of the expander. {_BY_SIZE}", EFFICIENCIES
    )
    load: Literal["booster", "generator", "brake"] | None = setting(
        None,
        "Machine that the expander drives. If left out, it drives a booster for its own air, or "
        "a brake in the high-pressure cycle",
    )
    temperature: float = quantity(
        140.0,
        "K",
        "Inlet temperature of the expander, in the low-pressure cycle",
        (110, 250),
        ASSUMED,
    )
    share: float = quantity(
        0.5,
        "",
        "Fraction of the air that passes through the expander, in the high-pressure cycle",
        (0.1, 0.9),
        ASSUMED,
    )
    surplus: float = quantity(
        0.0,
        "K",
        "Refrigeration made beyond the plant's need, expressed as the amount by which it widens "
        "the main exchanger's warm-end temperature difference",
        (0, 30),
        difference=True,
    )


class Cooling(Section):
    approach: float = quantity(
        8.0,
        "K",
        "Amount by which gas leaving a water cooler is warmer than the ambient air",
        (0, 40),
        ASSUMED,
        difference=True,
    )
    power: float = quantity(
        0.02,
        "",
        "Power of the cooling system's fans and pumps, as a fraction of the heat removed",
        (0, 0.2),
        "EnergyPlus's and Revit's defaults",
    )


class Precooler(Section):
    temperature: float = quantity(
        283.0,
        "K",
        "Temperature to which the air is chilled before the purifier",
        (275, 330),
        "EXHEAT gives 4 to 13 degC",
    )
    cop: float = quantity(
        4.0,
        "",
        "Coefficient of performance of the chiller: heat removed divided by power",
        (1, 100),
        ASSUMED,
    )


class Booster(Section):
    pressure: float | None = quantity(
        None,
        "Pa",
        "Absolute pressure of the boosted air that boils pumped oxygen. If left out, it is "
        "calculated from the oxygen's pressure",
        (6e5, 2e7),
    )


class Pump(Section):
    efficiency: float = quantity(
        0.7, "", "Efficiency of the liquid oxygen pump", EFFICIENCIES, ASSUMED
    )


class Liquefier(Section):
    oxygen_pressure: float = quantity(
        40e5,
        "Pa",
        "Absolute pressure at which the oxygen is cooled in the liquefier",
        (5e5, 1e7),
        ASSUMED,
    )
    pressure_ratio: float = quantity(
        10.0, "", "Pressure ratio of the liquefier's nitrogen cycle", (3, 20), ASSUMED
    )
    warm_temperature: float = quantity(
        250.0, "K", "Inlet temperature of the liquefier's warm expander", (180, 290), ASSUMED
    )


class Purifier(Section):
    pressure_drop: float = quantity(
        1e4,
        "Pa",
        "Pressure drop of the air through the purifier and the coolers together",
        _DROPS,
        ASSUMED,
        difference=True,
    )
    regeneration: float = quantity(
        150.0,
        "J/mol",
        "Electric heat to regenerate the purifier, per mole of air",
        (0, 2000),
        ASSUMED,
    )


class ColdBox(Section):
    """The inputs of a double column and its supporting equipment, except the air compressor."""

    cycle: Literal["auto", "low_pressure", "high_pressure"] = setting(
        "auto",
        "The refrigeration cycle. With auto, a plant of 4 t/day or more uses the low-pressure "
        "cycle, which is cheaper, unless that cannot work",
    )
    column: Column = Column()
    argon: Argon = Argon()
    nitrogen: Nitrogen = Nitrogen()
    exchanger: Exchanger = Exchanger()
    expander: Expander = Expander()
    booster: Booster = Booster()
    pump: Pump = Pump()
    cooling: Cooling = Cooling()
    precooler: Precooler = Precooler()
    purifier: Purifier = Purifier()
    heat_leak: float = quantity(
        25.0,
        "J/mol",
        "Heat leak into the cold box per mole of air, stated for a plant of 3000 t/day",
        (0, 500),
        ASSUMED,
    )

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        if common.given_in(given, "nitrogen", "ratio"):
            common.fill(given, "column", reflux_oxygen=1e-5)
        return given

    def other_cycle(self, flow: float, prefix: str = "") -> dict[str, Any]:
        """Return the input change that switches a cryogenic plant to the high-pressure cycle.

        The change is a fallback for the automatic choice of cycle. The dict is empty unless `cycle`
        is `auto` and the oxygen `flow` is in the range where either cycle may suit. `prefix` is put
        before the input's key.
        """
        is_open = self.cycle == "auto" and SMALL_PLANT <= flow < _ALWAYS_LOW_PRESSURE
        return {f"{prefix}cycle": "high_pressure"} if is_open else {}

    def check_argon(self, feed: common.Air, purity: float) -> None:
        if not self.column.argon:
            return
        if self.column.dual_reboiler:
            raise InputError(
                "column.dual_reboiler is for low-purity oxygen, and cannot be combined with "
                "column.argon; set one of them to false."
            )
        if not feed.composition.get("Ar"):
            raise InputError(
                "column.argon needs Ar in feed.composition; add argon to the feed, or set "
                "column.argon to false."
            )
        if purity < _LEAST_WITH_ARGON:
            raise InputError(
                f"product.purity ({purity:g}) is so low that the oxygen product would carry off "
                f"the argon; with column.argon, give {_LEAST_WITH_ARGON:g} or more."
            )


class Compressor(common.Drive):
    stages: int | None = count(
        None,
        "Number of stages in the air compressor. If left out, it has 3, or 1 if it is a screw "
        "compressor",
        (1, 8),
    )


def check_air(feed: common.Air, purity: float) -> None:
    composition = feed.composition
    if feed.temperature > _HOTTEST_AIR or feed.pressure > _DENSEST_AIR:
        raise InputError(
            f"feed is too hot or too dense for a cold box; give at most {_HOTTEST_AIR:g} K and "
            f"{_DENSEST_AIR:g} Pa."
        )
    gases = common.present(composition)
    if others := set(gases) - {*CRYOGENS, "H2O", "CO2"}:
        raise InputError(
            f"feed.composition has {min(others)}, which the cold box cannot take; "
            "give N2, O2, Ar, H2O and CO2 only."
        )
    if not 0.05 <= composition.get("O2", 0) <= 0.7 or composition.get("N2", 0) < 0.2:
        raise InputError(
            "feed.composition must have 5 to 70 % O2 and at least 20 % N2 for a double "
            "column; give a composition in that range, or leave it out to use air."
        )
    common.require_below("feed.composition.O2", composition["O2"], "product.purity", purity, "")


class ColdPlant(ColdBox):
    """The inputs of a double column, its air compressor and the product that it must deliver."""

    product: Delivered = Delivered()
    compressor: Compressor = Compressor()
    liquefier: Liquefier = Liquefier()

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        column = given.get("column")
        wanted = column.get("argon") if isinstance(column, dict) else getattr(column, "argon", None)
        if str(wanted).strip().lower() in ("true", "1", "yes", "on"):
            common.fill(given, "product", purity=0.995)
        return super().complete(given)

    def check_pump(self, ambient: float) -> None:
        product = self.product
        pumped = product.delivery == "pump" and product.phase == "gas"
        if pumped and (product.pressure or 0) < 2 * ambient:
            raise InputError(
                'product.delivery = "pump" needs a product.pressure of twice the ambient or '
                'more; give one, or use "compressor".'
            )


class Surroundings(Section):
    temperature: float = quantity(
        ROOM_TEMPERATURE, "K", "Temperature of the outdoor air", common.TEMPERATURES
    )
    pressure: float = quantity(
        ATMOSPHERE, "Pa", "Absolute pressure of the outdoor air", common.PRESSURES
    )


class DoubleColumnSettings(ColdPlant):
    """The inputs of a double column that is one section of a larger flowsheet."""

    ambient: Surroundings = Surroundings()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_argon(common.Air(), self.product.purity)
        self.check_pump(self.ambient.pressure)
        return self


class AsuInputs(ColdPlant, Inputs):
    """The pressure of the high-pressure column is calculated from `column.approach`. The
    refrigeration balance determines the flow through the expander or, in the high-pressure
    cycle, the pressure of the air.
    """

    site_input = "feed.pressure"
    former_defaults = FORMER_DEFAULTS | {"compressor.stages": 3}
    summary = "A cryogenic air separation unit (ASU): a double column, for gas or liquid"

    feed: common.Air = common.Air()
    supply: Supply = Supply()

    def second_choice(self) -> dict[str, Any]:
        return self.other_cycle(self.product.flow)

    @model_validator(mode="after")
    def _check(self) -> Self:
        product = self.product
        check_air(self.feed, product.purity)
        self.check_argon(self.feed, product.purity)
        self.check_pump(self.feed.pressure)
        if self.supply.pressure and (product.pressure or product.phase == "liquid"):
            raise InputError(
                "supply.pressure cannot be combined with product.pressure or a liquid product, "
                "because it adds a second compressor for warm gas; give product.pressure alone."
            )
        return self
