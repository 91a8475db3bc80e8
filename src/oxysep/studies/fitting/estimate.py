"""Least squares in the logarithms of positive parameters, and what the data can say about them."""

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

_ALIKE = 0.999  # correlation
_WIDEST = 10.0  # an interval this many times the value says nothing
_BLIND = 1e-5  # of the largest singular value; finite differences are no more exact than this
_AT_BOUND = 1e-4
_MOST_OUTLIERS = 5


def _to_four_figures(table: Table) -> Table:
    return Table(
        {k: float(f"{x:.4g}") if isinstance(x, float) else x for k, x in row.items()}
        for row in table
    )


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    low: float
    high: float


@dataclass(repr=False)
class Fit:
    """`parameters` has each one's value and 95 % interval, which is None if the data give none.

    `parity` has the measured and fitted values of each quantity, and `files` the TOML to write.
    `ranking` has the forms that were tried, if there were several.
    """

    parameters: Table
    parity: dict[str, tuple[list[float], list[float]]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    files: dict[str, dict[str, Any]] = field(default_factory=dict)
    ranking: Table = field(default_factory=Table)

    def __getitem__(self, name: str) -> float:
        return float({row["parameter"]: row["value"] for row in self.parameters}[name])

    def errors(self) -> Table:
        return Table(
            {
                "quantity": name,
                "points": len(a),
                "rms error": float(np.sqrt(np.mean(np.subtract(a, b) ** 2))),
            }
            for name, (a, b) in self.parity.items()
        )

    def as_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "status": "converged",
            **vars(self),
            "errors": self.errors(),
        }

    def plot(self) -> Any:
        """The parity plot, as a matplotlib figure."""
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
                out.file("fit.html"), pages.page("oxysep: fit", "Intervals are 95 %.", sections)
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
    """The best of the fits from these starts.

    `describe_outlier` gives the warnings for a measurement, from its place and its residual.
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
            f"{count} measurements cannot give {len(parameters)} "
            "parameters; add rows, or fit fewer."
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
            warnings.append(f"{parameter.name} is at a bound, so its interval does not hold.")
    if describe_outlier:
        for n in _outliers(best.jac, best.fun):
            warnings += describe_outlier(n, float(best.fun[n]))
    return Fit(table, warnings=warnings)


def _outliers(slopes: Array, misfit: Array) -> list[int]:
    """By externally studentised residuals, at 5 % for all of the points together (Bonferroni).

    The worst is set aside and the test is repeated, in the linearised model, so none hides another.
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
    """Half-widths in the logarithms, by linearisation."""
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
        f"The data cannot tell {names[i]} and {names[j]} apart; fix one, or measure a wider range."
        for i, j in zip(*np.nonzero(np.triu(np.abs(correlation) > _ALIKE, 1)), strict=True)
    ]
    if spare and (loose := [n for n, w in zip(names, widths, strict=True) if w >= np.log(_WIDEST)]):
        warnings.append(f"The data do not decide {', '.join(loose)}.")
    return widths, warnings
