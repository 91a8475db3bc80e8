"""Equations copied along a layer, or to another grid, against those translated where they hold."""

import numpy as np
import pytest
from pyomo.environ import Block

import oxysep
from oxysep.unit_models.adsorption.bed import BedEquations
from oxysep.unit_models.adsorption.resolution import Resolution
from oxysep.unit_models.adsorption.shooting import Shooter

WALL = {"thermal": "wall", "wall_heat_capacity": 2000, "film_heat_transfer": 100}
CASES = {
    "isothermal": ("psa", {"bed": {"thermal": "isothermal", "axial_dispersion": 1e-4}}),
    "three temperatures": ("psa", {"bed": WALL, "adsorbent": {"mixture": "iast"}}),
    "water in a guard": ("concentrator", {"layer": [{"material": "alumina", "share": 0.35}]}),
    "from rest": ("breakthrough", {}),
    "two beds": ("psa_rig", {}),
}


def solved_beds(flowsheet, inputs, cells=24):
    model = oxysep.run(flowsheet, resolution={"cells": cells, "time_steps": 2}, **inputs).model
    blocks = model.component_data_objects(Block)
    return next(block for block in blocks if hasattr(block, "cycle_function"))


def stage_and_slopes(flowsheet, inputs):
    unit = solved_beds(flowsheet, inputs)
    gradient = unit.cycle_function.gradient(unit.design()) * unit.design()
    return unit.solution(), gradient


@pytest.mark.slow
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


def newton_outputs(shooter):
    """Residuals, signals and all their derivatives, at a seeded point that solves nothing."""
    instant, random = shooter.instant, np.random.default_rng(1)
    point = [random.uniform(0.5, 1, part.numel()) for part in instant._inputs[:-1]]
    point.append(shooter.unit.design())
    functions = instant._newton, instant.derivatives_by_everything[0]
    return np.concatenate([part for function in functions for part in function(*point)])


def borrows(shooter, lender):
    return shooter.instant._rows.parts[0]._derived is lender.instant._rows.parts[0]._derived


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [CASES["isothermal"], CASES["three temperatures"], ("concentrator", {})]
)
def test_another_grid_borrows_the_same_equations(case):
    unit = solved_beds(*case, cells=20)
    function, design = unit.cycle_function, unit.design_variables()
    assert borrows(function.coarse, function.fine)
    least = Shooter(unit, design, Resolution(10, 2))
    for lender, cells in [(least, 11), (least, 33), (Shooter(unit, design, Resolution(33, 2)), 10)]:
        own, lent = (Shooter(unit, design, Resolution(cells, 2), other) for other in (None, lender))
        assert borrows(lent, lender)
        assert newton_outputs(lent) == pytest.approx(newton_outputs(own), rel=1e-12)


def test_nothing_is_borrowed_once_the_typical_sizes_have_moved():
    unit = solved_beds(*CASES["isothermal"])
    grid, design = Resolution(12, 2), unit.design_variables()
    lender = Shooter(unit, design, grid)
    for pressure in unit.step_pressures():
        pressure.set_value(2 * pressure.value)
    assert not borrows(Shooter(unit, design, grid, lender), lender)
