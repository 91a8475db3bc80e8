"""These units remove water and other impurities from a compressed feed.

`Dryer`, `Purifier` and `WaterTrap` transfer the impurities to a purge gas, which is the process's
own waste gas. Each takes two property packages: `property_package` for the clean gas, and
`wet_package` for the gas with its impurities. For `Purifier`, the clean gas uses `CryogenicAir`.
For `WaterTrap`, both packages must list the same gases, because some water stays in the feed.

Ports
    The feed enters at `inlet` and leaves, cleaned, at `outlet`. The purge gas enters at `purge`
    and leaves, with the impurities, at `exhaust`.

Degrees of freedom, besides the inlets
    For each of the three units, fix the `pressure_drop` of the feed.
    For `Dryer`, which is regenerated without heat, also fix `cycle_time` and the desiccant's
    `working_capacity`. With the option `chilled`, fix the chiller's `dew_point` and `cop`
    (coefficient of performance) too; none of the refrigeration is recovered.
    For `Purifier`, also fix `regeneration`, the regeneration heat per mole of feed.
    For `WaterTrap`, also fix `peak_pressure`, the highest pressure that the gas will reach
    downstream. The trap removes the water that would condense at that pressure.

`Dryer` and `Purifier` remove their impurities completely. Each stream leaves at its inlet
temperature. The gas held in the voids of the beds is neglected.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from idaes.core.util.config import is_physical_parameter_block
from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Constraint, Var, units, value

from oxysep.data.gases import WATER, gas
from oxysep.numerics.algebra import ramp
from oxysep.property_packages.atmosphere import water_vapour_pressure
from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.core.initialization import UnitInitializer, copy_state, is_real_fluid

if TYPE_CHECKING:
    Dryer: Any = ...
    Purifier: Any = ...
    RefrigeratedDryer: Any = ...
    WaterTrap: Any = ...

_SHARPNESS = 40  # of the rounded corner at which water begins to condense
_AIR_HEAT, _CONDENSATION = 29.1 * units.J / units.mol / units.K, 44e3 * units.J / units.mol
_WATER_MOLAR_MASS = gas(WATER).molar_mass * units.kg / units.mol


def _uncondensed(gas: Any, temperature: Any, pressure: Any) -> Any:
    """Return the fraction of a gas's water that remains vapour at this temperature and pressure."""
    vapour, water = water_vapour_pressure(temperature), gas.flow_mol_comp[WATER]
    excess = water / (gas.flow_mol - water) * (pressure - vapour) / vapour
    return (1 + excess**_SHARPNESS) ** (-1 / _SHARPNESS)


def _add_chiller(unit: Any) -> Any:
    """Add a chiller's variables and power to a unit, and return the water left in the gas."""
    inlet = unit.state("inlet")
    water = inlet.flow_mol_comp[WATER]
    unit.add_variables(
        ("dew_point", 276.15, units.K, "Dew point under pressure"),
        ("cop", 2.0, units.dimensionless, "Heat removed over power"),
        ("work", 1.0, units.W, "Power of the chiller"),
    )
    left = water * _uncondensed(inlet, unit.dew_point, inlet.pressure)
    cooling = ramp(inlet.temperature - unit.dew_point, 0.1 * units.K) * inlet.flow_mol * _AIR_HEAT
    # The water that condenses at ambient temperature has left in the aftercooler.
    wet = water * _uncondensed(inlet, inlet.temperature, inlet.pressure)
    latent = _CONDENSATION * (abs(wet - left) + wet - left) / 2
    unit.chilling = Constraint(expr=unit.work * unit.cop == cooling + latent)
    return left


class CleanerInitializer(UnitInitializer):
    """Initialises a gas cleaner by copying each inlet's state to the corresponding outlet."""

    def estimate(self, model: Any) -> None:
        for before, after in model.paths.values():
            if is_real_fluid(before):
                before.estimate()
            copy_state(before, after)
            if is_real_fluid(after):
                after.enth_mol.set_value(0.0)
                after.estimate()


class GasCleanerData(SteadyUnitData):
    """Base class of the units that transfer impurities from a feed gas to a purge gas.

    The impurities are the components that are in `wet_package` but not in `property_package`.
    """

    default_initializer = CleanerInitializer

    CONFIG = SteadyUnitData.CONFIG()
    CONFIG.declare(
        "wet_package",
        ConfigValue(
            domain=is_physical_parameter_block,
            description="A `GasMixture` of the clean gas with its impurities",
        ),
    )

    def build(self) -> None:
        super().build()
        wet = self.config.wet_package
        if wet is None or not set(self.gases) <= set(wet.component_list):
            raise ConfigurationError(
                f"{self.name} needs a wet_package, with the gases of its property_package and the "
                "impurities too."
            )
        inlet, outlet = self.add_stream("inlet", inlet=True, package=wet), self._add_clean("outlet")
        purge, exhaust = (
            self._add_clean("purge", inlet=True),
            self.add_stream("exhaust", package=wet),
        )
        self.paths = {"feed": (inlet, outlet), "purge": (purge, exhaust)}
        self.pressure_drop = Var(initialize=0.0, units=units.Pa, doc="Pressure drop of the feed")
        self._add_material_balances()
        for name, (before, after) in self.paths.items():
            self.add_component(
                f"{name}_temperature", Constraint(expr=after.temperature == before.temperature)
            )
        self.feed_pressure = Constraint(expr=outlet.pressure == inlet.pressure - self.pressure_drop)
        self.purge_pressure = Constraint(expr=exhaust.pressure == purge.pressure)

    def _add_material_balances(self) -> None:
        for name, (before, after) in self.paths.items():
            self.keep_flows(before, after, f"{name}_flows")
        inlet, exhaust = self.state("inlet"), self.state("exhaust")

        @self.Constraint([j for j in inlet.component_list if j not in self.gases])
        def impurity_balance(_: Any, j: str) -> Any:
            return exhaust.flow_mol_comp[j] == inlet.flow_mol_comp[j]

    def _add_clean(self, name: str, *, inlet: bool = False) -> Any:
        return self.add_stream(name, inlet=inlet)


@declare_process_block_class("Purifier")
class PurifierData(GasCleanerData):
    """Models the pre-purification unit (PPU), which removes water and CO2 ahead of a cold box.

    >>> m = new_model(package=CryogenicAir)
    >>> m.fs.wet = GasMixture(components=["N2", "O2", "Ar", "CO2"])
    >>> unit = m.fs.unit = Purifier(property_package=m.fs.gas, wet_package=m.fs.wet)
    >>> fix_inlet(unit.inlet, 1.0, {"N2": 0.79, "O2": 0.2096, "CO2": 4e-4}, pressure=6e5)
    >>> fix_inlet(unit.purge, 0.8, pressure=1.1e5)
    >>> unit.pressure_drop.fix(1e4)
    >>> unit.regeneration.fix(150)
    >>> unit.initialize()
    >>> round(unit.state("exhaust").flow_mol_comp["CO2"](), 4)  # mol/s
    0.0004
    """

    loss_kind = "purifier"

    def build(self) -> None:
        super().build()
        self.regeneration = Var(initialize=0.0, units=units.J / units.mol, doc="Per mole of feed")
        self.work = Var(initialize=0.0, units=units.W, doc="Electric heat for regeneration")
        self.heating = Constraint(
            expr=self.work == self.regeneration * self.state("inlet").flow_mol
        )
        self.add_heat_balance(self.work)

    def _add_clean(self, name: str, *, inlet: bool = False) -> Any:
        return self.add_stream(name, inlet=inlet, phase="vapour")


@declare_process_block_class("Dryer")
class DryerData(GasCleanerData):
    """Models a heatless desiccant dryer, which moves the water in a compressed feed to a purge gas.

    >>> m = new_model()
    >>> m.fs.wet = GasMixture(components=["N2", "O2", "Ar", "H2O"])
    >>> unit = m.fs.unit = Dryer(property_package=m.fs.gas, wet_package=m.fs.wet)
    >>> fix_inlet(unit.inlet, 0.05, {"N2": 0.78, "O2": 0.21, "H2O": 0.01}, pressure=3e5)
    >>> fix_inlet(unit.purge, 0.045)
    >>> unit.pressure_drop.fix(5e3)
    >>> unit.cycle_time.fix(10)
    >>> unit.working_capacity.fix(0.002)
    >>> unit.initialize()
    >>> round(unit.desiccant_mass(), 3)  # kg
    0.045
    """

    has_drain = False  # whether condensed water is drained off, so that it needs no warning

    CONFIG = GasCleanerData.CONFIG()
    CONFIG.declare(
        "chilled",
        ConfigValue(
            default=False,
            domain=Bool,
            description="Whether a chiller first condenses the water down to `dew_point`",
        ),
    )

    def build(self) -> None:
        super().build()
        if WATER not in self.config.wet_package.component_list or WATER in self.gases:
            raise ConfigurationError(f"{self.name} needs {WATER} in its wet_package alone.")
        self.cycle_time = Var(initialize=10.0, units=units.s, doc="Cycle time")
        self.working_capacity = Var(initialize=1e-3, doc="Water taken up in a cycle, kg/kg")
        self.desiccant_mass = Var(initialize=1.0, units=units.kg, doc="Desiccant in all beds")
        water = self.state("inlet").flow_mol_comp[WATER]
        water = (_add_chiller(self) if self.config.chilled else water) * _WATER_MOLAR_MASS
        self.sizing = Constraint(
            expr=self.desiccant_mass * self.working_capacity == water * self.cycle_time
        )
        self.add_heat_balance(self.work if self.config.chilled else 0)

    def relative_humidity(self, port: str) -> float:
        state = self.state(port)
        return float(
            value(
                state.mole_frac_comp[WATER]
                * state.pressure
                / water_vapour_pressure(state.temperature)
            )
        )

    def cautions(self) -> list[str]:
        found: list[str] = []
        if self.config.chilled or self.has_drain:
            return found
        if self.relative_humidity("inlet") > 1:
            found.append(
                "Water condenses after the compressor, so the machine needs "
                "a drain or a warmer feed."
            )
        if self.relative_humidity("exhaust") > 1:
            found.append(
                "The waste gas is too little to carry all the water away; the rest must be drained."
            )
        return found


@declare_process_block_class("RefrigeratedDryer")
class RefrigeratedDryerData(SteadyUnitData):
    """Chills compressed air to a dew point, and drains the water that condenses.

    Its ports are `inlet`, `outlet` and `drain`, and its degrees of freedom are `dew_point` and
    `cop`. The air leaves at its inlet temperature and pressure.

    >>> m = new_model(["N2", "O2", "H2O"])
    >>> unit = m.fs.unit = RefrigeratedDryer(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0, {"N2": 0.78, "O2": 0.21, "H2O": 0.01}, pressure=7.5e5)
    >>> unit.dew_point.fix(276.15)
    >>> unit.cop.fix(2)
    >>> unit.initialize()
    >>> round(unit.state("outlet").mole_frac_comp["H2O"](), 4)
    0.001
    """

    def build(self) -> None:
        super().build()
        if WATER not in self.gases:
            raise ConfigurationError(f"{self.name} needs {WATER} among its gases; add it.")
        inlet = self.add_stream("inlet", inlet=True)
        outlet, drain = self.add_stream("outlet"), self.add_stream("drain")
        left = _add_chiller(self)

        @self.Constraint(self.gases)
        def dried_flows(_: Any, j: str) -> Any:
            return outlet.flow_mol_comp[j] == (left if j == WATER else inlet.flow_mol_comp[j])

        @self.Constraint(self.gases)
        def drained_flows(_: Any, j: str) -> Any:
            return drain.flow_mol_comp[j] == (inlet.flow_mol_comp[j] - left if j == WATER else 0)

        @self.Constraint(["outlet", "drain"], ["temperature", "pressure"])
        def same_state(b: Any, port: str, name: str) -> Any:
            return b.state(port).component(name) == inlet.component(name)

        self.add_heat_balance(self.work)


@declare_process_block_class("WaterTrap")
class WaterTrapData(GasCleanerData):
    """Removes the water that would condense on compression, and adds it to the waste gas.

    >>> m = new_model(["N2", "O2", "H2O"])
    >>> unit = m.fs.unit = WaterTrap(property_package=m.fs.gas, wet_package=m.fs.gas)
    >>> air = {"N2": 0.77, "O2": 0.21, "H2O": 0.02}
    >>> fix_inlet(unit.inlet, 0.05, air, pressure=3e5)
    >>> fix_inlet(unit.purge, 0.045, air)
    >>> unit.pressure_drop.fix(0)
    >>> unit.peak_pressure.fix(3e5)
    >>> unit.initialize()
    >>> round(unit.state("outlet").mole_frac_comp["H2O"](), 4)
    0.0105
    """

    def _add_material_balances(self) -> None:
        if WATER not in self.gases or set(self.config.wet_package.component_list) - {*self.gases}:
            raise ConfigurationError(
                f"{self.name} needs the same gases, with {WATER}, in both packages."
            )
        (inlet, outlet), (purge, exhaust) = self.paths.values()
        self.add_variables(("peak_pressure", 3e5, units.Pa, "At which the outlet may be saturated"))
        kept = _uncondensed(inlet, inlet.temperature, self.peak_pressure)

        @self.Constraint(self.gases)
        def feed_flows(_: Any, j: str) -> Any:
            return outlet.flow_mol_comp[j] == (kept if j == WATER else 1) * inlet.flow_mol_comp[j]

        @self.Constraint(self.gases)
        def purge_flows(_: Any, j: str) -> Any:
            drained = inlet.flow_mol_comp[j] - outlet.flow_mol_comp[j]
            return exhaust.flow_mol_comp[j] == purge.flow_mol_comp[j] + drained

    def build(self) -> None:
        super().build()
        self.add_heat_balance()
