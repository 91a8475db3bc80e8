"""Models magnetic separation, in which part of an air stream is drawn from a strong field."""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.types import Bounds
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.inputs.magnetic import MagneticInputs
from oxysep.flowsheets.sections.unconventional.magnet import MagneticStage
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)


class Magnetic(Flowsheet[MagneticInputs]):
    name = "magnetic"
    Inputs = MagneticInputs

    def build(self) -> None:
        self.use_gases(present(self.inputs.feed.composition))
        air = self.add_feed()
        magnet = self.add_section(MagneticStage(inputs="magnet"))
        self.connect("feed", air, magnet.feed)
        self.add_outlet("product", magnet.product)
        self.add_outlet("waste", magnet.waste)
        self.add_plant_results()

    def design_variables(self) -> Bounds:
        return {"magnet.field": (1.0, 45.0)} | super().design_variables()


if __name__ == "__main__":
    Magnetic.main()
