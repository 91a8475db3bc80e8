"""Screens technologies for collecting oxygen on an aircraft, by their mass, volume and purity."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from oxysep.data import carriers, sorbents
from oxysep.errors import chosen_names
from oxysep.inputs.files import RESULT_FORMAT
from oxysep.inputs.keys import flatten, with_changes
from oxysep.reporting import figures, pages
from oxysep.reporting.text import Table
from oxysep.studies.cases import case as cases
from oxysep.studies.solving.workers import Outcome, Task, check_running, cores, solve_locally

_BINAU, _OURS = "Binau (1997)", "Peng and Robinson's equation"
# The families of technologies in Binau (1997), each with its models and their sources. The slowest
# to solve come first.
_FAMILIES = {
    "adsorption": {"adsorption": "Wu and others (2016)"},
    "silver": {"silver": _BINAU},
    "mixed conductors": {"mixed_conductor": "Xu and Thomson (1999)"},
    "polymers": {"polymer": "Robeson (2008)", "cascade": "Robeson (2008)"},
    "facilitated transport": {"facilitated": ""},
    "reversible reactions": {"absorption": ""},
    "vapour and liquid": dict.fromkeys(
        ("flash", "partial_condenser", "distillation", "differential", "vortex_tube"), _OURS
    ),
    "magnetic": {"magnetic": "May, Moldover and Schmidt (2008)"},
}
# Choices that an optimiser cannot make. Each is tried, and the best is kept.
_VARIANTS: dict[str, tuple[str, tuple[Any, ...]]] = {
    "cascade": ("module.stages", (2, 3, 4)),
    "absorption": ("loop.swing", ("temperature", "pressure")),
    "distillation": ("cold.stages", (4, 5, 6, 8)),
}
_LIMITS = ("purity", "recovery", "mass", "volume")
_MET = 1 + 1e-4
_NOTES = (
    "Every mass and volume is an optimistic bound. A technology that misses a limit is ruled out "
    "as modelled, but one that meets the limits is not shown to be feasible.",
    "Each factor is the least mass or volume divided by its limit, or the required purity "
    "divided by the highest purity reached. A factor above 1 misses the limit.",
)


@dataclass(frozen=True)
class _Candidate:
    name: str
    family: str
    source: str
    inputs: dict[str, Any]

    def variants(self, base: cases.Case) -> list[dict[str, Any]]:
        """Return a set of inputs for each variant of this technology that is to be screened.

        A choice that the user has already made in the inputs `base` is not varied.
        """
        case = base.changed(self.inputs)
        key, choices = _VARIANTS.get(self.inputs["technology"], ("", ()))
        if not key or key in flatten(base.given):
            return [case.given]
        return [with_changes(case.entry.inputs, case.given, {key: each}) for each in choices]


def _candidates() -> Iterator[_Candidate]:
    materials: dict[str, tuple[str, Mapping[str, Any]]] = {
        "facilitated": ("carrier.material", carriers()),
        "absorption": ("loop.sorbent", sorbents()),
    }
    for family, technologies in _FAMILIES.items():
        for technology, source in technologies.items():
            if technology not in materials:
                yield _Candidate(technology, family, source, {"technology": technology})
                continue
            key, choices = materials[technology]
            for name, material in choices.items():
                yield _Candidate(
                    name, family, material.source, {"technology": technology, key: name}
                )


@dataclass(repr=False)
class Screening:
    """The result of `screen_flight`: how close each technology comes to an aircraft's limits.

    Attributes:
        requirement: The limits that each technology was judged against, in SI units.
        verdicts: A dict for each technology, the closest to meeting the limits first. Each has
            the keys `technology`, `family`, `source` and `design`, which is the best design's
            result as a dict. `misses` maps each limit that was missed to the factor by which it
            was missed. `factor` is the largest such factor over all the limits. If no design was
            found, `factor` is None and the technology is not ruled out.
    """

    requirement: dict[str, float]
    verdicts: list[dict[str, Any]]

    def as_dict(self) -> dict[str, Any]:
        """Convert the screening to plain Python data.

        Returns:
            The dict that the command line prints with `--json`.
        """
        return {"format": RESULT_FORMAT, **vars(self)}

    def table(self) -> Table:
        """Tabulate how each technology compares with the limits for use on an aircraft.

        Returns:
            A table with each technology's verdict, purity, mass, volume, hydrogen use and mass on
                the ground.
        """
        columns = {
            "purity": "purity",
            "mass [kg]": "mass",
            "volume [m3]": "volume",
            "H2/O2": "hydrogen_per_oxygen",
            "on land [kg]": "ground_mass",
        }
        table = Table(
            title=(
                "The lightest design of each technology, or its purest design if it cannot reach "
                "the required purity."
            )
        )
        for entry in self.verdicts:
            results = entry["design"]["results"]
            numbers = {k: float(f"{results[name]:.3g}") for k, name in columns.items() if results}
            names = {key: entry[key] for key in ("technology", "family")}
            table.append(names | {"verdict": _verdict(entry)} | dict.fromkeys(columns) | numbers)
        return table

    def plot(self) -> Any:
        """Plot each technology's mass and volume against the limits.

        Returns:
            A matplotlib figure, which a notebook displays and `savefig` writes to a file.
        """
        designs = {
            entry["technology"]: (
                results["mass"],
                results["volume"],
                "purity" not in entry["misses"],
            )
            for entry in self.verdicts
            if (results := entry["design"]["results"])
        }
        return figures.plot_sizes(designs, self.requirement["mass"], self.requirement["volume"])

    def _remarks(self) -> list[str]:
        return [*_NOTES, *(f"{entry['technology']}: {entry['source']}." for entry in self.verdicts)]

    def __repr__(self) -> str:
        return "\n".join([str(self.table()), "", *(f"- {line}" for line in self._remarks())])

    def _repr_html_(self) -> str:
        return pages.html(self.table()) + pages.bullets(self._remarks())


def _verdict(entry: dict[str, Any]) -> str:
    if entry["factor"] is None:
        return f"no design was found: {entry['design']['message']}"
    misses = [f"{name} x{factor:.3g}" for name, factor in entry["misses"].items()]
    return f"misses {', '.join(misses)}" if misses else "not ruled out"


def screen_flight(
    *,
    only: str | Iterable[str] = (),
    workers: int | None = None,
    time_limit: float = 900.0,
    **inputs: Any,
) -> Screening:
    """Judge each technology against the limits for collecting oxygen on board an aircraft.

    Each technology is optimised for least mass in the `flight` flowsheet. The models are
    optimistic, so the screening can rule a technology out but cannot show that it is feasible.

    Args:
        only: The names of the technologies, carriers or sorbents to screen. The default is all.
        workers: The number of processes. The default is one for each core.
        time_limit: The seconds allowed for each optimisation.
        **inputs: Changes to the inputs of the `flight` flowsheet.

    Returns:
        The verdict and the best design of each technology.

    Raises:
        InputError: A name or an input is not valid.

    Example:
        ```python
        print(oxysep.screen_flight(only=["polymer", "distillation"]))
        ```
    """
    check_running(workers, time_limit)
    base, known = cases.read("flight", inputs), {each.name: each for each in _candidates()}
    chosen = {name: known[name] for name in chosen_names(only, known, "technology")}
    given = {name: each.variants(base) for name, each in chosen.items()}

    def optima(names: list[str], objective: str) -> dict[str, Outcome]:
        """Optimise each variant of the named technologies, and return the best of each."""
        goal = {"maximize" if objective == "purity" else "minimize": objective}
        tasks = [(name, Task("flight", each, goal=goal)) for name in names for each in given[name]]
        ended = list(solve_locally(tasks, min(workers or cores(), len(tasks)), time_limit))
        ended.sort(key=lambda pair: -pair[1]["results"].get(f"{objective}_factor", math.inf))
        return dict(ended)

    def solved(outcomes: dict[str, Outcome]) -> dict[str, Outcome]:
        return {name: o for name, o in outcomes.items() if o["status"] == "converged"}

    designs = optima(list(chosen), "mass")
    light = solved(designs)
    smallest = solved(
        optima([n for n in light if light[n]["results"]["volume_factor"] > _MET], "volume")
    )
    purest = solved(optima([name for name in chosen if name not in light], "purity"))
    # If the purest design meets the purity, the search for least mass merely failed, and the
    # technology must not be ruled out.
    designs |= {n: o for n, o in purest.items() if o["results"]["purity_factor"] > _MET}
    verdicts = [_judged(each, designs[name], smallest.get(name)) for name, each in chosen.items()]
    verdicts.sort(key=lambda v: (v["factor"] is None, "purity" in v["misses"], v["factor"] or 0))
    return Screening(base.inputs.as_data()["requirement"], verdicts)


def _judged(candidate: _Candidate, design: Outcome, smallest: Outcome | None) -> dict[str, Any]:
    design.pop("interrupted", None)
    factors = {name: design["results"][f"{name}_factor"] for name in _LIMITS if design["results"]}
    if factors.get("purity", 0) > _MET:  # the purest design was not optimised for size
        factors = {"purity": factors["purity"]}
    elif factors:
        factors = {"mass": factors["mass"], "volume": factors["volume"]}
        if smallest:
            factors["volume"] = smallest["results"]["volume_factor"]
    return {
        "technology": candidate.name,
        "family": candidate.family,
        "source": candidate.source,
        "misses": {name: factor for name, factor in factors.items() if factor > _MET},
        "factor": max(factors.values(), default=None),
        "design": design,
    }
