"""Models oxygen permeation from hot compressed air through a silver film.

The model follows Binau (1997, chapter 2).
"""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.inputs.silver import SilverInputs
from oxysep.flowsheets.sections.ceramic.silver import SilverFilm


class Silver(Flowsheet[SilverInputs]):
    name = "silver"
    Inputs = SilverInputs

    def build(self) -> None:
        self.use_gases(present(self.inputs.feed.composition))
        air = self.add_feed("air")
        film = self.add_section(SilverFilm())
        self.connect("feed", air, film.feed)
        self.add_outlet("product", film.product)
        self.add_outlet("waste", film.waste)
        self.add_plant_results()


if __name__ == "__main__":
    Silver.main()
