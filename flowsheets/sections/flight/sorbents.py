"""Airborne systems that feed ram air to a chemical sorbent or to zeolite beds."""

from math import pi
from typing import Any

from pyomo.environ import units, value

from oxysep.errors import InputError
from oxysep.flowsheets.core.types import Bounds
from oxysep.flowsheets.sections.adsorption.beds import CycleBeds
from oxysep.flowsheets.sections.adsorption.cycles import named_cycle
from oxysep.flowsheets.sections.flight.system import ROOM, FlightSystem
from oxysep.flowsheets.sections.unconventional.absorber import Absorber
from oxysep.property_packages import atmosphere

_MODEL_BED = 1.0 * units.m  # reference diameter, which affects only the number of beds
_PRODUCT_PER_AIR = 0.1  # initial guess of the molar ratio


class Absorbing(FlightSystem):
    def build(self) -> None:
        most, usual = self.inputs.requirement.pressure, self.inputs.loop.cycle()
        air = self.add_ram_air(
            self.input_or("loop.absorber_temperature", usual["absorber_temperature"])
        )
        absorber = Absorber(inputs="loop", most_pressure=most, recoveries=(0.05, 0.99))
        loop = self.add_section(absorber).unit
        self.connect("absorber_feed", air, absorber.feed)
        self.carry("sorbent", "fill", solid=loop.mass, bulk=loop.volume)
        self.carry("regenerator", "exchanger", power=loop.regenerator_heat)
        given_off = loop.regenerator_heat - loop.heat_duty
        self.exchange("absorber", given_off, loop.absorber_temperature)
        self.carry("recuperator", "exchanger", power=loop.heat_recovery * loop.sorbent_heat)
        self.deliver(loop.oxygen)
        self.waste = loop.depleted


class Adsorbing(FlightSystem):
    """Airborne zeolite beds that fill to the ram pressure and vent to the thin air outside."""

    def build(self) -> None:
        flow = self.input("feed.flow")
        air_flow = self.unknown("air_flow", flow.value)
        air = self.add_ram_air(ROOM, air_flow, throttled=True)
        self.outside = atmosphere.outside_pressure(self.inputs.path.altitude)
        lowest, highest = self.outside, value(self.ram)
        if not lowest <= self.inputs.sieves.cycle.low_pressure < highest:
            raise InputError(
                "sieves.cycle.low_pressure must lie between the pressure "
                f"outside ({lowest:.4g} Pa) "
                f"and the ram pressure ({highest:.4g} Pa); change it."
            )
        self.confine("sieves.cycle.low_pressure", (lowest, highest), "there is no vacuum pump")

        def cycle(key: str) -> Any:
            return self.ram if key == "high_pressure" else self.input(f"sieves.cycle.{key}")

        per_bed = cycle("product_flux") * pi / 4 * _MODEL_BED**2
        low, purge = cycle("low_pressure"), cycle("purge_ratio")
        plan = named_cycle("equalisation", cycle, low, per_bed, purge)
        outside = self.outside * units.Pa
        beds = self.add_section(CycleBeds("beds", plan, _MODEL_BED, outside, 1, inputs="sieves"))
        unit = beds.unit
        self.connect("bed_feed", air, beds.feed)
        beds.free_count(_PRODUCT_PER_AIR * flow / per_bed)
        self.specify(air_flow, flow, at_start=False)
        self.carry("beds", "fill", solid=unit.adsorbent_mass, bulk=unit.bed_volume)
        self.product = unit.product
        self.waste = unit.waste

    def design_variables(self) -> Bounds:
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
