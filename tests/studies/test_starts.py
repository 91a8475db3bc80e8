"""Several starts of an optimisation, on a curve whose minima are known."""

from math import cos, pi

import pytest
from pyomo.environ import cos as pyomo_cos
from pyomo.environ import units
from scipy.optimize import minimize_scalar

import oxysep
from oxysep.flowsheets import Flowsheet
from oxysep.inputs import Inputs, quantity
from oxysep.unit_models.adsorption import resolution


class ValleysInputs(Inputs):
    x: float = quantity(1.6, "", "Place", (0, 2))


def height(x, cosine=cos):
    return 2 + cosine(2 * pi * x) + x / 2


class Valleys(Flowsheet):
    name, Inputs = "valleys", ValleysInputs

    def build(self):
        self.use_gases(["N2"])
        state = (300 * units.K, 1e5 * units.Pa)
        self.add_outlet("gas", self.add_source("feed", units.mol / units.s, {"N2": 1}, *state))
        self.add_result("height", height(self.input("x"), pyomo_cos))


LOW, HIGH = (minimize_scalar(height, bounds=ends).fun for ends in ((0, 1), (1, 2)))


def test_one_start_stays_in_its_valley():
    result = oxysep.optimize(Valleys, minimize="height", vary=["x=0:2"], starts=1)
    assert result["height"] == pytest.approx(HIGH)
    assert "agree" not in result.message


def test_scattered_starts_find_the_best_and_name_the_other(tmp_path):
    result = oxysep.optimize(Valleys, minimize="height", vary=["x=0:2"])
    assert result["height"] == pytest.approx(LOW)
    assert result.optimum.other_optima == pytest.approx([HIGH])
    assert "several local optima" in result.warnings[0]
    result.save(tmp_path)
    assert oxysep.read_result(tmp_path).optimum == result.optimum


def test_the_same_holds_for_a_maximum():
    result = oxysep.optimize(Valleys, maximize="height", vary=["x=0.5:2"], x=0.9)
    assert result["height"] == pytest.approx(height(2))
    inner = -minimize_scalar(lambda x: -height(x), bounds=(0.5, 1.5)).fun
    assert result.optimum.other_optima == pytest.approx([inner])


def test_five_starts_agree_on_the_hybrid(cli):
    data = cli("optimize", "hybrid", "--minimize", "specific_energy", "--json").data
    assert (data["optimum"]["starts"], data["optimum"]["other_optima"]) == (5, [])
    assert "5 scattered starts agree" in data["message"]


@pytest.mark.parametrize("starts", [0, -1, 101])
def test_a_bad_count_is_refused(cli, starts):
    run = cli("optimize", "hybrid", "--minimize", "area", "--starts", starts)
    assert run.status == 2
    assert "starts" in run.err


VACUUM_SWING = {
    "cycle": {"low_pressure": 5e4, "high_pressure": 1.5e5},
    "resolution": {"cells": 12, "time_steps": 3},
    "minimize": "specific_energy",
    "require": "purity>=0.9",
}


@pytest.mark.slow
def test_a_cycle_is_screened_from_several_starts():
    one, usual = (oxysep.optimize("psa", starts=n, **VACUUM_SWING) for n in (1, None))
    assert usual["specific_energy"] < 0.9 * one["specific_energy"]
    assert usual.optimum.other_optima == pytest.approx([one["specific_energy"]], rel=0.05)
    again = oxysep.run("psa", **usual.inputs)
    assert usual.inputs["resolution"]["cells"] == 12
    assert again["purity"] == pytest.approx(0.9, abs=1e-5)
    assert again["specific_energy"] == pytest.approx(usual["specific_energy"], rel=1e-5)


@pytest.mark.slow
def test_a_purity_beyond_the_rough_grid_is_met_on_the_full_one(monkeypatch):
    monkeypatch.setattr(resolution, "_ROUGH_CELLS", 2)
    case = {"resolution": {"cells": 10, "time_steps": 2}, "vary": ["bed.length=0.1:0.6"]}
    best = oxysep.run("psa", resolution=case["resolution"], bed__length=0.25)["purity"]
    result = oxysep.optimize("psa", minimize="mass", require=f"purity>={best}", **case)
    assert result["purity"] == pytest.approx(best, abs=1e-5)
