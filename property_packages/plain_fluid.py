"""Evaluates the Peng-Robinson equation with plain numbers, for initial guesses and phase checks."""

from math import log

import numpy as np
from scipy.optimize import brentq

from oxysep.data.cryogens import cryogen
from oxysep.property_packages import estimates
from oxysep.property_packages.estimates import Fractions
from oxysep.property_packages.peng_robinson import Phase, equilibrium_ratios

_TEMPERATURES = (30.0, 1100.0)  # K
_WILSON_ERROR = 3.0  # error in K of the dew and bubble points from Wilson's correlation
_SLOPE = 5.4  # d ln(K) / d(1/T) over the critical temperature, as in Wilson's rule


def root(kind: str, z: Fractions, temperature: float, pressure: float) -> float:
    """Solve the Peng-Robinson cubic equation for a mixture with the mole fractions `z`.

    If `kind` is `vapour`, the compressibility factor is returned. For a liquid, the covolume
    divided by the molar volume is returned.
    """
    trial = Phase(None, "liquid", 0.5, temperature, pressure, z)
    b, a = trial.reduced_pressure, trial.strength * trial.reduced_pressure
    roots = np.roots([1, b - 1, a - 2 * b - 3 * b**2, b**3 + b**2 - a * b])
    real = [float(r.real) for r in roots if abs(r.imag) < 1e-9 and r.real > b]
    return max(real) if kind == "vapour" else float(b / min(real))


def phase(kind: str, z: Fractions, temperature: float, pressure: float) -> Phase:
    return Phase(None, kind, root(kind, z, temperature, pressure), temperature, pressure, z)


def one_phase(z: Fractions, enthalpy: float, pressure: float) -> tuple[float, float]:
    """Find the state of a single-phase mixture `z` from its molar enthalpy and its pressure.

    Returns the temperature in K, and the Peng-Robinson covolume divided by the molar volume.
    """

    def excess(temperature: float) -> float:
        kind = "vapour" if temperature > boiling else "liquid"
        return float(phase(kind, z, temperature, pressure).plain_enthalpy - enthalpy)

    boiling, (low, high) = estimates.split(z, pressure, 0.5).temperature, _TEMPERATURES
    if excess(low) > 0 or excess(high) < 0:
        found = low if excess(low) > 0 else high
    else:
        found = brentq(excess, low, high, xtol=0.02)
    state = phase("vapour" if found > boiling else "liquid", z, found, pressure)
    return found, state.reduced_pressure / state.z


def saturated_roots(z: Fractions, pressure: float) -> dict[str, float]:
    """Estimate the Peng-Robinson roots of the saturated vapour and liquid, as initial guesses.

    The estimates come from a correlation with the pressure, for the mole fractions `z`. Solving the
    cubic equation at an estimated temperature could give the root of the wrong phase.
    """
    reduced = min(pressure / sum(x * cryogen(j).critical_pressure for j, x in z.items()), 0.95)
    closeness = (1 - reduced) ** 0.5
    return {"vapour": 0.26 + 0.67 * closeness**1.1, "liquid": 0.25 + 0.46 * closeness**1.1}


def saturated_enthalpy(z: Fractions, pressure: float, vapour_fraction: int) -> float:
    kind = "vapour" if vapour_fraction else "liquid"
    temperature = estimates.split(z, pressure, vapour_fraction).temperature
    guess = saturated_roots(z, pressure)[kind]
    return float(Phase(None, kind, guess, temperature, pressure, z).plain_enthalpy)


def past_saturation(kind: str, z: Fractions, temperature: float, pressure: float) -> float:
    """Return how far a vapour is below its dew point, or a liquid above its bubble point, in K."""
    is_vapour = kind == "vapour"
    edge = estimates.split(z, pressure, is_vapour)
    rough = (edge.temperature - temperature) * (1 if is_vapour else -1)
    if abs(rough) > _WILSON_ERROR:
        return rough
    own, other, total = phase(kind, z, temperature, pressure), edge.x if is_vapour else edge.y, 1.0
    for _ in range(4):  # successive substitution on the first bubble or drop
        first = phase("liquid" if is_vapour else "vapour", other, temperature, pressure)
        amounts = {j: z[j] * ratio for j, ratio in equilibrium_ratios(own, first).items()}
        total = sum(amounts.values())
        other = {j: amount / total for j, amount in amounts.items()}
    critical = sum(x * cryogen(j).critical_temperature for j, x in other.items())
    return log(total) * temperature**2 / (_SLOPE * critical)
