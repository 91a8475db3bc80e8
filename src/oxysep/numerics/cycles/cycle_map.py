"""Integrates the steps of a cycle in time, to map the state before the cycle to the state after.

All the steps share one system of differential-algebraic equations (DAE). A signal is an output of
the DAE, such as the flow at one end of a bed. The record is an array that stores each signal's
integral over each step, and its value at every time-integration stage.

A step's settings (its boundary conditions) may depend on signals in the record. They use the latest
value stored, which may come from the previous cycle. The state of a cycle therefore consists of the
DAE's state variables and the signals carried over from the previous cycle.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import casadi as ca
import numpy as np

from oxysep.errors import Cause, SolveError
from oxysep.moves import moved_from
from oxysep.numerics.cycles.banded_lu import Factors
from oxysep.numerics.cycles.dae import Dense, Instant, SolvedStage, column, interpolation
from oxysep.numerics.cycles.krylov import Krylov
from oxysep.numerics.cycles.time_grid import TimeGrid
from oxysep.numerics.deadline import check_time
from oxysep.numerics.expressions.compiled import Array, Compiled
from oxysep.numerics.expressions.translation import Translator

__getattr__ = moved_from(__name__)

Moment = Literal["mean", "final", "now"]


@dataclass(frozen=True)
class Reading:
    """Identifies one recorded output (signal) of one step of a cycle, for use in an expression.

    `step` and `signal` are indices. `moment` selects the signal's `mean` over the step, its `final`
    value, or its value `now`, at the current time.
    """

    step: int
    signal: int
    moment: Moment


@dataclass(frozen=True)
class GriddedStep:
    """Describes one step of a cycle by its name, its time mesh and its boundary conditions.

    `settings` holds the boundary conditions as Pyomo expressions. They may depend on the design
    parameters, the time, and outputs recorded during the cycle's steps.
    """

    name: str
    grid: TimeGrid
    settings: list[Any]


@dataclass
class _Pass:
    """Holds the latest solution of one step, with the data needed to linearise it."""

    values: Array
    factors: list[Factors] = field(default_factory=list)
    arguments: list[tuple[Any, ...]] = field(default_factory=list)
    read: Any = None
    signals_by_seen: Any = None
    by_read: Any = None


class _Link:
    """Evaluates the boundary conditions (settings) of one step of a cycle.

    They depend on the time, the design parameters and the outputs recorded during the cycle.
    """

    def __init__(self, settings: ca.SX, time: ca.SX, parameters: ca.SX, read: ca.SX) -> None:
        inputs, by_read = [time, parameters, read], ca.jacobian(settings, read)
        self.linked = set(by_read.sparsity().row())
        self.settings = Compiled(inputs, [ca.densify(settings)])
        self.by_read = Compiled(inputs, [by_read]), Dense(by_read)
        self._inputs, self._settings = inputs, settings

    @cached_property
    def by_parameters(self) -> tuple[Compiled, Dense]:
        matrix = ca.jacobian(self._settings, self._inputs[1])
        return Compiled(self._inputs, [matrix]), Dense(matrix)


def _stacked(function: Compiled, shapes: list[Dense], calls: list[tuple[Any, ...]]) -> list[Array]:
    results = [[part.copy() for part in function(*call)] for call in calls]
    return [shape.stack([parts[i] for parts in results]) for i, shape in enumerate(shapes)]


class CycleMap:
    """Integrates one cycle in time, mapping the state at its start to the state at its end.

    It can also propagate small changes of the initial state, reusing the integration's LU factors.
    If the cycle consists of several identical parts, the steps may cover just one part. `relabel`
    is then the permutation that turns the final unknowns into the start of the next part.
    """

    def __init__(
        self,
        translate: Translator,
        instant: Instant,
        steps: list[GriddedStep],
        time: Any,
        parameters: list[Any],
        placeholders: list[tuple[Any, Reading]],
        signal_sizes: list[float],
        relabel: Any = slice(None),
    ) -> None:
        self._relabel = relabel
        self.instant, self.steps, self.signals = instant, steps, len(signal_sizes)
        lengths = [(len(step.grid) + 1) * self.signals for step in steps]
        self._offsets = np.concatenate([[0], np.cumsum(lengths)])
        self.record = np.zeros(self._offsets[-1])
        self._sizes = np.resize(signal_sizes, len(self.record))
        self._translate, self._placeholders = translate, {id(v): r for v, r in placeholders}
        self.parameters = column(translate, parameters)
        self._links, self._reads, lagged = [], [], []
        for s, step in enumerate(steps):
            settings = column(translate, step.settings)
            symbols, reads = self.reads_of(settings, len(step.grid))
            self._links.append(_Link(settings, translate(time), self.parameters, symbols))
            self._reads.append(reads)
            lagged += reads[reads >= self._offsets[s]].tolist()
        self._lagged = np.unique(np.array(lagged, dtype=np.intp))
        self._linked = sorted(set().union(*(link.linked for link in self._links)))
        self._by_linked = instant.derivatives_by_settings(self._linked)
        self._states = np.flatnonzero(instant.is_state)
        self.size = len(self._states) + len(self._lagged)
        self.krylov = Krylov(self.size)
        self.floor = np.concatenate(
            [instant.floor[self._states], np.full(len(self._lagged), -np.inf)]
        )
        self.passes: list[_Pass | None] = [None] * len(steps)
        self.start = np.zeros(instant.size)

    def reads_of(self, expressions: ca.SX, stages: int = 1) -> tuple[ca.SX, Any]:
        """Find the recorded signals that `expressions` depend on.

        Return the signals' placeholder symbols, and an array of their positions in the cycle's
        record. The array has one row for each of the `stages` time-integration stages.
        """
        leaves = [
            v for v in self._translate.leaves_of(expressions)[0] if id(v) in self._placeholders
        ]
        places = np.zeros((stages, len(leaves)), dtype=np.intp)
        for i, leaf in enumerate(leaves):
            reading = self._placeholders[id(leaf)]
            last = len(self.steps[reading.step].grid) - 1
            rows: Any = {"now": np.arange(stages), "final": last, "mean": last + 1}[reading.moment]
            places[:, i] = self._offsets[reading.step] + self.signals * rows + reading.signal
        return column(self._translate, leaves), places

    def history(self, step: int, record: Any = None) -> Any:
        """Return the outputs (signals) recorded during a step, with one column for each signal.

        There is a row for each time-integration stage, and a last row of means. The array is a view
        of the cycle's record, not a copy.
        """
        part = (self.record if record is None else record)[
            self._offsets[step] : self._offsets[step + 1]
        ]
        return part.reshape(-1, self.signals, *part.shape[1:])

    def state(self, values: Array) -> Array:
        """Return the cycle's state vector for the given values of the DAE's unknowns.

        The vector holds the differential variables, then the recorded signals that the next cycle
        reads.
        """
        lagged = self.record[self._lagged] / self._sizes[self._lagged]
        return np.concatenate([values[self._states], lagged])

    def state_change(self, by_values: Array, by_signals: Array) -> Array:
        """Convert changes of the DAE's unknowns and signals into changes of the cycle's state.

        Each column of `by_values` and `by_signals` is one perturbation.
        """
        lagged = by_signals[self._lagged % self.signals] / self._sizes[self._lagged, None]
        return np.vstack([by_values[self._states], lagged])

    def march(
        self,
        state: Array,
        parameters: Array,
        *,
        linearise: bool = False,
        last_step: float = 0.0,
    ) -> Array:
        """Integrate one cycle from `state`, and return the state at its end.

        The previous solution, if there is one, supplies the initial guesses. With `linearise`, the
        data that `carry` needs are kept. `last_step` loosens the Newton tolerance of each time
        step, for a cheaper and rougher solution. The attribute `roughness` then records the largest
        final Newton correction.
        """
        self._last_step, self.roughness = last_step, 0.0
        self.start = self.start.copy()
        self.start[self._states] = state[: len(self._states)]
        self.record[self._lagged] = state[len(self._states) :] * self._sizes[self._lagged]
        self._parameters, values = parameters, self.start
        with np.errstate(all="ignore"):
            for s in range(len(self.steps)):
                values = self._march_step(s, values, linearise)
        return self.state(values[self._relabel])

    def _march_step(self, s: int, start: Array, linearise: bool) -> Array:
        grid, link, old = self.steps[s].grid, self._links[s], self.passes[s]
        new = _Pass(np.empty((len(grid), self.instant.size)), read=self.record[self._reads[s]])
        signals, slopes, steps = [], [], []
        for k, (time, reach) in enumerate(zip(grid.times, grid.reaches, strict=True)):
            settings = link.settings(time, self._parameters, new.read[k])[0].copy()
            fixed = (grid.base(k, start, new.values), reach, settings, self._parameters)
            stage = self._solve_stage(s, k, start, new.values, old, fixed)
            new.values[k], self.roughness = stage.values, max(self.roughness, stage.roughness)
            signals.append(stage.signals)
            slopes.append(stage.slopes)
            steps.append(stage.step)
            if linearise:
                new.factors.append(stage.factors)
                new.arguments.append((stage.values, *fixed))
        by_seen, seen = self.instant.signals_by_seen.stack(slopes), self.instant.seen
        history = self.history(s)
        history[:-1] = np.array(signals) + (by_seen @ np.array(steps)[:, seen, None])[:, :, 0]
        history[-1] = grid.weights @ history[:-1]
        new.signals_by_seen = by_seen if linearise else None
        self.passes[s] = new
        return new.values[-1]

    def _solve_stage(
        self, s: int, k: int, start: Array, values: Array, old: _Pass | None, fixed: tuple[Any, ...]
    ) -> SolvedStage:
        check_time()
        instant, times = self.instant, self.steps[s].grid.times
        latest = values[k - 1] if k else start
        if old is not None:
            guess = old.values[k] + (values[k - 1] - old.values[k - 1] if k else 0)
        elif k > 2:
            trend = (values[k - 1] - values[k - 3]) / (times[k - 1] - times[k - 3])
            guess = latest + trend * (times[k] - times[k - 1])
        else:
            guess = latest
        stage = (
            instant.solve(guess, *fixed, last_step=self._last_step)
            or instant.solve(latest, *fixed)
            or instant.solve_by_degrees(latest, *fixed)
        )
        if stage is None:
            self.passes = [None] * len(self.steps)
            raise StepError(self.steps[s].name, float(times[k]))
        return stage

    def observe(self, observer: Compiled) -> Array:
        """Evaluate a function from `Instant.observer` after each time step of the last cycle."""
        rows = []
        for s, done in enumerate(self.passes):
            assert done is not None
            for values, call in zip(
                done.values[1::2], self._link_calls(s, done)[1::2], strict=True
            ):
                settings = self._links[s].settings(*call)[0]
                rows.append(observer(values, settings, self._parameters)[0].copy())
        return np.array(rows)

    def _effects_of_reading(self, s: int, done: _Pass) -> tuple[Array, Array]:
        if done.by_read is None:
            function, shape = self._links[s].by_read
            (settings,) = _stacked(function, [shape], self._link_calls(s, done))
            function, *shapes = self._by_linked
            linked = settings[:, self._linked]
            done.by_read = [part @ linked for part in _stacked(function, shapes, done.arguments)]
        return done.by_read[0], done.by_read[1]

    def _link_calls(self, s: int, done: _Pass) -> list[tuple[Any, ...]]:
        times = self.steps[s].grid.times
        return [(time, self._parameters, read) for time, read in zip(times, done.read, strict=True)]

    def _effects_of_parameters(self, s: int, done: _Pass) -> list[Array]:
        function, shape = self._links[s].by_parameters
        (settings,) = _stacked(function, [shape], self._link_calls(s, done))
        function, *shapes = self.instant.derivatives_by_everything
        count = settings.shape[1]
        parts = _stacked(function, shapes, done.arguments)
        return [part[:, :, :count] @ settings + part[:, :, count:] for part in parts]

    def carry(
        self, changes: Array, *, by_parameters: bool = False, keep: bool = False
    ) -> tuple[Array, Array]:
        """Propagate small changes of the initial state through the linearised cycle.

        Args:
            changes: The changes of the initial state, with one perturbation in each column.
            by_parameters: Whether column i also includes a unit change of parameter i.
            keep: Whether to add the result to the stored solution. `changes` must then have one
                column.

        Returns:
            The first-order changes of the final state and of the recorded signals.
        """
        instant, count = self.instant, len(self._states)
        record = np.zeros((len(self.record), changes.shape[1]))
        record[self._lagged] = changes[count:] * self._sizes[self._lagged, None]
        start = np.zeros((instant.size, changes.shape[1]))
        start[self._states] = changes[:count]
        if keep:
            self.start = self.start + start[:, 0]
        mask = instant.is_state[:, None].astype(float)
        for s, done in enumerate(self.passes):
            assert done is not None
            grid, read = self.steps[s].grid, record[self._reads[s]]
            effects = [self._effects_of_parameters(s, done)] if by_parameters else []
            if read.size:  # most steps read nothing
                effects.append([part @ read for part in self._effects_of_reading(s, done)])
            values = np.empty((len(grid), *start.shape))
            for k, factors in enumerate(done.factors):
                right = mask * grid.base(k, start, values)
                for forcing, _ in effects:
                    right -= forcing[k]
                values[k] = instant.back_solve(factors, right)
            history = self.history(s, record)
            history[:-1] = done.signals_by_seen @ values[:, instant.seen]
            for _, direct in effects:
                history[:-1] += direct
            history[-1] = np.einsum("k,kij->ij", grid.weights, history[:-1])
            start = values[-1]
            if keep:
                done.values = done.values + values[:, :, 0]
        if keep:
            self.record += record[:, 0]
        lagged = record[self._lagged] / self._sizes[self._lagged, None]
        return np.vstack([start[self._relabel][self._states], lagged]), record

    def adopt(self, other: "CycleMap") -> Array:
        """Take the solution of `other`, the same cycle on another mesh, as the initial guess.

        Return the state at the start of the cycle, interpolated on to this mesh.
        """
        transfer = self.instant.transfer(other.instant)
        for s, (step, theirs) in enumerate(zip(self.steps, other.passes, strict=True)):
            assert theirs is not None
            in_time = interpolation(step.grid.times, other.steps[s].grid.times)
            self.passes[s] = _Pass(in_time @ theirs.values @ transfer.T)
            self.history(s)[:] = np.vstack([in_time @ other.history(s)[:-1], other.history(s)[-1]])
        self.start = transfer @ other.start
        if self.krylov.remembers:
            there = other.instant.transfer(self.instant)[np.ix_(other._states, self._states)]
            self.krylov.adopt(other.krylov, there, transfer[np.ix_(self._states, other._states)])
        return self.state(self.start)


class StepError(SolveError):
    """Raised when an implicit time step within a cycle does not converge."""

    def __init__(self, step: str, time: float) -> None:
        super().__init__(
            f"The time step at {time:.0%} of step {step} did not converge.", Cause.TIME_STEP
        )
        self.step = step
