"""Adds a compressor that raises a plant's product to the pressure that its user needs.

This module is kept for users' own scripts. A built-in plant gets its product compressor from the
`supply` inputs instead.
"""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs import common
from oxysep.flowsheets.sections.machines.equipment import Machine, add_compressor
from oxysep.inputs import Inputs, count, quantity


class DeliveryInputs(Inputs):
    feed: common.Feed = common.Feed(flow=1.0)
    pressure: float = quantity(3e5, "Pa", "Absolute", (100, 5e7))
    stages: int = count(1, "Intercooled", (1, 8))


class Delivery(Flowsheet[DeliveryInputs]):
    name = "delivery"
    Inputs = DeliveryInputs

    def build(self) -> None:
        self.use_gases(common.present(self.inputs.feed.composition))
        gas, temperature = self.add_feed("gas"), self.input("feed.temperature")
        train = add_compressor(
            self,
            "compressor",
            self.input("pressure"),
            Machine(),
            temperature,
            stages=self.inputs.stages,
        )
        self.connect("feed", gas, train.inlet)
        self.add_outlet("product", train.outlet)
        self.add_oxygen_results(train.work)
