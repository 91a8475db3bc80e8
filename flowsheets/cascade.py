"""Membrane stages in series. The product is delivered at no less than the feed's pressure, and the
waste's pressure is not recovered.
"""

from functools import partial
from typing import Any

from oxysep.flowsheets.inputs.cascade import CascadeInputs
from oxysep.flowsheets.inputs.common import PRESSURES, present
from oxysep.flowsheets.inputs.permeator import DEFAULT_POLYMER
from oxysep.flowsheets.sections.equipment import add_compressor, machine_efficiency
from oxysep.flowsheets.sections.membrane_cascade import MembraneCascade
from oxysep.flowsheets.sections.membranes import membrane_cautions, specify_membrane
from oxysep.flowsheets.sections.supply import Supplied
from oxysep.unit_models import Permeator, VacuumPump

_SHORT_CASCADE, _EASY_RATIO = 8, 0.95


class Cascade(Supplied[CascadeInputs]):
    name = "cascade"
    Inputs = CascadeInputs

    def build(self) -> None:
        inputs = self.inputs
        self.use_gases(present(inputs.feed.composition))
        self.machines: list[Any] = []
        self.confine("pressure", (inputs.feed.pressure, PRESSURES[1]), "the feed is not expanded")
        self.temperature, high = self.input("feed.temperature"), self.input("pressure")
        feed = self._compress("feed", self.add_feed(), "feed_compressor", high)
        cascade = MembraneCascade(
            self,
            self._add_stage,
            partial(self._compress, pressure=high),
            [
                self.input(f"stage.{n}.cut" if stage.cut else "stage_cut")
                for n, stage in enumerate(inputs.stage[: inputs.stages], start=1)
            ],
            self.temperature,
            high,
            self.input("permeate.pressure"),
            recycle=inputs.mode == "recycle",
            feed_stage=inputs.feed_stage,
        )
        cascade.build(feed, self.values["feed.flow"], self.fractions("feed.composition"))
        self.stages = cascade.stages
        if cascade.recycle and inputs.stages > _SHORT_CASCADE:
            # The recycles start out like the feed, which is right where nothing separates.
            easy = max(_EASY_RATIO * inputs.pressure, inputs.permeate.pressure)
            self.easy_inputs["permeate.pressure"] = easy
        self._add_product()
        self._add_results()

    def _compress(self, stream: str, port: Any, name: str, pressure: Any, **kind: Any) -> Any:
        efficiency, stages = (
            machine_efficiency(self, "compressor.efficiency"),
            self.inputs.compressor.stages,
        )
        train = add_compressor(
            self, name, pressure, efficiency, self.temperature, stages=stages, **kind
        )
        self.connect(stream, port, train.inlet)
        self.machines.append(train)
        return train.outlet

    def _add_stage(self, name: str) -> Any:
        module = self.inputs.module
        stage = self.add(name, Permeator(pattern=module.pattern, elements=module.elements))
        specify_membrane(self, stage, self.inputs.membrane, DEFAULT_POLYMER)
        return stage

    def _add_product(self) -> None:
        last, intake = self.inputs.stages, self.inputs.feed.pressure
        product = self.stages[last].permeate
        pumped = self.inputs.permeate.pressure < intake
        side = (0, intake) if pumped else (intake, PRESSURES[1])
        self.confine("permeate.pressure", side, "a pump is needed only below feed.pressure")
        self.confine("feed.pressure", (intake, intake), "it decides which machines there are")
        if pumped:
            pressure = self.input("feed.pressure")
            product = self._compress(
                f"permeate_{last}", product, "vacuum_pump", pressure, kind=VacuumPump
            )
        self.add_outlet("product", product)

    def delivery_pressure(self) -> float:
        return max(self.inputs.feed.pressure, self.inputs.permeate.pressure)

    def _add_results(self) -> None:
        self.add_oxygen_results(sum(machine.work for machine in self.machines))
        self.add_result("area", sum(stage.area for stage in self.stages.values()), "m2")
        for n, stage in self.stages.items():
            self.add_result(f"stage_{n}_area", stage.area, "m2")
            self.add_result(f"stage_{n}_purity", stage.permeate_fraction[self.inputs.product.gas])

    def design_variables(self) -> dict[str, tuple[float, float]]:
        inputs = self.inputs
        least = 1.2 * max(inputs.feed.pressure, inputs.permeate.pressure)
        cuts = [key for key in self.input_variables if key.endswith("cut")]
        pressures = (least, max(15e5, inputs.pressure, 2 * least))
        return {"pressure": pressures} | dict.fromkeys(cuts, (0.05, 0.9))

    def cautions(self) -> list[str]:
        return membrane_cautions(self.stages[1], self.inputs.membrane, DEFAULT_POLYMER)


if __name__ == "__main__":
    Cascade.main()
