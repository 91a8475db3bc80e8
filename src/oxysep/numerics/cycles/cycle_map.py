"""Integrates the steps of a cycle, as a map from the state before the cycle to the state after.

All the steps share one system of differential-algebraic equations (DAE). Each step writes its
signals (chosen outputs) to a record, with their value at every stage and their integral. A step's
settings may read the record, and get the latest value written, in this cycle or the previous one.
The state of a cycle is therefore the DAE's states, plus the entries of the record that are read
before they are rewritten.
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
    """Refers to a signal recorded in a step: its mean, its final value, or its current value."""

    step: int
    signal: int
    moment: Moment


@dataclass(frozen=True)
class GriddedStep:
    """One step of a cycle, with its time mesh and its settings.

    `settings` are expressions in the parameters, the time and the placeholders of recorded signals.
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
    """Evaluates a step's settings from the time, the parameters and the signals that it reads."""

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
    """Integrates one cycle, and propagates perturbations of its start with the same LU factors.

    If the steps are one of several identical parts of a cycle, `relabel` gives the order in which
    the final unknowns become the start of the next part.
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
        """Return the placeholders in some expressions, and their record indices at each stage."""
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
        """Return a view of a step's signals, with a row for each stage and a last row of means."""
        part = (self.record if record is None else record)[
            self._offsets[step] : self._offsets[step + 1]
        ]
        return part.reshape(-1, self.signals, *part.shape[1:])

    def state(self, values: Array) -> Array:
        """Return the cycle's state vector, from the DAE's unknowns and the present record."""
        lagged = self.record[self._lagged] / self._sizes[self._lagged]
        return np.concatenate([values[self._states], lagged])

    def state_change(self, by_values: Array, by_signals: Array) -> Array:
        """Return perturbations of the state, from perturbations of the unknowns and signals."""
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

        The previous solution, if there is one, supplies the initial guesses. `last_step` is a
        looser tolerance for `Instant.solve`, and `roughness` then records the largest final Newton
        step of any stage.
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
        """Propagate perturbations of the initial state through the linearised cycle.

        Each column of `changes` is one perturbation. Returns the first-order changes of the final
        state and of the record. With `by_parameters`, column i also includes a unit change of
        parameter i. With `keep`, the single column is added to the stored solution.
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
        """Interpolate the same cycle's solution from another mesh, and return its state."""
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
