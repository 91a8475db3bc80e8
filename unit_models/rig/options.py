"""Declares the CONFIG options of the `PSARig` unit."""

from pyomo.common.config import ConfigValue, IsInstance

from oxysep.inputs.circuit import Circuit
from oxysep.unit_models.adsorption import options

CONFIG = options.CONFIG()
for _name in ("steps", "product", "given_start", "even_grid", "form", "dead_volumes"):
    del CONFIG[_name]
CONFIG.declare(
    "circuit",
    ConfigValue(
        domain=IsInstance(Circuit),
        description=(
            "The machine's beds, volumes, valves and compressors, as an `oxysep.inputs.Circuit`"
        ),
    ),
)
