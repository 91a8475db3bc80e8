"""These units are the parts of a device that carry no gas. Each has one port, for `power`.

`Insulation` is a cubic shell around `hot_volume`, with inner side length a and outer side length b.
Its `power` is the heat lost:
    power = 6 a b conductivity / thickness (hot_temperature - face_temperature)
          = 6 b^2 film_coefficient (face_temperature - ambient_temperature)

`StartupHeater` warms a mass to its working temperature. During the warm-up, heat is lost at an
average of half the steady rate:
    power * time = energy = heat_capacity * rise + loss * time / 2

`Battery` is sized by the energy that it must supply and by its peak power:
    energy = power * run_time + startup_energy
    mass = the greater of energy / specific_energy and peak_power / specific_power
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Expression, Var, units
from pyomo.network import Port

from oxysep.numerics.algebra import smooth_max
from oxysep.unit_models.core.base import SteadyUnitData

if TYPE_CHECKING:
    Battery: Any = ...
    Insulation: Any = ...
    StartupHeater: Any = ...

_WATT_HOUR = 3600.0
_MASS_ROUNDING = 1e-3 * units.kg


class UtilityData(SteadyUnitData):
    """Base class of the units that have no gas stream."""

    def declare(self, port: str, *variables: tuple[str, float, Any, str]) -> None:
        """Add the unit's variables, and a port that carries the variable `power`.

        Args:
            port: The name of the port.
            *variables: One tuple for each variable: its name, initial value, units and description.
        """
        for name, first, unit, doc in variables:
            self.add_component(name, Var(initialize=first, units=unit, doc=doc))
        self.add_component(port, Port(initialize={"power": self.power}))

    def _get_stream_table_contents(self, time_point: float = 0) -> None:
        return None


@declare_process_block_class("Insulation")
class InsulationData(UtilityData):
    """Calculates the heat lost from an insulated hot box, and its outer surface temperature.

    >>> m = new_model()
    >>> unit = m.fs.unit = Insulation(property_package=m.fs.gas)
    >>> unit.hot_volume.fix(1e-3)
    >>> unit.thickness.fix(0.03)
    >>> unit.conductivity.fix(0.02)
    >>> unit.film_coefficient.fix(5)
    >>> unit.hot_temperature.fix(858)
    >>> unit.ambient_temperature.fix(293)
    >>> unit.initialize()
    >>> round(unit.power())  # W
    33
    """

    def build(self) -> None:
        super().build()
        m, kelvin, watt = units.m, units.K, units.W
        self.declare(
            "heat",
            ("hot_volume", 1e-3, m**3, "Volume inside"),
            ("thickness", 0.03, m, "Thickness"),
            ("conductivity", 0.03, watt / m / kelvin, "Thermal conductivity"),
            ("film_coefficient", 5.0, watt / m**2 / kelvin, "Heat transfer from the outside"),
            ("hot_temperature", 850.0, kelvin, "Temperature inside"),
            ("ambient_temperature", 298.15, kelvin, "Temperature of the room"),
            ("face_temperature", 310.0, kelvin, "Temperature of the cold face"),
            ("power", 10.0, watt, "Heat lost"),
        )
        inner = (self.hot_volume / m**3) ** (1 / 3) * m
        outer = inner + 2 * self.thickness
        self.volume = Expression(expr=outer**3 - self.hot_volume)
        drop = self.hot_temperature - self.face_temperature
        self.conduction = Constraint(
            expr=self.power * self.thickness == 6 * inner * outer * self.conductivity * drop
        )
        excess = self.face_temperature - self.ambient_temperature
        self.convection = Constraint(
            expr=self.power == 6 * outer**2 * self.film_coefficient * excess
        )


@declare_process_block_class("StartupHeater")
class StartupHeaterData(UtilityData):
    """Models the heater that warms a device from cold. Fix either `time` or `power`.

    >>> m = new_model()
    >>> unit = m.fs.unit = StartupHeater(property_package=m.fs.gas)
    >>> unit.heat_capacity.fix(100)
    >>> unit.rise.fix(500)
    >>> unit.loss.fix(20)
    >>> unit.power.fix(60)
    >>> unit.initialize()
    >>> round(unit.time())  # s
    1000
    """

    def build(self) -> None:
        super().build()
        self.declare(
            "supply",
            ("heat_capacity", 500.0, units.J / units.K, "Heat capacity of what is warmed"),
            ("rise", 560.0, units.K, "Rise in temperature"),
            ("loss", 0.0, units.W, "Heat lost when hot"),
            ("time", 1200.0, units.s, "Time to warm up"),
            ("power", 100.0, units.W, "Rating"),
        )
        self.energy = Expression(expr=self.power * self.time)
        self.warming = Constraint(
            expr=self.energy == self.heat_capacity * self.rise + self.loss * self.time / 2
        )


@declare_process_block_class("Battery")
class BatteryData(UtilityData):
    """Models a battery. Fix `run_time` to find its size, or `energy` to find its run time.

    >>> m = new_model()
    >>> unit = m.fs.unit = Battery(property_package=m.fs.gas)
    >>> unit.power.fix(100)
    >>> unit.peak_power.fix(100)
    >>> unit.startup_energy.fix(0)
    >>> unit.run_time.fix(7200)
    >>> unit.specific_energy.fix(5.4e5)
    >>> unit.specific_power.fix(500)
    >>> unit.energy_density.fix(1.44e9)
    >>> unit.initialize()
    >>> round(unit.mass(), 2)  # kg
    1.33
    """

    def build(self) -> None:
        super().build()
        joule, watt = units.J, units.W
        self.declare(
            "supply",
            ("power", 100.0, watt, "Steady load"),
            ("peak_power", 100.0, watt, "Greatest load"),
            ("startup_energy", 0.0, joule, "Energy to start"),
            ("run_time", 3600.0, units.s, "Run time"),
            ("specific_energy", 150 * _WATT_HOUR, joule / units.kg, "Usable energy by mass"),
            ("specific_power", 500.0, watt / units.kg, "Greatest power by mass"),
            ("energy_density", 4e5 * _WATT_HOUR, joule / units.m**3, "Usable energy by volume"),
            ("energy", 1e5, joule, "Energy drawn"),
        )
        self.discharge = Constraint(
            expr=self.energy == self.power * self.run_time + self.startup_energy
        )
        needs = self.energy / self.specific_energy, self.peak_power / self.specific_power
        self.mass = Expression(expr=smooth_max(*needs, _MASS_ROUNDING))
        self.volume = Expression(expr=self.mass * self.specific_energy / self.energy_density)

    def market_features(self) -> dict[str, Any]:
        return {"run_time": self.run_time / units.s}

    def market_ranges(self) -> list[tuple[Any, tuple[float, float]]]:
        return [(self.run_time, (1800.0, 28800.0))]
