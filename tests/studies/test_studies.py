import pytest
from conftest import EXAMPLES

import oxysep
from oxysep.studies.solving.solvers import Solver


def test_a_resolve_keeps_the_model_and_matches_a_cold_solve():
    simulation = oxysep.Simulation("hybrid", case=2)
    first = simulation.run()
    changes = {"permeation_time": 0.2, "turbine_preheat": "40 degC", "product.flow": "1 kg/day"}
    warm, cold = simulation.run(**changes), oxysep.run("hybrid", case=2, **changes)
    assert warm.model is first.model
    assert warm.inputs["turbine_preheat"] == pytest.approx(40)
    assert warm.results == pytest.approx(cold.results, rel=1e-8, abs=1e-12)
    assert first.inputs["permeation_time"] == 0.05
    assert simulation.run(case=5).model is not first.model


def test_a_change_to_the_live_model_is_seen():
    simulation = oxysep.Simulation("permeator")
    simulation.run()
    before = simulation.run()
    before.model.fs.module.reference_temperature.fix(280)
    before.model.fs.module.activation_energy.fix(2e4)
    assert simulation.run()["area"] < 0.7 * before["area"]


def test_a_simulation_recovers_from_failure_and_bad_input():
    simulation = oxysep.Simulation(EXAMPLES / "permeator_fibres.toml")
    assert simulation.run().converged
    assert not simulation.run(feed__flow=1e-3).converged
    with pytest.raises(oxysep.InputError):
        simulation.run(feed__flow=-1)
    assert simulation.run(feed__flow=0.08)["purity"] == pytest.approx(0.43924, abs=2e-4)


def test_crossing_ambient_pressure_adds_the_pump():
    simulation = oxysep.Simulation("permeator")
    assert "vacuum_pump_power" not in simulation.run().results
    assert simulation.run(permeate__pressure="0.3 bar")["vacuum_pump_power"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("solver", [None, "pounce"])
def test_shadow_prices_match_finite_differences(solver):
    simulation = oxysep.Simulation("permeator", solver=solver)

    def best(purity, most):
        vary = {"feed.pressure": (2e5, most), "module.stage_cut": (0.01, 0.9)}
        return simulation.optimize(maximize="recovery", vary=vary, require=f"purity>={purity}")

    result = best(0.4, 6e5)
    prices = {limit.name: limit.shadow_price for limit in result.optimum.active_limits}
    by_purity = (best(0.4005, 6e5)["recovery"] - best(0.3995, 6e5)["recovery"]) / 1e-3
    by_pressure = (best(0.4, 6.01e5)["recovery"] - best(0.4, 5.99e5)["recovery"]) / 2e3
    assert prices == pytest.approx({"purity": by_purity, "feed.pressure": by_pressure}, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "require"),
    [
        ("hybrid", []),
        ("cmc", ["purity>=99 %"]),
        ("cascade", ["purity>=0.9"]),
        ("permeator", ["purity=0.4"]),
    ],
)
def test_usual_design_variables_reach_a_local_optimum(case, require):
    simulation = oxysep.Simulation(case)
    result = simulation.optimize(minimize="specific_energy", require=require)
    assert len(result.optimum.variables) >= 2
    for key, best in result.optimum.variables.items():
        for factor in (0.98, 1.02):
            near = simulation.run(**result.optimum.variables | {key: factor * best})
            meets = near["purity"] >= result["purity"] - 1e-9
            assert not meets or near["specific_energy"] > result["specific_energy"]


@pytest.mark.slow
def test_an_unmet_requirement_is_named_with_the_bound_in_its_way():
    result = oxysep.optimize("permeator", minimize="specific_energy", require="purity>=0.9")
    assert result.status == "failed"
    assert "purity >= 0.9" in result.message
    assert "feed.pressure is at its upper bound" in result.message
    assert "local" in result.message
    assert "impossible" not in result.message


def test_optimisation_finds_its_own_start():
    result = oxysep.optimize(
        "hybrid",
        minimize="specific_energy",
        vary=["permeation_time=0.01:2"],
        permeation_time=2,
        case=1,
        as_published=True,
    )
    assert result["specific_energy"] == pytest.approx(249.1, rel=5e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"minimize": "energy"}, "did you mean"),
        ({}, "one result"),
        ({"minimize": "area", "vary": {"case": (1, 7)}}, "not a continuous input"),
        ({"minimize": "area", "vary": {"turbine_preheat": (0, 7)}}, "no effect"),
        ({"minimize": "area", "vary": ["efficiency=0.9:0.5"]}, "lower bound"),
        ({"minimize": "area", "require": "purity is high"}, "cannot read"),
        ({"minimize": "area", "require": "power<=3 bar"}, "does not convert"),
    ],
)
def test_a_bad_goal_is_refused(arguments, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.optimize("hybrid", **arguments)


def test_a_result_saves_reloads_and_shows_itself(tmp_path):
    result = oxysep.optimize("hybrid", minimize="area")
    result.save(tmp_path)
    assert oxysep.read_result(tmp_path) == result
    assert oxysep.run(tmp_path / "result.json")["area"] == pytest.approx(result["area"])
    assert result.table().loc["area", "unit"] == "m2"
    assert result.stream_table().loc["product", "O2"] == 1
    assert result.plot().axes[0].lines
    result.warnings.append("<script>")
    assert "<script>" not in result._repr_html_()


def test_results_say_what_they_assume():
    assert any("blower.velocity" in warning for warning in oxysep.run("hybrid").warnings)
    chosen = oxysep.run("hybrid", blower={"velocity": 5}, product={"flow": "100 t/day"}).warnings
    assert not any("blower.velocity" in warning for warning in chosen)
    assert any("too low at this size" in warning for warning in chosen)


def assumed(result):
    return next(line for line in result.warnings if line.startswith("Rests on assumed"))


def test_a_value_that_the_user_gave_is_not_assumed(tmp_path):
    assert "economics.availability" in assumed(oxysep.run("permeator"))
    result = oxysep.run("permeator", Economics={"Availability": "95 %"})
    assert "economics.availability" not in assumed(result)
    result.save(tmp_path)
    assert assumed(oxysep.run(tmp_path / "result.json")) == assumed(result)


def test_a_solver_that_stops_at_its_start_gives_no_optimum(monkeypatch):
    monkeypatch.setattr("oxysep.studies.solving.solvers.Solver.solve", lambda *_, **__: None)
    result = oxysep.optimize("hybrid", minimize="specific_energy", starts=1)
    assert "still has a slope" in result.message


def test_a_bound_that_a_solver_oversteps_is_still_listed(monkeypatch):
    """Ipopt 3.14 relaxes the bounds, and by default does not go back within them."""
    solve = Solver.solve

    def overstepping(self, model, hints, **options):
        reason = solve(self, model, hints, **options)
        hints["decisions"][0].set_value(3.001, skip_validation=True)
        return reason

    monkeypatch.setattr(Solver, "solve", overstepping)
    best = oxysep.optimize(
        "hybrid", minimize="specific_energy", vary="pressure_ratio=2:3", starts=1
    )
    assert [limit.name for limit in best.optimum.active_limits] == ["pressure_ratio"]
    assert best.optimum.variables["pressure_ratio"] == 3
