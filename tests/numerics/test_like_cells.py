"""One cell's equations, copied along a layer, against those of every cell translated in turn."""

import numpy as np
import pytest
from pyomo.environ import Block

import oxysep
from oxysep.unit_models.adsorption.bed import BedEquations

WALL = {"thermal": "wall", "wall_heat_capacity": 2000, "film_heat_transfer": 100}
CASES = {
    "isothermal": ("psa", {"bed": {"thermal": "isothermal", "axial_dispersion": 1e-4}}),
    "three temperatures": ("psa", {"bed": WALL, "adsorbent": {"mixture": "iast"}}),
    "water in a guard": ("concentrator", {"layer": [{"material": "alumina", "share": 0.35}]}),
    "from rest": ("breakthrough", {}),
    "two beds": ("psa_rig", {}),
}


def stage_and_slopes(flowsheet, inputs):
    model = oxysep.run(flowsheet, resolution={"cells": 24, "time_steps": 2}, **inputs).model
    blocks = model.component_data_objects(Block)
    unit = next(block for block in blocks if hasattr(block, "cycle_function"))
    gradient = unit.cycle_function.gradient(unit.design()) * unit.design()
    return unit.solution(), gradient


@pytest.mark.parametrize("case", CASES)
def test_copies_give_the_same_profiles_and_gradients(case, monkeypatch):
    copied, gradient = stage_and_slopes(*CASES[case])
    assert len(copied.bed.like_cells()) == len(copied.unit.layer)
    monkeypatch.setattr(BedEquations, "like_cells", lambda *_: [])
    plain, expected = stage_and_slopes(*CASES[case])
    for mine, theirs in zip(copied.cycle.passes, plain.cycle.passes, strict=True):
        assert mine.values == pytest.approx(theirs.values, abs=1e-7)
    sizes = np.abs(expected).max(axis=1, keepdims=True) + 1e-12
    assert gradient / sizes == pytest.approx(expected / sizes, abs=1e-5)
