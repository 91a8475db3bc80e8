"""Declares the inputs of the `hybrid` flowsheet."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from oxysep.errors import InputError
from oxysep.flowsheets.inputs import asu, common
from oxysep.flowsheets.inputs.common import EFFICIENCIES, PERMEANCES, PRESSURES
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import ASSUMED, Inputs, Section, count, quantity, setting

PAPER = "Burdyny and Struchtrup (2010)"
_TIMES = (1e-4, 5.0)


class Product(asu.Product):
    purity: float = quantity(
        0.95,
        "",
        "Mole fraction of oxygen in the product, used if cryo.model is column",
        (0.7, 0.9999),
    )


class Cryo(asu.ColdBox):
    """The inputs of the cryogenic part of the hybrid plant.

    The shortcut model reads `pressure` and `suction_temperature`. The column model reads the rest.
    """

    model: Literal["shortcut", "column"] = setting(
        "shortcut",
        "Model of the cryogenic plant: a single equivalent compressor as in the paper "
        "(shortcut), or a full double column",
    )
    compressor_stages: int | None = count(
        None,
        "Number of stages in the column model's air compressor. If left out, it has 3, or 1 if "
        "it is a screw compressor",
        (1, 8),
    )
    pressure: float = quantity(
        650e3,
        "Pa",
        "Compressor outlet pressure that stands for all the losses in the shortcut model: 650 "
        "kPa for a large plant, 1320 kPa at 700 t/day",
        PRESSURES,
        PAPER,
    )
    suction_temperature: float = quantity(
        270.0,
        "K",
        "Inlet temperature of each compressor stage in the shortcut model",
        (200, 400),
        PAPER,
    )


class Blower(Section):
    velocity: float = quantity(
        10.0, "m/s", "Velocity of the air in the blower's duct", (0, 100), ASSUMED
    )
    pressure_loss: float = quantity(
        1000.0,
        "Pa",
        "Frictional pressure drop in the duct and the membrane module",
        (0, 3e4),
        ASSUMED,
        difference=True,
    )


class Membrane(Section):
    permeance: float | None = quantity(
        None,
        "mol/(m2 s Pa)",
        "Oxygen permeance of the membrane. If left out, it is the permeability on Robeson's 2008 "
        "upper bound divided by the thickness",
        PERMEANCES,
    )
    thickness: float = quantity(
        1e-7, "m", "Thickness of the membrane's selective layer", (1e-9, 1e-2), ASSUMED
    )


class Module(common.Elements):
    pattern: common.Pattern = setting(
        "co", "Flow pattern of the feed and permeate sides of each module", PAPER
    )


class HybridInputs(Inputs):
    """The input `case` selects how the membrane is driven. Case 1 has a feed compressor and a
    turbine, and case 2 is the same with two compression stages. Cases 3 and 4 put two units of
    case 1 or 2 in series. Case 5 has a vacuum pump, and case 6 has a two-stage vacuum pump. Case
    7 puts two units of case 5 in series.
    """

    site_input = "feed.pressure"
    former_defaults = {f"cryo.{key}": x for key, x in asu.FORMER_DEFAULTS.items()} | {
        "cryo.compressor_stages": 3
    }
    summary = "A polymer membrane enriches the air for a cryogenic ASU"
    published: ClassVar[dict[str, Any]] = {
        "feed": {
            "composition": {"O2": 0.21, "N2": 0.79},
            "temperature": 298.0,
            "pressure": 101300.0,
        }
    }

    case: int = count(
        6,
        "Arrangement of membranes and machines, as numbered in the paper. Cases 1 to 4 use a "
        "feed compressor, and 5 to 7 a vacuum pump",
        (1, 7),
        PAPER,
    )
    as_published: bool = setting(
        False, "Whether to use the paper's model, which has cp/cv = 1.4 and no argon"
    )
    selectivity: float = quantity(8.0, "", "O2/N2 selectivity of the membrane", (1.1, 100), PAPER)
    pressure_ratio: float = quantity(
        3.0,
        "",
        "Ratio of the feed pressure to the permeate pressure in each membrane",
        (1.05, 50),
        PAPER,
    )
    permeation_time: float = quantity(
        0.05,
        "",
        "Dimensionless size of the first membrane: area x N2 permeance x permeate pressure / "
        "feed flow",
        _TIMES,
    )
    second_permeation_time: float = quantity(
        0.05, "", "Dimensionless size of the second membrane, defined like permeation_time", _TIMES
    )
    compressor_kind: common.MachineKind | None = setting(
        None,
        "Kind of the compressors and vacuum pumps, from which their efficiency is estimated. If "
        "left out, the input efficiency is used",
    )
    efficiency: float = quantity(
        0.9, "", "Isentropic efficiency of every machine", EFFICIENCIES, PAPER
    )
    turbine_preheat: float = quantity(
        0.0,
        "K",
        "Temperature rise that waste heat gives the gas before the turbine",
        (0, 800),
        difference=True,
    )
    product: Product = Product()
    feed: common.Air = common.Air()
    membrane: Membrane = Membrane()
    module: Module = Module()
    blower: Blower = Blower()
    cryo: Cryo = Cryo()
    supply: Supply = Supply()

    def second_choice(self) -> dict[str, Any]:
        is_column = self.cryo.model == "column"
        return self.cryo.other_cycle(self.product.flow, "cryo.") if is_column else {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        feed = self.feed
        common.require_oxygen(feed.composition)
        if others := set(common.present(feed.composition)) - {"O2", "N2", "Ar"}:
            raise InputError(
                f"feed.composition has {min(others)}, but the plant takes clean, dry air; "
                "give only O2, N2 and Ar."
            )
        common.require_below(
            "feed.pressure", feed.pressure, "cryo.pressure", self.cryo.pressure, "Pa"
        )
        if self.cryo.model == "column":
            asu.check_air(feed, self.product.purity)
            self.cryo.check_argon(feed, self.product.purity)
        loss = self.blower.pressure_loss
        common.require_below("blower.pressure_loss", loss, "feed.pressure", feed.pressure, "Pa")
        return self
