"""Sections that bring a stream into a flowsheet, or join two streams."""

from oxysep.errors import InputError
from oxysep.flowsheets.core.scope import state_at
from oxysep.flowsheets.core.section import PlantSection
from oxysep.flowsheets.inputs.common import Feed, present
from oxysep.flowsheets.sections.machines.equipment import add_mixer
from oxysep.inputs import Section

_SAME_PRESSURE = 1e-6  # relative tolerance


class GasFeed(PlantSection[Feed]):
    """A plant section for a gas that enters the flowsheet, by default dry air at 25 degC, 1 atm.

    If the input `flow` is left out, a section downstream must calculate the flow. If the flowsheet
    has no property package yet, one is created for the gases in this feed.
    """

    Inputs = Feed
    outlets = ("product",)

    def build(self) -> None:
        if self.gas_package is None:
            self.use_gases(present(self.inputs.composition))
        fractions = self.fractions("composition")
        if missing := set(fractions) - set(self.gas_package.component_list):
            raise InputError(
                f"{self.full_key('composition')} has {min(missing)}, which is not among the "
                "flowsheet's gases; name all of them in a call to use_gases, before any section."
            )
        flow = self.input("flow") if self.inputs.flow else self.free_flow("flow")
        state = self.input("temperature"), self.input("pressure")
        self.product = self.add_source("feed", flow, fractions, *state)


class Mixing(PlantSection[Section]):
    """Mixes two streams at the pressure of `feed`. `side_feed` is throttled to that pressure."""

    inlets, outlets = ("feed", "side_feed"), ("product",)

    def build(self) -> None:
        mixer = add_mixer(self, "mixer", ["main", "side"])
        self.feed, self.side_feed, self.product = mixer.main, mixer.side, mixer.outlet

    def faults(self) -> list[str]:
        main, side = (state_at(port).pressure.value for port in (self.feed, self.side_feed))
        if side >= (1 - _SAME_PRESSURE) * main:
            return []
        return [
            f"the side feed reaches {self.name_prefix}mixer at {side / 1e5:.3g} bar, below the "
            f"{main / 1e5:.3g} bar of its main feed; compress it, or exchange the two"
        ]
