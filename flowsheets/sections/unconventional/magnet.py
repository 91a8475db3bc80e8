"""A section for one stage of magnetic oxygen enrichment."""

from pyomo.environ import exp, log

from oxysep.flowsheets.core.section import PlantSection
from oxysep.flowsheets.core.types import Bounds
from oxysep.flowsheets.inputs.magnetic import Magnet
from oxysep.flowsheets.sections.machines import devices
from oxysep.unit_models.unconventional.magnetic import MagneticSeparator

_WANTED_ODDS = 9  # ratio of oxygen to other gases at 90 % O2


class MagneticStage(PlantSection[Magnet]):
    """One equilibrium stage of oxygen enrichment in a magnetic field.

    Its power is only the reversible work of the separation.
    """

    Inputs = Magnet
    inlets, outlets = ("feed",), ("product", "waste")

    def build(self) -> None:
        magnet = self.unit = self.add("magnet", MagneticSeparator())
        self.feed, self.product, self.waste = magnet.inlet, magnet.enriched, magnet.depleted
        self.powers["magnet"] = magnet.least_work
        devices.specify_section(self, magnet, "", "field", "cut", "residence_time")
        pull, oxygen = (
            magnet.pull["O2"] - magnet.pull["N2"],
            magnet.state("inlet").mole_frac_comp["O2"],
        )
        self.add_result("separation_factor", exp(pull))
        self.add_result("stages_for_90_percent", log(_WANTED_ODDS * (1 - oxygen) / oxygen) / pull)
        self.notes.append(
            "This is a best case: the gas reaches equilibrium, and the magnet takes no power. The "
            "result stages_for_90_percent is for a cascade at total reflux."
        )

    def design_variables(self) -> Bounds:
        return {"cut": (0.01, 0.99)}
