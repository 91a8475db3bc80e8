"""Reads the streams, results and equipment list of a solved flowsheet, quickly and repeatedly."""

from functools import cached_property
from typing import Any

from oxysep.economics.costing import COLUMNS
from oxysep.flowsheets.core.builder import Builder
from oxysep.flowsheets.core.types import State, Unit, Variable
from oxysep.numerics.expressions.compiled import Evaluator
from oxysep.numerics.expressions.problem import translator_of
from oxysep.unit_models.core.initialization import is_real_fluid
from oxysep.unit_models.core.scaling import states_in

_NOT_BOUGHT = 1e-20


def _type_of(unit: Unit) -> str:
    return str(type(unit).__name__.removeprefix("_Scalar"))


class Readout:
    """Reads the streams, results and equipment list of a flowsheet after each solve.

    It caches the variables and compiled expressions, so that repeated reads are fast.
    """

    def __init__(self, sheet: Builder[Any]) -> None:
        self._sheet = sheet
        self._results: Evaluator | None = None

    @cached_property
    def stream_variables(self) -> dict[str, tuple[dict[str, Variable], Variable, Variable]]:
        """The component flows, temperature and pressure of each stream."""
        return {
            name: (dict(state.flow_mol_comp.items()), state.temperature, state.pressure)
            for name, state in self._sheet.states.items()
        }

    @cached_property
    def temperatures(self) -> list[tuple[State, Variable]]:
        """Every state inside the units, with its temperature."""
        units = self._sheet.units
        return [(state, state.temperature) for unit in units for state in states_in(unit)]

    @cached_property
    def forced_states(self) -> list[State]:
        """The streams that the model assumes to be liquid or vapour, to check after a solve."""
        real = (state for state, _ in self.temperatures if is_real_fluid(state))
        return [state for state in real if state.config.phase in ("vapour", "liquid")]

    @cached_property
    def connections(self) -> list[dict[str, str]]:
        """The name of each stream, with the names and types of the units at its ends."""
        return [
            {
                "stream": name,
                "from": arc.source.parent_block().local_name,
                "to": arc.destination.parent_block().local_name,
                "from_type": _type_of(arc.source.parent_block()),
                "to_type": _type_of(arc.destination.parent_block()),
            }
            for name, arc in self._sheet.streams.items()
        ]

    @cached_property
    def _items(self) -> Evaluator:
        costing = self._sheet.fs.costing
        return Evaluator(list(costing.item.values()), translator_of(costing))

    def bill(self) -> dict[str, dict[str, float]]:
        """Return the mass, volume and cost of each item on the equipment list."""
        numbers, names = iter(self._items()), self._sheet.fs.costing.item_names
        bill = {name: {column: next(numbers) for column in COLUMNS} for name in names}
        for item in () if self._sheet.priced else bill.values():
            del item["cost"]
        return {name: item for name, item in bill.items() if max(item.values()) > _NOT_BOUGHT}

    def results(self) -> dict[str, float]:
        """Return the value of each result that is an expression of the model."""
        results = self._sheet.results
        if self._results is None or self._results.count != len(results):
            expressions = [expression for expression, _ in results.values()]
            self._results = Evaluator(expressions, translator_of(self._sheet.model))
        return dict(zip(results, self._results(), strict=True))
