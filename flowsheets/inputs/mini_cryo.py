"""Declares the inputs of the `mini_cryo` flowsheet."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from oxysep.data.constants import ATMOSPHERE, OXYGEN_MOLAR_MASS, PSI, SCCM
from oxysep.errors import InputError
from oxysep.flowsheets.inputs import asu, common
from oxysep.flowsheets.inputs.common import EFFICIENCIES, FLOWS
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import ASSUMED, Inputs, Section, count, quantity, setting

_PAPER = "Bortka and others (2005), appendix E"


class Product(common.FlowBasis):
    flow: float = quantity(
        5457 * SCCM, "mol/s", "Flow of the product", FLOWS, _PAPER, molar_mass=OXYGEN_MOLAR_MASS
    )


class Column(Section):
    internals: Literal["flash", "packing"] = setting(
        "packing", "Construction of the column: a flash vessel for each stage, or one packed column"
    )
    stages: int = count(
        7, "Number of stages, including the partial condenser and the reboiler", (3, 200), _PAPER
    )
    feed_stage: int = count(
        3, "Number of the stage that takes the feed, counted from the top", (2, 199), _PAPER
    )
    reflux_ratio: float = quantity(
        8.0, "", "Ratio of the reflux to the waste gas", (0.05, 100), _PAPER
    )
    draw: float = quantity(
        5.457 / 35, "", "Ratio of the product flow to the air flow", (0.005, 0.6), _PAPER
    )
    pressure: float = quantity(
        20 * PSI, "Pa", "Absolute pressure in the column", (1e5, 6e5), _PAPER
    )


class MiniCryoInputs(Inputs):
    """The paper cools the condenser with a small side stream of air, but that stream cannot absorb
    the kilowatt needed at 82 K. By default, this model uses a cryocooler instead.
    """

    site_input = "feed.pressure"
    summary = "The seven-stage home cryogenic unit of Bortka and others"
    published: ClassVar[dict[str, Any]] = {
        "feed": {"composition": {"N2": 0.78, "O2": 0.21, "Ar": 0.01}},
        "compressor": {"efficiency": 1.0, "stages": 1},
        "purifier": {"regeneration": 0.0, "pressure_drop": 0.0},
        "heat_leak": 0.0,
    }

    as_published: bool = setting(
        False,
        "Whether to use the paper's air composition, an ideal compressor, and refrigeration that "
        "takes no power",
    )
    product: Product = Product()
    feed: common.Air = common.Air()
    column: Column = Column()
    pressure: float = quantity(
        7 * ATMOSPHERE,
        "Pa",
        "Absolute pressure at the outlet of the air compressor",
        (2e5, 2e6),
        _PAPER,
    )
    compressor: common.Machines = common.Machines()
    purifier: asu.Purifier = asu.Purifier()
    warm_approach: float = quantity(
        5.0,
        "K",
        "Temperature difference at the warm end of the heat exchanger",
        (0.5, 30),
        ASSUMED,
        difference=True,
    )
    expander_efficiency: float = quantity(
        0.5,
        "",
        "Isentropic efficiency of the expander. Zero makes it a throttle valve",
        (0, 1),
        ASSUMED,
    )
    heat_leak: float = quantity(
        5.0,
        "W",
        "Heat leak into the cold box, stated for an air flow of 35 L/min",
        (0, 200),
        ASSUMED,
    )
    cooler_efficiency: float = quantity(
        0.15,
        "",
        "Efficiency of the cryocooler, as a fraction of the Carnot efficiency",
        EFFICIENCIES,
        ASSUMED,
    )
    supply: Supply = Supply()

    @model_validator(mode="after")
    def _check(self) -> Self:
        asu.check_air(self.feed, 1.0)
        if self.column.feed_stage >= self.column.stages:
            raise InputError(
                "column.feed_stage must be above the reboiler, which is the last stage; give at "
                f"most {self.column.stages - 1}, or raise column.stages."
            )
        inlet = self.pressure - self.purifier.pressure_drop
        common.require_below(
            "column.pressure",
            self.column.pressure,
            "pressure, less the purifier's drop",
            inlet,
            "Pa",
        )
        return self
