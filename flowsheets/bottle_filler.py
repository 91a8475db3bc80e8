"""A concentrator feeds a CMS cycle, whose oxygen is pumped off and compressed into a tank
that fills cylinders (Bortka and others, 2005, section 6).

Each cycle is solved for model beds, and multiplied to the flow that is needed. So the flow changes
neither cycle's purity, and the two need not be iterated together.
"""

from typing import Any

from idaes.models.unit_models import Separator, SplittingType
from pyomo.environ import sqrt, units

from oxysep.data.loader import read_table
from oxysep.economics.costing import parts_total
from oxysep.flowsheets.core.builder import MOL_PER_S, state_at
from oxysep.flowsheets.inputs.adsorption import FIVE_LITRES
from oxysep.flowsheets.inputs.bottle_filler import BottleFillerInputs
from oxysep.flowsheets.sections import devices
from oxysep.flowsheets.sections.adsorption_machine import AdsorptionMachine
from oxysep.flowsheets.sections.beds import Beds
from oxysep.flowsheets.sections.cycles import RINSE_CYCLE_RANGES, rinse_cycle
from oxysep.flowsheets.sections.equipment import add_compressor
from oxysep.property_packages.atmosphere import pressure_at
from oxysep.unit_models import Booster, CylinderFiller, VacuumPump

# The paper's sizing: air over product, the product's fractions, and the sieve's yield.
_AIR_PER_PRODUCT = 79.2 / 5
_PUBLISHED_PRODUCT = {"O2": 0.99, "Ar": 0.01}
_SIEVE_PRODUCTIVITY = 0.01157 / 3600 / units.s
_BEDS = 2


class BottleFiller(AdsorptionMachine[BottleFillerInputs]):
    name = "bottle_filler"
    Inputs = BottleFillerInputs
    housing = "cabinet"
    market = "bottles"

    def build(self) -> None:
        if self.inputs.as_published:
            self._add_storage(self._add_ideal_separation())
            self._add_published_results()
        else:
            self._add_storage(self._add_cycles())
            self.specify(self.states["product"].flow_mol, self.total_product_flow(), at_start=False)
            self._add_cycle_results()
        filler = self.fs.filler
        self.add_result("storage_pressure", filler.state("inlet").pressure, "Pa")
        self.add_result("fill_time", filler.fill_time, "s")

    def _add_cycles(self) -> Any:
        sieve_pressure = self.unknown("sieve_pressure", self.inputs.sieve.cycle.high_pressure, "Pa")
        tank = self.add_machine(FIVE_LITRES * MOL_PER_S, sieve_pressure)
        self.add_outlet("waste", self.exhaust)
        self.sieve = Beds(self, self.inputs.sieve, "sieve.")
        length, diameter = self.sieve.input("bed.length"), self.sieve.input("bed.diameter")
        plan = rinse_cycle(lambda key: self.sieve.input(f"cycle.{key}"), length, diameter)
        sieve = self.sieve.build("sieve", plan, diameter, self.ambient, _BEDS, product="heavy")
        self.connect("sieve_feed", tank, sieve.feed)
        for unit in (self.fs.beds, sieve):
            unit.beds.unfix()
            self.start_at(unit.beds, _BEDS)
        self.add_outlet("sieve_waste", sieve.waste)
        pump = self.add_train("sieve_pump", self.ambient, kind=VacuumPump)
        self.connect("sieve_product", sieve.product, pump.inlet)
        self.works["rinse"] = sieve.rinse_work / pump.efficiency
        return pump.outlet

    def _add_ideal_separation(self) -> Any:
        self.use_gases(self.inputs.gases)
        self.ambient = pressure_at(self.input("site.altitude"))
        self.temperature, self.works = self.input("site.temperature"), {}
        air, flow = self.fractions("feed.composition"), self.total_product_flow()
        source = self.add_source(
            "air", _AIR_PER_PRODUCT * flow, air, self.temperature, self.ambient
        )
        compressor = self.add_train("compressor", self.input("cycle.high_pressure"))
        self.connect("feed", source, compressor.inlet)
        beds = self.add(
            "beds",
            Separator(outlet_list=["oxygen", "waste"], split_basis=SplittingType.componentFlow),
        )
        self.connect("compressed_air", compressor.outlet, beds.inlet)
        for j, x in air.items():
            share = _PUBLISHED_PRODUCT.get(j, 0) / (_AIR_PER_PRODUCT * x)
            self.specify(beds.split_fraction[0, "oxygen", j], share)
        self.add_outlet("waste", beds.waste)
        self.notes.append("The paper's purity and air flow are taken as given; no cycle is solved.")
        return beds.oxygen

    def _add_storage(self, oxygen: Any) -> None:
        booster = add_compressor(
            self,
            "booster",
            1.2 * self.input("storage.floor_pressure"),
            self.machines(),
            self.temperature,
            stages=self.inputs.storage.stages,
            kind=Booster,
            pressure_follows=True,
        )
        self.works["booster"] = booster.work
        self.connect("oxygen", oxygen, booster.inlet)
        filler = self.add("filler", CylinderFiller(real_gas=not self.inputs.as_published))
        self.connect("stored_oxygen", booster.outlet, filler.inlet)
        names = ("floor_pressure", "cylinder_volume", "cylinder_pressure")
        devices.specify_section(self, filler, "storage", *names)
        self.specify(filler.volume, self.input("storage.volume"), at_start=False)
        self.add_outlet("product", filler.outlet)
        self.notes.append("The filling compressor is counted at the tank's highest pressure.")

    def faults(self) -> list[str]:
        return [] if self.inputs.as_published else super().faults()

    def _add_cycle_results(self) -> None:
        self.add_machine_results()
        self.sieve.add_results("sieve_")
        self.add_result("zeolite_purity", self.states["sieve_feed"].mole_frac_comp["O2"])
        for label, unit in (("", self.fs.beds), ("sieve_", self.fs.sieve)):
            self.results[f"{label}bed_diameter"][0].expr = unit.diameter * sqrt(unit.beds / _BEDS)

    def _add_published_results(self) -> None:
        self.add_oxygen_results(sum(self.works.values()))
        air = state_at(self.fs.beds.inlet)
        (site,) = read_table("adsorbents")["oxysiv5"]["site"]
        held = {
            j: site["affinity"].get(j, 0) * x * air.pressure / units.Pa
            for j, x in air.mole_frac_comp.items()
        }
        loading = site["capacity"]["N2"] * held["N2"] / (1 + sum(held.values()))
        self.add_result("nitrogen_loading", loading, "mol/kg")
        nitrogen = air.flow_mol_comp["N2"] * self.input("cycle.time") / _BEDS
        self.add_result("zeolite_bed_mass", nitrogen / loading, "kg")
        oxygen = self.states["product"].flow_mol * self.fs.gas.molar_mass("O2")
        self.add_result("sieve_bed_mass", oxygen / _SIEVE_PRODUCTIVITY, "kg")
        self.add_result("published_cost", parts_total("filler_cost"), "USD")
        self.add_result("published_weight", parts_total("filler_weight"), "lb")

    def fill_bill(self, costing: Any) -> None:
        super().fill_bill(costing)
        if self.inputs.as_published:
            for name in ("zeolite", "sieve"):
                mass = self.results[f"{name}_bed_mass"][0]
                costing.add_item(name, "adsorbent", solid=_BEDS * mass)

    def design_variables(self) -> dict[str, tuple[float, float]]:
        if self.inputs.as_published:
            return {}
        zeolite = super().design_variables()
        del zeolite["cycle.pressurising_share"], zeolite["bed.diameter"]
        return zeolite | {f"sieve.{key}": bounds for key, bounds in RINSE_CYCLE_RANGES.items()}

    def usual_requirements(self) -> list[str]:
        return [] if self.inputs.as_published else ["purity>=0.99"]

    def design_limits(self) -> list[str]:
        return [] if self.inputs.as_published else super().design_limits()

    def take_readings(self) -> dict[str, float]:
        if self.inputs.as_published:
            return {}
        return super().take_readings() | self.sieve.readings("sieve_")

    def cautions(self) -> list[str]:
        return [] if self.inputs.as_published else super().cautions()


if __name__ == "__main__":
    BottleFiller.main()
