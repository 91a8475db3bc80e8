"""Rounding a design to an order, tolerance studies, leaks, and worst cases in an optimisation."""

import json
from math import pi

import pytest
from fluids.pump import motor_round_size
from scipy.stats import binomtest
from support.coarse import COARSE, coarse_result

import oxysep
from oxysep.cli import main
from oxysep.flowsheets.inputs.hardware import AREA_OF_CV
from oxysep.studies.optimisation.worst_case_input import read_case, read_worst_cases
from oxysep.studies.rating.operation import Operation
from oxysep.studies.rating.rate import rated_case
from oxysep.studies.rating.standard_sizes import (
    drill_size,
    motor_rating,
    pipe_size,
    preferred_number,
)
from oxysep.studies.rating.tolerance_ranges import read_tolerances
from oxysep.studies.rating.tolerance_study import wilson_interval

PLANT = {"flowsheet": "psa_plant", **COARSE["psa_plant"]}
MEMBRANE = {"flowsheet": "permeator", **COARSE["permeator"]}


def test_standard_sizes():
    assert [preferred_number(x, 10) for x in (0.63, 0.631, 8.1)] == [0.63, 0.8, 10]
    for n in range(40):  # a Renard number is a power of ten's fortieth root, rounded
        assert preferred_number(0.98 * 10 ** (n / 40), 40) == pytest.approx(10 ** (n / 40), 0.013)
    assert [motor_rating(x, "iec") for x in (37e3, 37.1e3, 1e7)] == [37e3, 45e3, None]
    assert motor_rating(1e5, "nema") == motor_round_size(1e5)
    bores = (0.334e-3, 2.93e-3, 4.04e-3, 14.2e-3, 0.1e-3, 0.03)
    assert list(map(drill_size, bores)) == [0.32e-3, 2.95e-3, 4e-3, 14.25e-3, None, None]
    name, bore = pipe_size(0.48)  # 20 in outside, with a wall of 3/8 in
    assert (name, bore) == ("NPS 20 STD", pytest.approx(19.25 * 0.0254, 1e-3))
    assert pipe_size(3.0) is None


@pytest.mark.parametrize("passed", [0, 28, 40])
def test_the_interval_of_a_share_is_wilsons(passed):
    expected = binomtest(passed, 40).proportion_ci(method="wilson")
    assert wilson_interval(passed, 40) == pytest.approx(tuple(expected), abs=1e-6)


def test_ranges_are_read():
    case = rated_case(PLANT, {"cycle.time": 100, "site.temperature": 300})
    vary = ["cycle.time=±3%", "rating.scale.tank_volume=+-10 %", "site.temperature=+-9 degF"]
    assert read_tolerances(case, [*vary, "rating.ageing=0:0.2"]) == {
        "cycle.time": pytest.approx((97, 103)),
        "rating.scale.tank_volume": pytest.approx((0.9, 1.1)),
        "site.temperature": pytest.approx((295, 305)),
        "rating.ageing": (0, 0.2),
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": "rating.ageing=±10%"}, "LOW:HIGH"),
        ({"vary": "cycle.time=80"}, "give a range"),
        ({"vary": "cycle.time=±3 kg"}, "vary cycle.time"),
        ({"require": "purity==0.9"}, "use >= or <="),
        ({"samples": -1}, "samples"),
    ],
)
def test_a_bad_tolerance_is_refused(options, message):
    with pytest.raises(oxysep.InputError, match=message):
        oxysep.tolerances(PLANT, **options)


def test_worst_cases_are_read_from_text_and_from_a_case_file(tmp_path):
    expected = {"hot": {"site.temperature": "40 degC", "rating.ageing": 0.15}}
    assert read_worst_cases("hot: site.temperature=40 degC, rating.ageing=0.15") == expected
    path = tmp_path / "case.toml"
    path.write_text('flowsheet = "psa_plant"\n[worst_case.hot]\nsite.temperature = "40 degC"\n')
    case, named = read_case(path, {})
    assert not case.is_rated
    assert rated_case(case, named["hot"]).values["site.temperature"] == pytest.approx(313.15)
    for bad, message in (("site.altitude=1", "write it like"), ("a: site.hight=1", "worst_case a")):
        with pytest.raises(oxysep.InputError, match=message):
            oxysep.optimize(PLANT, minimize="power", worst_cases=bad)


@pytest.fixture(scope="module")
def plant():
    return Operation(rated_case(PLANT))


@pytest.mark.slow
def test_a_leak_takes_its_share_of_the_capacity_and_costs_that_much_air(plant):
    spare = {"rating.scale.compressor_displacement": 1.25}
    tight, leaky = (plant.point(spare | {"rating.leak": x}).results for x in (0, 0.1))
    assert leaky["purity"] == pytest.approx(tight["purity"], abs=1e-4)
    assert (tight["compressor_load"], leaky["compressor_load"]) == pytest.approx((0.8, 0.9), 0.01)
    # With a leak of a fifth, the larger machine runs at full load, and does 1.25 times the work.
    design, full = plant.point({}).results, plant.point(spare | {"rating.leak": 0.2}).results
    assert full["compressor_power"] == pytest.approx(1.25 * design["compressor_power"], 1e-3)


@pytest.mark.slow
def test_an_order_is_safe_and_can_be_rated_again(tmp_path):
    order = oxysep.order(PLANT, purity=0.96)
    assert "below the required" in order.shortfalls[0]
    assert all(x["bought"] >= x["design"] for x in order.sizes if "bore" not in x["name"])
    sizes = {row["name"]: row for row in order.sizes}
    items = {x["item"]: {k: p["value"] for k, p in x["properties"].items()} for x in order.items}
    vessel, machine = items["beds vessels"], items["compressor"]
    assert vessel["inside diameter"] == pytest.approx(sizes["bed_diameter"]["bought"])
    assert items["tank"]["volume"] == pytest.approx(sizes["tank_volume"]["bought"])
    assert vessel["gauge design pressure"] > vessel["working pressure"] - 101325
    drawn = order.result["feed_flow"] * 8.314 * 298.15 / 101325
    assert machine["free air delivery"] * order.result["compressor_load"] == pytest.approx(
        drawn, 2e-3
    )
    assert (
        machine["motor rating"] > machine["shaft power"] > 0.85 * order.result["compressor_power"]
    )
    # The rig sizes its purge line separately, for the tank's mean pressure, which is 5 % lower.
    opening = 0.7 * pi / 4 * items["purge orifice"]["bore"] ** 2
    assert opening == pytest.approx(0.95 * items["return_1"]["Cv"] * AREA_OF_CV, 0.03)
    order.save(tmp_path)
    assert json.loads((tmp_path / "order.json").read_text())["items"] == order.items
    stored = rated_case(tmp_path).values
    assert all(stored[x["key"]] == pytest.approx(x["setting"]) for x in order.sizes)


@pytest.mark.slow
def test_a_bore_agrees_with_the_orifice_that_the_rig_sizes_from_the_bed_pressures():
    design = coarse_result("concentrator")
    order = oxysep.order(design)
    bore = next(row for row in order.sizes if row["name"] == "purge_orifice_bore")
    layout = design.files["rig.toml"]["layout"]
    assert bore["design"] == pytest.approx(layout["orifice"]["bore"], 0.01)
    vents = next(item for item in order.items if item["item"] == "vent_valve")
    assert vents["count"] == 2
    assert 1 <= vents["properties"]["Cv"]["value"] / layout["vent_valve"]["cv"] < 1.15


@pytest.mark.slow
def test_a_tolerance_study_agrees_with_the_exact_share_of_one_monotonic_input(tmp_path, capsys):
    # The flow falls with the ageing, so the units that are aged by under 0.05 are a quarter.
    least = oxysep.rate(MEMBRANE, rating__ageing=0.05)["product_flow"]
    flags = ["--vary", "rating.ageing=0:0.2", "--require", f"product_flow>={least}"]
    flags += ["--set", "module.elements=2", "--json", "--out", str(tmp_path)]
    assert main(["tolerance", "permeator", *flags]) == 0
    study = json.loads(capsys.readouterr().out)
    assert study["linear_share"] == pytest.approx(0.25, abs=0.02)
    assert all(x["in_specification"] == (x["rating.ageing"] < 0.05) for x in study["samples"])
    flow = next(row for row in study["effects"] if row["result"] == "product_flow")
    assert flow["effect"] == pytest.approx(flow["solved_effect"], 0.01)
    assert (tmp_path / "tolerance_samples.csv").is_file()


@pytest.mark.slow
def test_gradients_are_doubted_where_a_machine_reaches_its_capacity():
    vary = "rating.scale.compressor_displacement=0.8:1.3"
    study = oxysep.tolerances(PLANT, vary=vary, samples=6)
    assert any("sampled purity" in line for line in study.disagreements)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("worst", "load"),
    [("feed.temperature=40 degC", 298.15 / 313.15), ("rating.ageing=0.15", 1)],
)
def test_a_compressor_gets_only_the_spare_capacity_that_a_worst_case_needs(worst, load):
    # A compressor draws a fixed volume, so warm air needs a larger one. An old membrane does not.
    goal = {"minimize": "specific_energy", "vary": {"feed.pressure": ("2 bar", "10 bar")}}
    goal |= {"require": "product_flow>=0.21", "starts": 1}
    goal["vary"] |= {"module.stage_cut": (0.1, 0.4)}
    best = oxysep.optimize(MEMBRANE, **goal, worst_cases=f"worst: {worst}")
    assert best.inputs["compressor"]["load"] == pytest.approx(load, abs=0.015)
    row = best.optimum.worst_cases[0]
    spare = 1 - row["results"]["compressor_load"]
    assert row["margins"]["compressor_capacity"] == pytest.approx(spare, abs=1e-3)


def test_a_purity_above_one_is_refused_before_the_search():
    with pytest.raises(oxysep.InputError, match=r'require purity: 45 is above 1.*"93 %"'):
        oxysep.optimize(MEMBRANE, minimize="power", require="purity>=45")


@pytest.mark.slow
def test_an_optimum_meets_its_worst_case_or_fails():
    goal = {"minimize": "specific_energy", "vary": {"feed.pressure": ("2 bar", "10 bar")}}
    goal |= {"require": "purity>=0.5", "starts": 1}
    lean = {"rating.scale.area": 1.3}
    best = oxysep.optimize(MEMBRANE, **goal, worst_cases={"large": lean})
    rated = oxysep.rate(best, **lean)
    assert 0.5 <= rated["purity"] < 0.503 < best["purity"]
    assert best.optimum.worst_cases[0]["results"]["purity"] == pytest.approx(rated["purity"])
    assert "Worst cases" in best.text()
    hopeless = oxysep.optimize(MEMBRANE, **goal, worst_cases="weak: feed.pressure=1.2 bar")
    assert not hopeless.converged
    assert "misses at weak" in hopeless.message


@pytest.mark.slow
def test_a_plant_is_enlarged_for_ageing_and_gets_spare_air_for_altitude():
    goal = {"minimize": "power", "vary": "bed.diameter=0.35:0.8", "require": "purity>=0.9"}
    named = {"old": {"rating.ageing": 0.15}, "high": {"site.altitude": 1500}}
    best = oxysep.optimize(PLANT, **goal, starts=1, worst_cases=named)
    assert best["product_flow"] == pytest.approx(coarse_result("psa_plant")["product_flow"])
    assert best.inputs["compressor"]["load"] < 0.9  # the air at 1500 m is 17 % thinner
    again = Operation(rated_case(best))
    for row in best.optimum.worst_cases:
        point = again.point(row["changes"])
        assert (point.results["purity"] >= 0.9, point.message) == (True, "")
        assert point.results["purity"] == pytest.approx(row["results"]["purity"], abs=2e-3)
