"""Compiles Pyomo differential-algebraic equations (DAE) for implicit, banded time steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from pyomo.dae import DerivativeVar

from oxysep.moves import moved_from
from oxysep.numerics.cycles.banded_lu import Band, BorderedBands, Factors
from oxysep.numerics.expressions.compiled import Array, Compiled
from oxysep.numerics.expressions.repeated_rows import (
    AllRows,
    Entries,
    LikeCells,
    LikeRows,
    from_nearer_end,
    picked,
)
from oxysep.numerics.expressions.translation import Translator, UnsupportedModelError, subtract
from oxysep.numerics.options import current_options

__getattr__ = moved_from(__name__)

_LONGEST_STEP = 1.0  # longest Newton step, relative to a variable's size
_DEEPEST_DIP = 5.0  # a root this many typical sizes below a variable's floor is unphysical
_greatest = np.maximum.reduce  # faster than the Python wrapper `max`, and called at every stage


@dataclass(frozen=True)
class Unknown:
    """Describes one unknown of a differential-algebraic system, together with its equation.

    Attributes:
        variable: The Pyomo variable.
        equation: Its constraint. For a differential variable, the form is `derivative == rate`.
        typical: A typical magnitude, for scaling.
        family: A label shared by the unknowns that form one profile, such as all the temperatures.
        position: The unknown's location in that profile, for interpolating on to another mesh.
        floor: The lowest value that a guess may take.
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

    def __init__(self, matrix: ca.SX | Entries, shape: tuple[int, int] | None = None) -> None:
        """Record where the nonzeros of `matrix` lie.

        `shape` is required if `matrix` is an `Entries` object, which does not know its own shape.
        """
        if isinstance(matrix, Entries):
            rows, columns = matrix.rows, matrix.columns
        else:
            (rows, columns), shape = matrix.sparsity().get_triplet(), matrix.shape
        assert shape is not None
        self.shape = shape
        self._places = np.array(rows, dtype=np.intp) * self.shape[1] + np.array(columns, np.intp)

    def stack(self, nonzeros: Any) -> Array:
        """Return a stack of dense matrices, one for each row of `nonzeros`."""
        stacked = np.zeros((len(nonzeros), self.shape[0] * self.shape[1]))
        stacked[:, self._places] = nonzeros
        return stacked.reshape(len(nonzeros), *self.shape)


def column(translate: Translator, expressions: Any) -> ca.SX:
    return ca.vertcat(ca.SX(0, 1), *map(translate, expressions))


def interpolation(here: Any, there: Any) -> Array:
    """Return the matrix that linearly interpolates values from one set of points to another.

    The values are known at the ascending points `there`, and are wanted at the points `here`.
    """
    counts = np.arange(len(there))
    return np.maximum(1 - np.abs(np.interp(here, there, counts)[:, None] - counts), 0)


class Instant:
    """Solves the equations of one stage of an implicit time step, in scaled variables.

    Args:
        translate: The translator from Pyomo to CasADi.
        unknowns: The variables and equations, in an order that keeps the Jacobian's band narrow.
        settings: The quantities that change from stage to stage.
        parameters: The quantities that are the same at every stage.
        signals: The expressions to record at each stage.
        edges: The indices at which separate banded blocks of unknowns end. The few unknowns after
            the last edge couple the blocks.
        like_cells: Runs of mesh cells whose equations have the same form.
        constants: Mutable parameters that keep their present values. Cells in one run may differ
            only in these.
        pattern: An `Instant` for the same model with another number of cells, whose equations and
            derivatives are reused. Both must have a single run of identical cells. In both, the
            equations at the ends of the mesh must not involve the cells in the middle.
    """

    def __init__(
        self,
        translate: Translator,
        unknowns: list[Unknown],
        settings: list[Any],
        parameters: list[Any],
        signals: list[Any],
        edges: list[int] | None = None,
        like_cells: Sequence[LikeCells] = (),
        constants: Sequence[Any] = (),
        pattern: "Instant | None" = None,
    ) -> None:
        self._translate, self._edges = translate, edges
        self.unknowns, self.size = unknowns, len(unknowns)
        self.typical = np.array([u.typical for u in unknowns])
        self.floor = np.array([u.floor for u in unknowns]) / self.typical
        self.is_state = np.array([u.is_state for u in unknowns])
        self._signal_count, self._constants = len(signals), [c.value for c in constants]
        # One vector holds the unknowns, the stage's base and reach (see `TimeGrid`), the settings,
        # the parameters and the constants.
        self._first_setting = 2 * self.size + 1
        given = enumerate([*settings, *parameters, *constants], self._first_setting)
        self._places = {id(u.variable): i for i, u in enumerate(unknowns)}
        self._places |= {id(leaf): place for place, leaf in given}
        sizes = (self.size, self.size, 1, len(settings), len(parameters))
        self._inputs = [ca.MX.sym("input", size) for size in sizes]
        self._symbols = ca.SX.sym("entry", sum(sizes) + len(constants))
        self._scales = np.concatenate([self.typical, np.ones(self._symbols.numel() - self.size)])
        self._given = np.arange(self._first_setting, sum(sizes))
        self._rows = AllRows(
            self._parts(like_cells, signals, pattern),
            ca.vertcat(*self._inputs, ca.DM(self._constants)),
        )
        self._compile_newton()

    def _in_symbols(self, expressions: ca.SX) -> ca.SX:
        leaves, symbols = self._translate.leaves_of(expressions)
        if not all(id(leaf) in self._places for leaf in leaves):
            raise UnsupportedModelError("The DAE holds a variable that is not declared.")
        places = np.array([self._places[id(leaf)] for leaf in leaves], np.intp)
        scaled = picked(self._symbols, places) * ca.DM(self._scales[places])
        return ca.substitute(expressions, symbols, scaled)

    def _stage_equations(self, which: Any, more: Sequence[Any] = ()) -> ca.SX:
        """Return the residuals of one implicit time-integration stage, as a CasADi column.

        `which` gives the indices of the unknowns whose equations are wanted. The Pyomo expressions
        in `more` are appended.
        """
        translate, rows = self._translate, []
        for i in which:
            left, right = self.unknowns[i].equation.expr.args
            is_rate = self.is_state[i]
            rows.append(
                translate(right) if is_rate else subtract(translate(left), translate(right))
            )
        equations = self._in_symbols(ca.vertcat(*rows, column(translate, more)))
        among = np.flatnonzero(self.is_state[which]).tolist()
        states, entry = which[among], self._symbols
        advance = entry[2 * self.size] * equations[among] / self.typical[states]
        equations[among] = picked(entry, states) - picked(entry, self.size + states) - advance
        return equations

    def _parts(
        self, like_cells: Sequence[LikeCells], signals: list[Any], pattern: "Instant | None"
    ) -> list[LikeRows]:
        """Divide the equations into groups, each of which is differentiated only once.

        The first group holds the equations that occur once, and the output expressions `signals`.
        Each run of identical mesh cells in `like_cells` forms one further group.
        """
        unlike = np.setdiff1d(np.arange(self.size), [i for c in like_cells for i in c.unknowns])
        rows = [np.concatenate([unlike, self.size + np.arange(len(signals))])[None]]
        rows += [np.reshape(cells.unknowns, (cells.count, cells.stride)) for cells in like_cells]
        shifts = np.zeros((len(rows), self._symbols.numel()), np.intp)
        for shift, cells in zip(shifts[1:], like_cells, strict=True):
            shift[: 2 * self.size], shift[len(shift) - len(self._constants) :] = cells.stride, 1
        if pattern and (places := self._places_of(pattern)) is not None:
            parts = zip(pattern._rows.parts, rows, shifts, strict=True)
            return [part.moved(places, *layout) for part, *layout in parts]
        equations = [self._stage_equations(unlike, signals)]
        equations += [self._stage_equations(copies[0]) for copies in rows[1:]]
        written = zip(equations, rows, shifts, strict=True)
        return [LikeRows(expressions, self._symbols, *layout) for expressions, *layout in written]

    def _places_of(self, pattern: "Instant") -> Any:
        """Return the position in this system of each symbol of `pattern`, a system on another mesh.

        Return None if the two systems scale their unknowns differently, so cannot share equations.
        """
        unknowns = from_nearer_end(pattern.size, self.size)
        shared = (unknowns >= 0) & (unknowns < self.size)
        shared &= (2 * unknowns < self.size) == (2 * np.arange(pattern.size) < pattern.size)
        if not np.array_equal(pattern.typical[shared], self.typical[unknowns[shared]]):
            return None
        given = np.arange(2 * self.size, self._symbols.numel() - len(self._constants))
        constants = given[-1] + 1 + from_nearer_end(len(pattern._constants), len(self._constants))
        return np.concatenate([unknowns, self.size + unknowns, given, constants])

    def _parted(self, entries: Entries) -> tuple[Entries, Entries]:
        """Split Jacobian entries into those of the equations and those of the signals."""
        end = self.size + self._signal_count
        return entries.between(0, self.size), entries.between(self.size, end)

    def _compile_newton(self) -> None:
        values, entries = self._rows.evaluated(np.arange(self.size), with_values=True)
        residuals, signals = ca.vertsplit(values, [0, self.size, values.numel()])
        matrix, slopes = self._parted(entries)
        outputs = [residuals, matrix.nonzeros, signals, slopes.nonzeros]
        self._newton = Compiled(self._inputs, outputs)
        # Most signals depend only on the ends of a bed, so the other columns are left out.
        self.seen, columns = np.unique(slopes.columns, return_inverse=True)
        self.signals_by_seen = Dense(
            replace(slopes, columns=columns), (self._signal_count, len(self.seen))
        )
        self._matrix = (
            BorderedBands(matrix.rows, matrix.columns, self.size, self._edges)
            if self._edges
            else Band(matrix.rows, matrix.columns, self.size)
        )

    def derivatives_by_settings(self, which: list[int]) -> tuple[Compiled, Dense, Dense]:
        """Compile the derivatives of the equations and signals with respect to some settings.

        Settings are the inputs that change with time, and `which` lists their indices in ascending
        order. Return the compiled function, and two `Dense` objects that turn its outputs into
        matrices.
        """
        return self._derivatives_by(self._given[which])

    @cached_property
    def derivatives_by_everything(self) -> tuple[Compiled, Dense, Dense]:
        """The compiled derivatives of the equations and signals with respect to all inputs.

        The columns for the time-dependent settings come first, and then those for the parameters.
        """
        return self._derivatives_by(self._given)

    def _derivatives_by(self, places: Any) -> tuple[Compiled, Dense, Dense]:
        _, entries = self._rows.evaluated(places)
        equations, signals = self._parted(entries)
        return (
            Compiled(self._inputs, [equations.nonzeros, signals.nonzeros]),
            Dense(equations, (self.size, len(places))),
            Dense(signals, (self._signal_count, len(places))),
        )

    def observer(self, expressions: list[Any]) -> Compiled:
        """Compile expressions for reporting, as a function of values, settings and parameters."""
        edges = np.cumsum([0, *(part.numel() for part in self._inputs), len(self._constants)])
        values, _, _, settings, parameters, constants = ca.vertsplit(self._symbols, edges.tolist())
        shown = self._in_symbols(column(self._translate, expressions))
        shown = ca.substitute(shown, constants, ca.SX(ca.DM(self._constants)))
        return Compiled([values, settings, parameters], [ca.densify(shown)])

    def back_solve(self, factors: Factors, right: Array) -> Array:
        return self._matrix.solve(factors, right)

    def solve(self, guess: Array, *fixed: Any, last_step: float = 0.0) -> "SolvedStage | None":
        """Solve one stage of an implicit time step by Newton's method, or return None on failure.

        Each differential variable satisfies `value = base + reach * rate`, where `reach` is
        proportional to the time step.

        Args:
            guess: The initial guess of the scaled unknowns.
            *fixed: The stage's `base`, `reach`, settings and parameters, in that order.
            last_step: A looser tolerance on the last Newton step, for a quicker and rougher
                solution.
        """
        options = current_options()
        # Newton's method squares the error, so the step after one this small can be left out.
        values, last, tolerance = guess, np.inf, options.cycle_tolerance
        for _ in range(options.newton_iterations):
            residuals, entries, signals, slopes = self._newton(values, *fixed)
            if (factors := self._matrix.factor(entries)) is None:
                return None
            step = self.back_solve(factors, -residuals)
            relative = np.abs(step / (1 + np.abs(values)))
            length = float(_greatest(relative[self.is_state]))
            if not length < max(4 * last, 0.1):
                return None
            if (size := max(length, float(_greatest(relative)) / 10)) < max(last_step, tolerance):
                if _greatest(self.floor - values) > _DEEPEST_DIP:
                    return None
                size *= size >= tolerance
                return SolvedStage(
                    values + step, factors, signals.copy(), slopes.copy(), step, size
                )
            values, last = values + step * (_LONGEST_STEP / max(length, _LONGEST_STEP)), length
        return None

    def solve_by_degrees(
        self, guess: Array, base: Array, reach: float, *fixed: Any
    ) -> "SolvedStage | None":
        """Solve a difficult stage of a time step by starting with a short step and lengthening it.

        The arguments are as for `solve`. Return None if the full length cannot be reached.
        """
        done, share, stage = 0.0, 1 / 16, None
        guess = np.where(self.is_state, base, guess)
        for _ in range(current_options().continuation_steps):
            if stage := self.solve(guess, base, share * reach, *fixed):
                if share == 1:
                    return stage
                guess, done, share = stage.values, share, min(1.0, 2.5 * share)
            else:
                share = done + (share - done) / 4
                if share - done < 1e-3 * done or share < 1e-11:
                    break
        return None

    def transfer(self, other: "Instant") -> Array:
        """Return the matrix that interpolates a solution of `other` on to this mesh."""
        matrix = np.zeros((self.size, other.size))
        families: dict[Any, tuple[list[int], list[int]]] = {}
        for side, instant in enumerate((self, other)):
            for i, unknown in enumerate(instant.unknowns):
                families.setdefault(unknown.family, ([], []))[side].append(i)
        for mine, theirs in families.values():
            here = [self.unknowns[i].position for i in mine]
            there = [other.unknowns[i].position for i in theirs]
            if theirs:
                matrix[np.ix_(mine, theirs)] = interpolation(here, there)
        return matrix * other.typical / self.typical[:, None]


@dataclass
class SolvedStage:
    """Holds the solution of one stage of an implicit time step.

    Attributes:
        values: The scaled unknowns.
        factors: The LU factors of the Jacobian.
        signals: The output expressions, evaluated before the last Newton correction.
        slopes: The derivatives of those outputs, evaluated at the same point.
        step: The last Newton correction.
        roughness: The size of that correction if it exceeded the usual tolerance, and otherwise
            zero.
    """

    values: Array
    factors: Factors
    signals: Array
    slopes: Array
    step: Array
    roughness: float = 0.0  # the size of that step, if it was longer than usual
