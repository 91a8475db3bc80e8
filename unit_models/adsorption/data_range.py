"""Checks that a solved bed stays within the range in which its isotherms are valid."""

import numpy as np
from pyomo.environ import value

from oxysep.data.constants import GAS_CONSTANT
from oxysep.numerics.expressions.compiled import Array
from oxysep.property_packages.adsorbed_solution import STEPS
from oxysep.property_packages.isotherms import iast_isotherm
from oxysep.unit_models.adsorption.layer import sites_of
from oxysep.unit_models.adsorption.marching import Marcher
from oxysep.unit_models.adsorption.readout import cell_history

# Assumed: an isotherm is not much worse this far past its data.
_TEMPERATURE_MARGIN, _PRESSURE_MARGIN = 5.0, 1.1  # K, and a factor
_IAST_SAMPLES, _IAST_ERROR = 20, 1e-5


def _states(shooter: Marcher, layer: int) -> tuple[Array, dict[str, Array]]:
    """Return the solid temperature and the partial pressures in a layer, by time and cell."""
    bed = shooter.bed
    cells = [i for i in bed.cells if bed.mesh.layers[i] == layer]

    def history(name: str, *gas: str) -> Array:
        return cell_history(shooter, name, *gas)[:, cells]

    gas = history("temperature") if bed.thermal else np.array(bed.feed_temperature.value)
    solid = history("solid_temperature") if bed.two_temperatures else gas
    pressures = {j: GAS_CONSTANT * gas * history("concentration", j) for j in bed.gases}
    return np.broadcast_to(solid, pressures[bed.gases[0]].shape), pressures


def range_cautions(shooter: Marcher) -> list[str]:
    """Return one warning for each layer whose isotherm is used beyond its measured range."""
    found = []
    for n, layer in shooter.unit.layer.items():
        material = layer.material
        if not (material.min_temperature or material.max_temperature or material.max_pressure):
            continue
        solid, partial = _states(shooter, n)
        coldest, hottest = solid.min(), solid.max()
        pressures = {j: history.max() for j, history in partial.items()}
        past: dict[str, list[str]] = {}
        for j in layer.adsorbed:
            low, high = material.min_temperature.get(j, 0), material.max_temperature.get(j, np.inf)
            most = material.max_pressure.get(j, np.inf)
            checks = {
                f"begin at {low:.0f} K, and the bed falls to {coldest:.0f} K": (
                    coldest < low - _TEMPERATURE_MARGIN
                ),
                f"end at {high:.0f} K, and the bed reaches {hottest:.0f} K": (
                    hottest > high + _TEMPERATURE_MARGIN
                ),
                f"end at {most / 1e3:.4g} kPa, and the bed has {pressures[j] / 1e3:.4g} kPa": (
                    pressures[j] > most * _PRESSURE_MARGIN
                ),
            }
            for text in filter(checks.__getitem__, checks):
                past.setdefault(text, []).append(j)
        name = material.name or f"layer {n} of {shooter.unit.local_name}"
        if past:
            ways = "; ".join(
                f"its data for {', '.join(gases)} {text}" for text, gases in past.items()
            )
            found.append(f"The isotherm of {name} is extrapolated: {ways}.")
    return found


def unsolved_mixtures(shooter: Marcher) -> list[str]:
    """Return an error message if the mixture isotherm (IAST) has not converged in a layer.

    The model solves ideal adsorbed solution theory (IAST) with a fixed number of iterations. This
    function checks, at a sample of the bed's states, that two more iterations change nothing.
    """
    for n, layer in shooter.unit.layer.items():
        if layer.material.mixture != "iast" or not layer.adsorbed:
            continue
        solid, partial = _states(shooter, n)
        picked = [partial[j].argmax() for j in layer.adsorbed]
        for k in [*picked, *np.linspace(0, solid.size - 1, _IAST_SAMPLES).astype(int)]:
            pressures = {j: float(partial[j].flat[k]) for j in layer.adsorbed}
            used, closer = (
                np.array([value(secant) * pressures[j] for j, secant in secants(pressures).items()])
                for steps in (STEPS, STEPS + 2)
                for secants in [iast_isotherm(sites_of(layer), float(solid.flat[k]), value, steps)]
            )
            if not np.abs(used - closer).max() <= _IAST_ERROR * np.abs(closer).sum():
                return [
                    f"the gases of layer {n} in {shooter.unit.local_name} are too unlike for IAST "
                    "to be solved; make its mixture competitive"
                ]
    return []
