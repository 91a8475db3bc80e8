"""`Recuperator` is a counter-current gas heat exchanger with laminar flow.

Its performance is calculated from the geometry of its channels. Microchannels are square, with
sides of length `diameter`, and carry hot and cold gas alternately. Double pipes carry the hot gas
in tubes, and the cold gas in an annulus of the same hydraulic diameter around each tube.

Ports
    `hot_inlet`, `hot_outlet`, `cold_inlet` and `cold_outlet`.

Degrees of freedom, besides the inlets
    Fix `diameter`, `length`, `wall` (the wall thickness) and `wall_conductivity`. Also fix either
    `channels` (the number for each gas) or `velocity` (of the cold gas at its inlet).

Equations
    duty = inlet temperature difference / ((1/Ch + 1/Cc) / 2 + x coth(x) / UA),
    with x = UA (1/Ch - 1/Cc) / 2, a form of the effectiveness-NTU law for any Ch and Cc.

Square channels have Nu = 3.61 and f Re = 56.91 (Shah and London, 1978). Tubes use Hausen's
entrance-region correlation, and annuli use Gnielinski's correlation. Axial conduction in the wall
lowers UA according to Kroeger (1967), whose result applies to nearly balanced flows. Gas properties
are evaluated at the mean of the inlet temperatures, and the thermal conductivity comes from
Eucken's relation.
"""

from math import pi
from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In
from pyomo.environ import Constraint, Expression, Var, log, sqrt, tanh, units, value

from oxysep.numerics.algebra import shared
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.core.initialization import UnitInitializer, copy_state

if TYPE_CHECKING:
    Recuperator: Any = ...

_SIDES = ("hot", "cold")
_SQUARE_NUSSELT, _SQUARE_FRICTION, _TUBE_NUSSELT, _TUBE_FRICTION = 3.61, 56.91, 3.66, 64.0
_LAMINAR_REYNOLDS = 2300
_STEEL = 7900 * units.kg / units.m**3  # assumed


class RecuperatorInitializer(UnitInitializer):
    """Initialises a recuperator from the guess that each outlet has the state of its inlet."""

    def estimate(self, model: Any) -> None:
        for side in _SIDES:
            copy_state(model.state(f"{side}_inlet"), model.state(f"{side}_outlet"))
        if not model.channels.fixed:
            flow = model.state("cold_inlet").flow_vol
            model.channels.set_value(value(flow / model.velocity / model.flow_area["cold"]))


@declare_process_block_class("Recuperator")
class RecuperatorData(SteadyUnitData):
    """Preheats a feed gas with the gas that leaves a hot unit.

    >>> m = new_model()
    >>> unit = m.fs.unit = Recuperator(property_package=m.fs.gas, kind="microchannel")
    >>> fix_inlet(unit.hot_inlet, 0.02, temperature=850)
    >>> fix_inlet(unit.cold_inlet, 0.02)
    >>> unit.diameter.fix(1e-3)
    >>> unit.length.fix(0.1)
    >>> unit.wall.fix(1e-4)
    >>> unit.wall_conductivity.fix(20)
    >>> unit.velocity.fix(3)
    >>> unit.initialize()
    >>> round(unit.state("cold_outlet").temperature())  # K
    784
    """

    default_initializer = RecuperatorInitializer
    CONFIG = SteadyUnitData.CONFIG()
    CONFIG.declare(
        "kind",
        ConfigValue(
            default="microchannel",
            domain=In(["microchannel", "double_pipe"]),
            description=(
                "The channel geometry: square channels (`microchannel`) or concentric tubes "
                "(`double_pipe`)"
            ),
        ),
    )

    def build(self) -> None:
        super().build()
        for side in _SIDES:
            inlet = self.add_stream(f"{side}_inlet", inlet=True)
            self.keep_flows(inlet, self.add_stream(f"{side}_outlet"), f"{side}_flows")
        m = units.m
        self.add_variables(
            ("diameter", 1e-3, m, "Hydraulic diameter"),
            ("length", 0.3, m, "Length"),
            ("wall", 1e-4, m, "Thickness of a wall"),
            ("wall_conductivity", 20.0, units.W / m / units.K, "Conductivity of the wall"),
            ("channels", 100.0, None, "Channels for each gas"),
            ("velocity", 1.0, m / units.s, "Velocity of the cold gas as it enters"),
        )
        self.duty = Var(initialize=0.0, units=units.W, doc="Heat passed")
        self._add_geometry()
        self.reynolds, self.nusselt = Expression(_SIDES), Expression(_SIDES)
        self.capacity, self.film = Expression(_SIDES), Expression(_SIDES)
        for side in _SIDES:
            self._add_side(side)
        self._add_transfer()

    def _add_geometry(self) -> None:
        d, wall = self.diameter, self.wall
        if self.config.kind == "microchannel":
            areas, self._perimeters = dict.fromkeys(_SIDES, d**2), dict.fromkeys(_SIDES, 4 * d)
            section = 2 * (d + wall) ** 2
        else:
            tube, shell = d + 2 * wall, 2 * d + 2 * wall
            areas = {"hot": pi / 4 * d**2, "cold": pi / 4 * (shell**2 - tube**2)}
            self._perimeters, self._radius_ratio = {"hot": pi * d, "cold": pi * tube}, tube / shell
            section = pi / 4 * (shell + 2 * wall) ** 2
        self.flow_area = Expression(_SIDES, initialize=areas)
        self.volume = Expression(expr=self.channels * section * self.length)
        self.solid_volume = Expression(
            expr=self.channels * (section - sum(areas.values())) * self.length
        )
        self.mass = Expression(expr=_STEEL * self.solid_volume)
        self.sizing = Constraint(
            expr=self.velocity * self.channels * areas["cold"] == self.state("cold_inlet").flow_vol
        )

    def _laminar_laws(self, side: str, graetz: Any) -> tuple[Any, Any]:
        """Return one side's Nusselt number, and its Darcy friction factor times Reynolds number."""
        if self.config.kind == "microchannel":
            return _SQUARE_NUSSELT, _SQUARE_FRICTION
        if side == "hot":
            return _TUBE_NUSSELT + 0.0668 * graetz / (1 + 0.04 * graetz ** (2 / 3)), _TUBE_FRICTION
        k = self._radius_ratio
        shape = (1 - k) ** 2 / (1 + k**2 + (1 - k**2) / log(k))
        return _TUBE_NUSSELT + 1.2 * k**-0.8, _TUBE_FRICTION * shape

    def _add_side(self, side: str) -> None:
        inlet, outlet = self.state(f"{side}_inlet"), self.state(f"{side}_outlet")
        hot, cold = (self.state(f"{name}_inlet").temperature for name in _SIDES)
        middle, gas, x = (hot + cold) / 2, inlet.params, inlet.mole_frac_comp
        simpson = ((hot, 1 / 6), (middle, 4 / 6), (cold, 1 / 6))
        cp = shared(
            self, sum(w * x[j] * gas.pure_heat_capacity(j, t) for t, w in simpson for j in x)
        )
        viscosity = shared(self, gas.viscosity_rule(middle)(x))
        conductivity = viscosity * (cp + 1.25 * R) / inlet.mw
        flux = inlet.flow_mol / (self.channels * self.flow_area[side])
        self.reynolds[side] = flux * inlet.mw * self.diameter / viscosity
        graetz = flux * cp * self.diameter**2 / (conductivity * self.length)
        self.nusselt[side], friction = self._laminar_laws(side, graetz)
        self.capacity[side] = inlet.flow_mol * cp
        self.film[side] = self.nusselt[side] * conductivity / self.diameter
        loss = friction * viscosity * flux * R * middle * self.length / self.diameter**2
        self.add_component(
            f"{side}_friction", Constraint(expr=outlet.pressure**2 == inlet.pressure**2 - loss)
        )
        gained = outlet.get_enthalpy_flow_terms("Vap") - inlet.get_enthalpy_flow_terms("Vap")
        self.add_component(
            f"{side}_energy", Constraint(expr=gained == (-1 if side == "hot" else 1) * self.duty)
        )

    def _add_transfer(self) -> None:
        resistance = sum(1 / (self.film[side] * self._perimeters[side]) for side in _SIDES)
        resistance += self.wall / (self.wall_conductivity * self._perimeters["hot"])
        self.conductance = Expression(expr=self.channels * self.length / resistance)
        hot, cold = self.capacity["hot"], self.capacity["cold"]
        along = shared(
            self, self.wall_conductivity * self.solid_volume / self.length**2 / sqrt(hot * cold)
        )
        short = shared(self, along * self.conductance / sqrt(hot * cold))
        useful = shared(
            self, self.conductance * (1 + along * sqrt(short / (1 + short))) / (1 + short)
        )
        imbalance = shared(self, sqrt((useful * (1 / hot - 1 / cold) / 2) ** 2 + 1e-10))
        span = self.state("hot_inlet").temperature - self.state("cold_inlet").temperature
        self.heat_transfer = Constraint(
            expr=self.duty * ((1 / hot + 1 / cold) / 2 + imbalance / tanh(imbalance) / useful)
            == span
        )

    def limits_reached(self) -> list[str]:
        ends = [(self.state(f"{side}_inlet"), self.state(f"{side}_outlet")) for side in _SIDES]
        if any(outlet.pressure.value < 0.2 * inlet.pressure.value for inlet, outlet in ends):
            return [
                f"friction in {self.local_name} consumes most of the gas's pressure; use "
                "wider or shorter channels, or a lower velocity"
            ]
        return []

    def cautions(self) -> list[str]:
        reynolds = max(value(number) for number in self.reynolds.values())
        if reynolds > _LAMINAR_REYNOLDS:
            return [
                f"The flow in {self.local_name} reaches a Reynolds number of {reynolds:.0f}, "
                "but the model assumes laminar flow, so it underestimates the heat transfer "
                "and the pressure drop. Lower the velocity or the channel diameter."
            ]
        return []
