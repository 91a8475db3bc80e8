"""Fits an adsorption isotherm to measured pure-gas loadings, and can rank isotherm forms."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from oxysep.data.adsorbent_sets import SITE_PARAMETERS
from oxysep.data.gases import gas as find_gas
from oxysep.errors import InputError, SolveError, suggest
from oxysep.inputs.fields import About
from oxysep.reporting.text import Table
from oxysep.studies.fitting.estimate import Fit
from oxysep.studies.fitting.isotherm_data import Measurement, read_loadings
from oxysep.studies.fitting.pure_gas import FORMS, RANGES, GasFit, Place, fit_gas

BEST = "best"
_MOST_POINTS = 5000
_WITHOUT_COMPETITION = ("gab", "dubinin_radushkevich")
_HELD_KEY = re.compile(r"(?i)(?:site\.(\d{1,2})\.)?(\w+)(?:\.(.+))?")
# Errors below this fraction of the largest loading are treated as equal when forms are ranked.
_ROUNDING = 1e-6

Loadings = dict[str, list[Measurement]]


def fit_isotherm(
    data: str | PathLike[str] | Iterable[str | PathLike[str]],
    /,
    *,
    form: str = "langmuir",
    sites: int = 1,
    gas: str | None = None,
    temperature: float | str | None = None,
    hold: Mapping[str, float | str] | None = None,
) -> Fit:
    """Fit an adsorption isotherm to pure-gas measurements, by least squares in the loading.

    Args:
        data: One or more files. Each is an adsorption information file (AIF), a JSON file from NIST
            or pyGAPS, or a table with `pressure` and `loading` columns.
        form: The isotherm equation, such as "langmuir" or "toth". "best" fits every form with up to
            `sites` sites, and returns the one with the lowest corrected Akaike criterion (AICc).
        sites: The number of adsorption sites: 1, 2 or 3.
        gas: The gas, for a file that does not name it.
        temperature: The temperature, for a file that does not state it.
        hold: Parameters to fix at given values, as in `{"site.1.capacity.N2": 3}`. A key that omits
            the site or the gas applies to all sites or all gases.

    Returns:
        The fitted parameters of each gas, with their confidence intervals. `Fit.save` writes them
            to `material.toml`, which a case can use as its adsorbent.

    Raises:
        InputError: A file cannot be read, an argument is not valid, or there are too few points.
        SolveError: The fit did not converge.

    Example:
        ```python
        fitted = oxysep.fit_isotherm(["nitrogen.aif", "oxygen.aif"], form="best", sites=2)
        fitted.save("my_zeolite")
        ```
    """
    if form not in (forms := [*FORMS, BEST]):
        raise InputError(f"isotherm: {form[:40]!r} is not a form; {suggest(form, forms)}")
    if sites not in (1, 2, 3):
        raise InputError("sites: give 1, 2 or 3.")
    if hold and form == BEST:
        raise InputError(
            "hold: each isotherm form has its own parameters, so hold cannot be used with the "
            "form best; name one form with --isotherm."
        )
    paths = [Path(data)] if isinstance(data, str | PathLike) else [Path(path) for path in data]
    notes: list[str] = []
    loadings = read_loadings(paths, gas, temperature, notes)
    if sum(map(len, loadings.values())) > _MOST_POINTS:
        raise InputError(
            f"The files have over {_MOST_POINTS:,} points, which is the limit; keep a "
            "representative subset."
        )
    if form == BEST:
        whole = _best(loadings, sites)
    else:
        held = _read_held(hold or {}, form, sites, list(loadings))
        whole = _joined(form, {j: fit_gas(j, loadings[j], form, sites, held[j]) for j in loadings})
    whole.warnings = [*dict.fromkeys(notes), *whole.warnings]
    return whole


def _read_held(
    hold: Mapping[str, float | str], form: str, sites: int, gases: list[str]
) -> dict[str, dict[Place, float]]:
    names = [name for group in SITE_PARAMETERS[form] for name in group]
    held: dict[str, dict[Place, float]] = {j: {} for j in gases}
    # The narrower key has more parts, and comes later so that it overrules.
    for key in sorted(hold, key=lambda key: key.count(".")):
        parts = _HELD_KEY.fullmatch(key.strip())
        site, name, gas = parts.groups() if parts else (None, key, None)
        try:
            if (name := name.lower()) not in names:
                raise InputError(f"it is no parameter of {form}; {suggest(name, names)}")
            if site and not 1 <= int(site) <= sites:
                raise InputError(
                    f"the sites are numbered 1 to {sites}; give one, or raise --sites."
                )
            if gas and (gas := find_gas(gas).name) not in gases:
                raise InputError(f"the files have no {gas}; {suggest(gas, gases)}")
            number = About("", *RANGES[name]).number(hold[key])
        except InputError as fault:
            raise InputError(f"hold {key[:60]}: {fault}") from None
        for j in [gas] if gas else gases:
            held[j] |= {(n, name): number for n in ([int(site)] if site else range(1, sites + 1))}
    return held


def _joined(form: str, parts: dict[str, GasFit]) -> Fit:
    whole = Fit(Table())
    sites: dict[int, dict[str, Any]] = {}
    material: dict[str, Any] = {"isotherm": form}
    for gas, part in parts.items():
        whole.parameters += part.fit.parameters
        whole.parity |= part.fit.parity
        whole.warnings += part.fit.warnings
        for key, number in part.material.items():
            material.setdefault(key, {})[gas] = number
        for row in part.fit.parameters:
            _, site, key, _ = row["parameter"].split(".", 3)
            sites.setdefault(int(site), {}).setdefault(key, {})[gas] = row["value"]
    if form in _WITHOUT_COMPETITION and len(parts) > 1:
        whole.warnings.append(
            f"In the {form} isotherm the gases do not compete for sites, so a bed model will "
            "overestimate the loading of the more weakly adsorbed gas."
        )
    whole.files = {
        "material.toml": {"adsorbent": material | {"site": [sites[n] for n in sorted(sites)]}}
    }
    return whole


def _information(part: GasFit, largest: float) -> float:
    """Return a fit's corrected Akaike criterion (AICc), counting the variance as a parameter."""
    points, count = len(part.misfit), part.free + 1
    if points <= count + 1:
        raise InputError(f"{points} points are too few to judge {part.free} parameters.")
    variance = max(float(np.mean(part.misfit**2)), (_ROUNDING * largest) ** 2)
    return float(points * np.log(variance) + 2 * count * points / (points - count - 1))


def _is_vapour(gas: str, points: list[Measurement]) -> bool:
    """Return whether a gas was measured below its critical temperature.

    Only then can it form the multiple adsorbed layers that the GAB isotherm describes.
    """
    from chemicals import Tc

    return bool(min(temperature for _, temperature, _ in points) < (Tc(find_gas(gas).cas) or 0))


def _best(loadings: Loadings, most_sites: int) -> Fit:
    largest = {j: max(point[2] for point in points) for j, points in loadings.items()}
    ranked: list[tuple[float, str, int, dict[str, GasFit]]] = []
    refused = {}
    for form in FORMS:
        if form == "gab" and not any(_is_vapour(*entry) for entry in loadings.items()):
            continue
        for sites in range(1, (1 if form == "linear" else most_sites) + 1):
            try:
                parts = {j: fit_gas(j, points, form, sites, {}) for j, points in loadings.items()}
                score = sum(_information(part, largest[j]) for j, part in parts.items())
            except (InputError, SolveError) as fault:
                refused[f"{form} with {sites} site{'s' * (sites > 1)}"] = fault
                continue
            ranked.append((score, form, sites, parts))
    if not ranked:
        raise next(iter(refused.values()))
    ranked.sort(key=lambda entry: entry[0])
    least, form, _, parts = ranked[0]
    whole = _joined(form, parts)
    whole.ranking = Table(
        {
            "isotherm": form,
            "sites": sites,
            "parameters": sum(part.free for part in parts.values()),
            "rms over largest loading": max(
                float(np.sqrt(np.mean(part.misfit**2))) / largest[j] for j, part in parts.items()
            ),
            "AICc over the best": score - least,
        }
        for score, form, sites, parts in ranked
    )
    whole.warnings += [f"{name} is not ranked. {fault}" for name, fault in refused.items()]
    return whole
