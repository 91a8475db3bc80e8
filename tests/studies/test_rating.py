"""A rated plant keeps its hardware, and its performance follows from that hardware."""

import json

import pytest
from coarse import COARSE, coarse_result

import oxysep
from oxysep import InputError
from oxysep.cli import main
from oxysep.data.loader import read_table
from oxysep.studies.rating.mean_load import MeanLoad, with_rated_load
from oxysep.studies.rating.operation import Operation
from oxysep.studies.rating.rate import rated_case

MESH = {"resolution": {"cells": 12, "time_steps": 4}}


@pytest.fixture(scope="module")
def design():
    return oxysep.run("psa_plant", **MESH)


@pytest.fixture(scope="module")
def plant(design):
    return Operation(rated_case(design))


def actions(result):
    return " ".join(line for line in result.warnings if line not in result.notes)


def test_more_flow_than_the_plant_can_give_lowers_its_purity_and_buys_nothing(design, plant):
    more = plant.result(plant.flow_changes(1.25))
    assert more["purity"] < design["purity"] - 0.02
    assert more["compressor_load"] == pytest.approx(1, abs=1e-3)
    assert more["feed_flow"] == pytest.approx(design["feed_flow"], rel=1e-3)  # a screw has no slip
    assert "is at its capacity" in actions(more)
    for name in ("mass", "capital_cost", "bed_diameter", "tank_volume", "desiccant_mass"):
        assert more[name] == pytest.approx(design[name], rel=1e-9)
    for item, sizes in design.bill.items():
        assert more.bill[item] == pytest.approx(sizes, rel=1e-9)


def test_a_screw_compressor_draws_air_in_proportion_to_its_density(design, plant):
    high = plant.result({"site.altitude": 2500})
    # 74,692 Pa at 2500 m, in the US Standard Atmosphere of 1976.
    assert high["feed_flow"] / design["feed_flow"] == pytest.approx(74692 / 101325, rel=1e-3)
    assert high["tank_margin"] < 0
    assert "beyond a limit" in high.warnings[0]
    assert high.streams["product"]["pressure"] < high.streams["bed_product"]["pressure"]


def test_a_longer_cycle_follows_the_compressors_line_of_load_and_unload(design):
    half = oxysep.rate(design, control="longer_cycle", product__flow=design["product_flow"] / 2)
    assert half["cycle_time"] == pytest.approx(2 * design["cycle_time"], rel=2e-3)
    assert half["compressor_load"] == pytest.approx(0.5, abs=0.03)
    idle = read_table("machines")["screw"]["unloaded"]
    expected = (idle + (1 - idle) * half["compressor_load"]) * design["compressor_power"]
    assert half["compressor_power"] == pytest.approx(expected, rel=0.01)


def test_the_greatest_flow_has_just_the_purity_that_is_asked_for(design, plant):
    wanted = design["purity"] + 0.004
    end = plant.greatest_flow(wanted)
    assert end.limit == "the purity"
    assert 0 <= end.point.results["purity"] - wanted + 1e-5 < 5e-4
    share = end.point.results["product_flow"] / design["product_flow"]
    assert plant.point(plant.flow_changes(1.02 * share)).results["purity"] < wanted


def test_ageing_equals_a_design_with_less_capacity_in_the_same_hardware(design, plant):
    aged = plant.result({"rating.ageing": 0.2})
    left = 0.8 * design.inputs["losses"]["capacity_left"]
    cycle = {"high_pressure": aged["high_pressure"], "purge_ratio": aged["purge_ratio"]}
    same = oxysep.run("psa_plant", **MESH, cycle=cycle, losses__capacity_left=left)
    assert aged["purity"] == pytest.approx(same["purity"], abs=1e-5)
    assert aged["purity"] < design["purity"]


def test_a_change_of_hardware_is_reported_and_changes_only_its_own_items(design, plant):
    longer = plant.result({"bed.length": 1.8, "rating.scale.tank_volume": 2})
    assert "modification of the plant" in actions(longer)
    assert "bed.length from 1.5 to 1.8" in actions(longer)
    assert longer["adsorbent_mass"] == pytest.approx(1.2 * design["adsorbent_mass"])
    assert longer["tank_volume"] == pytest.approx(2 * design["tank_volume"])
    assert longer.bill["tank"]["mass"] > design.bill["tank"]["mass"]
    assert longer.bill["compressor"] == pytest.approx(design.bill["compressor"])
    assert "modification" not in actions(plant.result({"cycle.time": 90, "site.humidity": 0.9}))


@pytest.mark.slow
def test_an_input_that_needs_other_equations_keeps_the_sizes_of_the_design(design, plant):
    before = plant.result({})
    other = oxysep.rate(design, adsorbent__material="lix", product__flow="450 L/min")
    assert "adsorbent.material" in actions(other)
    for name in ("compressor_displacement", "tank_volume", "purge_orifice_area", "receiver_volume"):
        assert other[name] == pytest.approx(before[name], rel=1e-9)
    assert other.bill["compressor"] == pytest.approx(design.bill["compressor"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cycle.purge_ratio": 0.3}, "set rating.scale.purge_orifice_area"),
        ({"rating.scale.tank_volum": 2}, "did you mean tank_volume"),
        ({"rating.control": "guide_vanes"}, "needs a centrifugal machine"),
        ({"rating.control": "manual"}, "rating.control"),
        ({"rating.ageing": 2}, "rating.ageing"),
    ],
)
def test_what_a_rating_cannot_take_is_refused_with_a_remedy(changes, words):
    with pytest.raises(InputError, match=words):
        oxysep.rate(coarse_result("psa_plant"), **changes)


@pytest.mark.slow
def test_a_failure_at_a_flow_with_no_unit_says_how_that_flow_was_read():
    rated = oxysep.rate(coarse_result("psa_plant"), product__flow=200)
    assert not rated.converged
    # The design flow is 500 L/min, or 0.372 mol/s.
    assert "200 mol/s, which is 538 times the design flow" in rated.message


def test_a_purity_that_is_met_only_near_the_capacity_has_a_greatest_flow():
    design, thin_air = coarse_result("permeator"), {"ambient.pressure": "0.845 bar"}
    at_capacity = oxysep.rate(design, **thin_air)
    found = oxysep.rate(design, greatest_flow_at=at_capacity["purity"] - 0.004, **thin_air)
    assert found["product_flow"] == pytest.approx(at_capacity["product_flow"], rel=2e-3)


def test_a_stated_power_with_no_unit_is_refused():
    with pytest.raises(InputError, match=r'rating\.stated_power: 12 W .* "45 kW"'):
        oxysep.rate(coarse_result("permeator"), rating__stated_power=12)


def test_a_failed_result_describes_no_plant():
    with pytest.raises(InputError, match="describes no plant"):
        oxysep.rate(oxysep.Result("permeator", "failed", "No.", {}))


def test_a_saved_rating_stays_a_rating(tmp_path, capsys):
    design = coarse_result("permeator")
    design.save(tmp_path / "design")
    flow = design["feed_flow"] / 2
    arguments = [str(tmp_path / "design"), "--set", f"feed.flow={flow}", "--json"]
    assert main(["rate", *arguments, "--out", str(tmp_path / "half")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["results"].keys() >= design.results.keys()
    assert printed["results"]["compressor_load"] == pytest.approx(0.5, rel=1e-3)
    again = oxysep.run(tmp_path / "half" / "result.json", feed__flow=2 * flow)
    assert again["power"] == pytest.approx(design["power"], rel=1e-6)
    redesigned = oxysep.run(tmp_path / "half" / "result.json", rating=None)
    assert redesigned["mass"] < design["mass"] == pytest.approx(printed["results"]["mass"])


def test_a_stored_design_whose_mass_this_release_does_not_reproduce_draws_a_warning(tmp_path):
    stored = coarse_result("permeator").as_dict()
    stored["results"] = stored["results"] | {"mass": 2 * stored["results"]["mass"]}
    (tmp_path / "old.json").write_text(json.dumps(stored))
    assert "designed again" in actions(oxysep.rate(tmp_path / "old.json"))


def test_a_stated_power_scales_the_energy_and_its_cost():
    design = coarse_result("permeator")
    rated = oxysep.rate(design, rating__stated_power=1.3 * design["power"])
    for name in ("power", "specific_energy", "oxygen_cost_energy"):
        assert rated[name] == pytest.approx(1.3 * design[name])
    assert any("rating.stated_power" in note for note in rated.notes)


@pytest.mark.slow
def test_a_plant_from_its_makers_figures_just_meets_them():
    figures = {"flow": "300 L/min", "purity": "92 %", "power": "28 kW"}
    plant = oxysep.from_data_sheet("psa_plant", **figures, **MESH)
    assert plant["purity"] == pytest.approx(0.92, abs=1e-3)
    assert plant["power"] == pytest.approx(28e3, rel=1e-6)
    assert oxysep.rate(plant, product__flow="330 L/min")["purity"] < 0.91


@pytest.mark.slow
def test_optimize_frees_only_the_operating_variables(design):
    case = rated_case(design, {"product.flow": 0.6 * design["product_flow"]})
    with pytest.raises(InputError, match="keeps its hardware"):
        oxysep.optimize(case, minimize="power", vary={"bed.length": (1, 2)})
    best = oxysep.optimize(case, minimize="power", starts=1)
    assert set(best.optimum.variables) == {"cycle.time", "cycle.high_pressure"}
    assert best["power"] < 0.9 * oxysep.run(case)["power"]
    assert best["purity"] >= 0.9 - 1e-6
    assert best["tank_margin"] > -1e3
    assert best["mass"] == pytest.approx(design["mass"], rel=1e-9)


@pytest.mark.slow
def test_a_sweep_keeps_the_hardware(tmp_path):
    case = {"flowsheet": "permeator", **COARSE["permeator"], "rating": {}}
    flow = coarse_result("permeator")["feed_flow"]
    points = oxysep.sweep(case, vary={"feed.flow": [flow / 2, flow]}, out=tmp_path, workers=1)
    masses = [point["results"]["mass"] for point in points]
    assert masses == pytest.approx([coarse_result("permeator")["mass"]] * 2)


def test_a_data_sheet_holds_the_points_of_single_ratings(tmp_path):
    design = coarse_result("permeator")
    sheet = oxysep.data_sheet(design, flows="0.5,1", altitudes=[], temperatures="5,40 degC")
    half = oxysep.rate(design, feed__flow=design["feed_flow"] / 2)
    assert sheet.flow[0]["power"] == pytest.approx(half["power"], rel=1e-6)
    assert [row["temperature"] for row in sheet.temperature] == pytest.approx([278.15, 313.15])
    sheet.save(tmp_path)
    assert json.loads((tmp_path / "data_sheet.json").read_text())["flow"] == sheet.flow
    assert "power [W]" in (tmp_path / "data_sheet_flow.csv").read_text("utf-8-sig")
    with pytest.raises(InputError, match="flows"):
        oxysep.data_sheet(design, flows=["5 bar"])


def test_the_mean_power_of_a_comparison_is_that_of_the_rated_plant(plant):
    simulation = oxysep.Simulation("psa_plant", **MESH, supply__utilisation=0.6)
    assumed = simulation.run()
    found = with_rated_load(simulation, assumed, MeanLoad())
    rated = plant.result(plant.flow_changes(0.6))
    energy = rated["power"] / found["power"] / 0.6 * found["specific_energy"]
    assert found["mean_specific_energy"] == pytest.approx(energy, rel=1e-4)
    assert found["mean_specific_energy"] > 1.2 * assumed["mean_specific_energy"]


@pytest.mark.release
@pytest.mark.parametrize("name", ["concentrator", "psa_plant"])
def test_a_rated_plant_agrees_with_its_rig(name):
    """The rig has valves, tanks and a compressor's curve, and shares only the beds' equations."""
    design = oxysep.run(name)
    # With this low a pressure for full flow, the rig delivers the same flow as the rated plant.
    rig = oxysep.Simulation(design.files["rig.toml"], product__full_flow_above=3e4)
    plant = oxysep.Simulation(name, rating={})
    for share, altitude in ((0.5, 0), (1, 2500)):
        flow = share * design["product_flow"]
        ours = plant.run(product__flow=flow, site__altitude=altitude)
        theirs = rig.run(product__flow=flow, ambient__altitude=altitude)
        assert ours["purity"] == pytest.approx(theirs["purity"], abs=0.02)
        assert ours["compressor_power"] == pytest.approx(theirs["power"], rel=0.1)
