"""The base class of airborne systems, which adds their air intake, coolers and compressors."""

from typing import Any

from pyomo.environ import sqrt, units

from oxysep.data.constants import ROOM_TEMPERATURE
from oxysep.flowsheets.core.scope import Scope
from oxysep.flowsheets.core.section import PlantSection
from oxysep.flowsheets.core.types import Port, Quantity
from oxysep.flowsheets.inputs.flight import FlightInputs
from oxysep.flowsheets.sections.machines.equipment import add_compressor, add_heater
from oxysep.numerics.algebra import ramp, smooth_max
from oxysep.property_packages import CryogenicAir, atmosphere
from oxysep.property_packages.hydrogen import heat_taken_up
from oxysep.unit_models import VacuumPump

ROOM = ROOM_TEMPERATURE * units.K
EFFICIENCY = 0.9  # isentropic efficiency of every compressor; assumed
_DUTY_ROUNDING = 3 * units.J / units.mol  # an optimum may lie where cooling turns to heating


class FlightSystem(PlantSection[FlightInputs]):
    """Base class for one separation technology aboard an aircraft, including its air intake.

    Attributes:
        items: The name, kind and sizes of each piece of equipment that must be carried.
        work: The shaft power, in W.
        hydrogen: The flow of hydrogen that the coolers need, in kg/s.
    """

    Inputs = FlightInputs
    outlets = ("product", "waste")
    product: Port
    waste: Port

    def __init__(self, name: str = "", **scope: Any) -> None:
        super().__init__(name, **scope)
        self.items: list[tuple[str, str, dict[str, Quantity]]] = []
        self.work: Quantity = 0 * units.W
        self.hydrogen: Quantity = 0 * units.kg / units.s

    @property
    def air(self) -> dict[str, Quantity]:
        """The mole fractions of the air."""
        return self.fractions("feed.composition")

    def carry(self, name: str, kind: str, **sizes: Any) -> None:
        """Add an item to the equipment that the aircraft carries.

        Args:
            name: The item's name.
            kind: The sizing rule in `equipment.toml`, without its prefix `flight_`.
            **sizes: The quantities that the rule depends on, such as `power` or `area`.
        """
        self.items.append((name, f"flight_{kind}", sizes))

    def exchange(self, name: str, cooling: Quantity, temperature: Quantity) -> None:
        """Add a heat exchanger to the equipment, and count the liquid hydrogen that cools it.

        Args:
            name: The exchanger's name.
            cooling: The heat removed, in W. A negative value is heating, which is counted as free.
            temperature: The temperature that the hydrogen approaches as it warms.
        """
        rounding = _DUTY_ROUNDING * self.input("feed.flow")
        self.carry(name, "exchanger", power=sqrt(cooling**2 + rounding**2))
        warmed = heat_taken_up(temperature - self.input("hydrogen_approach"))
        self.hydrogen += ramp(cooling, rounding) / warmed

    def add_conditioned_air(self) -> Port:
        """Add a feed of air that is already cold and dry, and return its port."""
        self.use_gases(list(self.air), CryogenicAir, dense=False)
        self.notes.append(
            "The feed is taken to arrive cold and dry. The equipment that cools and dries it is "
            "not counted."
        )
        return self.add_feed()

    def add_ram_air(
        self, temperature: Quantity, flow: Quantity | None = None, *, throttled: bool = False
    ) -> Port:
        """Add the intake of ram air, with an exchanger that heats or cools the air.

        Args:
            temperature: The temperature to which the air is brought.
            flow: The molar flow. If left out, it is the input `feed.flow`.
            throttled: Whether the unit downstream determines the pressure.

        Returns:
            The port of the conditioned air.
        """
        path = self.inputs.path
        self.use_gases(list(self.air))
        kept = atmosphere.inlet_recovery(path.mach) if path.inlet == "losses" else 1
        self.ram = kept * atmosphere.stagnation_pressure(path.mach, path.altitude) * units.Pa
        hot = atmosphere.stagnation_temperature(path.mach, path.altitude) * units.K
        flow = self.input("feed.flow") if flow is None else flow
        source = self.add_source("ram", flow, self.air, hot, self.ram)
        conditioner = add_heater(self, "conditioner", temperature, has_pressure_change=throttled)
        if throttled:
            self.start_at(conditioner.deltaP[0], 0)
        self.connect("feed", source, conditioner.inlet)
        self.exchange("conditioner", -conditioner.heat_duty[0], hot)
        self.add_result("ram_pressure", self.ram, "Pa")
        self.add_result("ram_temperature", hot, "K")
        return conditioner.outlet

    def compress(
        self,
        stream: str,
        port: Port,
        name: str,
        pressure: Quantity,
        temperature: Quantity = ROOM,
        scope: Scope | None = None,
        **kind: Any,
    ) -> Port:
        """Add a two-stage compressor, and count its mass, power and cooling.

        Args:
            stream: The name of the stream that enters it.
            port: The port that gives that stream.
            name: The compressor's name.
            pressure: The discharge pressure.
            temperature: The temperature after each cooler.
            scope: The section to add it to, if not this one.
            **kind: Further arguments of `add_compressor`.

        Returns:
            The compressor's outlet port.
        """
        scope = scope or self
        train = add_compressor(scope, name, pressure, EFFICIENCY, temperature, stages=2, **kind)
        suction = scope.connect(stream, port, train.inlet).flow_vol
        self.carry(name, "compressor", power=train.work, suction=suction)
        self.exchange(f"{name} coolers", -train.heat_duty, temperature)
        self.work += train.work
        return train.outlet

    def deliver(self, port: Port) -> None:
        """Cool the gas at a port, and pump it to the required pressure as the product.

        Args:
            port: The port that gives the separated oxygen.
        """
        self.product = self._pumped(port)

    def _pumped(self, port: Port) -> Port:
        cooler = add_heater(self, "cooler", ROOM)
        drawn = self.connect("drawn", port, cooler.inlet)
        self.exchange("cooler", -cooler.heat_duty[0], drawn.temperature)
        wanted = self.input("requirement.pressure")
        pressure = smooth_max(wanted, drawn.pressure, 1 * units.Pa)
        return self.compress("cooled", cooler.outlet, "pump", pressure, kind=VacuumPump)
