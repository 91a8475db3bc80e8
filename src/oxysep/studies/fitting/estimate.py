"""Fits positive parameters by least squares, and estimates their confidence intervals.

The search works on the logarithms of the parameters, which keeps them positive.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from scipy.optimize import least_squares
from scipy.stats import t as student

from oxysep.errors import InputError, SolveError
from oxysep.inputs.files import RESULT_FORMAT
from oxysep.numerics.expressions.compiled import Array
from oxysep.reporting import figures, files, pages
from oxysep.reporting.folder import OutputFolder
from oxysep.reporting.text import Table
from oxysep.threads import single_threaded

_ALIKE = 0.999  # two parameters with a higher correlation cannot be told apart
_WIDEST = 10.0  # an interval that spans a larger factor from the value is not reported
# Singular values below this fraction of the largest are within the error of finite differences.
_BLIND = 1e-5
_AT_BOUND = 1e-4
_MOST_OUTLIERS = 5


def _to_four_figures(table: Table) -> Table:
    return Table(
        {k: float(f"{x:.4g}") if isinstance(x, float) else x for k, x in row.items()}
        for row in table
    )


@dataclass(frozen=True)
class Parameter:
    """The name, unit and bounds of a parameter to be fitted."""

    name: str
    unit: str
    low: float
    high: float


@dataclass(repr=False)
class Fit:
    """The parameters that `fit` or `fit_isotherm` estimated, with their confidence intervals.

    Look up a fitted value by the parameter's name, as in `fit["site.1.capacity.N2"]`.

    Attributes:
        parameters: A table of each parameter's `value` and `unit`, with the `low` and `high` ends
            of its 95 % confidence interval. The ends are None if the data give no interval.
        parity: The measured values and the fitted values of each quantity.
        warnings: Cautions about the fit, such as outliers and poorly determined parameters.
        files: The contents of the TOML files that `save` writes, by file name.
        ranking: The isotherm forms that were tried, best first, if `form="best"` was used.
    """

    parameters: Table
    parity: dict[str, tuple[list[float], list[float]]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    files: dict[str, dict[str, Any]] = field(default_factory=dict)
    ranking: Table = field(default_factory=Table)

    def __getitem__(self, name: str) -> float:
        return float({row["parameter"]: row["value"] for row in self.parameters}[name])

    def errors(self) -> Table:
        """Summarise how closely the fit matches the measurements.

        Returns:
            A table with the number of points and the root-mean-square error of each quantity.
        """
        return Table(
            {
                "quantity": name,
                "points": len(a),
                "rms error": float(np.sqrt(np.mean(np.subtract(a, b) ** 2))),
            }
            for name, (a, b) in self.parity.items()
        )

    def as_dict(self) -> dict[str, Any]:
        """Convert the fit to plain Python data.

        Returns:
            The dict that the command line prints with `--json`.
        """
        return {
            "format": RESULT_FORMAT,
            "status": "converged",
            **vars(self),
            "errors": self.errors(),
        }

    def plot(self) -> Any:
        """Plot the fitted values against the measured values, with a panel for each quantity.

        Returns:
            A matplotlib figure, which a notebook displays and `savefig` writes to a file.
        """
        return figures.plot_parity(self.parity)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write `fit.json`, `fit.html` and the fitted TOML files into a folder.

        The files of an earlier fit in that folder are replaced or removed.

        Args:
            folder: The output folder, which is made if it does not exist.

        Raises:
            InputError: A file that oxysep did not write would be overwritten.
        """
        sections = {
            "Parameters": "".join(pages.html(_to_four_figures(t)) for t in self._tables()),
            "Warnings": pages.bullets(self.warnings),
            "Parity": pages.image(self.plot(), "Fitted against measured values"),
        }
        with OutputFolder(folder, "fit") as out:
            files.write_json(out.file("fit.json"), self.as_dict())
            for name, table in self.files.items():
                files.write_text(out.file(name), "# Fitted; see fit.json.\n" + tomli_w.dumps(table))
            files.write_text(
                out.file("fit.html"),
                pages.page(
                    "Model parameters fitted to measurements",
                    "The model's parameters were fitted to the measurements by least squares. "
                    "The columns low and high are the ends of each parameter's 95 % confidence "
                    "interval.",
                    sections,
                ),
            )

    def __repr__(self) -> str:
        notes = "\n".join(f"- {line}" for line in self.warnings)
        return "\n\n".join([*map(str, self._tables()), notes]).rstrip()

    def _repr_html_(self) -> str:
        tables = "".join(pages.html(_to_four_figures(table)) for table in self._tables())
        lead = "The columns low and high are the ends of each parameter's 95 % confidence interval."
        return pages.paragraph(lead) + tables + pages.bullets(self.warnings)

    def _tables(self) -> list[Table]:
        return [table for table in (self.ranking, self.parameters, self.errors()) if table]


def check_fit_folder(folder: Path) -> None:
    """Raise `InputError` before a fit starts, if its files could not be saved in this folder."""
    OutputFolder(folder, "fit").check(["fit.json", "fit.html", "material.toml", "case.toml"])


@single_threaded()
def estimate(
    residuals: Callable[[Array], Array],
    parameters: list[Parameter],
    starts: list[list[float]],
    describe_outlier: Callable[[int, float], list[str]] | None = None,
) -> Fit:
    """Fit the parameters from each starting point, and return the best fit.

    `describe_outlier` takes the index and residual of an outlying measurement, and returns the
    warnings to add for it.
    """
    low, high = (np.log([getattr(p, end) for p in parameters]) for end in ("low", "high"))
    step = 1e-5

    def misfit(logs: Array) -> Array:
        return residuals(np.exp(logs))

    def slopes(logs: Array) -> Array:
        middle = np.clip(logs, low + step, high - step)
        moves = step * np.eye(len(logs))
        return np.array([misfit(middle + m) - misfit(middle - m) for m in moves]).T / (2 * step)

    firsts = [np.clip(np.log(start), low + 1e-9, high - 1e-9) for start in starts]
    if (count := len(misfit(firsts[0]))) < len(parameters):
        raise InputError(
            f"{count} measurements cannot give {len(parameters)} parameters; add more "
            "measurements, or fit fewer parameters."
        )
    tries = [
        least_squares(misfit, x, slopes, (low, high), gtol=1e-12, max_nfev=500) for x in firsts
    ]
    if not (ended := [attempt for attempt in tries if attempt.success]):
        raise SolveError("The fit did not converge; fit fewer parameters, or narrow their bounds.")
    best = min(ended, key=lambda attempt: attempt.cost)
    widths, warnings = _intervals(best.jac, best.fun, parameters)
    table = Table()
    for n, (parameter, width) in enumerate(zip(parameters, widths.tolist(), strict=True)):
        number, known = float(np.exp(best.x[n])), width < np.log(_WIDEST)
        ends = [number * float(np.exp(sign * width)) if known else None for sign in (-1, 1)]
        table.append(
            {
                "parameter": parameter.name,
                "value": number,
                "low": ends[0],
                "high": ends[1],
                "unit": parameter.unit,
            }
        )
        if min(best.x[n] - low[n], high[n] - best.x[n]) < _AT_BOUND:
            warnings.append(
                f"{parameter.name} is at a bound, so its confidence interval is not valid."
            )
    if describe_outlier:
        for n in _outliers(best.jac, best.fun):
            warnings += describe_outlier(n, float(best.fun[n]))
    return Fit(table, warnings=warnings)


def _outliers(slopes: Array, misfit: Array) -> list[int]:
    """Return the indices of the measurements that are outliers.

    The test uses externally studentised residuals of the linearised model, at the 5 % level with a
    Bonferroni correction. The worst point is removed and the test repeated, so that one outlier
    cannot mask another.
    """
    kept, found = np.arange(len(misfit)), list[int]()
    while len(found) < _MOST_OUTLIERS and (spare := len(kept) - slopes.shape[1] - 1) > 1:
        basis, strengths, _ = np.linalg.svd(slopes[kept], full_matrices=False)
        basis = basis[:, strengths > _BLIND * strengths[0]]
        left = misfit[kept] - basis @ (basis.T @ misfit[kept])
        shares = left**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-9)
        worst = int(shares.argmax())
        limit = student.ppf(1 - 0.025 / len(kept), spare)
        if shares[worst] <= limit**2 * (left @ left - shares[worst]) / spare:
            break
        found.append(int(kept[worst]))
        kept = np.delete(kept, worst)
    return found


def _intervals(
    slopes: Array, misfit: Array, parameters: list[Parameter]
) -> tuple[Array, list[str]]:
    """Return the half-widths of the parameters' 95 % confidence intervals, and any warnings.

    The half-widths apply to the logarithms of the parameters, and come from the linearised model.
    """
    names, spare = [parameter.name for parameter in parameters], len(misfit) - len(parameters)
    _, strengths, directions = np.linalg.svd(slopes, full_matrices=False)
    floor = _BLIND * (strengths[0] or 1.0)
    inverse = (directions.T / np.maximum(strengths, floor) ** 2) @ directions
    spread = np.sqrt(np.diag(inverse))
    widths, warnings = np.full(len(names), np.inf), []
    if spare:
        widths = student.ppf(0.975, spare) * np.sqrt(misfit @ misfit / spare) * spread
    else:
        warnings.append(
            "There are no more measurements than parameters, so no interval can be given."
        )
    widths[(np.abs(directions[strengths < floor]) > 0.05).any(axis=0)] = np.inf
    correlation = inverse / np.outer(spread, spread)
    warnings += [
        (
            f"The data cannot tell {names[i]} and {names[j]} apart, because their effects are "
            "almost the same; fix one of them, or measure over a wider range."
        )
        for i, j in zip(*np.nonzero(np.triu(np.abs(correlation) > _ALIKE, 1)), strict=True)
    ]
    if spare and (loose := [n for n, w in zip(names, widths, strict=True) if w >= np.log(_WIDEST)]):
        warnings.append(f"The data do not determine {', '.join(loose)}; fit fewer parameters.")
    return widths, warnings
