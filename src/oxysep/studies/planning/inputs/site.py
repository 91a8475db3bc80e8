"""Declares a plan's inputs that change with time: the demand, the site, the grid and the sun."""

import re
from typing import Any, Literal, Self

from pydantic import model_validator

from oxysep.errors import InputError
from oxysep.inputs import ASSUMED, Section, count, quantity, setting
from oxysep.inputs.fields import open_table
from oxysep.studies.planning.inputs.parts import DAY, HOUR, Part

MOST_WARDS, MOST_BEDS, MOST_SURGES = 40, 5000, 10
_VARYING = "a number, a daily or monthly table, or a column of a file"


class DataFile(Section):
    """A CSV or xlsx file with a row for each time, and the way in which its times are written."""

    file: str | None = setting(None, "Path of the file, from the folder of the case file")
    time_column: str | list[str] | None = setting(
        None, "Heading of the times, or those of the dates and the times. By default they are found"
    )
    time_zone: str | None = setting(None, "Time zone of the file, if it is not that of the site")
    dates: Literal["day first", "month first"] | None = setting(
        None, "How to read a date such as 03/04/2024, if the file does not show it"
    )
    times: Literal["start", "end"] | None = setting(
        None, "Whether a row's time is the start or the end of its interval"
    )
    step: float | None = quantity(
        None, "s", "Time between the rows of a file that has no times", (60, DAY)
    )
    fill_gaps: float | None = quantity(
        None, "s", "Longest gap that is filled by linear interpolation", (0, 7 * DAY)
    )


class Varying(DataFile):
    """A value that changes with time."""

    column: str | None = setting(None, "Heading of the file's column")
    unit: str | None = setting(None, "Unit of that column, or of the bare numbers in a table")
    value: Any = setting(None, "A constant value, for use with factors")
    daily: Any = setting(None, 'Start times and values, such as [["00:00", 1], ["08:00", 2]]')
    weekdays: Any = setting(None, "A value or a daily table for working days")
    weekends: Any = setting(None, "A value or a daily table for the days in site.weekend")
    monthly: Any = setting(None, "Twelve values or tables, from January to December")
    factors: Any = setting(None, "Twelve factors that multiply the value, from January to December")


class Ward(Section):
    """A group of beds whose patients need oxygen at random times."""

    name: str = setting("", "Name of the ward")
    type: str | None = setting(None, "Kind of ward in wards.toml, which gives flow and stay")
    beds: int | None = count(None, "Number of beds", (0, MOST_BEDS))
    occupancy: float = quantity(1.0, "", "Mean fraction of the beds that are occupied", (0, 1))
    on_oxygen: float | None = quantity(
        None, "", "Mean fraction of the patients who are on oxygen at any moment", (0, 1)
    )
    flow: float | None = quantity(None, "mol/s", "Flow to one patient on oxygen", (0, 0.15))
    stay: float | None = quantity(
        None, "s", "Mean time for which a patient stays on oxygen", (HOUR, 365 * DAY)
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.beds is None or self.on_oxygen is None:
            raise InputError("give beds and on_oxygen, such as beds = 30 and on_oxygen = 0.2.")
        if self.type is None and (self.flow is None or self.stay is None):
            raise InputError(
                'give a type, such as "general medical", or both flow and stay, such as '
                '"5 L/min" and "3 day".'
            )
        return self


class Surge(Section):
    """A period of higher demand, such as an epidemic."""

    name: str = setting("", "Name of the surge")
    factor: float | None = quantity(None, "", "Demand in the surge over the usual demand", (0, 100))
    duration: float | None = quantity(None, "s", "Length of the surge", (HOUR, 365 * DAY))
    start: Any = setting(None, 'Day on which it starts every year, such as "15 July"')
    chance: float | None = quantity(
        None, "", "Chance that it happens in a year, on a random day unless start is given", (0, 1)
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if None in (self.factor, self.duration) or (self.start is None and self.chance is None):
            raise InputError(
                'give a factor, a duration, and a start or a chance, such as 3, "30 day" and 0.1.'
            )
        return self


class Demand(Section):
    """The oxygen that is needed."""

    basis: Literal["gas", "oxygen"] = setting(
        "gas",
        "Whether the flow counts the gas from any source that is pure enough, as a hospital does, "
        "or only the oxygen in that gas",
    )
    purity: float = quantity(0.9, "", "Least purity", (0.21, 0.99999))
    pressure: float | None = quantity(None, "Pa", "Least absolute pressure", (4e4, 3e7))
    flow: Any = open_table(None, f"The flow, besides that of any wards: {_VARYING}")
    ward: list[Ward] = setting([], "Wards, whose patients arrive at random")
    seasons: Any = setting(None, "Twelve factors on the flow and the wards, from January")
    surge: list[Surge] = setting([], "Periods in which the flow and the wards need more")
    filled_for_others: Any = open_table(None, f"Flow into cylinders for other clinics: {_VARYING}")

    @model_validator(mode="after")
    def _check(self) -> Self:
        beds = sum(ward.beds or 0 for ward in self.ward)
        if len(self.ward) > MOST_WARDS or beds > MOST_BEDS or len(self.surge) > MOST_SURGES:
            raise InputError(
                f"a plan takes up to {MOST_WARDS} wards, {MOST_BEDS} beds and {MOST_SURGES} "
                "surges; merge some, or give part of the demand as demand.flow."
            )
        return self


class Site(Section):
    """The place and its weather."""

    altitude: float = quantity(0.0, "m", "Altitude", (-500, 6000))
    latitude: float | None = quantity(None, "", "Latitude in degrees, north positive", (-90, 90))
    longitude: float | None = quantity(None, "", "Longitude in degrees, east positive", (-180, 180))
    time_zone: str | None = setting(None, 'Time zone, such as "Europe/Berlin" or "UTC+5:30"')
    weekend: Any = setting(None, "Days of the weekend; by default Saturday and Sunday")
    weather: Any = open_table(None, "An EPW, TMY2, TMY3 or CSV file of a year's weather")
    temperature: Any = open_table(None, f"Ambient temperature: {_VARYING}")


class Outages(DataFile):
    """The times without power. Scheduled, logged and random outages may be combined."""

    daily: Any = setting(None, 'Start and end of each daily outage, such as [["18:00", "22:00"]]')
    weekly: Any = setting(None, 'Day, start and end, such as [["Monday", "09:00", "13:00"]]')
    column: str | None = setting(
        None, "Column that says whether the grid is on. Without it, the file lists starts and ends"
    )
    one_means: Literal["on", "off"] | None = setting(None, "What a 1 in that column means")
    period: Any = setting(None, "First and last day that a list of starts and ends covers")
    rate: float | None = quantity(None, "1/day", "Mean number of random outages a day", (0, 100))
    duration: float | None = quantity(None, "s", "Mean length of a random outage", (60, 30 * DAY))
    availability: Any = open_table(None, f"Chance that the grid is on: 24 values, or {_VARYING}")

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        rate = given.get("rate")  # may be written as "2 per week"
        return given | {"rate": re.sub(" (per|a) ", "/", rate)} if isinstance(rate, str) else given

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rate is not None and self.availability is not None:
            raise InputError("rate and availability both describe random outages; keep one.")
        if self.availability is None and (self.rate is None) != (self.duration is None):
            raise InputError('give both rate and duration, such as "0.7/day" and "2 h".')
        if (self.rate or 0) * (self.duration or 0) > 0.99 * DAY:
            raise InputError(
                "at this rate and duration the grid is never on; lower one, or remove [grid]."
            )
        if self.file is None and (self.column or self.period):
            raise InputError('give the file of the log, such as file = "outages.csv".')
        return self


class Grid(Section):
    """The public electricity supply."""

    price: Any = open_table(None, f"Price of electricity: {_VARYING}")
    demand_charge: float = quantity(
        0.0, "USD/kW", "Monthly charge on the highest hourly power of that month", (0, 1e4)
    )
    limit: float | None = quantity(None, "W", "Greatest power that can be drawn", (0, 1e10))
    outages: Outages | None = None


class Solar(Part):
    """Solar panels with their inverter."""

    size: Any = setting(None, "Peak power. A range, written LOW:HIGH, lets the plan decide")
    tilt: float | None = quantity(
        None, "", "Slope in degrees; by default the latitude, and at least 10", (0, 90)
    )
    azimuth: float | None = quantity(
        None, "", "Direction faced, in degrees east of north; by default the equator", (0, 360)
    )
    losses: float | None = quantity(
        None,
        "",
        "Fraction lost to dirt, shade, wiring and the inverter; by default 0.175",
        (0, 0.9),
        ASSUMED,
    )
    # `yield` is a keyword of Python, so this input cannot be declared as the others are.
    locals()["yield"] = open_table(
        None,
        'Power over peak power: a mean such as "4.5 kWh/kWp/day", a table, or a column of a file. '
        "By default it is calculated from site.weather",
    )
    __annotations__["yield"] = Any
