"""Inputs of `ceramic_portable`."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from oxysep.flowsheets.inputs import common, devices
from oxysep.flowsheets.inputs.concentrator import DryAir, Site
from oxysep.flowsheets.inputs.devices import BORTKA
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import ASSUMED, Inputs, Section, quantity, setting
from oxysep.inputs.schema import Economics


class Product(Section):
    flow: float = quantity(
        devices.FIVE_WARM_LITRES,
        "mol/s",
        "Of oxygen: 5 L/min at 20 degC",
        (1e-6, 100),
        BORTKA,
        molar_mass=common.OXYGEN_MOLAR_MASS,
    )
    delivery: float = quantity(0.0, "Pa", "Above ambient", (0, 2e6), gauge=True)


class Stack(Section):
    electrolyte: Literal["bicuvox", "ysz"] = setting("bicuvox", "The oxide")
    temperature: float = quantity(858.15, "K", "Of the cells", (600, 1400), BORTKA)
    thickness: float = quantity(3.8e-3, "m", "Of the electrolyte", (5e-6, 0.02), BORTKA)
    current_density: float = quantity(7500.0, "A/m2", "Mean", (10, 1e5), BORTKA)
    cells: float = quantity(48.0, "", "In series; round an optimum up", (1, 1e7), BORTKA)
    recovery: float = quantity(0.8, "", "Share of the air's oxygen taken", (0.01, 0.995), BORTKA)
    electrode_resistance: float = quantity(
        2e-5, "ohm m2", "Of both electrodes, at 873 K (BICUVOX) or 1073 K (YSZ)", (0, 1e-2), ASSUMED
    )
    electrode_activation: float = quantity(
        1e5, "J/mol", "Activation energy of that resistance", (0, 3e5), ASSUMED
    )
    pressure_drop: float = quantity(
        500.0, "Pa", "Of the air, with the filter", (0, 5e4), ASSUMED, difference=True
    )
    warm_up_time: float = quantity(1200.0, "s", "From cold", (30, 1e5), BORTKA)

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        is_zirconia = str(given.get("electrolyte")).strip().lower() == "ysz"
        return {"temperature": 1073.15, "thickness": 2e-4} | given if is_zirconia else given


class CeramicPortableInputs(Inputs):
    """The defaults are the paper's stack, which needs kilowatts.

    `optimize` finds one that works.
    """

    site_input = "site.altitude"
    summary = "A battery device that pumps pure oxygen through hot ceramic cells"
    published: ClassVar[dict[str, Any]] = {
        "site": {"temperature": devices.PAPER_TEMPERATURE},
        "feed": {"composition": {"N2": 0.79, "O2": 0.21}},
        "insulation": {"thickness": 0.075, "conductivity": 0.0048},
    }

    product: Product = Product()
    site: Site = Site()
    feed: DryAir = DryAir()
    stack: Stack = Stack()
    recuperator: devices.Recuperator = devices.Recuperator()
    insulation: devices.Insulation = devices.Insulation()
    battery: devices.Battery = devices.Battery(run_time=14400.0)
    auxiliaries: float = quantity(2.0, "W", "Controls and alarms", (0, 1e4), ASSUMED)
    market: devices.Market = devices.Market()
    economics: Economics = devices.DEVICE_ECONOMICS
    as_published: bool = setting(False, "The paper's voltage, loads and market scores")
    supply: Supply = Supply()

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        devices.fill_market_prices(given, cls.model_fields["market"].default)
        return super().complete(given)

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_oxygen(self.feed.composition)
        return self
