"""Every study works on a network, and a search of its choices ranks the alternatives."""

import json
import logging

import pytest
from networks import compressor, network, permeator, three_stages, two_stages, unit

import oxysep
from oxysep.studies.cases import case as cases
from oxysep.studies.comparing.candidates import trials_of
from oxysep.studies.comparing.demand import Demand
from oxysep.studies.comparing.hybrids import hybrids_for
from oxysep.studies.synthesis import runner
from oxysep.studies.synthesis.alternatives import list_alternatives
from oxysep.studies.synthesis.checkpoints import FOLDER

CUT = "unit.first.module.stage_cut"
GOAL = {"minimize": "specific_energy", "require": "purity>=0.45", "starts": 1}


def pick(name, key, *values):
    return {"name": name, "key": key, "values": list(values)}


def one_stage(*choices):
    units = compressor(), permeator("first", "main"), unit("recovery", "turbine", "first.retentate")
    return network(*units, product="first.permeate", choice=list(choices))


TURBINE = pick("turbine", "unit.recovery.present", False, True)


def statuses(case, vary=None, require=()):
    listed = list_alternatives(cases.read(case), "power", None, vary, require)
    return [each.status or "to solve" for each in listed]


@pytest.mark.slow
def test_six_routings_against_an_independent_script(tmp_path):
    vary = {f"unit.{name}.module.stage_cut": (0.05, 0.9) for name in ("first", "second", "third")}
    best = oxysep.optimize(
        three_stages(), minimize="specific_energy", require="purity>=0.85", vary=vary
    )
    found = [(*x["choices"].values(), x["objective"]) for x in best.optimum.alternatives]
    expected = [
        ("first", "second", 746.3),
        ("first", "first", 763.2),
        ("waste", "second", 784.4),
        ("first", "waste", 816.1),
        ("waste", "first", 841.1),
        ("waste", "waste", 1078.5),
    ]
    assert found == [(a, b, pytest.approx(energy, rel=1e-3)) for a, b, energy in expected]
    assert list(best.optimum.variables.values()) == pytest.approx([0.440, 0.406, 0.522], abs=2e-3)
    assert best.optimum.choices == {"second_retentate": "first", "third_retentate": "second"}
    best.save(tmp_path)
    assert (tmp_path / "report.html").read_text("utf-8").count("<h3>") >= 2
    assert oxysep.read_result(tmp_path).optimum == best.optimum
    assert oxysep.run(tmp_path / "result.json")["power"] == pytest.approx(best["power"])


def test_run_takes_the_first_value_unless_another_is_set(cli, tmp_path):
    (path := tmp_path / "case.json").write_text(json.dumps(one_stage(TURBINE)))
    assert "recovery.power" not in cli("run", path, "--json").data["results"]
    assert (
        "recovery.power"
        in cli("run", path, "--json", "--set", "choice.turbine=True").data["results"]
    )


def test_impossible_alternatives_are_dropped():
    route = {"name": "route", "stream": "first.permeate", "to": ["first", "product", "waste"]}
    case = network(compressor(), permeator("first", "main"), choice=[route])
    assert statuses(case) == ["impossible", "to solve", "impossible"]
    with pytest.raises(oxysep.InputError, match=r"first value of each choice \(route=first\)"):
        oxysep.run(case)


def test_the_inputs_of_an_absent_unit_make_no_new_alternative():
    case = one_stage(TURBINE, pick("quality", "unit.recovery.efficiency", 0.6, 0.8))
    assert statuses(case) == ["to solve", "equivalent", "to solve", "to solve"]


def test_two_like_units_are_equivalent_unless_the_goal_tells_them_apart():
    units = [compressor(), permeator("left", None), permeator("right", None)]
    route = {"name": "route", "stream": "main", "to": ["left", "right"]}
    case = network(*units, product=["left.permeate", "right.permeate"], choice=[route])
    assert statuses(case) == ["to solve", "equivalent"]
    assert statuses(case, {"unit.left.module.stage_cut": (0.1, 0.5)}) == ["to solve"] * 2
    assert statuses(case, require="left.area<=10") == ["to solve"] * 2


def test_each_type_takes_its_own_keys():
    either = unit("first", "permeator", "main", module={"elements": 3}, stages=2, pressure="7 bar")
    types = pick("kind", "unit.first.type", "permeator", "cascade")
    case = network(compressor(), either, product="first.product", choice=[types])
    assert "unit.first.stages" not in cases.read(case).values
    assert cases.read(case, {"choice.kind": "cascade"}).values["unit.first.stages"] == 2


@pytest.mark.parametrize(
    ("case", "goal", "message"),
    [
        (
            one_stage(
                pick("a", CUT, *(n / 50 for n in range(1, 31))),
                pick("b", "unit.main.pressure", *(1e5 * n for n in range(2, 32))),
            ),
            {},
            "900 alternatives, and the limit is 500",
        ),
        (one_stage(pick("a", "unit.first.membrane.material", "pmp", "pmq")), {}, "With a=pmq"),
        (one_stage(pick("a", "unit.main.present", False)), {}, "No alternative can work"),
        (one_stage(TURBINE), {"vary": {"unit.frist.area": (1, 2)}}, "no entry 'frist'"),
        (one_stage(TURBINE), {"require": "purty>=0.4"}, "did you mean purity"),
    ],
)
def test_a_search_that_cannot_succeed_is_refused_before_any_worker_starts(
    case, goal, message, monkeypatch
):
    monkeypatch.delattr(runner, "solve_locally")
    with pytest.raises(oxysep.InputError, match=message):
        oxysep.optimize(case, minimize="power", **goal)


def test_a_simulation_searches_in_process_and_ranks_alternatives_with_nothing_to_vary():
    case = one_stage(pick("cut", CUT, 0.2, 0.8, 0.25))
    best = oxysep.Simulation(case).optimize(**GOAL, hold=["unit.main.pressure"])
    ranked = [(x["choices"]["cut"], x["status"]) for x in best.optimum.alternatives]
    assert ranked == [(0.25, "converged"), (0.2, "converged"), (0.8, "failed")]
    assert "No design was found for 1 of the alternatives" in best.warnings[0]
    assert "failed" in best.text()


def test_a_search_with_no_design_fails():
    simulation = oxysep.Simulation(one_stage(pick("cut", CUT, 0.7, 0.8)))
    result = simulation.optimize(**GOAL, hold=["unit.main.pressure"])
    assert (result.status, result.results) == ("failed", {})


def test_a_stopped_search_resumes_and_solves_only_the_rest(tmp_path, monkeypatch, caplog):
    solved = []

    def solve_here(tasks, count, time_limit):
        for each, task in tasks:
            if len(solved) == stop_at:
                raise KeyboardInterrupt
            solved.append(each.title)
            yield each, runner.Bench().solve(task)

    monkeypatch.setattr(runner, "solve_locally", solve_here)
    stop_at = 1
    with pytest.raises(oxysep.Interrupted) as stop:
        oxysep.synthesize(one_stage(TURBINE), **GOAL, resume_from=tmp_path)
    assert stop.value.result.status == "interrupted"
    stop_at = None
    with caplog.at_level(logging.INFO, "oxysep.progress"):
        best = oxysep.synthesize(one_stage(TURBINE), **GOAL, resume_from=tmp_path)
    assert solved == ["turbine=false", "turbine=true"]
    assert "resuming: 1 of 2" in caplog.text
    assert best.optimum.choices == {"turbine": True}
    assert not (tmp_path / FOLDER).exists()


@pytest.mark.parametrize("objective", ["mass", "oxygen_cost", "npw"])
@pytest.mark.slow
def test_the_default_variables_improve_each_objective(objective):
    case = two_stages() | {"economics": {"oxygen_price": 1.0}}
    case |= {"feed": [case["feed"][0] | {"flow": None}], "product": {"flow": 0.1}}
    sense, sign = ("maximize", -1) if objective == "npw" else ("minimize", 1)
    best = oxysep.optimize(case, **{sense: objective}, require="purity>=0.7", starts=1)
    assert sign * best[objective] < sign * oxysep.run(case)[objective]
    pressures = [best.optimum.variables[f"unit.{name}.pressure"] for name in ("main", "booster")]
    assert pressures[1] > 0.9998 * pressures[0]  # the recycle must still flow


def test_a_sensitivity_agrees_with_a_finite_difference():
    (row,) = oxysep.sensitivities(two_stages(), of=["purity"], to=[CUT])
    low, high = (oxysep.run(two_stages(), **{CUT: 0.3 + x})["purity"] for x in (-1e-4, 1e-4))
    assert row["derivative"] == pytest.approx((high - low) / 2e-4, rel=1e-4)


@pytest.mark.slow
def test_a_fit_recovers_the_permeance_behind_the_data(tmp_path):
    key, lines = "unit.first.membrane.permeance.O2", [f"{CUT},purity,first.area"]
    for cut in (0.2, 0.3, 0.4):
        result = oxysep.run(two_stages(), **{CUT: cut, key: 2e-8})
        lines.append(f"{cut},{result['purity']},{result['first.area']}")
    (path := tmp_path / "runs.csv").write_text("\n".join(lines))
    fit = oxysep.fit(two_stages(), data=path, vary={key: (1e-8, 5e-8)})
    assert fit[key] == pytest.approx(2e-8, rel=1e-4)


@pytest.mark.slow
def test_a_sweep_can_vary_a_choice_or_search_it_at_each_point(tmp_path):
    case = one_stage(TURBINE)
    swept = oxysep.sweep(case, vary=["choice.turbine=false,true"], out=tmp_path / "a", workers=1)
    plain, recovered = swept.table()["power"]
    assert recovered < plain
    options = {"vary": ["feed.air.flow=1,2"], "out": tmp_path / "b", "workers": 1}
    assert list(oxysep.sweep(case, **options, **GOAL).table()["choice.turbine"]) == [True, True]


def hybrids(flow, purity):
    demand = Demand.of({"flow": flow, "purity": purity})
    return {
        each.name: trials_of(each, demand, {}, "energy") for each in hybrids_for(demand, "energy")
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flow", "purity", "wanted", "unwanted"),
    [
        ("5 L/min", 0.99, ["zeolite then membrane column", "zeolite then carbon sieve"], "double"),
        (
            "3000 t/day",
            0.95,
            ["membrane then double column", "zeolite then double column"],
            "sieve",
        ),
        ("500 L/min", 0.93, ["membrane then zeolite"], "membrane column"),
    ],
)
def test_the_published_hybrids_are_generated(flow, purity, wanted, unwanted):
    names = hybrids(flow, purity).keys()
    assert names >= set(wanted)
    assert not [name for name in names if unwanted in name or name.count(" then ") > 2]


@pytest.mark.slow
@pytest.mark.parametrize("purity", [0.3, 0.93, 0.99])
@pytest.mark.parametrize("flow", ["1 L/min", "500 L/min", "10 t/day", "100 t/day", "3000 t/day"])
def test_every_generated_hybrid_is_a_valid_network(flow, purity):
    for trials in hybrids(flow, purity).values():
        for trial in trials:
            assert cases.read({"flowsheet": "network"} | trial.task.given).inputs.plan


@pytest.mark.slow
def test_a_hybrid_is_ranked_beside_a_single_technology_and_saved_as_a_case(tmp_path):
    only = ["membrane then double column", "double column"]
    comparison = oxysep.compare(flow="3000 t/day", purity=0.95, hybrids=True, only=only)
    assert [entry["technology"] for entry in comparison.candidates] == only
    assert comparison.choice["technology"] == "double column"  # the hybrid is not on sale
    comparison.save(tmp_path)
    again = oxysep.run(tmp_path / "membrane_then_double_column.toml")
    assert again.flowsheet == "network"
    assert again["power"] == pytest.approx(comparison.candidates[0]["results"]["power"], rel=1e-6)
