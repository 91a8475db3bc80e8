"""`ElectrolyticStack` uses an electric current to pump oxygen from air through an oxide ceramic.

The stack's cells are electrically in series. The option `as_published` replaces the equations for
the cell voltage below with a simplified form. That form counts two electrons for each O2 molecule,
uses the inlet air composition throughout, and has no electrical resistance.

Ports
    `inlet`, `oxygen` and `depleted`. Both outlets are at `temperature`.

Degrees of freedom, besides the inlet
    Fix `temperature`, `thickness`, `cells`, `electrode_resistance`, `pressure_drop` and the
    pressure of the `oxygen` port. Also fix either `recovery` or `current`, and either
    `current_density` or `area`.

Equations
    cells * current = 4 F oxygen flow
    Nernst voltage = R T / (4 F) ln(oxygen's pressure / local O2 pressure of the air)
    local current density = (cell_voltage - Nernst voltage) / resistance
    resistance = thickness / conductivity + electrode_resistance

Air passes over the cells in parallel, in plug flow, and the voltage is uniform over each electrode.
All of the current is carried by ions. `heat_duty` is the heat that must be added to keep the stack
at its temperature.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.common.config import Bool, ConfigValue, In
from pyomo.environ import Constraint, Expression, Var, asinh, exp, log, sinh, sqrt, units, value

from oxysep.data.constants import FARADAY
from oxysep.data.loader import read_table
from oxysep.numerics.algebra import shared, smooth_max
from oxysep.numerics.algebraic.collocation import gauss_grid
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.core.base import SteadyUnitData, range_cautions
from oxysep.unit_models.core.initialization import UnitInitializer

if TYPE_CHECKING:
    ElectrolyticStack: Any = ...

ELECTROLYTES = ("bicuvox", "ysz")
_CHARGE = 4 * FARADAY * units.C / units.mol
_PUBLISHED_OXYGEN = 0.99
_ELEMENTS = 8
_LEAST_LOG_MARGIN = -30.0
# Assumed values: the mass of electrodes and interconnect per area, the mass of seals and frame per
# cell, and the height of the air channel.
_AREA_MASS, _CELL_MASS, _CELL_GAP = 2 * units.kg / units.m**2, 0.005 * units.kg, 3e-3 * units.m


@declare_process_block_class("ElectrolyticStack")
class ElectrolyticStackData(SteadyUnitData):
    """Models an electrically driven ceramic oxygen generator.

    >>> m = new_model()
    >>> unit = m.fs.unit = ElectrolyticStack(property_package=m.fs.gas, electrolyte="bicuvox")
    >>> fix_inlet(unit.inlet, 0.02, temperature=830)
    >>> unit.oxygen.pressure.fix(101325)
    >>> unit.temperature.fix(858)
    >>> unit.thickness.fix(2e-4)
    >>> unit.cells.fix(40)
    >>> unit.recovery.fix(0.8)
    >>> unit.electrode_resistance.fix(2e-5)
    >>> unit.pressure_drop.fix(0)
    >>> unit.current_density.fix(2000)
    >>> unit.initialize()
    >>> round(unit.current(), 1)  # A
    32.3
    """

    CONFIG = SteadyUnitData.CONFIG()
    CONFIG.declare(
        "electrolyte",
        ConfigValue(
            default="bicuvox",
            domain=In(ELECTROLYTES),
            description="The electrolyte material: `bicuvox` or `ysz`",
        ),
    )
    CONFIG.declare(
        "as_published",
        ConfigValue(
            default=False,
            domain=Bool,
            description="Whether to use the simplified cell voltage of Bortka and others (2005)",
        ),
    )

    def build(self) -> None:
        super().build()
        self.material = read_table("conductors")[self.config.electrolyte]
        self.add_stream("inlet", inlet=True)
        self.add_stream("oxygen")
        self.add_stream("depleted")
        self._add_variables()
        self._add_flows()
        self._add_voltage()
        self.electric_power = Constraint(
            expr=self.work == self.cells * self.current * self.cell_voltage
        )
        self.add_heat_balance(self.work)
        ceramic = self.material["density"] * units.kg / units.m**3 * self.thickness
        self.mass = Expression(expr=self.area * (ceramic + _AREA_MASS) + self.cells * _CELL_MASS)
        self.volume = Expression(expr=self.area * (self.thickness + _CELL_GAP))

    def _add_variables(self) -> None:
        m, ampere = units.m, units.A
        self.add_variables(
            ("temperature", 850.0, units.K, "Temperature"),
            ("thickness", 3e-4, m, "Thickness of the electrolyte"),
            ("cells", 48.0, None, "Number of cells"),
            ("electrode_resistance", 2e-5, units.ohm * m**2, "Resistance of both electrodes"),
            ("pressure_drop", 0.0, units.Pa, "Pressure drop of the air"),
            ("current", 1.0, ampere, "Current"),
            ("current_density", 3e3, ampere / m**2, "Mean current density"),
            ("area", 1.0, m**2, "Area of all cells"),
            ("cell_voltage", 0.2, units.V, "Voltage of a cell"),
            ("work", 1.0, units.W, "Electric power"),
        )
        self.recovery = Var(initialize=0.5, bounds=(0, 1), doc="Share of the oxygen taken")

    def _add_flows(self) -> None:
        air, depleted = self.state("inlet"), self.state("depleted")
        taken = self.recovery * air.flow_mol_comp["O2"]

        self.draw_oxygen(self.recovery)

        @self.Constraint(["oxygen", "depleted"])
        def isothermal(b: Any, port: str) -> Any:
            return b.state(port).temperature == b.temperature

        self.friction = Constraint(expr=depleted.pressure == air.pressure - self.pressure_drop)
        self.faraday = Constraint(expr=self.cells * self.current == _CHARGE * taken)
        self.sizing = Constraint(expr=self.area * self.current_density == self.cells * self.current)

    def _add_voltage(self) -> None:
        material, kelvin = self.material, self.temperature / units.K
        arrhenius = kelvin ** material["power"] * exp(-material["activation_temperature"] / kelvin)
        self.conductivity = Expression(expr=material["prefactor"] * arrhenius * units.S / units.m)
        self.resistance = Expression(
            expr=self.thickness / self.conductivity + self.electrode_resistance
        )
        thermal = shared(self, R * self.temperature / _CHARGE)
        first = self.state("inlet").mole_frac_comp["O2"]
        last = shared(self, first * (1 - self.recovery) / (1 - first * self.recovery))
        lift = self.state("oxygen").pressure / self.state("depleted").pressure
        self.inlet_voltage = Expression(expr=thermal * log(lift / first))
        self.lean_voltage = Expression(expr=thermal * log(lift / last))
        if self.config.as_published:
            self.voltage_law = Constraint(
                expr=self.cell_voltage == 2 * thermal * log(_PUBLISHED_OXYGEN / first)
            )
            return
        # The area is an integral of 1 / (driving voltage), which is steep where the air is depleted
        # of oxygen. Integrating over the logarithm of that voltage keeps the integrand smooth,
        # however small the resistance.
        self.log_margin = Var(initialize=1.0, doc="ln(driving voltage at the lean end / (RT/4F))")
        # Below this limit the air is at its outlet composition almost everywhere, and the
        # exponential would underflow.
        resolved = shared(self, smooth_max(self.log_margin, _LEAST_LOG_MARGIN, 1e-4))
        margin = exp(resolved)
        self.voltage_law = Constraint(
            expr=self.cell_voltage == self.lean_voltage + thermal * margin
        )
        # These forms of ln(1 + x) and exp(x) - 1 stay accurate for both tiny and huge x.
        rise = shared(self, log(first / last) / margin)
        span = shared(self, 2 * asinh(rise / (2 * sqrt(1 + rise))))
        grid, rates = gauss_grid(_ELEMENTS), {}
        for k in grid.points:
            half = span * grid.positions[k] / 2
            x = shared(self, last * exp(margin * 2 * sinh(half) * exp(half)))
            rates[k] = x / (1 - x) ** 2
        pinched = (resolved - self.log_margin) * last / (1 - last) ** 2
        spread = (span * grid.integral(rates) + pinched) * (1 - first) / (first * self.recovery)
        self.ohms_law = Constraint(
            expr=log(self.current_density * self.resistance * spread / thermal) == 0
        )

    def cautions(self) -> list[str]:
        found = range_cautions(
            self.config.electrolyte.upper(), self.temperature.value, self.material["range"]
        )
        if self.cell_voltage.value > 1.001 * self.material["most_voltage"]:
            found.append(
                f"The cell voltage is {self.cell_voltage.value:.2f} V, which is likely to "
                "chemically reduce the electrolyte. Use a thinner electrolyte or a lower "
                f"current density, to stay below {self.material['most_voltage']:g} V."
            )
        return found


class StackInitializer(UnitInitializer):
    """Initialises a stack from the guess that the Nernst voltage is uniform over each cell."""

    def estimate(self, model: Any) -> None:
        super().estimate(model)
        charge = value(_CHARGE * model.recovery * model.state("inlet").flow_mol_comp["O2"])
        loss = value(model.current_density * model.resistance)
        guesses = [
            (model.current, charge / model.cells.value),
            (model.area, charge / model.current_density.value),
        ]
        if not model.config.as_published:
            thermal = value(R * model.temperature / _CHARGE)
            guesses.append((model.log_margin, log(loss / thermal)))
        for variable, guess in guesses:
            if not variable.fixed:
                variable.set_value(guess)


ElectrolyticStackData.default_initializer = StackInitializer
