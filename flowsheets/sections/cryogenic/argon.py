"""Builds the crude argon column that stands beside the low-pressure column.

The argon column rectifies vapour drawn from the part of the low-pressure column that is richest in
argon, and returns the liquid. Crude oxygen from the high-pressure column condenses its reflux.
"""

from pyomo.environ import value

from oxysep.errors import InputError
from oxysep.flowsheets.core.types import Port, Quantity
from oxysep.flowsheets.sections.cryogenic.layout import Layout
from oxysep.unit_models import CondenserReboiler

FIRST_SHARE = 1 / 35  # initial guess of the fraction of the top vapour that leaves as product
_LEAST_TOP_PRESSURE = 1e4  # Pa, assumed; argon then condenses far below its coolant's temperature


def _top_pressure(plant: Layout) -> Quantity:
    drop = (plant.inputs.argon.stages - 1) * plant.input("column.pressure_drop")
    return plant.low_pressure_at("argon_return") - drop


def add_condenser(plant: Layout, crude: Port) -> Port:
    """Add the argon condenser, and return the port of the crude oxygen that it partly boils."""
    if value(_top_pressure(plant)) < _LEAST_TOP_PRESSURE:
        raise InputError(
            f"{plant.full_key('argon.stages')}: so many stages lose nearly all of the column's "
            f"pressure; use fewer, or lower {plant.full_key('column.pressure_drop')}."
        )
    condenser = plant.add_cold("argon_condenser", CondenserReboiler)
    plant.connect("argon_coolant", crude, condenser.cold_inlet)
    plant.specify(condenser.hot_quality, 0)
    plant.tear(condenser.hot_inlet, "argon_reflux", _top_pressure(plant))
    return condenser.cold_outlet


def add_column(plant: Layout) -> None:
    fs, stages = plant.fs, plant.inputs.argon.stages
    low = fs.low_column
    plant.tear(low.argon_return, "argon_return", plant.low_pressure_at("argon_return"), quality=0)
    draw = plant.input("argon.draw") * plant.input("product.flow")
    plant.start_at(low.draw_flow["argon_draw"], lambda guess: guess.flow_of("argon_draw"))
    plant.specify(low.draw_flow["argon_draw"], draw, at_start=False)
    column = plant.add_column("argon_column", stages, {"reflux": 1, "vapour": stages})
    plant.specify(column.top_pressure, _top_pressure(plant))
    plant.connect("argon_feed", low.argon_draw, column.vapour)
    plant.connect("argon_reflux", fs.argon_condenser.hot_outlet, column.reflux)
    plant.connect("argon_return", column.bottom, low.argon_return)
    shares = {"product": FIRST_SHARE, "condensed": None}
    splitter = plant.split("argon_splitter", column.top, "argon_top", shares, "vapour")
    plant.connect("argon_vapour", splitter.condensed, fs.argon_condenser.hot_inlet)
    plant.connect("cold_argon", splitter.product, fs.main_exchanger.argon_inlet)
    share = splitter.split_fraction[0, "product"]
    plant.specify_last(column.top_fraction["Ar"], plant.input("argon.purity"), share)
