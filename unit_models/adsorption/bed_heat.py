"""Builds the energy balances of a packed bed. The `bed` module states the equations."""

from typing import Any

from pyomo.environ import units

from oxysep.inputs.steps import END_NAMES
from oxysep.numerics.algebra import shared
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.adsorption.mesh import face_values

TEMPERATURE_SWING = 30.0  # K, a typical temperature change, used for scaling


def add_energy_balances(bed: Any, t: float, now: Any, duration: Any) -> None:
    block, unit = bed.block, bed.unit
    ends = [now.end_temperature[end] for end in END_NAMES]
    at_face = bed.carried(
        now, face_values(now.temperature, ends[0], ends[1], TEMPERATURE_SWING * units.K), ends
    )
    carriers = [
        shared(block, sum(bed.cp[j] * now.gas_flux[j][face] for j in bed.gases))
        for face in range(len(now.flux))
    ]
    for i, (layer, packing) in enumerate(zip(bed.layers, bed.packing, strict=True)):
        gas = now.temperature[i]
        carried = carriers[i] * (at_face[i] - gas) - carriers[i + 1] * (at_face[i + 1] - gas)
        # et dP/dt = R T et dC/dt + et C R dT/dt, and the last term turns cp into cv.
        heating = carried / bed.widths[i] + R * gas * now.filling[i]
        inertia = packing.voidage * sum(
            (bed.cp[j] - R) * block.concentration[t, i, j] for j in bed.gases
        )
        if unit.config.thermal == "wall":
            wall = _wall_temperature(bed, t, i, duration)
            loss = 4 * unit.wall_heat_transfer / unit.diameter * (gas - wall)
            heating = heating - loss
        released = packing.density * sum(
            layer.heat_of_adsorption[j] * u for j, u in now.uptake[i].items()
        )
        solid_inertia = packing.density * layer.heat_capacity
        if bed.two_temperatures:
            surface = 6 * (1 - unit.voidage) / layer.particle_diameter
            exchanged = unit.film_heat_transfer * surface * (block.solid_temperature[t, i] - gas)
            block.solid_temperature_balance[t, i] = (
                block.solid_temperature_rate[t, i]
                == duration * (released - exchanged) / solid_inertia
            )
            heating = heating + exchanged
        else:
            heating, inertia = heating + released, inertia + solid_inertia
        block.temperature_balance[t, i] = (
            block.temperature_rate[t, i] == duration * heating / inertia
        )


def _wall_temperature(bed: Any, t: float, i: int, duration: Any) -> Any:
    """Return the wall temperature of cell `i`, adding a balance if the wall stores heat."""
    block, unit = bed.block, bed.unit
    if not unit.has_wall_storage:
        return unit.wall_temperature
    wall = block.wall_temperature[t, i]
    gain = unit.wall_heat_transfer * (block.temperature[t, i] - wall)
    loss = unit.outer_heat_transfer * (wall - unit.wall_temperature)
    block.wall_temperature_balance[t, i] = (
        block.wall_temperature_rate[t, i] == duration * (gain - loss) / unit.wall_heat_capacity
    )
    return wall
