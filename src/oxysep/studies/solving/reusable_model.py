"""One built flowsheet, and the ways to take it to the solution of a case."""

from contextlib import suppress
from typing import Any

from pyomo.environ import value

from oxysep.errors import NO_CAUSE, InputError, SolveError
from oxysep.flowsheets.core import diagnosis, guesses, initialization
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.inputs.keys import flatten
from oxysep.numerics.deadline import check_time, separate_effort
from oxysep.numerics.expressions.problem import translator_of
from oxysep.studies.cases.case import Case
from oxysep.studies.solving.solvers import Solver

_RESCALE_FACTOR = 5.0
_COSTLY_TO_TRANSLATE = 50_000  # assumed, in nodes of expressions
_MANY_STAGES = 40  # assumed


class KeptModel:
    """Builds again only when a case differs by more than numbers that the model holds."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.flowsheet: Flowsheet | None = None
        self._scaled_at: dict[str, Any] = {}  # empty until it is solved

    def _changes(self, case: Case) -> dict[str, float] | None:
        """The inputs that differ from the model's, or None if they call for another model."""
        flowsheet = self.flowsheet
        if flowsheet is None or flowsheet.values.keys() != case.values.keys():
            return None
        changes = {k: entry for k, entry in case.values.items() if entry != flowsheet.values[k]}
        return changes if all(map(flowsheet.can_take, changes, changes.values())) else None

    def can_take(self, case: Case) -> bool:
        return self._changes(case) is not None

    def built(self, case: Case) -> Flowsheet:
        if self.flowsheet is None or not self.can_take(case):
            self.flowsheet, self._scaled_at = case.entry.load()(case.inputs), {}
        return self.flowsheet

    def as_built(self, case: Case) -> Flowsheet:
        """Return a flowsheet that was built for exactly this case, and has never been solved.

        Default bounds and requirements are read from such a flowsheet. The kept one still holds
        the inputs and the solution of the previous case, so it is used only if it is untouched.
        """
        kept = self.built(case)
        is_untouched = not self._scaled_at and self._changes(case) == {}
        return kept if is_untouched else case.entry.load()(case.inputs)

    def solved(self, case: Case, *, walk: bool = False) -> Flowsheet:
        """Solve a case by continuation from the last solution, or from cold if that fails.

        With `walk`, oxysep's own method does the continuation, whatever the solver.
        """
        # A failed continuation must not use up the effort of the cold start, which would then
        # stop early and miss the solution, or the cause, that a fresh run finds.
        with separate_effort():
            if self.flowsheet and self._scaled_at and self.moved(case, walk=walk):
                return self.flowsheet
        if self._scaled_at or self._changes(case) != {}:
            self.flowsheet = None
        check_time()
        return self._from_guesses(self.built(case))

    def refined(self, case: Case) -> Flowsheet:
        """The case that has just been solved, on a finer grid."""
        coarse, fine = self.flowsheet, self.built(case)
        if coarse is None or not guesses.start_from_coarse(fine, coarse):
            return self.solved(case)
        with suppress(SolveError):
            if initialization.solve_near(fine):
                return self._accepted(fine)
        return self._from_guesses(self._afresh(case))

    def _afresh(self, case: Case) -> Flowsheet:
        """As if newly built."""
        check_time()
        used, fits = self.flowsheet, self.can_take(case)
        self.flowsheet = None
        fresh = self.built(case)
        if used and fits and len(translator_of(used.model)) > _COSTLY_TO_TRANSLATE:
            guesses.start_over_as(used, fresh)
            self.flowsheet = fresh = used
        return fresh

    def _from_guesses(self, flowsheet: Flowsheet) -> Flowsheet:
        initialization.solve_cold(flowsheet)
        return self._accepted(flowsheet)

    def _accepted(self, flowsheet: Flowsheet) -> Flowsheet:
        self._scaled_at = dict(flowsheet.values)
        self._confirm(flowsheet)
        return flowsheet

    def approach(self, case: Case) -> Flowsheet:
        """Solve the same model at the default numbers, and reach the case by continuation."""
        check_time()
        flowsheet = self.built(case)
        usual = flatten(case.entry.inputs.read({}).as_data())
        easier = {k: usual[k] for k in flowsheet.input_variables if k in usual}
        optional = [k for k in flowsheet.input_variables if k not in usual and k in case.values]
        try:
            start = _nearest(case, _takeable(flowsheet, easier))
            start = _nearest(start, _takeable(flowsheet, _if_left_out(flowsheet, start, optional)))
            if start.values == case.values:
                raise SolveError(NO_CAUSE)
            flowsheet = self._from_guesses(self._afresh(start))
        except (InputError, SolveError):
            raise SolveError(NO_CAUSE) from None
        if not self.moved(case, walk=True):
            raise SolveError(diagnosis.explain_stall(flowsheet, name_targets=False))
        self._confirm(flowsheet)
        return flowsheet

    def _confirm(self, flowsheet: Flowsheet) -> None:
        """Another solver must agree with the point that oxysep's own gave it."""
        if not self.solver.in_process:
            initialization.scale_constraints(flowsheet)
            if reason := self.solver.solve(flowsheet.model):
                raise SolveError(f"{self.solver.name} did not converge: {reason}")

    def moved(self, case: Case, *, walk: bool = False) -> bool:
        """Whether continuation took the last solution to this case."""
        flowsheet, changes = self.flowsheet, self._changes(case)
        if flowsheet is None or changes is None:
            return False
        flowsheet.adopt(case.inputs, changes)
        walk = walk or self.solver.in_process
        if not initialization.move_inputs(flowsheet, changes, solve=walk):
            return False
        if not walk and self.solver.solve(flowsheet.model):
            return False
        if any(_far(entry, self._scaled_at[key]) for key, entry in changes.items()):
            initialization.scale_variables(flowsheet)
            self._scaled_at = dict(flowsheet.values)
            return initialization.move_inputs(flowsheet, {})
        return True


def _takeable(flowsheet: Flowsheet, changes: dict[str, float]) -> dict[str, float]:
    """Each change goes as far as the model that was built holds."""
    limits = flowsheet.confinements
    return changes | {
        k: min(max(x, limits[k].low), limits[k].high) for k, x in changes.items() if k in limits
    }


def _if_left_out(flowsheet: Flowsheet, case: Case, keys: list[str]) -> dict[str, float]:
    """What the model would use in place of inputs that have no default, as a bed's diameter."""
    by_input = {id(flowsheet.input_variables[key]): key for key in keys}
    names = {
        by_input[id(spec.expression)]: spec.variable.name
        for spec in flowsheet.specifications
        if id(spec.expression) in by_input and spec.variable.is_variable_type()
    }
    if not names:
        return {}
    # Stages are slow to build, and their number changes no such value.
    long = [k for k, x in case.values.items() if k.endswith("stages") and x > _MANY_STAGES]
    try:
        plain = case.entry.load()(_nearest(case, dict.fromkeys([*names, *long])).inputs)
    except InputError:
        return {}
    settings = {id(spec.variable): spec.expression for spec in plain.specifications}
    found = {}
    for key, name in names.items():
        variable = plain.model.find_component(name)
        if variable is not None and (variable.fixed or id(variable) in settings):
            found[key] = value(settings.get(id(variable), variable), exception=False)
    return {key: float(number) for key, number in found.items() if number}


def _nearest(case: Case, changes: dict[str, Any]) -> Case:
    """The case with these changes, or else with those of them that its settings allow."""
    with suppress(InputError):
        return case.changed(changes)
    for key, number in changes.items():
        with suppress(InputError):
            case = case.changed({key: number})
    return case


def _far(new: float, old: float) -> bool:
    return max(abs(new), abs(old)) > _RESCALE_FACTOR * min(abs(new), abs(old))
