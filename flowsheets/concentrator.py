"""Models a two-bed oxygen concentrator, with its compressor, cooler, dryer, tank and battery."""

from dataclasses import replace
from typing import Any

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.concentrator import ConcentratorInputs
from oxysep.flowsheets.sections.adsorption.plants import AdsorptionPlant, add_air_results
from oxysep.flowsheets.sections.adsorption.rig_design import rig_case
from oxysep.flowsheets.sections.machines.devices import BatteryPack
from oxysep.flowsheets.sections.supply.delivery import Supply, Turndown
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)
_TURNDOWN = Turndown(0.85, source="Power falls by up to 15 % at part load, as in a DeVilbiss 525.")


class Concentrator(Flowsheet[ConcentratorInputs]):
    name = "concentrator"
    Inputs = ConcentratorInputs
    market = "home"

    def build(self) -> None:
        # A portable unit gives one pulse of oxygen (a bolus) per breath. Its tank must allow for a
        # whole pulse leaving just before a bed begins to produce.
        breath = 1 / self.input("pulse.breaths") if self.inputs.portable else 0
        plant = self.plant = self.add_section(AdsorptionPlant[ConcentratorInputs](extra_gap=breath))
        self.add_section(Supply(plant.product, replace(plant.supply_terms(), turndown=_TURNDOWN)))
        self.add_outlet("waste", plant.waste)
        self.add_plant_results()
        add_air_results(self)
        self.add_section(BatteryPack(self.result_named("power")))
        self.housing = "casing" if self.inputs.battery.run_time else "cabinet"
        if self.inputs.portable:
            flow = self.result_named("product_flow")
            self.add_result("bolus", flow * breath, "mol")
            self.add_result("equivalent_flow", flow * self.input("pulse.saving"), "mol/s")
            self.notes.append(
                "Assumed: the sizes, timing and run time of a portable unit that are not given."
            )

    def files(self) -> dict[str, dict[str, Any]]:
        return {"rig.toml": case} if (case := rig_case(self.plant)) else {}


if __name__ == "__main__":
    Concentrator.main()
