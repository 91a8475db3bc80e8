"""Inputs of `asu`, and of the same cold box in other flowsheets."""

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
_BY_SIZE = "else it follows the plant's size"
_DROPS = (0, 1e5)
_PRICES = (0, 100)
LARGE_PLANT = 3000 * TONNES_A_DAY
# Assumed: below this, `auto` does not try the low-pressure cycle. With the default inputs its main
# exchanger's temperatures cross below about 6 t/day.
SMALL_PLANT = 4 * TONNES_A_DAY
_ALWAYS_LOW_PRESSURE = 50 * TONNES_A_DAY  # assumed
# A stage's Murphree efficiency (assumed) and pressure drop. A maker gives 340 Pa for an ideal stage
# of sieve trays, and a quarter to a sixth of that for packing, to which distributors add.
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
        "Capacity, as contained oxygen",
        FLOWS,
        molar_mass=OXYGEN_MOLAR_MASS,
    )
    purity: float = quantity(0.95, "", "O2 in the product", (0.7, 0.9999))


class Delivered(Product):
    pressure: float | None = quantity(
        None, "Pa", "Absolute; else what the cold box or the tank gives", (1e4, 1e7)
    )
    phase: Literal["gas", "liquid"] = setting("gas", "Liquid comes from a nitrogen liquefier")
    delivery: Literal["compressor", "pump"] = setting(
        "compressor", "Gas is compressed warm, or pumped as liquid and boiled against boosted air"
    )


class Column(Section):
    high_stages: int = count(44, "In the high-pressure column", (2, 1000), _TYPICAL)
    low_stages: int = count(69, "In the low-pressure column", (4, 1000), _TYPICAL)
    feed_position: float = quantity(
        0.3, "", "Of the crude oxygen, down the low column", (0.05, 0.8), ASSUMED
    )
    reflux_oxygen: float = quantity(0.01, "", "O2 in the liquid nitrogen", (1e-5, 0.15), ASSUMED)
    approach: float | None = quantity(
        None, "K", f"In the condenser-reboiler; {_BY_SIZE}", (0.2, 10), difference=True
    )
    internals: Literal["packing", "trays"] = setting(
        "packing", "Sets a stage's efficiency and pressure drop: 0.7 and 240 Pa for trays"
    )
    efficiency: float = quantity(0.85, "", "Murphree's, of a stage", (0.2, 1), ASSUMED)
    pressure_drop: float = quantity(100.0, "Pa", "Of a stage", (0, 2000), ASSUMED, difference=True)
    argon: bool = setting(False, "A crude argon column; the purity is then 99.5 % unless given")
    dual_reboiler: bool = setting(False, "Air boils the sump, and nitrogen a stage higher up")
    sump_boilup: float = quantity(
        0.4, "", "Of the lower of two reboilers, over the product", (0.01, 3), ASSUMED
    )
    capacity_factor: float = quantity(
        0.06, "m/s", "Souders-Brown, for the diameter", (0.005, 0.2), ASSUMED
    )
    stage_height: float = quantity(0.2, "m", "Of packing, for one stage", (0.02, 1), ASSUMED)

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        kind = str(given.get("internals", "packing")).strip().lower()
        usual = _INTERNALS.get(kind, _INTERNALS["packing"])
        return dict(zip(("efficiency", "pressure_drop"), usual, strict=True)) | given


class Argon(Section):
    stages: int = count(55, "In the crude argon column", (4, 400), _PRO_II)
    position: float = quantity(
        0.64, "", "Of the side draw, down the low column", (0.3, 0.95), _PRO_II
    )
    draw: float = quantity(1.0, "", "Of vapour, over the oxygen made", (0.1, 2), ASSUMED)
    purity: float = quantity(
        0.97, "", "Ar in the crude argon, which decides its flow", (0.7, 0.9999), ASSUMED
    )
    price: float = quantity(0.0, "USD/kg", "Earned on the argon that it holds", _PRICES)


class Nitrogen(Section):
    ratio: float | None = quantity(
        None, "", "Moles of gas from the high-pressure column, over the oxygen made", (1e-3, 1.5)
    )
    price: float = quantity(0.0, "USD/kg", "Earned on that nitrogen", _PRICES)


class Exchanger(Section):
    warm_approach: float | None = quantity(
        None, "K", f"At the main exchanger's warm end; {_BY_SIZE}", (0.5, 30), difference=True
    )
    least_approach: float = quantity(
        1.5,
        "K",
        "At a pinch: of an optimum, pumped liquid or a liquefier",
        (0.1, 10),
        ASSUMED,
        difference=True,
    )
    pressure_drop: float = quantity(
        1e4, "Pa", "Of each stream in the main exchanger", _DROPS, ASSUMED, difference=True
    )
    subcooler_approach: float = quantity(
        3.0, "K", "At its warm end", (0.5, 8), ASSUMED, difference=True
    )
    subcooler_pressure_drop: float = quantity(
        5e3, "Pa", "Of the waste gas", _DROPS, ASSUMED, difference=True
    )


class Expander(Section):
    efficiency: float | None = quantity(None, "", f"Isentropic; {_BY_SIZE}", EFFICIENCIES)
    load: Literal["booster", "generator", "brake"] | None = setting(
        None, "What it drives; else a booster of its own air, or in the high-pressure cycle a brake"
    )
    temperature: float = quantity(
        140.0, "K", "At its inlet, in the low-pressure cycle", (110, 250), ASSUMED
    )
    share: float = quantity(0.5, "", "Of the air, in the high-pressure cycle", (0.1, 0.9), ASSUMED)
    surplus: float = quantity(
        0.0, "K", "Spare cold that it makes, as a wider warm approach", (0, 30), difference=True
    )


class Cooling(Section):
    approach: float = quantity(
        8.0, "K", "Of a water-cooled gas, above the ambient air", (0, 40), ASSUMED, difference=True
    )
    power: float = quantity(
        0.02, "", "Of fans and pumps, over the heat", (0, 0.2), "EnergyPlus's and Revit's defaults"
    )


class Precooler(Section):
    temperature: float = quantity(
        283.0, "K", "Of the air, into the purifier", (275, 330), "EXHEAT gives 4 to 13 degC"
    )
    cop: float = quantity(4.0, "", "Heat removed over power", (1, 100), ASSUMED)


class Booster(Section):
    pressure: float | None = quantity(
        None, "Pa", "Of the air that boils pumped oxygen; else it follows the oxygen's", (6e5, 2e7)
    )


class Pump(Section):
    efficiency: float = quantity(0.7, "", "Of the liquid oxygen pump", EFFICIENCIES, ASSUMED)


class Liquefier(Section):
    oxygen_pressure: float = quantity(40e5, "Pa", "At which it is cooled", (5e5, 1e7), ASSUMED)
    pressure_ratio: float = quantity(10.0, "", "Of the nitrogen cycle", (3, 20), ASSUMED)
    warm_temperature: float = quantity(250.0, "K", "Into the warm expander", (180, 290), ASSUMED)


class Purifier(Section):
    pressure_drop: float = quantity(
        1e4, "Pa", "With the coolers'", _DROPS, ASSUMED, difference=True
    )
    regeneration: float = quantity(
        150.0, "J/mol", "Electric heat, per mole of air", (0, 2000), ASSUMED
    )


class ColdBox(Section):
    """A double column and all that serves it, but for the compressor."""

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
        25.0, "J/mol", "Per mole of air, in a plant of 3000 t/day", (0, 500), ASSUMED
    )

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        if common.given_in(given, "nitrogen", "ratio"):
            common.fill(given, "column", reflux_oxygen=1e-5)
        return given

    def other_cycle(self, flow: float, prefix: str = "") -> dict[str, Any]:
        """Return the input that selects the high-pressure cycle, if `auto` may fall back on it."""
        is_open = self.cycle == "auto" and SMALL_PLANT <= flow < _ALWAYS_LOW_PRESSURE
        return {f"{prefix}cycle": "high_pressure"} if is_open else {}

    def check_argon(self, feed: common.Air, purity: float) -> None:
        if not self.column.argon:
            return
        if self.column.dual_reboiler:
            raise InputError("column.dual_reboiler serves impure oxygen; drop it, or column.argon.")
        if not feed.composition.get("Ar"):
            raise InputError("column.argon needs Ar in feed.composition; add it.")
        if purity < _LEAST_WITH_ARGON:
            raise InputError(
                f"product.purity ({purity:g}) would carry off the argon; with column.argon give "
                f"{_LEAST_WITH_ARGON:g} or more."
            )


class Compressor(common.Drive):
    stages: int | None = count(None, "Of the air compressor; else 3, or 1 for a screw", (1, 8))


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
            "feed.composition must have 5 to 70 % O2 and at least 20 % N2 for "
            "a double column; change it."
        )
    common.require_below("feed.composition.O2", composition["O2"], "product.purity", purity, "")


class ColdPlant(ColdBox):
    """A double column with its compressor, and what it is to deliver."""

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
    temperature: float = quantity(ROOM_TEMPERATURE, "K", "Of the outdoor air", common.TEMPERATURES)
    pressure: float = quantity(ATMOSPHERE, "Pa", "Of the outdoor air, absolute", common.PRESSURES)


class DoubleColumnSettings(ColdPlant):
    """The inputs of a double column that is one section of a larger flowsheet."""

    ambient: Surroundings = Surroundings()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_argon(common.Air(), self.product.purity)
        self.check_pump(self.ambient.pressure)
        return self


class AsuInputs(ColdPlant, Inputs):
    """The high pressure follows from `column.approach`. The refrigeration balance decides the
    expander's flow, or in the high-pressure cycle the air's pressure."""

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
                "supply.pressure compresses warm gas again; give product.pressure alone."
            )
        return self
