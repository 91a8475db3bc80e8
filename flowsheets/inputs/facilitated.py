"""Declares the inputs of the `facilitated` flowsheet."""

from typing import Self

from pydantic import field_validator, model_validator

from oxysep.data import carrier
from oxysep.flowsheets.inputs import common
from oxysep.flowsheets.inputs.common import CUTS, PRESSURES
from oxysep.inputs import Section, quantity, setting


class CarrierChoice(Section):
    material: str = setting(
        "cobalt_complex", "Name of the oxygen carrier, which also sets the operating temperature"
    )
    thickness: float | None = quantity(
        None,
        "m",
        "Thickness of the carrier film. If left out, the material's is used",
        (1e-8, 1e-2),
    )

    @field_validator("material")
    @classmethod
    def _known_carrier(cls, name: str) -> str:
        return carrier(name).name


class Carrier(CarrierChoice):
    half_pressure: float | None = quantity(
        None,
        "Pa",
        "Oxygen partial pressure at which half of the carrier is loaded. If left out, the "
        "material's is used",
        (1, 1e9),
    )


class Module(common.Elements):
    pattern: common.Pattern = setting(
        "counter", "Flow pattern of the feed and permeate sides of the module"
    )
    stage_cut: float = quantity(0.05, "", "Fraction of the feed that permeates", CUTS)


class FacilitatedInputs(common.HeatedPlantInputs):
    """Few measurements support this model, and its carrier never ages, so a real plant would do
    worse than these results.
    """

    summary = "A membrane in which a carrier takes oxygen across, under vacuum"

    pressure: float = quantity(
        1.2e5, "Pa", "Absolute pressure on the feed side of the membrane", PRESSURES
    )
    permeate: common.Permeate = common.Permeate(pressure=2e3)
    carrier: Carrier = Carrier()
    module: Module = Module()

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_dry_air(self.feed.composition)
        self.check_pressures("permeate.pressure", self.permeate.pressure, self.pressure)
        common.require_below(
            "permeate.pressure", self.permeate.pressure, "pressure", self.pressure, "Pa"
        )
        return self
