"""Beds that go through a cycle of steps, as a steady unit whose streams are means over the cycle.

Ports
    `feed`, `product` and `waste`.

Degrees of freedom
    The feed's temperature, and `feed_fraction[gas]` for all gases but one; in a flowsheet the
    source gives these. The cycle decides the feed's flow and pressure. Where the package's state
    variables hold mole fractions, as in IDAES's FTPx, all of them must be given.
    `length`, `diameter` and `voidage`; `axial_dispersion`, `wall_heat_transfer`,
    `wall_temperature`, `wall_heat_capacity`, `outer_heat_transfer`, `film_heat_transfer` and
    `dead_share` if configured.
    These start fixed, and may be freed: `beds`, `ambient_pressure`, the numbers of `layer[n]`, and
    those of `step[name]`, such as `step["purge"].top.inflow`.

The pressure of the feed, of the waste and of a heavy product is the one at which a steady machine
would do the same work as one that follows the bed; gas above ambient pressure is simply let down.
A light product has the mean pressure at which it leaves. `BedEquations` has the equations.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Block, Expression, Var, units

from oxysep.data.constants import ATMOSPHERE
from oxysep.errors import Cause, SolveError
from oxysep.inputs.steps import END_NAMES, Plumbing
from oxysep.unit_models.adsorption import options, readout
from oxysep.unit_models.adsorption.cycle_function import CycleFunction
from oxysep.unit_models.adsorption.packed_beds import PackedBedsData
from oxysep.unit_models.adsorption.resolution import Resolution
from oxysep.unit_models.adsorption.simultaneous import SimultaneousCycle

if TYPE_CHECKING:
    PSACycle: Any = ...

_FLOW = units.mol / units.s
_END_UNITS = {
    "pressure": units.Pa,
    "valve": _FLOW / units.Pa,
    "inflow": _FLOW,
    "outflow": _FLOW,
    "reach": units.dimensionless,
}
_POSITIVE = (0, None)
_SAME_ROOT = 1e-3  # of the feed's flow
_NOTABLE_BACKFLOW = 0.01  # of the feed
_NOTABLE_OVERSHOOT = 1e-3  # of a mole fraction
_MOST_STEPS_TO_REFINE = 300


@declare_process_block_class("PSACycle")
class PSACycleData(PackedBedsData):
    """A cycle of pressure swing (PSA) or vacuum swing adsorption (VSA).

    >>> m = new_model(["N2", "O2"])
    >>> feed, vent = {"pressure": 3e5, "source": "feed"}, {"pressure": 1e5}
    >>> purge = {"inflow": 0.003, "source": "product"}
    >>> steps = [
    ...     {"name": "pressurise", "duration": 3, "bottom": feed},
    ...     {"name": "produce", "duration": 5, "bottom": feed, "top": {"outflow": 0.008}},
    ...     {"name": "blowdown", "duration": 3, "bottom": vent},
    ...     {"name": "purge", "duration": 5, "bottom": vent, "top": purge},
    ... ]
    >>> unit = m.fs.unit = PSACycle(
    ...     property_package=m.fs.gas, steps=steps, layers=[("lilsx", 1.0)], cells=10
    ... )
    >>> unit.feed.temperature.fix(298.15)
    >>> unit.feed_fraction["O2"].fix(0.21)
    >>> unit.length.fix(0.3)
    >>> unit.diameter.fix(0.06)
    >>> unit.voidage.fix(0.37)
    >>> unit.initialize()
    >>> round(unit.state("product").mole_frac_comp["O2"](), 2)
    0.97
    """

    CONFIG = options.CONFIG

    def build(self) -> None:
        super().build()
        config = self.config
        self.plumbing = Plumbing(config.steps, config.product)
        self.plumbing.check(periodic=not config.cycles)
        if config.form == "simultaneous" and (config.cycles or 1) > 1:
            raise ConfigurationError("A start-up of several cycles needs the shooting form.")
        if config.form == "simultaneous" and any(m.mixture == "iast" for m, _ in config.layers):
            # Pyomo's walkers open a named expression at each use, and IAST's nest too deeply.
            raise ConfigurationError("An adsorbent whose mixture is iast needs the shooting form.")
        if config.form == "simultaneous":  # shooting keeps no profile in the model
            self.mark_grid(cells=config.cells, time_steps=config.time_steps)
        self.is_one_pass = config.cycles == 1
        self.beds = Var(initialize=1, bounds=_POSITIVE, doc="Number of beds")
        self.beds.fix()
        self._add_beds()
        self._add_design(
            self, "ambient_pressure", Var(initialize=ATMOSPHERE, units=units.Pa), fixed=True
        )
        if config.dead_volumes:
            share = Var(initialize=0.05, bounds=_POSITIVE, doc="Dead volume, over the bed's")
            self._add_design(self, "dead_share", share)
        self._add_steps()
        self._add_start()
        self._add_cycle()
        self.add_heat_balance()

    def _add_steps(self) -> None:
        self.step = Block([step.name for step in self.config.steps])
        for block, step in zip(self.step.values(), self.config.steps, strict=True):
            duration = Var(initialize=step.duration, bounds=_POSITIVE, units=units.s)
            self._add_design(block, "duration", duration, fixed=True)
            for name in END_NAMES:
                block.add_component(name, Block())
                for key, unit in _END_UNITS.items():
                    if number := getattr(step.end(name), key):
                        variable = Var(initialize=number, bounds=_POSITIVE, units=unit)
                        self._add_design(block.component(name), key, variable, fixed=True)
        self.cycle_time = Expression(expr=sum(step.duration for step in self.step.values()))

    def _add_start(self) -> None:
        if self.config.given_start:
            self._add_design(self, "start_pressure", Var(initialize=ATMOSPHERE, units=units.Pa))
            self._add_design(
                self, "start_fraction", Var(self.gases, initialize=1 / len(self.gases))
            )

    def step_pressures(self) -> list[Any]:
        """The variables of the pressures that the steps name, in order."""
        steps = list(self.step.values())
        return [
            steps[s].component(n).pressure for s, n, end in self.plumbing.ends() if end.pressure
        ]

    @property
    def initial_pressure(self) -> Any:
        if self.config.given_start:
            return self.start_pressure
        return [self.ambient_pressure, *self.step_pressures()][-1]

    @property
    def initial_fraction(self) -> Any:
        return self.start_fraction if self.config.given_start else self.packed_in()

    def _add_cycle(self) -> None:
        config = self.config
        resolution = Resolution(config.cells, config.time_steps, config.even_grid)
        self.rinse_work = Var(initialize=0.0, units=units.W, doc="Reversible work of the rinse")
        self.net_product = Var(initialize=1.0, units=_FLOW, doc="Product, less purge or rinse")
        self.tied = self._stream_variables() | {
            ("feed", "pressure"): self.state("feed").pressure,
            ("product", "net"): self.net_product,
            ("rinse", "work"): self.rinse_work,
        }
        self.cycle_function = CycleFunction(self, resolution, list(self.tied))
        if config.form == "simultaneous":
            self.simultaneous = SimultaneousCycle(self, resolution)
        self._tie(self.simultaneous.outputs if self.simultaneous else self._shooting_outputs())

    def multiplier(self, name: tuple[str, ...]) -> Any:
        return 1 if name[1] in ("temperature", "pressure") else self.beds

    def finer_grid(self) -> dict[str, int]:
        """More time steps, if one failed for no physical reason, or a front overshot."""
        failure, steps = self.cycle_function.failure, self.config.time_steps
        if failure:
            is_coarse = failure[1].cause is Cause.TIME_STEP and steps <= _MOST_STEPS_TO_REFINE
        else:
            is_coarse = self.config.even_grid and self._overshoots()
        return {"time_steps": 4 * steps} if is_coarse else {}

    def _overshoots(self) -> bool:
        try:
            return readout.overshoot(self.solution()) > _NOTABLE_OVERSHOOT
        except SolveError:
            return False

    def conflicts(self) -> list[str]:
        feed = self.state("feed")
        flows = [f for name, f in feed.define_state_vars().items() if name.startswith("flow")]
        fixed = {
            "pressure": feed.pressure.fixed,
            "flow": any(flow.fixed for family in flows for flow in family.values()),
        }
        return [
            f"{self.name} sets the {name} of its feed by its steps, so unfix that, here and "
            "upstream, or free a number of a step in its place"
            for name, is_fixed in fixed.items()
            if is_fixed
        ] or [
            f"{self.name} sets the flow and the pressure of its feed, so leave both free upstream"
        ]

    def faults(self) -> list[str]:
        if (found := super().faults()) or not self.simultaneous:
            return found
        # Its equations have other roots besides the one that a bed reaches from rest.
        try:
            marched = self.cycle_function.evaluate(self.design()) * self.beds.value
        except SolveError:
            return self.limits_reached()
        flows = (
            (v.value, x)
            for (n, v), x in zip(self.tied.items(), marched, strict=True)
            if n[1] == "flow"
        )
        if max(abs(found - right) for found, right in flows) > _SAME_ROOT * self.feed_flow.value:
            return [f"the profiles in {self.local_name} are a false root, which no bed would reach"]
        return []

    def cautions(self) -> list[str]:
        found = super().cautions()
        if (excess := readout.overshoot(self.solution())) > _NOTABLE_OVERSHOOT:
            found.append(
                f"The time steps are long for a front in {self.local_name}: a mole fraction at an "
                f"end overshoots by {excess:.2g}, and is shown cut off. Raise time_steps."
            )
        share = readout.backflow(self.solution()) * self.beds.value / self.feed_flow.value
        if share > _NOTABLE_BACKFLOW:
            found.append(
                f"For part of a step, {share:.1%} as much gas as is fed flows back into "
                f"{self.local_name} by an outlet. It is taken to be the gas that last left there."
            )
        return found

    def profiles(self) -> dict[str, dict[str, list[float]]]:
        solution = self.solution()
        start_up = {"start_up": readout.start_up(solution)} if (self.config.cycles or 0) > 1 else {}
        return {"history": readout.history(solution)} | readout.bed_profiles(solution) | start_up
