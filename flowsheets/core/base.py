"""A whole process: built, costed, and ready for any command."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from pyomo.environ import (
    TransformationFactory,
)

from oxysep.data.constants import USUAL_PURITY
from oxysep.economics.costing import COLUMNS
from oxysep.flowsheets.core.accounts import add_accounts
from oxysep.flowsheets.core.builder import Builder, InputsT
from oxysep.moves import moved_from
from oxysep.numerics.compiled import Evaluator
from oxysep.numerics.deadline import spend
from oxysep.numerics.newton import Tracker
from oxysep.numerics.problem import translator_of
from oxysep.unit_models.core.initialization import is_real_fluid
from oxysep.unit_models.core.scaling import states_in

__getattr__ = moved_from(__name__)

_NOT_BOUGHT = 1e-20
_TO_WRITE = 20_000  # assumed operations for a variable, with its equation


def _type_of(unit: Any) -> str:
    return str(type(unit).__name__.removeprefix("_Scalar"))


class Flowsheet(Builder[InputsT], ABC):
    """A process. Subclass it with a `name`, an `Inputs` class and `build`.

    `build` adds units in the order of flow, joins them with `connect`, ties their variables to
    inputs with `specify`, and names its results. Every command then works on it.
    """

    # If so, a search first moves the decisions alone, and solves the model at each step.
    has_few_decisions = False

    def __init__(self, inputs: InputsT) -> None:
        super().__init__(inputs)
        self._evaluator: Evaluator | None = None
        self._bill: Evaluator | None = None
        self.tracker: Tracker | None = None
        self.model_was_shared = self.loops_closed = False
        self.stopped_at: Any = None  # the unit past which a failed solve guessed nothing
        self.build()
        self._hold_contained_flow()
        add_accounts(self)
        TransformationFactory("network.expand_arcs").apply_to(self.model)
        spend(_TO_WRITE * self.model.nvariables())

    @abstractmethod
    def build(self) -> None:
        """Add the units, streams, specifications and results."""

    def total_product_flow(self) -> Any:
        """Return the flow of the whole product stream that `product.flow` asks for, in mol/s."""
        flow = self.input("product.flow")
        if self.values.get("product.basis") != "contained":
            return flow
        if self.fs.component("product_purity") is None:
            self.unknown("product_purity", USUAL_PURITY, "")
        return flow / self.fs.product_purity

    def _hold_contained_flow(self) -> None:
        if (purity := self.fs.component("product_purity")) is not None:
            self.specify(purity, self.fs.results.purity, at_start=False)

    def design_variables(self) -> dict[str, tuple[float, float]]:
        """The inputs that `optimize` frees unless told which, with their bounds."""
        return {}

    def bound_reasons(self) -> dict[tuple[str, float], str]:
        """By key and value, those bounds that are physical or commercial limits, and why."""
        return {}

    def usual_requirements(self) -> list[str]:
        """Requirements that hold unless the user's goal names the same result."""
        return []

    def design_limits(self) -> list[str]:
        """Requirements, such as `"tank_margin>=0"`, that any buildable optimum must meet."""
        return []

    def design_constraints(self) -> dict[str, list[Any]]:
        """Limits that are no result: by name, expressions of order one to keep above zero."""
        return {}

    def take_readings(self) -> dict[str, float]:
        """Values for the names in `readings`: results that are no smooth function of the design."""
        return {}

    def waterfall(self) -> dict[str, float]:
        """Where the power goes, in W, from the least work of separation to the plug."""
        return {}

    def files(self) -> dict[str, dict[str, Any]]:
        """Cases to write as TOML beside the result, by file name."""
        return {}

    def faults(self) -> list[str]:
        """Why the present solution cannot happen, beyond what the units say."""
        return []

    def cautions(self) -> list[str]:
        """Reasons to doubt the present solution, beyond those that the units give."""
        return []

    def limits_reached(self) -> list[str]:
        """Physical limits that the present point is pressed against, to explain a failed solve."""
        return []

    def fails_from_any_start(self) -> bool:
        """Whether the solve that has just failed would fail as well from a solution nearby."""
        return False

    def market_variables(self) -> dict[str, tuple[float, float]]:
        """What is free as well when the objective is `npw`: the price, and what units offer."""
        if not self.market:
            return {}
        rival = self.values["market.competitor_price"]
        keys = {id(variable): key for key, variable in self.input_variables.items()}
        tied = {id(spec.variable): keys.get(id(spec.expression)) for spec in self.specifications}
        offers = (offer for unit in self.own_units for offer in unit.market_ranges())
        free = {key: bounds for variable, bounds in offers if (key := tied.get(id(variable)))}
        return {"market.price": (rival / 5, rival * 10)} | free

    def usual_starts(self) -> int:
        """How many starts an optimisation makes unless told."""
        slow = [unit for unit in self.own_units if unit.is_slow_to_solve]
        return 5 if not slow else 4 if all(unit.screening_grids() for unit in slow) else 1

    def refinement(self) -> dict[str, Any]:
        """Inputs that give a finer grid, if the present point calls for one."""
        units = self.own_units if self.stopped_at is None else [self.stopped_at]
        return {k: size for unit in units for k, size in self._finer_inputs(unit).items()}

    def grid_cautions(self) -> list[str]:
        """Units that are still too coarse where `refinement` has stopped."""
        coarse = [u for u in self.own_units if u.is_too_coarse() and not self._finer_inputs(u)]
        return [unit.grid_caution() for unit in coarse]

    def _finer_inputs(self, unit: Any) -> dict[str, int]:
        finer = unit.finer_grid().items()
        return {key: size for option, size in finer if (key := self._grid_input(unit, option))}

    def _grid_input(self, unit: Any, option: str) -> str | None:
        """The input that `grid_inputs` names, or else one with the option's name and value."""
        alike = (
            key
            for key, size in self.values.items()
            if key.rpartition(".")[2] == option and size == unit.config[option]
        )
        return self.grid_inputs.get((unit.local_name, option)) or next(alike, None)

    def share_model(self) -> Any:
        """The model, for a user. It may now change at any time, so each solve must read it anew."""
        self.model_was_shared = True
        return self.model

    def adopt(self, inputs: InputsT, changes: dict[str, float]) -> None:
        """Record new inputs, which differ from the old by `changes`."""
        self.inputs, self.values = inputs, self.values | changes

    def can_take(self, key: str, number: Any) -> bool:
        """Whether the model, as built, holds for this value of an input."""
        limits = self.confinements.get(key)
        return key in self.input_variables and (not limits or limits.low <= number <= limits.high)

    @cached_property
    def stream_variables(self) -> dict[str, tuple[dict[str, Any], Any, Any]]:
        """Each stream's flows, temperature and pressure, which are read after every solve."""
        return {
            name: (dict(state.flow_mol_comp.items()), state.temperature, state.pressure)
            for name, state in self.states.items()
        }

    @cached_property
    def temperatures(self) -> list[tuple[Any, Any]]:
        """Every state inside the units, with its temperature."""
        return [(state, state.temperature) for unit in self.units for state in states_in(unit)]

    @cached_property
    def forced_states(self) -> list[Any]:
        """The states whose phase is given, and so may be false."""
        real = (state for state, _ in self.temperatures if is_real_fluid(state))
        return [state for state in real if state.config.phase in ("vapour", "liquid")]

    @cached_property
    def connections(self) -> list[dict[str, str]]:
        """Each Arc's name, with the units at its ends."""
        return [
            {
                "stream": name,
                "from": arc.source.parent_block().local_name,
                "to": arc.destination.parent_block().local_name,
                "from_type": _type_of(arc.source.parent_block()),
                "to_type": _type_of(arc.destination.parent_block()),
            }
            for name, arc in self.streams.items()
        ]

    def evaluate_bill(self) -> dict[str, dict[str, float]]:
        costing = self.fs.costing
        if self._bill is None:
            self._bill = Evaluator(list(costing.item.values()), translator_of(costing))
        numbers = iter(self._bill())
        bill = {name: {column: next(numbers) for column in COLUMNS} for name in costing.item_names}
        for item in () if self.priced else bill.values():
            del item["cost"]
        return {name: item for name, item in bill.items() if max(item.values()) > _NOT_BOUGHT}

    def evaluate_results(self) -> dict[str, float]:
        if self._evaluator is None or self._evaluator.count != len(self.results):
            expressions = [expression for expression, _ in self.results.values()]
            self._evaluator = Evaluator(expressions, translator_of(self.model))
        return dict(zip(self.results, self._evaluator(), strict=True))

    @classmethod
    def main(cls, arguments: Sequence[str] | None = None) -> None:
        """`oxysep run` on this flowsheet. A failure exits with that command's status.

        The flags are `arguments`, or else the command line's if the flowsheet's file is the script.
        """
        if arguments is None:
            script = cls.__module__ == "__main__" and hasattr(sys.modules["__main__"], "__file__")
            arguments = sys.argv[1:] if script else []
        # The command line is a layer above this one, so it is found by name, as a shell finds it.
        if status := resolve_name("oxysep.cli:run_flowsheet")(cls, arguments):
            sys.exit(status)
