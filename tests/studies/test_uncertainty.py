"""Ranges of results, against solving again at the ends of the inputs' ranges."""

import pytest

import oxysep
from oxysep.studies.results.uncertainty import input_ranges, spreads


def test_a_spread_is_what_the_end_of_a_range_gives():
    plant = oxysep.Simulation("permeator")
    usual = plant.run()["oxygen_cost"]
    flowsheet = plant.solved_flowsheet()
    spread = spreads(flowsheet, ["oxygen_cost"], certain=["economics.life"])["oxygen_cost"]
    assert "economics.life" not in spread
    dearer = plant.run(economics__electricity_price=0.13)["oxygen_cost"]
    assert spread["economics.electricity_price"] == pytest.approx(dearer - usual)
    quoted = oxysep.run("permeator", quote=[{"item": "polymer_membrane", "factor": 1.003}])
    rule = spread["the cost rule for polymer_membrane"]
    assert rule == pytest.approx(100 * (quoted["oxygen_cost"] - usual), rel=2e-3)


def test_a_spread_at_an_optimum_keeps_its_requirement():
    goal = {"minimize": "specific_energy", "require": "purity>=0.7", "starts": 1}
    plant = oxysep.Simulation("vortex_tube")
    best = plant.optimize(**goal)
    flowsheet = plant.solved_flowsheet()
    width = input_ranges(flowsheet)["tube.efficiency"]
    spread = spreads(flowsheet, ["specific_energy"], optimum=best.optimum)["specific_energy"]
    plant.run(tube__efficiency=0.85 + width / 50)
    moved = plant.optimize(**goal)["specific_energy"] - best["specific_energy"]
    assert spread["tube.efficiency"] == pytest.approx(50 * moved, rel=0.03)
