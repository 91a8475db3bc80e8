"""Inputs of `hybrid`."""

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
    purity: float = quantity(0.95, "", "O2 in the product of the column model", (0.7, 0.9999))


class Cryo(asu.ColdBox):
    """`pressure` and `suction_temperature` belong to the shortcut, and the rest to the column."""

    model: Literal["shortcut", "column"] = setting(
        "shortcut", "The paper's compressor, or a double column"
    )
    compressor_stages: int | None = count(
        None, "Of the column's air compressor; else 3, or 1 for a screw", (1, 8)
    )
    pressure: float = quantity(
        650e3, "Pa", "Stands for all losses: 650 kPa if large, 1320 at 700 t/day", PRESSURES, PAPER
    )
    suction_temperature: float = quantity(270.0, "K", "Into each stage", (200, 400), PAPER)


class Blower(Section):
    velocity: float = quantity(10.0, "m/s", "Of the air in the duct", (0, 100), ASSUMED)
    pressure_loss: float = quantity(
        1000.0, "Pa", "Friction in the duct and the module", (0, 3e4), ASSUMED, difference=True
    )


class Membrane(Section):
    permeance: float | None = quantity(
        None, "mol/(m2 s Pa)", "Of O2; else Robeson's 2008 bound over the thickness", PERMEANCES
    )
    thickness: float = quantity(1e-7, "m", "Of the selective layer", (1e-9, 1e-2), ASSUMED)


class Module(common.Elements):
    pattern: common.Pattern = setting("co", "How the two sides flow", PAPER)


class HybridInputs(Inputs):
    """Cases: 1, compressor and turbine; 2, with two compression stages; 3 and 4, cases 1 and 2
    twice in series; 5, vacuum pump; 6, with two pump stages; 7, case 5 twice in series."""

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

    case: int = count(6, "Arrangement", (1, 7), PAPER)
    as_published: bool = setting(False, "The paper's model: cp/cv of 1.4, and no argon")
    selectivity: float = quantity(8.0, "", "O2 over N2", (1.1, 100), PAPER)
    pressure_ratio: float = quantity(3.0, "", "Across each membrane", (1.05, 50), PAPER)
    permeation_time: float = quantity(
        0.05, "", "Area x N2 permeance x permeate pressure / feed flow", _TIMES
    )
    second_permeation_time: float = quantity(0.05, "", "The same, of the second membrane", _TIMES)
    compressor_kind: common.MachineKind | None = setting(
        None, "Gives the compressors and vacuum pumps a kind, in place of the efficiency"
    )
    efficiency: float = quantity(0.9, "", "Isentropic, of every machine", EFFICIENCIES, PAPER)
    turbine_preheat: float = quantity(
        0.0, "K", "Warming of the turbine's gas by waste heat", (0, 800), difference=True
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
