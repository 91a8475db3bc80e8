"""`MembraneModuleData` is the base class that models gas flow along both sides of a membrane.

A subclass supplies the flux law. In cross flow, the permeate leaves the membrane surface at once,
so it does not affect the flux elsewhere.

Ports
    `inlet`, `retentate` and `permeate`, and `sweep` if the `sweep` option is set.

Degrees of freedom, besides the inlets
    Fix the variables of the flux law, the permeate pressure, and one of `area`, `stage_cut`,
    `permeate_fraction[gas]` and `retentate_fraction[gas]`. The `hollow_fibres` option adds
    `fibres`, `length` and `outer_diameter`, which are related to the area by
    `area = pi * fibres * length * outer_diameter`. The `pressure_drop` option adds
    `inner_diameter`.

Equations, with s from 0 at the feed to 1 at the retentate
    feed flow * d passed[j] / ds = area * flux[j]
    d(bore pressure^2) / ds = -256 viscosity R T bore flow * length / (pi fibres inner_diameter^4)

The whole module is at the feed temperature. `heat_duty` is the heat needed to bring a sweep gas to
that temperature. A sweep gas is throttled to `sweep_end_pressure` as it enters.
"""

from math import inf, pi
from typing import Any

import numpy as np
from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import Bool, ConfigValue, In, PositiveInt
from pyomo.environ import Constraint, Expression, Var, units, value

from oxysep.data.constants import ATMOSPHERE
from oxysep.numerics.algebraic.collocation import gauss_grid, mixed_grid
from oxysep.numerics.expressions.compiled import Array
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.membrane.initializer import MembraneInitializer

PATTERNS = ("mixed", "cross", "co", "counter")
POISEUILLE = 256 / pi
# A collocation polynomial may dip just below zero where a gas is used up, but an outlet may not.
_FRACTION_BOUNDS = (-0.01, 1.01)
_FEW_ELEMENTS = 10  # assumed; with this few elements, a backflow may be only a discretisation error
_MOST_ROUGHNESS = 2e-3
_ROUNDING = 1e-11
_LAMINAR_REYNOLDS = 2100
_EXHAUSTED, _VANISHED = 5e-3, 1e-9  # fractions of the feed flow
_SAME_FRACTION = 1e-5


class MembraneModuleData(SteadyUnitData):
    """Builds a membrane module's balances. Subclasses define `add_flux_law` and `local_flux`."""

    default_initializer = MembraneInitializer

    CONFIG = SteadyUnitData.CONFIG()
    CONFIG.declare(
        "pattern",
        ConfigValue(
            default="counter",
            domain=In(PATTERNS),
            description=(
                "The flow pattern: `mixed` (both sides well mixed), `cross` (cross flow), "
                "`co` (co-current) or `counter` (counter-current)"
            ),
        ),
    )
    CONFIG.declare(
        "hollow_fibres",
        ConfigValue(
            default=False,
            domain=Bool,
            description=(
                "Whether the module is a bundle of hollow fibres, in which case `area` is "
                "their outer area"
            ),
        ),
    )
    CONFIG.declare(
        "feed_side",
        ConfigValue(
            default="bore",
            domain=In(["bore", "shell"]),
            description="Whether the feed is inside the fibres (`bore`) or outside them (`shell`)",
        ),
    )
    CONFIG.declare(
        "pressure_drop",
        ConfigValue(
            default=False,
            domain=Bool,
            description=(
                "Whether to model the pressure drop in the fibre bores, as laminar "
                "compressible flow"
            ),
        ),
    )
    CONFIG.declare(
        "sweep",
        ConfigValue(
            default=False,
            domain=Bool,
            description=(
                "Whether a sweep gas enters the permeate side, at the end opposite the "
                "permeate outlet"
            ),
        ),
    )
    CONFIG.declare(
        "elements",
        ConfigValue(
            default=5,
            domain=PositiveInt,
            description="The number of collocation elements along the module",
        ),
    )

    def build(self) -> None:
        super().build()
        self._check_configuration()
        mixed = self.config.pattern == "mixed"
        self.grid = mixed_grid() if mixed else gauss_grid(self.config.elements)
        self.mark_grid(nodes=self.grid.last)
        self.add_stream("inlet", inlet=True)
        if self.config.sweep:
            self.add_stream("sweep", inlet=True)
        self.add_stream("retentate")
        self.add_stream("permeate")
        self._add_geometry()
        self._add_profiles()
        self.add_flux_law()
        self._add_permeation()
        self._add_compositions()
        self._add_pressures()
        self._add_outlets()
        self._add_design_targets()

    def add_flux_law(self) -> None:
        """Add the variables that `local_flux` needs."""

    def local_flux(
        self, feed_side: dict[str, Any], permeate_side: dict[str, Any]
    ) -> dict[str, Any]:
        """Return the flux of each gas at one point of the membrane.

        Args:
            feed_side: The partial pressure of each gas on the feed side, in Pa.
            permeate_side: The partial pressure of each gas on the permeate side, in Pa.

        Returns:
            An expression for the flux of each gas, in mol/(m2 s).

        Raises:
            ConfigurationError: If the subclass does not define a flux law.
        """
        raise ConfigurationError(f"{self.name} has no flux law; use a subclass such as Permeator.")

    def _check_configuration(self) -> None:
        config = self.config
        if config.pressure_drop and (config.pattern == "mixed" or not config.hollow_fibres):
            raise ConfigurationError(
                "The `pressure_drop` option needs `hollow_fibres` to be True and a "
                "`pattern` other than `mixed`."
            )
        if config.sweep and config.pattern == "cross":
            raise ConfigurationError(
                "A sweep gas does not reach the membrane in cross flow. Remove the sweep, "
                "or set `pattern` to `counter`, `co` or `mixed`."
            )

    def _add_geometry(self) -> None:
        positive, m = (0, None), units.m
        self.area = Var(initialize=1.0, bounds=positive, units=m**2, doc="Membrane area")
        if self.config.hollow_fibres:
            self.fibres = Var(initialize=1000.0, bounds=positive, doc="Number of fibres")
            self.length = Var(initialize=1.0, bounds=positive, units=m, doc="Active length")
            self.outer_diameter = Var(
                initialize=3e-4, bounds=positive, units=m, doc="Outer diameter"
            )
            self.outer_area = Constraint(
                expr=self.area == self.fibres * pi * self.outer_diameter * self.length
            )

    def _add_profiles(self) -> None:
        nodes, points = range(self.grid.last + 1), self.grid.points
        self.passed = Var(
            nodes[1:], self.gases, initialize=0.0, doc="Gas permeated so far, over the feed flow"
        )
        self.x = Var(points, self.gases, bounds=_FRACTION_BOUNDS, doc="Feed-side mole fraction")
        self.y = Var(points, self.gases, bounds=_FRACTION_BOUNDS, doc="Permeate-side mole fraction")
        for fraction in (*self.x.values(), *self.y.values()):
            fraction.set_value(1 / len(self.gases))
        # Cache these lists: they are read after every solve, and Pyomo iterates slowly over a
        # product of index sets.
        self._entries = {v.local_name: list(v.values()) for v in (self.passed, self.x, self.y)}
        if self.config.pressure_drop:
            self.inner_diameter = Var(
                initialize=2e-4, bounds=(0, None), units=units.m, doc="Inner diameter"
            )
            self.bore_pressure = Var(nodes, initialize=ATMOSPHERE, bounds=(0, None), units=units.Pa)

    def _passed(self, node: int, j: str) -> Any:
        return self.passed[node, j] if node else 0

    def _feed_side_flows(self, node: int) -> dict[str, Any]:
        """Return the feed-side flow of each gas at a node, as a fraction of the total feed flow."""
        feed = self.state("inlet").mole_frac_comp
        return {j: feed[j] - self._passed(node, j) for j in self.gases}

    @property
    def _permeate_outlet(self) -> int:
        return self.grid.last if self.config.pattern in ("co", "mixed") else 0

    def _permeate_side_flows(self, node: int) -> dict[str, Any]:
        flows = {j: self._passed(node, j) for j in self.gases}
        if self._permeate_outlet == 0:
            flows = {j: self.passed[self.grid.last, j] - flows[j] for j in self.gases}
        if self.config.sweep:
            sweep, feed_flow = self.state("sweep").flow_mol_comp, self.state("inlet").flow_mol
            flows = {j: flows[j] + sweep[j] / feed_flow for j in self.gases}
        return flows

    def side_pressures(self, node: int) -> tuple[Any, Any]:
        """Return the feed-side and permeate-side pressures, in Pa, at a node of the mesh."""
        high, low = self.state("inlet").pressure, self.state("permeate").pressure
        if not self.config.pressure_drop:
            return high, low
        bore = self.bore_pressure[node]
        return (bore, low) if self.config.feed_side == "bore" else (high, bore)

    @property
    def sweep_end_pressure(self) -> Any:
        """The permeate-side pressure, in Pa, at the end where a sweep gas enters."""
        return self.side_pressures(self.grid.last - self._permeate_outlet)[1]

    def _add_permeation(self) -> None:
        grid, fluxes = self.grid, {}
        for k in grid.points:
            high, low = self.side_pressures(k)
            fluxes[k] = self.local_flux(
                {j: high * self.x[k, j] for j in self.gases},
                {j: low * self.y[k, j] for j in self.gases},
            )
        self.flux = Expression(grid.points, self.gases, rule=lambda _, k, j: fluxes[k][j])
        loading = self.area / self.state("inlet").flow_mol
        rates = {j: {k: loading * self.flux[k, j] for k in grid.points} for j in self.gases}
        passed = {j: {n: self._passed(n, j) for n in range(grid.last + 1)} for j in self.gases}

        @self.Constraint(list(grid.steps), self.gases)
        def permeation(b: Any, node: int, j: str) -> Any:
            return b.passed[node, j] == grid.integrated(node, passed[j], rates[j])

    def _add_compositions(self) -> None:
        points = self.grid.points
        feed_side = {k: self._feed_side_flows(k) for k in points}
        if self.config.pattern == "cross":
            permeate_side = {k: {j: self.flux[k, j] for j in self.gases} for k in points}
        else:
            permeate_side = {k: self._permeate_side_flows(k) for k in points}

        def fractions(fraction: Any, amounts: dict[int, dict[str, Any]]) -> Constraint:
            totals = {k: sum(amounts[k].values()) for k in points}
            return Constraint(
                points, self.gases, rule=lambda _, k, j: fraction[k, j] * totals[k] == amounts[k][j]
            )

        self.feed_side_composition = fractions(self.x, feed_side)
        self.permeate_side_composition = fractions(self.y, permeate_side)

    def _bore_flows(self, node: int) -> dict[str, Any]:
        bore_feed = self.config.feed_side == "bore"
        return self._feed_side_flows(node) if bore_feed else self._permeate_side_flows(node)

    def _add_pressures(self) -> None:
        inlet, grid = self.state("inlet"), self.grid
        self.retentate_pressure = Constraint(
            expr=self.state("retentate").pressure == self.side_pressures(grid.last)[0]
        )
        if not self.config.pressure_drop:
            return
        if self.config.feed_side == "bore":
            known, direction = self.bore_pressure[0] == inlet.pressure, -1
        else:
            known = self.bore_pressure[self._permeate_outlet] == self.state("permeate").pressure
            direction = -1 if self._permeate_outlet else 1
        self.bore_end = Constraint(expr=known)
        viscosity = self.pure_gases.viscosity_rule(inlet.temperature)
        bores = self.fibres * self.inner_diameter**4
        friction = POISEUILLE * R * inlet.temperature * inlet.flow_mol * self.length / bores
        flows = {k: self._bore_flows(k) for k in grid.points}
        rates = {k: direction * friction * viscosity(n) * sum(n.values()) for k, n in flows.items()}
        squared = {node: pressure**2 for node, pressure in self.bore_pressure.items()}

        @self.Constraint(list(grid.steps))
        def laminar_flow(_: Any, node: int) -> Any:
            return squared[node] == grid.integrated(node, squared, rates)

    def _add_outlets(self) -> None:
        inlet = self.state("inlet")
        left = self._feed_side_flows(self.grid.last)
        taken = self._permeate_side_flows(self._permeate_outlet)
        # Where a gas is used up, the polynomial may permeate slightly more of it than was fed.
        overdrawn = {j: (abs(left[j]) - left[j]) / 2 for j in self.gases}
        flows = {
            "retentate": {j: left[j] + overdrawn[j] for j in self.gases},
            "permeate": {j: taken[j] - overdrawn[j] for j in self.gases},
        }

        @self.Constraint(list(flows), self.gases)
        def material_balance(b: Any, port: str, j: str) -> Any:
            return b.state(port).flow_mol_comp[j] == inlet.flow_mol * flows[port][j]

        @self.Constraint(list(flows))
        def isothermal(b: Any, port: str) -> Any:
            return b.state(port).temperature == inlet.temperature

        self.add_heat_balance()

    def _add_design_targets(self) -> None:
        self.stage_cut = Var(
            initialize=0.0, bounds=(None, 1), doc="Share of the feed that permeates"
        )
        self.cut_definition = Constraint(
            expr=self.stage_cut == sum(self.passed[self.grid.last, j] for j in self.gases)
        )
        self.permeate_fraction = Var(self.gases, initialize=0.5, doc="Mole fraction")
        self.retentate_fraction = Var(self.gases, initialize=0.5, doc="Mole fraction")

        @self.Constraint(["permeate", "retentate"], self.gases)
        def outlet_composition(b: Any, port: str, j: str) -> Any:
            return b.component(f"{port}_fraction")[j] == b.state(port).mole_frac_comp[j]

    def limits_reached(self) -> list[str]:
        name, retentate = self.local_name, self.state("retentate")
        if self.stage_cut.value > 1 - _EXHAUSTED:
            return [
                f"all the gas that enters {name} permeates, leaving no retentate; reduce the "
                "membrane area or relax the specification"
            ]
        if retentate.pressure.value < self.state("permeate").pressure.value:
            if not self.config.pressure_drop:
                return [
                    f"the feed pressure of {name} is below its permeate pressure; raise the feed "
                    "pressure or lower the permeate pressure"
                ]
            return [
                f"friction in the bores of {name} uses up the feed's pressure; use wider, "
                "shorter or more fibres"
            ]
        if abs(self.stage_cut.value) < _EXHAUSTED / 10:
            return [
                f"almost no gas permeates in {name}; check that this membrane and pressure "
                "ratio can reach the specification"
            ]
        return []

    def _flows_back(self) -> bool:
        """Return whether permeate flows towards its closed end and permeates back into the feed.

        The composition at the point where the flow reverses is then undetermined, so the equations
        have many solutions.
        """
        is_closed = self.config.pattern == "counter" and not self.config.sweep
        if not (is_closed and self.config.pressure_drop):
            return False
        return bool(self.state("retentate").pressure.value < self.state("permeate").pressure.value)

    def faults(self) -> list[str]:
        if self._flows_back():
            return [
                f"friction in the bores of {self.local_name} uses up the feed's pressure, so that "
                "its permeate would flow both ways; use wider, shorter or more fibres"
            ]
        # With no area and no permeate, any purity satisfies the equations to within rounding error.
        if abs(self.stage_cut.value) > _VANISHED or self.config.sweep:
            return []
        for j in self.gases:
            crossing = self.grid.integral({k: self.flux[k, j] for k in self.grid.points})
            share = value(self.area * crossing) / (value(self.state("permeate").flow_mol) or inf)
            if not abs(share - self.permeate_fraction[j].value) < _SAME_FRACTION:
                return [
                    f"almost no gas permeates in {self.local_name}; check that this membrane and "
                    "pressure ratio can reach the specification"
                ]
        return []

    def is_too_coarse(self) -> bool:
        """Return whether the mesh is too coarse to give mole fractions to about 1e-4."""
        if self._flows_back() and self.config.elements > _FEW_ELEMENTS:
            return False  # a finer mesh would not remove the backflow
        passed = self._table(self.passed)[np.array(self.grid.points) - 1]
        undershoot = self._table(self.x)[-1].min() < -_ROUNDING
        return bool(undershoot or self.grid.roughness(passed) > _MOST_ROUGHNESS)

    def _table(self, variable: Any) -> Array:
        """Return a profile variable's values, with a row per position and a column per gas."""
        entries = self._entries[variable.local_name]
        return np.array([v.value for v in entries]).reshape(-1, len(self.gases))

    def cautions(self) -> list[str]:
        found = []
        if self.state("retentate").pressure.value < self.state("permeate").pressure.value:
            found.append(
                f"Gas permeates backwards at the retentate end of {self.local_name}, because "
                "the feed-side pressure there is below the permeate pressure."
            )
        if self.config.pressure_drop and (reynolds := self._bore_reynolds()) > _LAMINAR_REYNOLDS:
            found.append(
                f"The flow in the bores of {self.local_name} reaches a Reynolds number of "
                f"{reynolds:.0f}, but the model assumes laminar flow, so it underestimates "
                "the pressure drop. Use more fibres or wider bores."
            )
        return found

    def _bore_reynolds(self) -> float:
        stream = self.state("inlet" if self.config.feed_side == "bore" else "permeate")

        def reynolds() -> Any:
            flows, gases = stream.flow_mol_comp, self.pure_gases
            mass_flow = sum(flows[j] * gases.molar_mass(j) for j in self.gases)
            viscosity = gases.viscosity_rule(stream.temperature)(stream.mole_frac_comp)
            return 4 * mass_flow / (pi * self.fibres * self.inner_diameter * viscosity)

        return self.evaluate("reynolds", reynolds)

    def profiles(self) -> dict[str, dict[str, list[float]]]:
        points = self.grid.points
        table = {"position": [self.grid.positions[k] for k in points]}
        for side, fraction in (("feed side", self.x), ("permeate side", self.y)):
            columns = self._table(fraction).T.tolist()
            table |= {f"{side} {j}": column for j, column in zip(self.gases, columns, strict=True)}
        if self.config.pressure_drop:
            table["bore pressure [Pa]"] = [self.bore_pressure[k].value for k in points]
        return {self.local_name: table}
