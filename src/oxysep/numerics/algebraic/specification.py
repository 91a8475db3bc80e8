"""Context managers that undo temporary changes to a model's fixed variables and scaling."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyomo.environ import Suffix, Var


@contextmanager
def kept_specification(block: Any) -> Iterator[None]:
    """Undo any fixing or unfixing of a block's variables when the `with` statement ends.

    The variables that were fixed also get their original values back.
    """
    before = [(v, v.fixed, v.value) for v in block.component_data_objects(Var)]
    try:
        yield
    finally:
        for variable, fixed, old in before:
            variable.fixed = fixed
            if fixed:
                variable.set_value(old, skip_validation=True)


@contextmanager
def kept_scaling(block: Any) -> Iterator[None]:
    """Restore the scaling factors inside a block on leaving the `with` statement."""

    def suffixes() -> list[Any]:
        return [s for s in block.component_objects(Suffix) if s.local_name == "scaling_factor"]

    before = {id(suffix): list(suffix.items()) for suffix in suffixes()}
    try:
        yield
    finally:
        for suffix in suffixes():
            suffix.clear()
            suffix.update(before.get(id(suffix), []))
