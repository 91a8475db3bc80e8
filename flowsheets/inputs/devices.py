"""Sections that whole devices and hot plants share."""

from typing import Any, Literal

from oxysep.data.constants import ATMOSPHERE, GAS_CONSTANT
from oxysep.flowsheets.inputs import common
from oxysep.inputs import ASSUMED, Section, quantity, setting
from oxysep.inputs.schema import Economics

BORTKA = "Bortka and others (2005)"
PAPER_TEMPERATURE = 293.15  # K
FIVE_WARM_LITRES = 5e-3 / 60 * ATMOSPHERE / (GAS_CONSTANT * PAPER_TEMPERATURE)  # mol/s
# The market's prices are those of 2005, so a device's costs are too.
DEVICE_ECONOMICS = Economics(life=5.0, cost_year=2005)
_PRICES = (1, 1e7)


class Market(Section):
    price: float = quantity(11000.0, "USD", "Of one device", _PRICES, BORTKA)
    competitor_price: float = quantity(5000.0, "USD", "In money of cost_year", _PRICES, ASSUMED)
    size: float = quantity(12000.0, "", "Devices that all makers sell in a year", (1, 1e9), BORTKA)
    advertising: float = quantity(3.0, "", "How fast buyers hear of it, y", (0.1, 100), BORTKA)
    price_tolerance: float = quantity(
        10.0, "", "How little buyers mind a high price, k", (0.1, 1000), ASSUMED
    )
    tax_rate: float = quantity(0.35, "", "On profit", (0, 0.9), ASSUMED)


def fill_market_prices(given: dict[str, Any], usual: Market) -> None:
    """Give unvalidated inputs the default market prices, in the money of their cost year."""
    prices = {"price": usual.price, "competitor_price": usual.competitor_price}
    moved = common.in_money_of_cost_year(given, prices, DEVICE_ECONOMICS.cost_year)
    if moved != prices:
        common.fill(given, "market", **moved)


class Battery(Section):
    run_time: float = quantity(0.0, "s", "On one charge; zero for no battery", (0, 1e6))
    specific_energy: float = quantity(5.4e5, "J/kg", "Usable: 150 Wh/kg", (1e4, 1e7), BORTKA)
    energy_density: float = quantity(1.44e9, "J/m3", "Usable: 400 Wh/L", (1e7, 2e10), BORTKA)
    specific_power: float = quantity(500.0, "W/kg", "Greatest", (10, 1e5), ASSUMED)


class Recuperator(Section):
    kind: Literal["microchannel", "double_pipe"] = setting("microchannel", "Shape of the channels")
    diameter: float = quantity(1e-3, "m", "Hydraulic", (1e-4, 0.1), ASSUMED)
    length: float = quantity(0.3, "m", "Of a channel", (0.01, 20), ASSUMED)
    velocity: float = quantity(
        2.0, "m/s", "Of the entering air, which sets the number of channels", (0.01, 50), ASSUMED
    )
    wall: float = quantity(1e-4, "m", "Thickness", (1e-5, 0.01), ASSUMED)
    wall_conductivity: float = quantity(20.0, "W/(m K)", "Stainless steel", (0.1, 500), ASSUMED)


class Insulation(Section):
    thickness: float = quantity(0.04, "m", "Round the hot parts", (1e-3, 2), ASSUMED)
    conductivity: float = quantity(0.03, "W/(m K)", "Microporous silica", (1e-3, 2), ASSUMED)
    film_coefficient: float = quantity(5.0, "W/(m2 K)", "To the room", (1, 200), BORTKA)
