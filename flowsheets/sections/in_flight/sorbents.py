"""A reacting sorbent, or zeolite beds, on ram air."""

from math import pi
from typing import Any

from pyomo.environ import units, value

from oxysep.errors import InputError
from oxysep.flowsheets.sections.absorber import Absorber
from oxysep.flowsheets.sections.beds import Beds
from oxysep.flowsheets.sections.cycles import named_cycle
from oxysep.flowsheets.sections.in_flight.system import ROOM, FlightSystem, Ranges
from oxysep.property_packages import atmosphere

_MODEL_BED = 1.0 * units.m  # its diameter changes nothing but the number of beds
_PRODUCT_PER_AIR = 0.1  # a first guess


class Absorbing(FlightSystem):
    def build(self) -> None:
        self.absorber = Absorber(self.sheet, self.inputs.loop)
        loop = self.absorber.build(self.add_ram_air(self.absorber.temperature))
        self.carry("sorbent", "fill", solid=loop.mass, bulk=loop.volume)
        self.carry("regenerator", "exchanger", power=loop.regenerator_heat)
        given_off = loop.regenerator_heat - loop.heat_duty
        self.exchange("absorber", given_off, loop.absorber_temperature)
        self.carry("recuperator", "exchanger", power=loop.heat_recovery * loop.sorbent_heat)
        self.deliver(loop.oxygen)
        self.sheet.add_outlet("waste", loop.depleted)

    def design_variables(self) -> Ranges:
        free = self.absorber.design_variables(self.inputs.requirement.pressure)
        return free | {"loop.recovery": (0.05, 0.99)}

    def design_constraints(self) -> dict[str, list[Any]]:
        return self.absorber.design_constraints()


class Adsorbing(FlightSystem):
    """Beds that fill to the ram pressure, and blow down to the thin air outside."""

    def build(self) -> None:
        sheet, flow = self.sheet, self.input("feed.flow")
        air_flow = sheet.unknown("air_flow", flow.value)
        air = self.add_ram_air(ROOM, air_flow, throttled=True)
        self.beds = Beds(sheet, self.inputs.sieves, "sieves.")
        self.outside = atmosphere.outside_pressure(self.inputs.path.altitude)
        lowest, highest = self.outside, value(self.ram)
        if not lowest <= self.inputs.sieves.cycle.low_pressure < highest:
            raise InputError(
                "sieves.cycle.low_pressure must lie between the pressure "
                f"outside ({lowest:.4g} Pa) "
                f"and the ram pressure ({highest:.4g} Pa); change it."
            )
        sheet.confine("sieves.cycle.low_pressure", (lowest, highest), "there is no vacuum pump")

        def cycle(key: str) -> Any:
            return self.ram if key == "high_pressure" else self.beds.input(f"cycle.{key}")

        per_bed = cycle("product_flux") * pi / 4 * _MODEL_BED**2
        low, purge = cycle("low_pressure"), cycle("purge_ratio")
        plan = named_cycle("equalisation", cycle, low, per_bed, purge)
        unit = self.beds.build("beds", plan, _MODEL_BED, self.outside * units.Pa, 1)
        sheet.connect("bed_feed", air, unit.feed)
        unit.beds.unfix()
        sheet.start_at(unit.beds, _PRODUCT_PER_AIR * flow / per_bed)
        sheet.specify(air_flow, flow, at_start=False)
        self.carry("beds", "fill", solid=unit.adsorbent_mass, bulk=unit.bed_volume)
        sheet.add_outlet("product", unit.product)
        sheet.add_outlet("waste", unit.waste)
        self.beds.add_results()

    def design_variables(self) -> Ranges:
        return {
            "sieves.bed.length": (0.03, 1.0),
            "sieves.adsorbent.particle_diameter": (1e-4, 3e-3),
            "sieves.cycle.time": (1.0, 30.0),  # quicker valves are assumed not to exist
            "sieves.cycle.product_flux": (0.1, 100.0),
            "sieves.cycle.purge_ratio": (0.01, 2.0),
            "sieves.cycle.low_pressure": (
                self.outside,
                max(value(self.ram) / 3, 1.1 * self.outside),
            ),
        }

    def readings(self) -> dict[str, float]:
        return self.beds.readings()
