"""Fits one isotherm form to the loadings of one gas, using the same equations as the bed model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from oxysep.data.adsorbent_sets import SITE_PARAMETERS
from oxysep.data.constants import GAS_CONSTANT
from oxysep.errors import InputError
from oxysep.numerics.expressions.compiled import Array, Evaluator
from oxysep.studies.fitting.estimate import Fit, Parameter, estimate
from oxysep.studies.fitting.isotherm_data import Measurement

FORMS = {form: needed for form, (needed, _) in SITE_PARAMETERS.items()}
RANGES = {
    "capacity": ("mol/kg", 1e-4, 100.0),
    "affinity": ("1/Pa", 1e-25, 1.0),
    "exponent": ("", 0.1, 5.0),
    "henry": ("mol/(kg Pa)", 1e-25, 1.0),
    "energy": ("J/mol", 1.0, 2e5),
    "saturation_pressure": ("Pa", 1.0, 1e10),
    "multilayer_affinity": ("1/Pa", 1e-25, 1.0),
    "multilayer_energy": ("J/mol", 1.0, 2e5),
}


_ONE_TEMPERATURE = 2.0  # K
_USUAL_ENERGY = 15e3  # J/mol; a first guess
# A residual below this fraction of the largest loading is never reported as an outlier. In very
# smooth data, even a tiny deviation is statistically significant.
_LEAST_OUTLIER = 0.01
_NUDGE = 1e-4

Place = tuple[int, str]  # a site's number, and a parameter's name


@dataclass
class GasFit:
    """The isotherm fitted to one gas.

    Attributes:
        fit: The fitted parameters and their confidence intervals.
        material: This gas's other adsorbent inputs, such as the measured range of temperature.
        free: The number of parameters that were fitted.
        misfit: The fitted loading minus the measured loading at each point, in mol/kg.
    """

    fit: Fit
    material: dict[str, float]
    free: int
    misfit: Array


class _Curve:
    """Evaluates the isotherm's loading at each measured point for given parameter values."""

    def __init__(self, gas: str, points: list[Measurement], form: str, places: list[Place]) -> None:
        from pyomo.environ import ConcreteModel, Var

        from oxysep.property_packages.isotherms import isotherm

        model = self.model = ConcreteModel()
        model.x = Var(places, initialize=1.0)
        model.heating, model.compression = Var(initialize=1.0), Var(initialize=1.0)
        sites: dict[int, dict[str, Any]] = {}
        for site, key in places:
            sites.setdefault(site, {})[key] = {gas: model.x[site, key]}
        states = [(p * model.compression, t * model.heating) for p, t, _ in points]
        self._predict = Evaluator(
            [p * isotherm(form, list(sites.values()), t)({gas: p})[gas] for p, t in states]
        )

    def __call__(self, numbers: Mapping[Place, float]) -> Array:
        for place, number in numbers.items():
            self.model.x[place].set_value(number)
        return np.array(self._predict())

    def isosteric_heat(self, temperature: Array) -> float:
        """Return the isosteric heat in J/mol, from the Clausius-Clapeyron equation.

        The heat is averaged over the measured points, with dq / d ln p as the weight.
        """
        slopes = []
        for factor in (self.model.heating, self.model.compression):
            ends = []
            for number in (1 + _NUDGE, 1 - _NUDGE):
                factor.set_value(number)
                ends.append(self({}))
            factor.set_value(1.0)
            slopes.append(ends[0] - ends[1])
        return float(-GAS_CONSTANT * (temperature @ slopes[0]) / slopes[1].sum())


def _starts(
    points: list[Measurement], places: list[Place], known: Mapping[Place, float]
) -> list[dict[Place, float]]:
    pressure, temperature, loading = np.array(points).T

    def cooling(site: int, energy: str) -> float:
        number = known.get((site, energy), _USUAL_ENERGY * ((site, energy) in places))
        return float(np.exp(-number / (GAS_CONSTANT * temperature.mean())))

    def start(site: int, key: str, pull: float) -> float:
        strength = pull * cooling(site, "energy") / pressure.max() * 10 ** (site - 1)
        guesses = {
            "capacity": 1.5 * loading.max() / places[-1][0],
            "affinity": strength,
            "exponent": 1.0,
            "henry": strength * loading.max(),
            "saturation_pressure": 100 * pull * pressure.max(),
            "multilayer_affinity": 0.3 * cooling(site, "multilayer_energy") / pressure.max(),
        }
        return float(guesses.get(key, _USUAL_ENERGY))

    return [{place: start(*place, pull) for place in places} for pull in (0.1, 1.0, 10.0)]


def fit_gas(
    gas: str, points: list[Measurement], form: str, sites: int, held: Mapping[Place, float]
) -> GasFit:
    pressure, temperature, loading = np.array(points).T
    if loading.max() <= 0 or pressure.max() <= 0:
        raise InputError(f"{gas} has no loading at a pressure above zero; check the columns.")
    needed, energies = SITE_PARAMETERS[form]
    warms = np.ptp(temperature) > _ONE_TEMPERATURE
    places = [
        (site, key)
        for site in range(1, sites + 1)
        for key in (*needed, *energies)
        if key in needed or warms or (site, key) in held
    ]
    if not (free := [place for place in places if place not in held]):
        raise InputError(f"hold: every parameter of {gas} is held; leave one to fit.")
    curve = _Curve(gas, points, form, places)
    curve(held)

    def residuals(numbers: Array) -> Array:
        return np.asarray(curve(dict(zip(free, numbers.tolist(), strict=True))) - loading)

    def describe_outlier(n: int, residual: float) -> list[str]:
        text = (
            f"{gas} at {temperature[n]:.4g} K and {pressure[n] / 1e3:.4g} kPa is an outlier: "
            f"{loading[n]:.4g} mol/kg, against {loading[n] + residual:.4g} fitted. It was kept; "
            "check it, or try another form."
        )
        return [text] if abs(residual) > _LEAST_OUTLIER * loading.max() else []

    named = {(n, key): Parameter(f"site.{n}.{key}.{gas}", *RANGES[key]) for n, key in places}
    starts = [[start[place] for place in free] for start in _starts(points, places, held)]
    fit = estimate(residuals, [named[place] for place in free], starts, describe_outlier)
    misfit = residuals(np.array([row["value"] for row in fit.parameters]))
    fit.parity = {f"{gas} loading [mol/kg]": (loading.tolist(), (loading + misfit).tolist())}
    for place, number in held.items():
        name, unit = named[place].name, named[place].unit
        fit.parameters.append(
            {"parameter": name, "value": number, "low": None, "high": None, "unit": unit}
        )
        fit.warnings.append(f"{name} was held, and not fitted.")
    material = {
        "min_temperature": float(temperature.min()),
        "max_temperature": float(temperature.max()),
        "max_pressure": float(pressure.max()),
    }
    if warms or (energies and len(places) == sites * len(needed + energies)):  # or they were held
        heat = curve.isosteric_heat(temperature)
        material["heat_of_adsorption"] = min(max(heat, 0.0), RANGES["energy"][2])
    if not warms:
        fit.warnings.append(
            f"{gas} was measured at {temperature.mean():.0f} K only, so its isotherm is valid "
            "only at that temperature."
        )
    return GasFit(fit, material, len(free), misfit)
