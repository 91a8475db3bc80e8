"""Models the removal of argon from oxygen with a carbon molecular sieve (CMS).

Oxygen diffuses into the sieve about thirty times faster than argon, so a short cycle adsorbs the
oxygen and leaves the argon in the gas (Bortka and others, 2005, section 6.2.2).
"""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.argon_removal import ArgonRemovalInputs
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.sections.adsorption.cycle import RinseCycle
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)


class ArgonRemoval(Flowsheet[ArgonRemovalInputs]):
    name = "argon_removal"
    Inputs = ArgonRemovalInputs

    def build(self) -> None:
        self.use_gases(present(self.inputs.feed.composition))
        state = self.input("feed.temperature"), self.input("ambient.pressure")
        flow, fractions = self.free_flow("feed_flow"), self.fractions("feed.composition")
        source = self.add_source("feed", flow, fractions, *state)
        cycle = self.add_section(RinseCycle())
        self.connect("intake", source, cycle.feed)
        for stream, port in cycle.outlet_streams.items():
            self.add_outlet(stream, port)
        self.add_plant_results()


if __name__ == "__main__":
    ArgonRemoval.main()
