"""Models an adsorption machine from its real hardware: beds, tanks, valves and compressors.

The machine draws in outdoor air, and its exhaust is the stream `waste`.
"""

from pyomo.environ import units

from oxysep.data.constants import ATMOSPHERE
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.psa_rig import PsaRigInputs
from oxysep.flowsheets.sections.adsorption.rig import AdsorptionRig
from oxysep.property_packages.atmosphere import pressure_at


class PsaRig(Flowsheet[PsaRigInputs]):
    name = "psa_rig"
    Inputs = PsaRigInputs

    def build(self) -> None:
        self.use_gases(self.inputs.gases)
        thinning = pressure_at(self.input("ambient.altitude")) / (ATMOSPHERE * units.Pa)
        state = self.input("ambient.temperature"), self.input("ambient.pressure") * thinning
        flow, fractions = self.free_flow("feed_flow"), self.fractions("feed.composition")
        air = self.add_source("air", flow, fractions, *state)
        rig = self.add_section(AdsorptionRig())
        self.connect("feed", air, rig.feed)
        self.add_outlet("product", rig.product)
        self.add_outlet("waste", rig.waste)
        self.add_plant_results()


if __name__ == "__main__":
    PsaRig.main()
