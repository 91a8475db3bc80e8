"""Declares the inputs of the equipment in a plan: sources, stores, a generator and a battery."""

import re
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from oxysep.errors import InputError
from oxysep.inputs import ASSUMED, Section, quantity, setting
from oxysep.inputs.fields import open_table, price_of_oxygen, yearly_amount

HOUR, DAY = 3600.0, 86400.0
_NAME = re.compile(r"[^\W\d][\w -]{0,39}")
_RANGE = "A range, written LOW:HIGH, lets the plan decide"
_LONGEST = 1e4 * 365 * DAY


class Part(Section):
    """The inputs of anything that is bought once and then wears out."""

    price: Any = setting(
        None, 'Installed price, of the whole item or per unit of its size, such as "600 USD/kW"'
    )
    life: float | None = quantity(
        None, "year", "Years over which its price is repaid; by default economics.life", (0.1, 100)
    )
    maintenance: float | None = quantity(
        None,
        "",
        "Yearly upkeep as a fraction of its price; by default economics.maintenance",
        (0, 1),
    )
    owned: bool = setting(
        False, "Whether it is already there, so that it costs upkeep and no capital"
    )
    optional: bool = setting(False, "Whether the plan may leave it out")


class Failing(Part):
    """The inputs of equipment that can break down."""

    mtbf: float | None = quantity(
        None,
        "s",
        "Mean time from a repair to the next failure. If left out, it never fails",
        (HOUR, _LONGEST),
    )
    repair_time: float | None = quantity(None, "s", "Mean time of a repair", (HOUR, 3650 * DAY))

    @model_validator(mode="after")
    def _check_failures(self) -> Self:
        if (self.mtbf is None) != (self.repair_time is None):
            raise InputError('give both mtbf and repair_time, such as "4000 h" and "48 h".')
        return self


def _checked_name(given: Any) -> str:
    if not (isinstance(given, str) and _NAME.fullmatch(given.strip())):
        raise InputError(
            "give a name of up to 40 letters, digits and spaces, starting with a letter."
        )
    return given.strip().lower()


class Source(Failing):
    """A machine that makes oxygen, or a supplier who delivers it."""

    name: str = setting("", "Name of the source, which begins the names of its results")
    type: str = setting(
        "machine",
        "`machine` for one that is known by its data sheet, `bought` for delivered oxygen, or the "
        "name of a flowsheet, such as `psa_plant`",
    )
    design: str | None = setting(None, "A saved result or a case file that describes the plant")
    inputs: dict[str, Any] = open_table(
        {}, "Inputs of that flowsheet, or changes to the conditions of that design"
    )
    control: str | None = setting(None, "How such a plant follows a lower demand, as for `rate`")
    count: Any = setting(1, f"Number of identical machines. {_RANGE}")
    flow: Any = setting(
        None, f"Full flow of one machine, or the most that a supplier gives. {_RANGE}"
    )
    purity: float | None = quantity(
        None,
        "",
        "Purity of the oxygen. By default it is 0.995 if it is bought, and a modelled plant keeps "
        "the purity of the demand",
        (0.21, 1),
    )
    pressure: float | None = quantity(
        None,
        "Pa",
        "Highest absolute delivery pressure. If left out, it is taken to be enough",
        (4e4, 3e7),
    )
    power: float | None = quantity(None, "W", "Power of one machine at full flow", (0, 1e10))
    specific_energy: float | None = quantity(
        None, "kWh/t", "Energy per tonne of oxygen at full flow, in place of power", (0, 1e5)
    )
    idle_power: float = quantity(
        0.3,
        "",
        "Power of a running machine at no flow, as a fraction of its full power",
        (0, 1),
        ASSUMED,
    )
    least_load: float = quantity(
        0.0, "", "Least flow of a running machine, as a fraction of its full flow", (0, 1)
    )
    may_stop: bool = setting(True, "Whether a machine may be switched off when it is not needed")
    ramp: float | None = quantity(
        None, "", "Greatest change of flow in an hour, as a fraction of the full flow", (1e-3, 1)
    )
    start_cost: float = quantity(0.0, "USD", "Cost of starting one machine", (0, 1e9))
    start_time: float | None = quantity(
        None,
        "s",
        "Time after a stop of all its machines before the source gives oxygen. By default it is "
        "none, or that on the data sheet of a modelled cryogenic plant",
        (0, 7 * DAY),
    )
    store: str | None = setting(
        None, "Name of the store that a supplier fills. If left out, oxygen is always at hand"
    )
    lead_time: float = quantity(0.0, "s", "Time from an order to its delivery", (0, 60 * DAY))
    load: Any = setting(None, "The most oxygen that one trip carries. If left out, it has no limit")
    delivery_fee: float = quantity(0.0, "USD", "Fee for one trip", (0, 1e7))
    distance: float = quantity(0.0, "m", "Distance to the supplier, one way", (0, 1e7))
    haulage_rate: float | None = quantity(
        None, "USD/km", "Cost of each km that a vehicle drives, out and back", (0, 1e3)
    )

    _name = field_validator("name", mode="before")(_checked_name)

    @field_validator("type", mode="before")
    @classmethod
    def _read_type(cls, given: Any) -> str:
        return str(given).strip().lower()[:80]


class Store(Part):
    """A gas buffer, a liquid tank or a manifold of cylinders."""

    name: str = setting("", "Name of the store, which begins the names of its results")
    type: Literal["gas", "liquid", "cylinders"] = setting("gas", "Kind of store")
    size: Any = setting(None, f'Usable oxygen, such as "40 Nm3", "5 t" or "30 cylinders". {_RANGE}')
    boil_off: float | None = quantity(
        None,
        "",
        "Fraction of its contents that is lost each day; by default 0.0025 for a liquid",
        (0, 0.5),
    )
    rent: float = yearly_amount(0.0, "Yearly rent", 1e9)
    filled_by: list[str] | None = setting(
        None,
        "Names of the machines that may fill it. By default all do, unless a supplier fills it or "
        "it is a manifold with no booster",
    )

    _name = field_validator("name", mode="before")(_checked_name)


class Booster(Part):
    """The compressor that fills a manifold of cylinders from the machines' spare capacity."""

    flow: Any = setting(None, f"Flow that it can fill. {_RANGE}")
    specific_energy: float = quantity(
        300.0, "kWh/t", "Energy that it takes per tonne of oxygen", (0, 1e4), ASSUMED
    )


class Generator(Failing):
    """A diesel generator, which runs when neither the grid nor stored power is enough."""

    size: Any = setting(None, f"Electric power. {_RANGE}")
    fuel_idle: float = quantity(
        0.035,
        "L/kWh",
        "Fuel for each hour that it runs, per kW of its size",
        (0, 10),
        "PGMcpp's fit to data sheets, for 40 kW",
    )
    fuel_load: float = quantity(
        0.29,
        "L/kWh",
        "Further fuel per kWh that it makes",
        (0, 10),
        "PGMcpp's fit to data sheets, for 40 kW",
    )
    fuel_price: float | None = quantity(None, "USD/L", "Price of the fuel", (0, 1e3))
    start_failure: float = quantity(
        0.0,
        "",
        "Chance that it does not start for an outage. NREL's REopt uses 0.0094",
        (0, 1),
    )


class Battery(Part):
    """A battery with its inverter."""

    size: Any = setting(None, f"Usable energy. {_RANGE}")
    efficiency: float = quantity(
        0.95, "", "Efficiency of charging, and of discharging", (0.3, 1), ASSUMED
    )
    duration: float | None = quantity(
        None,
        "s",
        "Shortest time in which it can be emptied or filled. If left out, its power has no limit",
        (60, 30 * DAY),
    )


OXYGEN_PRICE = price_of_oxygen(None, "").metadata[-1]
