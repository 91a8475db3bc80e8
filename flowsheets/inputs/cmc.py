"""Declares the inputs of the `cmc` flowsheet."""

from typing import Any, Literal, Self

from pydantic import model_validator

from oxysep.data.constants import ATMOSPHERE, PSI, SCCM
from oxysep.errors import InputError
from oxysep.flowsheets.inputs import common
from oxysep.flowsheets.inputs.common import CUTS, PRESSURES, fill, given_in
from oxysep.flowsheets.inputs.permeator import DIAMETERS, FIBRES, LENGTHS
from oxysep.inputs import Inputs, composition, count, quantity, setting
from oxysep.inputs.schema import Section

RIG_POLYMERS = ("ube_polyimide_1", "ube_polyimide_2", "ube_polyimide_3")
_RIG = "Hwang"
_RIG_FLOW, _RIG_CUT, _RIG_MODULES = 10 * SCCM, 0.1, 3


class Feed(Section):
    composition: dict[str, float] = composition(
        {"O2": 0.933, "Ar": 0.062, "N2": 0.005},
        "Mole fractions of the feed gas",
        f"{_RIG}; neon as argon",
    )
    flow: float | None = quantity(
        None,
        "mol/s",
        "Total flow of the feed. If left out, it is 10 sccm, or is calculated from stage_cut in "
        "mode no_recycle",
        common.FLOWS,
        _RIG,
    )
    temperature: float = quantity(
        298.15, "K", "Temperature of the feed and of the whole column", common.TEMPERATURES, _RIG
    )


class Module(common.Elements):
    fibres: float = quantity(30.0, "", "Number of fibres in each module", FIBRES, _RIG)
    length: float = quantity(0.311, "m", "Active length of a fibre", LENGTHS, _RIG)
    outer_diameter: float = quantity(393e-6, "m", "Outer diameter of a fibre", DIAMETERS, _RIG)
    inner_diameter: float = quantity(182e-6, "m", "Inner diameter of a fibre", DIAMETERS, _RIG)


class Column(Section):
    """The inputs of a continuous membrane column, apart from its feed."""

    mode: Literal["column", "tss", "two_strippers", "no_recycle"] = setting(
        "column",
        "Where the product is drawn. It is part of the permeate of all modules (column), part of "
        "the first module's permeate (tss), all of the first module's permeate (two_strippers), "
        "or all the permeate (no_recycle)",
    )
    modules: int | None = count(
        None,
        "Number of modules in series, counted from the product end. If left out, there are 3, or "
        "1 in mode no_recycle",
        (1, 50),
    )
    feed_after: int | None = count(
        None,
        "Number of modules above the feed point. If left out, the feed enters above the last "
        "module, or below the first in mode two_strippers, or at the top in mode no_recycle",
        (0, 49),
    )
    stage_cut: float | None = quantity(
        None,
        "",
        "Ratio of the product flow to the feed flow. If left out, it is 0.1, unless the mode and "
        "the feed flow determine it",
        CUTS,
        _RIG,
    )
    transmembrane_pressure: float = quantity(
        20 * PSI,
        "Pa",
        "Pressure in the fibre bores minus that in the shell, at the top of the column",
        (1e3, 1e7),
        _RIG,
        difference=True,
    )
    shell_pressure: float = quantity(
        ATMOSPHERE + 1.5 * PSI,
        "Pa",
        "Absolute pressure on the shell side of the modules",
        PRESSURES,
        _RIG,
    )
    membrane: common.Membrane = common.Membrane()
    module: Module = Module()
    compressor: common.Machines = common.Machines(stages=1)

    def check_column(self, gases: list[str]) -> None:
        self.membrane.check_covers(gases, RIG_POLYMERS[0])
        inner, outer = self.module.inner_diameter, self.module.outer_diameter
        common.require_below("module.inner_diameter", inner, "module.outer_diameter", outer, "m")
        if self.mode == "no_recycle":
            if self.feed_after:
                raise InputError("feed_after must be 0 in mode no_recycle; set it to none.")
            return
        if not 1 <= (self.feed_after or 0) < (self.modules or 0):
            raise InputError(
                f"feed_after ({self.feed_after}) must leave a module on each side of the feed; "
                f"give 1 or more, and fewer than modules ({self.modules})."
            )
        if self.mode == "two_strippers" and self.stage_cut:
            raise InputError(
                "stage_cut follows from the first module's area in mode two_strippers; "
                "set it to none, or use mode tss."
            )

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        mode = str(given.get("mode", "column")).strip().lower()
        modules = given.setdefault("modules", 1 if mode == "no_recycle" else _RIG_MODULES)
        last = int(modules) - 1 if str(modules).removesuffix(".0").isdecimal() else 1
        given.setdefault("feed_after", {"no_recycle": 0, "two_strippers": 1}.get(mode, last))
        if mode in ("column", "tss"):
            given.setdefault("stage_cut", cls.model_fields["stage_cut"].default or _RIG_CUT)
        return given


class CmcInputs(Column, Inputs):
    """The defaults describe Hwang's test rig. If no `membrane` is given, modules 1 to 3 have the
    permeances that he measured for each, and any further module is like the third. In mode
    `no_recycle`, give either `feed.flow` or `stage_cut`, and the other is calculated.
    """

    summary = "The continuous membrane column, which takes PSA gas to 99 % oxygen"

    feed: Feed = Feed()
    as_published: bool = setting(
        False,
        "Whether to use Hwang's model, which treats every gas except oxygen as argon and has no "
        "pressure drop",
    )

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        given = super().complete(given)
        if str(given.get("mode")).strip().lower() != "no_recycle":
            fill(given, "feed", flow=_RIG_FLOW)
        elif not given_in(given, "feed", "flow"):
            given.setdefault("stage_cut", _RIG_CUT)
        return given

    @property
    def gases(self) -> list[str]:
        return ["O2", "Ar"] if self.as_published else common.present(self.feed.composition)

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_oxygen(self.feed.composition)
        self.check_column(self.gases)
        if self.mode == "no_recycle" and self.stage_cut and self.feed.flow:
            raise InputError(
                "feed.flow fixes stage_cut in mode no_recycle; set one of the two to none."
            )
        return self
