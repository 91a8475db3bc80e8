"""Run and optimise."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from oxysep.errors import NO_CAUSE, InputError, Interrupted, SolveError
from oxysep.inputs.keys import locate
from oxysep.logs import progress
from oxysep.studies.cases import case as cases
from oxysep.studies.optimisation.goal import Goal, Ranges, check_starts, read_goal
from oxysep.studies.results.result import Result
from oxysep.studies.results.uncertainty import LaterInfluences
from oxysep.studies.solving.collector_settings import seldom_collecting
from oxysep.threads import single_threaded

if TYPE_CHECKING:
    from oxysep.flowsheets.core.base import Flowsheet

_STEPS_TO_CLOSE = 20  # assumed


class Simulation:
    """A case whose model is kept, so that solving it again with other numbers takes milliseconds.

    `case` is a flowsheet's name, a case file, a stored result, a dict with a `flowsheet` key, or a
    `Flowsheet` class. Inputs are keywords: `case=6`, `feed={"flow": "5 SLPM"}` or
    `feed__flow="5 SLPM"`. `solver` is any Pyomo solver's name.
    """

    def __init__(
        self, case: cases.CaseLike, /, *, solver: str | None = None, **inputs: Any
    ) -> None:
        self._case = cases.read(case, inputs)
        # IDAES is imported only now, so that bad input is refused at once.
        from oxysep.studies.solving.reusable_model import KeptModel
        from oxysep.studies.solving.solvers import Solver

        self._solver = Solver(solver)
        self._model = KeptModel(self._solver)
        self.switch(self._case)

    @property
    def inputs(self) -> dict[str, Any]:
        """Every input as it stands, in SI."""
        return self._case.inputs.as_data()

    @single_threaded()
    @seldom_collecting()
    def run(self, **changes: Any) -> Result:
        """Solve, with these inputs changed from now on. Bad input raises, and changes nothing."""
        self._case = asked = self._case.changed(changes)
        try:
            return self._or_second_choice(self._run_once)
        finally:
            self._case = asked

    def _run_once(self) -> Result:
        try:
            return self._refined()
        except SolveError as failure:
            return self._failed(failure)

    def _or_second_choice(self, solve: Callable[[], Result]) -> Result:
        """Solve, and if that fails, try any other equipment that an automatic choice allows."""
        asked = self._case
        first = solve()
        if first.converged or not (second := asked.inputs.second_choice()):
            return first
        self._case = asked.changed(second)
        if not (result := solve()).converged:
            self._case = asked
            return first
        settings = " and ".join(f"{key}={entry}" for key, entry in second.items())
        result.warnings.insert(
            0,
            f"This result uses {settings}, because the automatic first choice, which is usually "
            f"cheaper, cannot be built at these inputs. {first.message}",
        )
        return result if result.optimum else asked.stamped(result)

    def switch(self, case: cases.CaseLike, /, **inputs: Any) -> None:
        """Take another case in place of this one. The model is kept if it can serve."""
        before, self._case = self._case, cases.read(case, inputs)
        if not self._solver.in_process:
            self._case = self._case.changed(self._case.entry.inputs.for_any_solver)
        if self._case.entry != before.entry:
            self._model.flowsheet = None

    def _refined(self, *, walk: bool = False) -> Result:
        """Solve, on finer grids for as long as the flowsheet asks for them."""
        from oxysep.numerics.deadline import counted_effort
        from oxysep.studies.results.collect import ImbalanceError, collect

        asked = self._case
        with counted_effort():
            flowsheet = self._solved(partial(self._model.solved, walk=walk))
            while self._refine():
                flowsheet = self._solved(self._model.refined)
        # Where a recycle dwarfs the feed, each step rounds the balance another way.
        if self._solver.in_process and flowsheet.solver_state.tracker:
            for _ in range(_STEPS_TO_CLOSE):
                with suppress(ImbalanceError):
                    return asked.stamped(collect(flowsheet, self._case))
                flowsheet.solver_state.tracker.step_again()
        return asked.stamped(collect(flowsheet, self._case))

    def _refine(self) -> bool:
        finer = self._model.flowsheet.refinement() if self._model.flowsheet else {}
        try:
            self._case = self._case.changed(finer)
        except InputError:  # past a limit of size
            return False
        return bool(finer)

    def _solved(self, directly: Callable[[cases.Case], "Flowsheet"]) -> "Flowsheet":
        """Directly; or else on a finer grid; or else by way of the default numbers.

        Until its recycles have closed, a flowsheet's cause may be only that of its first guesses.
        After that, it can be misled only by its grid.
        """
        from oxysep.numerics.deadline import PATIENCE_VARIABLE, is_overdue, second_try

        try:
            return directly(self._case)
        except SolveError as direct:
            failures, asked = [direct], self._case
        with second_try(is_long_shot=NO_CAUSE not in str(failures[0])):
            if flowsheet := self._solved_indirectly(failures):
                return flowsheet
        self._case, self._model.flowsheet = asked, None
        failure = next((f for f in failures if NO_CAUSE not in str(f)), failures[0])
        if is_overdue() and NO_CAUSE in str(failure):
            raise SolveError(
                f"{failure} The search reached its limit of effort; to allow five times the usual, "
                f"set the environment variable {PATIENCE_VARIABLE}=5."
            )
        raise failure

    def _solved_indirectly(self, failures: list[SolveError]) -> "Flowsheet | None":
        """Adds its own failures to the list, the most telling first."""
        from oxysep.numerics.deadline import can_build_again

        asked, flowsheet = self._case, self._model.flowsheet
        unexplained = NO_CAUSE in str(failures[0])
        guessed = flowsheet and flowsheet.starts and not flowsheet.solver_state.loops_closed
        is_hopeless = flowsheet and flowsheet.fails_from_any_start()
        try:
            if (unexplained or not guessed) and can_build_again() and self._refine():
                return self._model.solved(self._case)
        except SolveError as finer:
            failures.insert(0, finer)
            self._case = asked
        try:
            if (unexplained or guessed) and not is_hopeless:
                return self._model.approach(self._case)
        except SolveError as indirect:
            failures.append(indirect)
        return None

    @single_threaded()
    def optimize(
        self,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        vary: Ranges | None = None,
        require: str | Iterable[str] = (),
        hold: Iterable[str] = (),
        starts: int | None = None,
        start_at: Mapping[str, Any] | None = None,
    ) -> Result:
        """Find the best design, and keep it as the present inputs.

        Args:
            minimize: The result to minimise. Give either this or `maximize`.
            maximize: The result to maximise.
            vary: The free inputs and their bounds, as in `{"permeation_time": (0.01, 0.3)}`. By
                default the flowsheet's usual design variables are free, within bounds that depend
                only on the present inputs.
            require: Limits on results, such as `"purity>=0.9"`.
            hold: Usual design variables that must keep their present values.
            starts: The number of starting points, as the search is local. The default is five, or
                four on a coarse mesh for an adsorption cycle.
            start_at: Values of free inputs for the first starting point, in place of the present
                ones. They do not move the default bounds.

        Returns:
            The best optimum found, with a warning if the starting points led to several. If none
            was found, the result's `status` and `message` say so.

        Raises:
            InputError: The goal or an input is not valid.
            Interrupted: Ctrl-C was pressed. The exception holds the best feasible design so far.
        """
        goal = read_goal(self._case, minimize, maximize, vary, require)
        check_starts(starts)
        return self._or_second_choice(
            partial(self._optimize_once, goal, tuple(hold), starts, start_at)
        )

    def _optimize_once(
        self,
        goal: Goal,
        hold: Iterable[str],
        starts: int | None,
        start_at: Mapping[str, Any] | None,
    ) -> Result:
        from oxysep.studies.optimisation.screened_search import ScreenedSearch
        from oxysep.studies.optimisation.search import Search

        before, chosen = self._case, set(goal.ranges)
        try:
            goal, reasons = self._completed(goal, hold)
            self._case = self._case.changed(_only_free(self._case, start_at or {}, goal))
            flowsheet = self._solved_within(goal.ranges)
            is_screened = any(unit.screening_grids() for unit in flowsheet.own_units)
            search = (ScreenedSearch if is_screened else Search)(flowsheet, goal, self._solver)
            try:
                optimum = search.run(starts or flowsheet.usual_starts())
            except KeyboardInterrupt:
                self._model.flowsheet = None
                if search.best_so_far is None:
                    raise
                raise Interrupted(self._stopped_at(search.best_so_far[1], goal)) from None
            self._case = self._case.changed(optimum.variables)
            result = self._refined(walk=True)
        except SolveError as failure:
            self._case = before
            return self._failed(failure)
        except InputError:
            self._case = before
            raise
        result.optimum, result.message = optimum, "Converged to a local optimum."
        if isinstance(result._influences, LaterInfluences):
            result._influences.optimum = optimum
        if optimum.starts > 1 and not optimum.other_optima:
            result.message += f" {optimum.starts} scattered starts agree on it."
        result.warnings[:0] = optimum.bound_warnings(chosen, reasons)
        if optimum.other_optima:
            others = ", ".join(f"{objective:.6g}" for objective in optimum.other_optima)
            result.warnings.insert(
                0,
                f"There are several local optima. This is the best found; other starts gave "
                f"{optimum.objective} = {others}.",
            )
        return result

    def _completed(
        self, goal: Goal, hold: Iterable[str]
    ) -> tuple[Goal, dict[tuple[str, float], str]]:
        """Return the goal with this case's defaults, and the reasons for its real bounds."""
        unsolved = self._model.as_built(self._case)
        goal = goal.completed_by(unsolved, hold)
        goal.check_results(self._model.built(self._case))
        return goal, unsolved.bound_reasons()

    def _stopped_at(self, design: dict[str, float], goal: Goal) -> Result:
        progress.info("interrupted; solving the best design so far")
        self._case = self._case.changed(design)
        result = self._refined()
        result.status = "interrupted"
        result.message = (
            "Not converged: interrupted. This is the best feasible design so far, and no optimum."
        )
        flowsheet = self._model.built(self._case)
        if missed := [str(r) for r in goal.requirements if not r.is_met(flowsheet)]:
            result.message += f" It was found on a rough grid, and misses {' and '.join(missed)}."
        return result

    def result_units(self) -> dict[str, str]:
        """The name and unit of each result, with nothing solved."""
        flowsheet = self._model.built(self._case)
        return {name: unit for name, (_, unit) in flowsheet.results.items()} | flowsheet.readings

    @single_threaded()
    def solved_flowsheet(self) -> "Flowsheet":
        """The live flowsheet at the present inputs.

        Raises `SolveError` if they have no solution.
        """
        self._refined()
        return self._model.built(self._case)

    def check_goal(
        self,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        vary: Ranges | None = None,
        require: str | Iterable[str] = (),
        hold: Iterable[str] = (),
    ) -> dict[str, tuple[float, float]]:
        """Check the arguments of `optimize`, without solving anything.

        Returns:
            The inputs that `optimize` would vary, each with its bounds in SI units.

        Raises:
            InputError: `optimize` would refuse these arguments.
        """
        goal = read_goal(self._case, minimize, maximize, vary, require)
        return self._completed(goal, hold)[0].ranges

    def _solved_within(self, ranges: Mapping[str, tuple[float, float]]) -> "Flowsheet":
        """A solution to start from: the present inputs if they serve, or else others in range."""
        from oxysep.numerics.algebraic.newton import between

        start, now = self._case, self._case.values
        candidates = [
            {
                k: min(max(now.get(k, between(low, high, 0.5)), low), high)
                for k, (low, high) in ranges.items()
            }
        ]
        candidates += [
            {k: between(low, high, share) for k, (low, high) in ranges.items()}
            for share in (0.5, 0.2, 0.8, 0.02)
        ]
        faults: list[Exception] = []
        for candidate in candidates:
            try:
                self._case = start.changed(candidate)
                self._check_free(self._model.built(self._case), ranges)
                return self._model.solved(self._case)
            except (SolveError, InputError) as fault:
                faults.append(fault)
        failures = [fault for fault in faults if isinstance(fault, SolveError)]
        if failures:
            raise SolveError(f"No point in the bounds was solved to start from. {failures[0]}")
        raise faults[0]

    @staticmethod
    def _check_free(flowsheet: "Flowsheet", ranges: Mapping[str, tuple[float, float]]) -> None:
        for key, (low, high) in ranges.items():
            if key not in flowsheet.input_variables:
                raise InputError(
                    f"{key} has no effect that can be optimised here; vary another input."
                )
            limits = flowsheet.confinements.get(key)
            if limits and not limits.low <= low <= high <= limits.high:
                raise InputError(
                    f"{key} can be varied only from {limits.low:g} to {limits.high:g} in one "
                    f"optimisation, as {limits.reason}; narrow its range."
                )

    def _failed(self, failure: SolveError) -> Result:
        self._model.flowsheet = None
        result = Result(self._case.entry.name, "failed", str(failure), self.inputs)
        return self._case.stamped(result)


def _only_free(case: cases.Case, start: Mapping[str, Any], goal: Goal) -> Mapping[str, Any]:
    """Return `start`, after checking that it sets only inputs that the optimiser varies."""
    for key in start:
        if locate(case.entry.inputs, key)[0] not in goal.ranges:
            raise InputError(
                f"start_at: {key} is not a free input here; choose from {', '.join(goal.ranges)}."
            )
    return start


def run(case: cases.CaseLike, /, *, solver: str | None = None, **inputs: Any) -> Result:
    """Solve one case; see `Simulation` for the arguments.

    Bad input raises `InputError`. A solve that fails gives a Result whose `status` says so, and
    whose numbers raise `SolveError`.
    """
    return Simulation(case, solver=solver, **inputs).run()


def optimize(
    case: cases.CaseLike,
    /,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    vary: Ranges | None = None,
    require: str | Iterable[str] = (),
    starts: int | None = None,
    solver: str | None = None,
    **inputs: Any,
) -> Result:
    """Find the best design of one case; see `Simulation.optimize`."""
    simulation = Simulation(case, solver=solver, **inputs)
    return simulation.optimize(
        minimize=minimize, maximize=maximize, vary=vary, require=require, starts=starts
    )
