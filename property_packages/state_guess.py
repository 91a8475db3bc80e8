"""Makes initial guesses for the variables of a `CryogenicAir` state, from those that are fixed."""

from typing import Any

from oxysep.data.cryogens import cryogen
from oxysep.property_packages import estimates, plain_fluid
from oxysep.property_packages.peng_robinson import ROOT_BOUNDS, ROOT_GUESS

# Kelvin of superheat and of subcooling per unit of `progress`. With these values the enthalpy rises
# with `progress` at about the same rate for liquid, two phases and vapour.
SUPERHEAT, SUBCOOLING = 170.0, 100.0
_TWO_PHASE_LIMIT = 0.9  # fraction of the critical pressure
_ROUGH_ESTIMATES = 10e5  # Pa, up to which Wilson's and Watson's rules give good first guesses


def estimate_state(state: Any) -> None:
    z, pressure = state.present_fractions(), state.pressure.value
    limit = two_phase_limit(z)
    boiling = min(pressure, limit) if state.may_be_dense else pressure
    careful = state.params.config.dense and pressure > _ROUGH_ESTIMATES
    ends = [estimates.split(z, boiling, share).temperature for share in (0, 1)]
    saturated = plain_fluid.saturated_enthalpy if careful else estimates.saturated_enthalpy
    heats = [saturated(z, min(boiling, limit) if careful else boiling, q) for q in (0, 1)]
    slopes = estimates.LIQUID_HEAT_CAPACITY, estimates.gas_heat_capacity(z)
    two_phases = state.component("vapor_frac") is not None
    known = state.temperature.value if state.temperature.fixed else None
    if two_phases and state.vapor_frac.fixed:
        enthalpy = heats[0] + state.vapor_frac.value * (heats[1] - heats[0])
    elif known is None:
        enthalpy = state.enth_mol.value
    elif careful and (pressure > limit or not ends[0] < known < ends[1]):
        kind = "vapour" if known > ends[1] else "liquid"
        enthalpy = plain_fluid.phase(kind, z, known, pressure).plain_enthalpy
    else:
        enthalpy = _along(known, ends, heats, slopes)
    temperature = _along(enthalpy, heats, ends, (1 / slopes[0], 1 / slopes[1]))
    if careful and not (two_phases and heats[0] <= enthalpy <= heats[1]):
        temperature = plain_fluid.one_phase(z, enthalpy, boiling)[0]
    guesses = [(state.enth_mol, enthalpy), (state.temperature, temperature)]
    roots = plain_fluid.saturated_roots(z, boiling) if careful and two_phases else ROOT_GUESS
    guesses += [(root, roots[kind]) for root, kind in state.roots if kind in roots]
    if two_phases:
        share = min(max((enthalpy - heats[0]) / (heats[1] - heats[0]), 0.0), 1.0)
        guesses += _estimate_split(state, z, boiling, share, temperature)
    if careful:
        guesses += _estimate_roots(state, z, boiling, temperature, ends)
    if state.may_be_dense:
        level, packing = plain_fluid.one_phase(z, enthalpy, max(pressure, limit))
        guesses += [(state.dense_temperature, level), (state.dense_root, packing)]
        guesses += [(state.temperature, level)] if pressure > limit else []
    for variable, guess in guesses:
        if not variable.fixed:
            variable.set_value(guess, skip_validation=True)


def _estimate_split(
    state: Any, z: dict[str, float], pressure: float, share: float, temperature: float
) -> list[tuple[Any, float]]:
    parts = estimates.split(z, pressure, share)
    guesses = [(state.vapor_frac, share)]
    guesses += [(state.x[j], parts.x[j]) for j in z] + [(state.y[j], parts.y[j]) for j in z]
    if state.config.phase == "saturated":
        return [*guesses, (state.temperature, parts.temperature)]
    beyond = (temperature - parts.temperature) / (SUPERHEAT if share else SUBCOOLING)
    inside = 0 < share < 1 or state.vapor_frac.fixed
    progress = share if inside else share + (max(beyond, 0) if share else min(beyond, 0))
    return [
        *guesses,
        (state.progress, progress),
        (state.saturation_temperature, parts.temperature),
    ]


def _estimate_roots(
    state: Any, z: dict[str, float], pressure: float, temperature: float, ends: list[float]
) -> list[tuple[Any, float]]:
    """Return an initial guess of the Peng-Robinson root of a single-phase stream.

    The list holds one pair of the root's variable and its guess. It is empty if the stream may be
    at or near saturation. `ends` holds the bubble and dew temperatures.
    """
    kind = state.config.phase
    if kind in ROOT_BOUNDS:
        root = state.component(f"{kind}_root")
    elif kind == "any" and not ends[0] - 1 < temperature < ends[1] + 1:
        above = temperature > ends[1]
        kind, root = (
            ("vapour", state.superheated_root) if above else ("liquid", state.subcooled_root)
        )
    else:
        return []
    return [(root, min(max(plain_fluid.root(kind, z, temperature, pressure), root.lb), root.ub))]


def two_phase_limit(fractions: dict[str, Any]) -> Any:
    """Return the highest pressure at which the model has two phases, in Pa.

    The mixture's critical pressure is estimated by Kay's rule.
    """
    return _TWO_PHASE_LIMIT * sum(x * cryogen(j).critical_pressure for j, x in fractions.items())


def _along(x: float, xs: list[float], ys: list[float], slopes: tuple[float, float]) -> float:
    """Interpolate linearly between two points, and extrapolate beyond them with `slopes`."""
    if x <= xs[0]:
        return ys[0] + slopes[0] * (x - xs[0])
    if x >= xs[1]:
        return ys[1] + slopes[1] * (x - xs[1])
    return ys[0] + (ys[1] - ys[0]) * (x - xs[0]) / (xs[1] - xs[0])
