"""The crude argon column, beside the low-pressure one.

It rectifies vapour from where that column holds most argon, and returns the liquid. The crude
oxygen from the high-pressure column condenses its reflux.
"""

from typing import Any

from pyomo.environ import value

from oxysep.errors import InputError
from oxysep.flowsheets.sections.cold_plant.layout import Layout
from oxysep.unit_models import CondenserReboiler

FIRST_SHARE = 1 / 35  # of the vapour that leaves as product
_LEAST_TOP_PRESSURE = 1e4  # Pa, assumed; argon then condenses far below its coolant's temperature


def _top_pressure(plant: Layout) -> Any:
    drop = (plant.inputs.argon.stages - 1) * plant.input("column.pressure_drop")
    return plant.low_pressure_at("argon_return") - drop


def add_condenser(plant: Layout, crude: Any) -> Any:
    """Returns the port of the crude oxygen, which it partly boils."""
    if value(_top_pressure(plant)) < _LEAST_TOP_PRESSURE:
        raise InputError(
            f"{plant.prefix}argon.stages: so many stages lose nearly all of the column's pressure; "
            f"use fewer, or lower {plant.prefix}column.pressure_drop."
        )
    condenser = plant.add("argon_condenser", CondenserReboiler)
    plant.sheet.connect("argon_coolant", crude, condenser.cold_inlet)
    plant.sheet.specify(condenser.hot_quality, 0)
    plant.guess.start(condenser.hot_inlet, "argon_reflux", _top_pressure(plant))
    return condenser.cold_outlet


def add_column(plant: Layout) -> None:
    sheet, fs, stages = plant.sheet, plant.fs, plant.inputs.argon.stages
    low = fs.low_column
    plant.guess.start(
        low.argon_return, "argon_return", plant.low_pressure_at("argon_return"), quality=0
    )
    draw = plant.input("argon.draw") * sheet.input("product.flow")
    sheet.start_at(low.draw_flow["argon_draw"], plant.guess.flow_of("argon_draw"))
    sheet.specify(low.draw_flow["argon_draw"], draw, at_start=False)
    column = plant.add_column("argon_column", stages, {"reflux": 1, "vapour": stages})
    sheet.specify(column.top_pressure, _top_pressure(plant))
    sheet.connect("argon_feed", low.argon_draw, column.vapour)
    sheet.connect("argon_reflux", fs.argon_condenser.hot_outlet, column.reflux)
    sheet.connect("argon_return", column.bottom, low.argon_return)
    shares = {"product": FIRST_SHARE, "condensed": None}
    splitter = plant.split("argon_splitter", column.top, "argon_top", shares, "vapour")
    sheet.connect("argon_vapour", splitter.condensed, fs.argon_condenser.hot_inlet)
    sheet.connect("cold_argon", splitter.product, fs.main_exchanger.argon_inlet)
    share = splitter.split_fraction[0, "product"]
    sheet.specify_last(column.top_fraction["Ar"], plant.input("argon.purity"), share)
