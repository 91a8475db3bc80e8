"""Writes a PSA cycle as one system of algebraic equations, which any NLP solver can solve.

Every time-integration stage of every step has its own copy of the bed's equations. These are the
same discrete equations that the shooting method solves, so the shooting solution is used as the
initial guess.
"""

from typing import Any

from pyomo.environ import Block, ConstraintList, Var, units, value

from oxysep.numerics.algebraic.scaling import set_scaling
from oxysep.unit_models.adsorption.bed import BedEquations, cross_section
from oxysep.unit_models.adsorption.resolution import Resolution
from oxysep.unit_models.adsorption.schedule import Schedule
from oxysep.unit_models.adsorption.shooting import Shooter, signal_size, typical_gas

_UNDERSHOOT = 2e-3  # how far the scheme may take a state below zero, relative to its typical value
_BACKFLOW = 1e-3  # flow allowed into an outlet, as a fraction of the feed


def _signal_units(signal: tuple[str, ...]) -> Any:
    flow = units.mol / units.s
    known = {
        "pressure": units.Pa,
        "meeting": units.Pa,
        "temperature": units.K,
        "y": units.dimensionless,
    }
    known |= {"heat_out": units.W, "pressure_out": flow * units.Pa}
    return units.mol if signal[0].startswith("held") else known.get(signal[1], flow)


class SimultaneousCycle:
    """Adds the discretised equations of a whole cycle to a unit, as `unit.bed` and `unit.links`.

    The attribute `outputs` holds the unit's streams as expressions in the variables of those
    blocks.
    """

    def __init__(self, unit: Any, resolution: Resolution) -> None:
        self.unit, self.grid = unit, resolution.grid
        self.times = self.grid.times.tolist()
        self.readings: dict[tuple[int, tuple[str, ...], int | None], Any] = {}
        self._stage = 0
        unit.bed, unit.links = Block(list(unit.step)), Block()
        unit.links.definition, unit.links.continuity = ConstraintList(), ConstraintList()
        schedule, mesh = Schedule(unit, self._read), resolution.mesh(unit)
        self.beds = [BedEquations(block, unit, mesh, self.times) for block in unit.bed.values()]
        for s, bed in enumerate(self.beds):
            for stage, t in enumerate(self.times):
                self._stage = stage
                bed.add_instant(t, self._settings(schedule, s, t))
            self._add_time_steps(bed)
        self.outputs = schedule.outputs()
        self._join_steps()
        self._define_readings()

    def _settings(self, schedule: Schedule, s: int, time: float) -> Any:
        if not self.unit.config.cycles:
            return schedule.settings(s, time)

        # In a single pass, the signals of a step that has not yet run take their initial values.
        def read(step: int, signal: tuple[str, ...], moment: str) -> Any:
            if step < s:
                return self._read(step, signal, moment)
            before = schedule.before_start(signal, self.beds[0].held_at_rest())
            return before * _signal_units(signal) if isinstance(before, int) else before

        return Schedule(self.unit, read).settings(s, time)

    def _read(self, step: int, signal: tuple[str, ...], moment: str) -> Any:
        key = (
            step,
            signal,
            {"now": self._stage, "final": len(self.times) - 1, "mean": None}[moment],
        )
        if key not in self.readings:
            self.readings[key] = Var(initialize=1.0, units=_signal_units(signal))
            self.unit.links.add_component(f"reading_{len(self.readings)}", self.readings[key])
        return self.readings[key]

    def _paths(self, bed: BedEquations) -> Any:
        """Yield the Pyomo variables that describe each differential variable during one step.

        Each item holds the variable at time zero, a list of the variables at the time-integration
        stages, and a list of their time derivatives.
        """
        for state in bed.states:
            rate = bed.block.component(f"{state.local_name}_rate")
            for index in [key[1:] for key in state if key[0] == 0]:
                yield (
                    state[0, *index],
                    [state[t, *index] for t in self.times],
                    [rate[t, *index] for t in self.times],
                )

    def _add_time_steps(self, bed: BedEquations) -> None:
        bed.block.time_step = ConstraintList()
        for start, values, rates in self._paths(bed):
            for k, reach in enumerate(self.grid.reaches.tolist()):
                bed.block.time_step.add(
                    values[k] == self.grid.base(k, start, values) + reach * rates[k]
                )
        for state in bed.states:
            # As Pyomo's own discretisations do, mark each derivative as an ordinary variable.
            bed.block.reclassify_component_type(f"{state.local_name}_rate", Var)

    def _join_steps(self) -> None:
        unit = self.unit
        for s, bed in enumerate(self.beds):
            ends = [values[-1] for _, values, _ in self._paths(self.beds[s - 1])]
            starts = [start for start, *_ in self._paths(bed)]
            if s == 0 and unit.config.cycles:
                rest = bed.at_rest(0)
                ends = [rest[id(start)] for start in starts]
            for start, end in zip(starts, ends, strict=True):
                unit.links.continuity.add(start == end)

    def _define_readings(self) -> None:
        for (step, signal, stage), reading in self.readings.items():
            history = [self.beds[step].signals[t][signal] for t in self.times]
            mean = sum(w * now for w, now in zip(self.grid.weights.tolist(), history, strict=True))
            self.unit.links.definition.add(reading == (mean if stage is None else history[stage]))

    def load(self, shooter: Shooter) -> None:
        """Set the value of every variable from a solution found by the shooting method."""
        cycle, typical = shooter.cycle, shooter.instant.typical
        start = cycle.start * typical
        for bed, done in zip(self.beds, cycle.passes, strict=True):
            assert done is not None
            at_start = {}
            for t, row in zip(self.times, done.values * typical, strict=True):
                for unknown, number, first in zip(
                    bed.unknowns(t, *typical_gas(self.unit)),
                    row.tolist(),
                    start.tolist(),
                    strict=True,
                ):
                    # The bound keeps the solver away from solutions with negative amounts.
                    if unknown.floor == 0:
                        unknown.variable.setlb(min(-_UNDERSHOOT * unknown.typical, 2 * number))
                    unknown.variable.set_value(number)
                    at_start[id(unknown.variable)] = first
            for first, values, rates in self._paths(bed):
                first.set_value(at_start[id(values[0])])
                numbers = [v.value for v in values]
                for k, reach in enumerate(self.grid.reaches.tolist()):
                    rates[k].set_value(
                        (numbers[k] - self.grid.base(k, first.value, numbers)) / reach
                    )
            start = done.values[-1] * typical
        for (step, signal, stage), reading in self.readings.items():
            reading.set_value(
                float(cycle.history(step)[-1 if stage is None else stage, shooter.signals[signal]])
            )
        self._bound_backflow()

    def _bound_backflow(self) -> None:
        """Bound the inflow at outlets, so that an optimiser cannot draw in gas with no source."""
        unit = self.unit
        trickle = _BACKFLOW * value(unit.feed_flow / unit.beds / cross_section(unit))
        for s, name, end in unit.plumbing.ends():
            bed = self.beds[s]
            face, inwards = (0, 1) if name == "bottom" else (len(bed.cells), -1)
            for t in self.times if end.is_outlet and end.pressure else ():
                flux = bed.block.flux[t, face]
                most = inwards * max(trickle, 2 * inwards * flux.value)
                flux.bounds = (None, most) if inwards > 0 else (most, None)

    def scale(self, overwrite: bool) -> None:
        for bed in self.beds:
            sizes = {
                id(u.variable): u.typical
                for t in self.times
                for u in bed.unknowns(t, *typical_gas(self.unit))
            }
            for t in self.times:
                for unknown in bed.unknowns(t, *typical_gas(self.unit)):
                    set_scaling(unknown.variable, 1 / unknown.typical, overwrite)
            for start, values, rates in self._paths(bed):
                for variable in (start, *rates):
                    set_scaling(variable, 1 / sizes[id(values[0])], overwrite)
        for (_, signal, _), reading in self.readings.items():
            set_scaling(reading, 1 / signal_size(self.unit, signal), overwrite)
