"""Optima that must not depend on what was solved before, or on how a requirement is written."""

from math import cos, pi

import pytest
from pyomo.environ import cos as pyomo_cos
from pyomo.environ import units
from scipy.optimize import minimize_scalar

import oxysep
from oxysep.flowsheets import Flowsheet
from oxysep.inputs import Inputs, quantity
from oxysep.studies.sweeps import runner


class CurveInputs(Inputs):
    x: float = quantity(1.0, "", "Position", (0, 1000))
    least: float = quantity(0.1, "", "The usual requirement on the position", (0, 1000))
    unused: float = quantity(1.0, "", "An input to sweep", (0, 10))


def height(x, cosine=cos):
    """Valleys near x = 0.5, 1.5 and 2.5, each deeper than the last."""
    return 3 + cosine(2 * pi * x) - x / 4


class Curve(Flowsheet):
    """Its default bounds and requirement follow its inputs, as those of real flowsheets do."""

    name, Inputs = "curve", CurveInputs

    def build(self):
        self.use_gases(["N2"])
        state = (300 * units.K, 1e5 * units.Pa)
        self.add_outlet("gas", self.add_source("feed", units.mol / units.s, {"N2": 1}, *state))
        x = self.input("x")
        self.add_result("position", x)
        self.add_result("size", x + 0 * self.input("least") * self.input("unused"))
        self.add_result("height", height(x, pyomo_cos))

    def design_variables(self):
        return {"x": (self.inputs.x / 3, self.inputs.x * 3)}

    def usual_requirements(self):
        return [f"position>={self.inputs.least}"]


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Solve the points in order on one kept model, and skip the slow drawing of the report."""
    monkeypatch.setattr(runner, "address_of", lambda entry: entry.target)
    monkeypatch.setattr(oxysep.Sweep, "write_tables", lambda sweep: None)


def test_the_bounds_of_a_point_do_not_follow_the_previous_optimum(tmp_path):
    found = oxysep.sweep(Curve, vary={"unused": [1, 2, 3]}, maximize="size", starts=1, out=tmp_path)
    assert list(found.table()["x"]) == pytest.approx([3, 3, 3])


def test_the_usual_requirement_of_a_point_follows_its_own_inputs(tmp_path):
    least = [0.5, 2.0, 1.5]
    found = oxysep.sweep(Curve, vary={"least": least}, minimize="size", starts=1, out=tmp_path)
    assert list(found.table()["x"]) == pytest.approx(least, rel=1e-5)


def test_a_starting_point_does_not_move_the_bounds():
    result = oxysep.Simulation(Curve).optimize(maximize="size", starts=1, start_at={"x": 2})
    assert result["size"] == pytest.approx(3)
    with pytest.raises(oxysep.InputError, match="start_at: least is not a free input"):
        oxysep.Simulation(Curve).optimize(maximize="size", start_at={"least": 2})


# From x = 1.4 the search finds the second valley, but the tighter limits lead to the deeper third.
FRONT = {"minimize": "height", "pareto": "max:size:6", "starts": 1, "x": 1.4, "free": ["x=1.2:2.9"]}
DEEPEST = minimize_scalar(height, bounds=(2, 3))


def test_a_dominated_point_is_optimised_again_from_the_better_design(tmp_path):
    table = oxysep.sweep(Curve, out=tmp_path, **FRONT).table()
    expected = [height(max(limit, DEEPEST.x)) for limit in table["pareto_limit"]]
    assert table["pareto_limit"][0] < 2
    assert list(table["height"]) == pytest.approx(expected, rel=1e-5)


def test_a_point_that_stays_dominated_is_not_shown_as_a_result(tmp_path, monkeypatch):
    task = runner._task

    def from_the_usual_start(address, base, point, goal, *rest):
        return task(address, base, point, goal | {"start_at": None}, *rest)

    monkeypatch.setattr(runner, "_task", from_the_usual_start)
    table = oxysep.sweep(Curve, out=tmp_path, **FRONT).table()
    assert table["status"][0] == "failed"
    assert "another point of the front" in table["message"][0]
    assert table["height"].min() == pytest.approx(DEEPEST.fun)
    assert (table["height"].dropna().diff()[1:] > -1e-6).all()


@pytest.mark.slow
def test_an_equality_gives_the_optimum_of_the_inequality_that_it_makes_active():
    at_least, exactly = (
        oxysep.optimize("cascade", minimize="specific_energy", require=f"purity{sign}0.9")
        for sign in (">=", "=")
    )
    assert at_least["purity"] == pytest.approx(0.9)
    assert exactly["specific_energy"] == pytest.approx(at_least["specific_energy"], rel=1e-5)


@pytest.mark.slow
def test_a_failed_re_solve_gives_the_cause_that_a_cold_run_gives():
    """A laboratory Skarstrom cycle whose purge is raised above all that the bed makes."""
    feed = 25.0 * 101325e-6 / (8.314462 * 298.15)
    fed, gases = {"inflow": feed, "source": "feed"}, ("N2", "O2", "Ar")
    purge = {"inflow": 0.45 * feed, "source": "product"}
    case = {
        "feed": {"temperature": "25 degC"},
        "cycle": {"beds": 2},
        "bed": {"length": "35 cm", "diameter": "3.5 cm", "voidage": 0.4, "thermal": "isothermal"},
        "step": [
            {"name": "pressurise", "duration": 30, "bottom": fed},
            {"name": "produce", "duration": 20, "bottom": fed, "top": {"pressure": 1.48 * 101325}},
            {"name": "blowdown", "duration": 30, "bottom": {"pressure": "1 atm"}},
            {"name": "purge", "duration": 20, "bottom": {"pressure": "1.07 atm"}, "top": purge},
        ],
        "adsorbent": {
            "isotherm": "langmuir",
            "particle_density": 1160.0,
            "particle_porosity": 0.0,
            "particle_diameter": "0.707 mm",
            "ldf_rate": {"N2": 19.7 / 1.48, "O2": 62 / 1.48, "Ar": 62 / 1.48},
            "site": [
                {
                    "capacity": dict.fromkeys(gases, 4.5345),
                    "affinity": {"N2": 1.13504e-6, "O2": 3.6045e-7, "Ar": 3.6045e-7},
                }
            ],
        },
    }
    too_much = {"step.purge.top.inflow": 0.731159730273281 * feed}
    plant = oxysep.Simulation("psa", **case)
    assert plant.run().converged
    cold = oxysep.Simulation("psa", **case).run(**too_much)
    assert "takes back more product than it makes" in cold.message
    assert plant.run(**too_much).message == cold.message
