"""Builds the hourly `Conditions` of a plan from its inputs and its data files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from oxysep.data.currency import Currency
from oxysep.errors import InputError
from oxysep.inputs.prices import read_price
from oxysep.studies.planning.conditions import Conditions
from oxysep.studies.planning.hourly.clock import weekday_named, zone_named
from oxysep.studies.planning.hourly.demand import read_demand
from oxysep.studies.planning.hourly.logs import calendar_for
from oxysep.studies.planning.hourly.outages import read_outages
from oxysep.studies.planning.hourly.solar import stated_yield, yield_from_weather
from oxysep.studies.planning.hourly.values import TEMPERATURE, Hourly, Measure, Reader, about
from oxysep.studies.planning.hourly.weather import read_weather
from oxysep.studies.planning.inputs.plan import PlanInputs
from oxysep.studies.planning.inputs.site import Outages

_MOST_PRICE = 100.0  # USD/kWh, as for economics.electricity_price


def _weekend(given: Any) -> tuple[int, ...]:
    if given is None:
        return 5, 6
    return tuple(map(weekday_named, given if isinstance(given, list | tuple) else [given]))


def _price(inputs: PlanInputs, currency: Currency, reader: Reader) -> Hourly | None:
    if inputs.grid is None:
        return None
    given = inputs.grid.price
    if given is None:
        given = inputs.economics.electricity_price
        if "electricity_price" not in inputs.economics.model_fields_set:
            # The default is in US dollars, unless it has been converted.
            given *= currency.rate_for("the default price of electricity is in USD", "grid.price")
            reader.notes.append(
                f"Electricity is assumed to cost {given:.3g} {currency.code}/kWh; set grid.price."
            )
    if given is None:
        raise InputError(f'grid.price: give the price, such as "0.1 {currency.code}/kWh".')
    most, unit = _MOST_PRICE * (currency.known_rate or 1e7), currency.label("USD/kWh")
    measure = Measure(
        lambda price: read_price(price, "USD/kWh", currency),
        *(-most, most, f"a price within {most:g} {unit} of zero", unit),
    )
    return reader.varying("grid.price", given, measure)


def read_conditions(inputs: PlanInputs, folder: Path, currency: Currency) -> Conditions:
    """Return a plan's demand, prices, outages and weather in each hour of its year.

    Args:
        inputs: The plan's validated inputs.
        folder: The folder of the case file, from which the paths of data files start.
        currency: The currency of the case.

    Returns:
        The conditions, from midnight on 1 January in local standard time. The year has 366 days if
        every series that covers a year has 29 February, and 365 days otherwise.

    Raises:
        InputError: A value or a file is invalid. The message names the input, and any file and row.

    Example:
        >>> from oxysep.data.currency import DOLLAR
        >>> flow = {"daily": [["00:00", "1 mol/s"], ["12:00", "3 mol/s"]]}
        >>> supplier = {"name": "cylinders", "type": "bought", "price": "3 USD/Nm3"}
        >>> inputs = PlanInputs(demand={"flow": flow}, source=[supplier])
        >>> float(read_conditions(inputs, Path(), DOLLAR).demand.mean())
        2.0
    """
    site, solar = inputs.site, inputs.solar
    with about("site.time_zone"):
        reader = Reader(folder, zone_named(site.time_zone))
    with about("site.weekend"):
        weekend = _weekend(site.weekend)
    # The calendar follows the first log of a real year, so prices are read first.
    price = _price(inputs, currency, reader)
    demand = read_demand(inputs.demand, reader, inputs.economics.cylinder_size)
    grid = read_outages(inputs.grid.outages or Outages(), reader) if inputs.grid else None
    given_yield = getattr(solar, "yield", None)
    weather, temperature, stated = None, None, None
    if site.weather is not None:
        with about("site.weather"):
            weather = read_weather(site, reader, with_sunlight=bool(solar) and given_yield is None)
        temperature = weather.series.get("temperature")
    if site.temperature is not None:
        temperature = reader.varying("site.temperature", site.temperature, TEMPERATURE)
        if weather:
            weather = replace(weather, series=weather.series | {"temperature": temperature})
    if solar and given_yield is not None:
        for key in (x for x in ("tilt", "azimuth", "losses") if getattr(solar, x) is not None):
            raise InputError(
                f"solar.{key}: solar.yield already includes it; remove one of the two."
            )
        station = weather.place.latitude if weather and weather.place else None
        stated = stated_yield(
            given_yield, station if site.latitude is None else site.latitude, reader
        )
    elif solar and weather is None:
        raise InputError('solar.yield: give it, such as "4.5 kWh/kWp/day", or give site.weather.')

    calendar = calendar_for(reader.logs, reader.zone, weekend)
    needed = demand(calendar)
    grid_share, sample_grid = grid(calendar) if grid else (np.zeros(calendar.hours), None)
    solar_yield = stated(calendar) if stated else None
    if solar and weather and not stated:
        solar_yield = yield_from_weather(solar, site, weather, calendar, reader.notes)
    prices, temperatures = (each(calendar) if each else None for each in (price, temperature))
    return Conditions(
        month=calendar.month,
        demand=needed.expected,
        grid_share=grid_share,
        price=prices,
        sample_demand=needed.sample,
        sample_grid=sample_grid,
        solar_yield=solar_yield,
        temperature=temperatures,
        altitude=site.altitude,
        filled_for_others=needed.filled_for_others,
        notes=list(dict.fromkeys(reader.notes)),
        files=reader.files,
        warnings=reader.warnings,
    )
