"""One instant of a Pyomo DAE, compiled for implicit time steps with a banded Jacobian."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from pyomo.dae import DerivativeVar

from oxysep.moves import moved_from
from oxysep.numerics.bands import Band, BorderedBands, Factors
from oxysep.numerics.compiled import Array, Compiled
from oxysep.numerics.deadline import spend_on_building
from oxysep.numerics.translation import Translator, UnsupportedModelError, subtract

__getattr__ = moved_from(__name__)

# Newton's method squares the error, so the step that follows one this small can be left out.
_LAST_STEP = 1e-4
_MOST_ITERATIONS = 12
_LONGEST_STEP = 1.0  # of a variable's size


@dataclass(frozen=True)
class Unknown:
    """A variable and its equation, which reads `derivative == rate` if the variable is a state.

    `family` and `position` let a solution move to another grid. A guess stops at `floor`.
    """

    variable: Any
    equation: Any
    typical: float
    family: Any
    position: float
    floor: float = -np.inf

    @property
    def is_state(self) -> bool:
        left = self.equation.expr.args[0]
        is_variable = hasattr(left, "is_variable_type") and left.is_variable_type()
        return bool(is_variable and isinstance(left.parent_component(), DerivativeVar))


class Dense:
    """Turns the nonzeros of a sparse CasADi matrix into a dense array."""

    def __init__(self, matrix: ca.SX) -> None:
        self.shape = matrix.shape
        rows, columns = matrix.sparsity().get_triplet()
        self._places = np.array(rows, dtype=np.intp) * self.shape[1] + np.array(columns, np.intp)

    def stack(self, nonzeros: Any) -> Array:
        """One matrix for each row of `nonzeros`."""
        stacked = np.zeros((len(nonzeros), self.shape[0] * self.shape[1]))
        stacked[:, self._places] = nonzeros
        return stacked.reshape(len(nonzeros), *self.shape)


def column(translate: Translator, expressions: Any) -> ca.SX:
    return ca.vertcat(ca.SX(0, 1), *map(translate, expressions))


class Instant:
    """The equations of one stage, in variables divided by their typical sizes.

    `unknowns` must be in an order that keeps the Jacobian's band narrow. With `edges`, they are
    bands that end there, and then a few that join those. `settings` change from stage to stage
    and `parameters` do not. `signals` are what is recorded at each stage.
    """

    def __init__(
        self,
        translate: Translator,
        unknowns: list[Unknown],
        settings: list[Any],
        parameters: list[Any],
        signals: list[Any],
        edges: list[int] | None = None,
    ) -> None:
        self._translate, self._edges = translate, edges
        self.unknowns, self.size = unknowns, len(unknowns)
        self.typical = np.array([u.typical for u in unknowns])
        self.floor = np.array([u.floor for u in unknowns]) / self.typical
        self.is_state = np.array([u.is_state for u in unknowns])
        sides = [[translate(side) for side in u.equation.expr.args] for u in unknowns]
        rows = [s[1] if u.is_state else subtract(*s) for u, s in zip(unknowns, sides, strict=True)]
        self._values, base = ca.SX.sym("w", self.size), ca.SX.sym("base", self.size)
        reach = ca.SX.sym("reach")
        equations, self._signals = ca.substitute(
            [ca.vertcat(*rows), column(translate, signals)],
            [column(translate, [u.variable for u in unknowns])],
            [self._values * self.typical],
        )
        states = np.flatnonzero(self.is_state).tolist()
        advance = reach * equations[states] / self.typical[states]
        equations[states] = self._values[states] - base[states] - advance
        self._equations = equations
        self._settings, self._parameters = (
            column(translate, settings),
            column(translate, parameters),
        )
        self._inputs = [self._values, base, reach, self._settings, self._parameters]
        self._compile_newton()
        spend_on_building(len(translate))

    def _compile_newton(self) -> None:
        matrix = ca.jacobian(self._equations, self._values)
        by_values = ca.jacobian(self._signals, self._values)
        outputs = [ca.densify(self._equations), matrix, ca.densify(self._signals), by_values]
        try:
            self._newton = Compiled(self._inputs, outputs)
        except RuntimeError as fault:
            raise UnsupportedModelError("The DAE holds a variable that is not declared.") from fault
        self.operations, self.signals_by_values = self._newton.operations, Dense(by_values)
        rows, columns = (np.array(index) for index in matrix.sparsity().get_triplet())
        self._matrix = (
            BorderedBands(rows, columns, self.size, self._edges)
            if self._edges
            else Band(rows, columns, self.size)
        )

    def derivatives_by_settings(self, which: list[int]) -> tuple[Compiled, Dense, Dense]:
        """Of the equations and of the signals."""
        return self._derivatives_by(self._settings[which, 0])

    @cached_property
    def derivatives_by_everything(self) -> tuple[Compiled, Dense, Dense]:
        """By all settings, then all parameters."""
        return self._derivatives_by(ca.vertcat(self._settings, self._parameters))

    def _derivatives_by(self, symbols: ca.SX) -> tuple[Compiled, Dense, Dense]:
        matrices = [ca.jacobian(part, symbols) for part in (self._equations, self._signals)]
        return Compiled(self._inputs, matrices), Dense(matrices[0]), Dense(matrices[1])

    def observer(self, expressions: list[Any]) -> Compiled:
        """Expressions that are wanted only for show, from the values, settings and parameters."""
        variables = column(self._translate, [u.variable for u in self.unknowns])
        shown = ca.substitute(
            column(self._translate, expressions), variables, self._values * self.typical
        )
        return Compiled([self._values, self._settings, self._parameters], [ca.densify(shown)])

    def back_solve(self, factors: Factors, right: Array) -> Array:
        return self._matrix.solve(factors, right)

    def solve(
        self, guess: Array, *fixed: Any, most: int = _MOST_ITERATIONS, last_step: float = 0.0
    ) -> "SolvedStage | None":
        """Solve one stage. `fixed` is its base, reach, settings and parameters.

        A `last_step` longer than the usual one ends it sooner, with a rough solution.
        """
        values, last = guess, np.inf
        for _ in range(most):
            residuals, entries, signals, slopes = self._newton(values, *fixed)
            if (factors := self._matrix.factor(entries)) is None:
                return None
            step = self.back_solve(factors, -residuals)
            relative = np.abs(step / (1 + np.abs(values)))
            length = relative[self.is_state].max()
            if not length < max(4 * last, 0.1):
                return None
            if (size := max(length, relative.max() / 10)) < max(last_step, _LAST_STEP):
                size *= size >= _LAST_STEP
                return SolvedStage(
                    values + step, factors, signals.copy(), slopes.copy(), step, size
                )
            values, last = values + step * min(1, _LONGEST_STEP / length), length
        return None

    def solve_by_degrees(
        self, guess: Array, base: Array, reach: float, *fixed: Any
    ) -> "SolvedStage | None":
        """Reach the same solution through those of shorter time steps."""
        done, share, stage = 0.0, 1 / 16, None
        guess = np.where(self.is_state, base, guess)
        for _ in range(70):
            if stage := self.solve(guess, base, share * reach, *fixed, most=4 * _MOST_ITERATIONS):
                if share == 1:
                    return stage
                guess, done, share = stage.values, share, min(1.0, 2.5 * share)
            else:
                share = done + (share - done) / 4
                if share - done < 1e-3 * done or share < 1e-11:
                    break
        return None

    def transfer(self, other: "Instant") -> Array:
        """The matrix that interpolates a solution of `other` on to this grid."""
        matrix = np.zeros((self.size, other.size))
        families: dict[Any, tuple[list[int], list[int]]] = {}
        for side, instant in enumerate((self, other)):
            for i, unknown in enumerate(instant.unknowns):
                families.setdefault(unknown.family, ([], []))[side].append(i)
        for mine, theirs in families.values():
            here = [self.unknowns[i].position for i in mine]
            there = [other.unknowns[i].position for i in theirs]
            for i, unit in zip(theirs, np.eye(len(theirs)), strict=True):
                matrix[mine, i] = np.interp(here, there, unit)
        return matrix * other.typical / self.typical[:, None]


@dataclass
class SolvedStage:
    """A solved stage. `signals` and their `slopes` are those before the last Newton `step`."""

    values: Array
    factors: Factors
    signals: Array
    slopes: Array
    step: Array
    roughness: float = 0.0  # the size of that step, if it was longer than usual
