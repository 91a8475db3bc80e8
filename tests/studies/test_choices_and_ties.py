"""`[[choice]]` and `[[tie]]` outside networks, the search among cycles, and the fronts."""

import json
from itertools import pairwise
from pathlib import Path

import pytest
from coarse import COARSE

import oxysep
from oxysep.flowsheets.core import registry
from oxysep.studies.cases import case as cases
from oxysep.studies.synthesis.alternatives import list_alternatives

EXAMPLES = Path(__file__).parents[2] / "examples"
RATIO = [{"key": "permeate.pressure", "to": "feed.pressure", "factor": 0.125}]
CYCLES = [
    {
        "name": "cycle",
        "key": "cycle.name",
        "values": ["two_equalisations", "vacuum_swing_no_purge"],
    },
    {"name": "beds", "key": "cycle.beds", "values": [2, 3]},
]
MESH = {"resolution": {"cells": 8, "time_steps": 3}}


@pytest.mark.slow
def test_a_tied_input_follows_in_a_kept_model_and_in_the_derivatives():
    simulation = oxysep.Simulation("permeator", tie=RATIO)
    simulation.run()
    model = simulation.solved_flowsheet()
    tied = simulation.run(feed__pressure="6 bar")
    assert simulation.solved_flowsheet() is model
    plain = [
        oxysep.run("permeator", feed__pressure=p, permeate__pressure=p / 8)["power"]
        for p in (6e5, 6.001e5, 5.999e5)
    ]
    assert tied["power"] == pytest.approx(plain[0])
    (row,) = oxysep.sensitivities(
        "permeator", tie=RATIO, feed__pressure=6e5, of=["power"], to=["feed.pressure"]
    )
    assert row["derivative"] == pytest.approx((plain[1] - plain[2]) / 200, rel=1e-4)


@pytest.mark.slow
def test_an_optimum_keeps_a_tie_and_so_does_its_stored_result(tmp_path):
    best = oxysep.optimize(
        "permeator", minimize="specific_energy", vary=["feed.pressure=2:7 bar"], starts=1, tie=RATIO
    )
    assert best.inputs["permeate"]["pressure"] == best.inputs["feed"]["pressure"] / 8
    best.save(tmp_path)
    again = oxysep.run(tmp_path / "result.json", feed__pressure=4e5)
    assert again.inputs["permeate"]["pressure"] == 5e4


def test_a_network_can_tie_the_inputs_of_two_units():
    tie = [{"key": "unit.booster.pressure", "to": "unit.main.pressure"}]
    result = oxysep.run("network", tie=tie, unit__main__pressure="8 bar")
    assert result.streams["booster"]["pressure"] == pytest.approx(8e5)


@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_every_flowsheet_takes_choices_and_chains_of_ties(name):
    choice = [{"name": "life", "key": "economics.life", "values": [8, 12]}]
    tie = [
        {"key": "economics.maintenance", "to": "economics.discount_rate", "factor": 0.5},
        {"key": "economics.discount_rate", "to": "economics.life", "factor": 0.01},
    ]
    own = {"product": {"from": "second.permeate"}} if name == "network" else COARSE[name]
    case = cases.read({"flowsheet": name, **own, "choice": choice, "tie": tie})
    assert case.has_open_choices
    money = case.changed({"choice.life": 12}).inputs.economics
    assert (money.life, money.discount_rate, money.maintenance) == pytest.approx((12, 0.12, 0.06))


@pytest.mark.parametrize(
    ("tie", "changes", "words"),
    [
        ([{"key": "feed.presure", "to": "feed.flow"}], {}, r"tie\.1\.key: .*feed\.pressure"),
        ([{"key": "feed.flow", "to": "feed.flow"}], {}, "follow itself"),
        ([{"key": "feed.flow", "to": "module.area", "factor": 1}], {}, "area has no value"),
        ([{"key": "feed.flow", "to": "feed.pressure"}], {}, "different units"),
        ([{"key": "feed.flow"}], {}, "give `key`"),
        (RATIO * 2, {}, "already decides"),
        (RATIO, {"permeate.pressure": 1e5}, "is tied to feed.pressure"),
        ("feed.flow", {}, "tie"),
    ],
)
def test_a_bad_tie_is_refused(tie, changes, words):
    with pytest.raises(oxysep.InputError, match=words):
        cases.read({"flowsheet": "permeator", "tie": tie}, changes)


def test_a_cycle_with_too_few_beds_is_dropped_and_a_misspelt_value_is_refused():
    case = cases.read({"flowsheet": "concentrator", "choice": CYCLES})
    assert (case.inputs.cycle.name, case.inputs.cycle.beds) == ("two_equalisations", 3)
    listed = list_alternatives(
        case, "power", None, ["cycle.purge_ratio=0.1:2", "cycle.time=5:9"], ()
    )
    assert [each.status for each in listed] == ["impossible", "", "", ""]
    assert list(listed[2].goal["vary"]) == ["cycle.time"]  # that cycle has no purge
    misspelt = [CYCLES[0] | {"values": ["skarstrom", "skarstorm"]}]
    with pytest.raises(oxysep.InputError, match="skarstorm"):
        oxysep.optimize("concentrator", choice=misspelt, minimize="power")


@pytest.mark.slow
def test_the_rig_confirms_the_best_cycle_that_a_search_finds(cli, tmp_path):
    chosen = ["--set=choice.cycle=cocurrent_purge", "--set=choice.adsorbent=lilsx"]
    chosen += ["--set=resolution.cells=12", "--set=resolution.time_steps=4"]
    goal = ["--minimize=specific_energy", "--require=purity>=0.9", "--json"]
    best = cli("optimize", EXAMPLES / "cycle_choices.toml", *chosen, *goal, "--out", tmp_path).data
    assert best["optimum"]["choices"] == {"beds": 3}
    assert len(best["optimum"]["alternatives"]) == 2
    rig = oxysep.run(tmp_path / "rig.toml")
    assert rig["purity"] == pytest.approx(0.9, abs=0.02)
    assert rig["power"] == pytest.approx(best["results"]["compressor_power"], rel=0.1)


@pytest.mark.slow
def test_both_fronts_trade_one_result_for_the_other_and_are_saved(cli, tmp_path):
    free = ["--vary=cycle.time=4:40", "--vary=cycle.purge_ratio=0.2:3", "--vary=bed.length=0.1:0.6"]
    mesh = ["--set=resolution.cells=8", "--set=resolution.time_steps=3"]
    run = cli("fronts", "psa", *free, *mesh, "--points=3", "--purity=88 %", "--out", tmp_path)
    assert run.status == 0
    stored = json.loads((tmp_path / "fronts.json").read_text())
    first, second = (
        [x["results"] for x in stored["points"] if (x["front"], x["status"]) == (name, "converged")]
        for name in ("purity-recovery", "energy-productivity")
    )
    assert (stored["format"], len(first), len(second)) == (1, 3, 3)
    assert min(x["purity"] for x in first + second) == pytest.approx(0.88, abs=1e-4)
    for a, b in pairwise(first):
        assert (b["purity"] > a["purity"], b["recovery"] < a["recovery"]) == (True, True)
    for a, b in pairwise(second):
        assert all(b[name] > a[name] for name in ("productivity", "specific_energy"))
    names = {path.name for path in tmp_path.iterdir() if not path.name.startswith(".oxysep-files")}
    assert names == {"fronts.json", "fronts.csv", "fronts.html", "fronts.png"}


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        ("permeator", {}, "has no result productivity"),
        ("psa", {"purity": 93}, "purity"),
        ("psa", {"points": 1}, "points"),
    ],
)
def test_fronts_that_cannot_be_traced_are_refused(case, options, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.fronts(case, **options)
