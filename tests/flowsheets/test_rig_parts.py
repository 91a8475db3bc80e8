"""The air line, controllers, regulators, leaks, trap and IEC valves of `psa_rig`."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from chemicals.iapws import iapws95_Psat
from fluids.compressible import isentropic_work_compression
from fluids.control_valve import size_control_valve_g
from networks import network, unit
from pyomo.util.check_units import assert_units_consistent

import oxysep
from oxysep.flowsheets.inputs.psa_rig import PsaRigInputs
from oxysep.reporting.rig_diagram import rig_diagram
from oxysep.studies.cases import case as cases
from oxysep.unit_models.adsorption.argon import argon_cautions
from oxysep.unit_models.rig import shooter

EXAMPLE = Path(__file__).parents[2] / "examples" / "rig_air_line.toml"
COARSE = {"cells": 6, "time_steps": 4}
GUARD = {"layer": [{"material": "alumina", "share": 0.4}], "product": {"flow": "2 L/min"}}
GUARD["resolution"] = {"cells": 30, "time_steps": 3}
LAYOUTS = ["two_beds", "top_equalisation", "bottom_equalisation", "one_bed", "vacuum_swing"]


def part(name, source, target, **inputs):
    return {"name": name, "from": source, "to": target, **inputs}


def example():
    return tomllib.loads(EXAMPLE.read_text("utf-8")) | {"resolution": COARSE}


def every_part():
    """Return a symmetric machine in which every kind of part is at work."""
    case = example()
    case["adsorbent"]["material"] = "lilsx"
    case["volume"].append({"name": "inlet", "size": "0.3 L"})
    case["air_line"]["pressure"] = "6 bar"
    case["product"]["flow"] = "3 L/min"
    case["valve"] = [valve for valve in case["valve"] if valve["name"] != "cross"]
    for valve in case["valve"][:2]:
        valve["from"] = "inlet"
    for valve in case["valve"][2:4]:
        valve |= {"bore": None, "kv": 0.25, "xt": 0.3}
    case["flow_controller"] = [
        part("air", "air_line", "inlet", flow=0.07),
        part("purge1", "tank", "bed1.top", flow=0.004, open=[[26, 34]]),
        part("purge2", "tank", "bed2.top", flow=0.004, open=[[8, 16]]),
    ]
    case["back_pressure_regulator"] = [
        part("spill", "inlet", "ambient", bore="4 mm", set_pressure="3.2 bar", band="0.2 bar")
    ]
    case["relief_valve"][0] |= {"set_pressure": "1.6 barg", "bore": "0.5 mm"}
    case["leak"] = [part(f"seal{n}", f"bed{n}.top", "ambient", area=2e-8) for n in (1, 2)]
    return case


def figures(result):
    names = ("purity", "power", "feed_flow", "tank_pressure", "leak_flow", "relief_flow")
    return {name: result[name] for name in names if name in result.results}


def actions(result):
    return " ".join(line for line in result.warnings if line not in result.notes)


def columns(result, *names):
    history = result.profile("history")
    headings = {name: next(h for h in history if h.startswith(name)) for name in names}
    return [history[heading].to_numpy() for heading in headings.values()]


@pytest.fixture(scope="module")
def bench():
    return oxysep.run(every_part())


def test_the_air_of_a_line_is_charged_with_its_compression(bench):
    work = isentropic_work_compression(T1=293.15, k=1.4, P1=1e5, P2=8e5, eta=0.6)
    assert bench["power"] == pytest.approx(0.07 * work, rel=1e-4)
    assert bench["feed_flow"] == pytest.approx(bench["air_line_flow"], rel=1e-3)
    assert bench["balance_error"] < 1e-6


def test_a_timed_controller_passes_its_set_flow(bench):
    flow, is_open = columns(bench, "purge1 flow", "purge1 [open]")
    assert flow == pytest.approx(0.004 * is_open, rel=1e-4)
    assert "flow controller" not in actions(bench)


def test_a_controller_without_the_pressure_falls_short_and_says_so():
    result = oxysep.run(every_part(), air_line__pressure="2.5 bar")
    flow, inlet = columns(result, "air flow", "inlet pressure")
    assert flow == pytest.approx(0.07 * np.clip((2.5e5 - inlet) / 1e4, 0, 1), abs=5e-4)
    assert "The flow controller air passes only" in actions(result)


def test_a_regulator_holds_its_inlet_within_its_band(bench):
    flow, inlet = columns(bench, "spill flow", "inlet pressure")
    assert 3.2e5 < inlet.max() < 3.4e5
    assert (inlet < 3.19e5).any() and flow[inlet < 3.19e5].max() < 1e-3 * flow.max()


def test_a_relief_valve_and_a_leak_are_choked_nozzles(bench):
    fractions = bench.streams["product"]["composition"]
    molar_mass = sum(fractions[j] * m for j, m in {"N2": 0.028, "O2": 0.032, "Ar": 0.04}.items())

    def choked(pressure):
        return pressure * (1.4 / (molar_mass * 8.3145 * 293.15)) ** 0.5 * (2 / 2.4) ** 3

    relief, tank, leak, top = columns(
        bench, "safety flow", "tank pressure", "seal1 flow", "bed1.top pressure"
    )
    area = 0.7 * np.pi / 4 * 5e-4**2 * np.clip((tank - 2.6e5) / 2e4, 0, 1)
    assert relief == pytest.approx(area * choked(tank), abs=0.02 * relief.max())
    assert leak[top > 2e5] == pytest.approx(2e-8 * choked(top[top > 2e5]), rel=0.03)
    assert "The relief valve safety opens in every cycle" in actions(bench)


@pytest.mark.parametrize(("xt", "size"), [(0.3, 0.12), (0.7, 0.04)])
def test_a_valve_with_xt_follows_iec_60534(xt, size):
    """`fluids` must size each valve at the Kv that it was given."""
    case = example()
    for valve in case["valve"][:2]:
        valve |= {"bore": None, "kv": size, "xt": xt}
    case["air_line"]["pressure"] = 5e5
    result = oxysep.run(case)
    flow, low, is_open = columns(result, "feed1 flow", "bed1.bottom pressure", "feed1 [open]")
    kept = (is_open > 0) & (low < 4.8e5)
    assert (low[kept] < (1 - xt) * 5e5).any() and (low[kept] > (1 - xt) * 5e5).any()
    for moles, outlet in zip(flow[kept], low[kept], strict=True):
        kv = size_control_valve_g(
            293.15, 28.96, 1.8e-5, 1.4, 1, 5e5, outlet, moles * 0.022414, xT=xt
        )
        assert kv == pytest.approx(size, rel=0.005)


def test_half_a_cycle_stands_for_the_whole(bench, monkeypatch):
    assert bench.model.fs.rig.solution().timetable.parts == 2
    monkeypatch.setattr(shooter, "find_symmetry", lambda _: None)
    assert figures(oxysep.run(every_part())) == pytest.approx(figures(bench), rel=1e-5)


@pytest.mark.parametrize(
    "change",
    [{"leak.seal1.area": 3e-8}, {"flow_controller.purge2.flow": 0.005}, {"valve.vent1.xt": 0.4}],
)
def test_a_part_that_differs_between_the_beds_breaks_the_symmetry(change):
    circuit = cases.read(every_part(), change).inputs.circuit()
    assert shooter.find_symmetry(circuit) is None


def test_the_parts_are_drawn_and_billed(bench):
    kinds = {link["kind"] for link in bench.layout}
    assert kinds >= {"flow_controller", "back_pressure_regulator", "relief_valve", "leak"}
    billed = ("air", "purge1", "spill", "safety", "air line regulator")
    assert all(bench.bill[f"rig {name}"]["cost"] > 0 for name in billed)
    drawing = rig_diagram(bench.layout)
    assert all(f">{name}<" in drawing for name in ("air_line", "spill", "safety", "seal1"))
    assert bench.files == {}


@pytest.mark.slow
def test_gradients_match_finite_differences():
    case = every_part() | {"ambient": {"humidity": 0.5}, "layer": GUARD["layer"]}
    given = {"solver_options": oxysep.SolverOptions(cycle_tolerance=1e-8)}
    given["resolution"] = {"cells": 30, "time_steps": 4}
    steps = {
        "air_line.compressed_to": 801325,
        "air_line.efficiency": 0.6,
        "ambient.humidity": 0.5,
        "flow_controller.air.flow": 0.07,
        "flow_controller.purge1.flow": 0.004,  # one of a pair, so a step breaks the symmetry
        "flow_controller.purge2.open.1.end": 16,
        "back_pressure_regulator.spill.set_pressure": 3.2e5,
        "relief_valve.safety.set_pressure": 1.6e5,
        "relief_valve.safety.band": 2e4,
        "leak.seal2.area": 2e-8,
        "valve.vent1.xt": 0.3,
    }
    plant = oxysep.Simulation(case, **given)
    results = ["purity", "power", "leak_flow", "condensate_flow"]
    rows = oxysep.sensitivities(case, of=results, to=list(steps), **given)
    assert len(rows) == len(results) * len(steps)
    for key, number in steps.items():
        up, down = (plant.run(**{key: number * (1 + h)}) for h in (1e-4, -1e-4))
        plant.run(**{key: number})
        for row in (row for row in rows if row["input"] == key):
            name = row["result"]
            slope, noise = (up[name] - down[name]) / (2e-4 * number), 1e-5 * up[name] / number
            assert row["derivative"] == pytest.approx(slope, rel=2e-3, abs=noise), (key, name)
    assert_units_consistent(up.model.fs.rig)


@pytest.mark.slow
def test_a_trap_leaves_the_air_of_a_line_saturated():
    line = {"pressure": 3e5, "compressed_to": 8e5}
    result = oxysep.run("psa_rig", ambient={"humidity": 0.8}, air_line=line, **GUARD)
    vapour = iapws95_Psat(298.15)
    before, after = 0.8 * vapour / 101325, vapour / 8e5
    assert result.streams["feed"]["composition"]["H2O"] == pytest.approx(before, rel=0.005)
    drained = result["air_line_flow"] * (before - after) / (1 - before)
    assert result["condensate_flow"] == pytest.approx(drained, rel=0.005)
    assert result["balance_error"] < 1e-6
    assert "rig water trap" in result.bill


def test_a_start_up_on_a_line_logs_its_power():
    result = oxysep.run(example(), cycles=2)
    assert result.profile("start_up")["power [W]"].iloc[-1] == pytest.approx(result["power"])
    assert result["balance_error"] < 1e-6


@pytest.mark.release
def test_a_fit_finds_the_leak_of_steady_runs(tmp_path):
    plant = oxysep.Simulation(example(), leak__fittings__bore=3e-4)
    runs = [f"{p},{plant.run(air_line__pressure=p)['purity']}" for p in (3.2e5, 3.8e5)]
    (tmp_path / "runs.csv").write_text("\n".join(["air_line.pressure,purity", *runs]), "utf-8")
    vary = {"leak.fittings.bore": (2e-5, 5e-4)}
    found = oxysep.fit(example(), data=tmp_path / "runs.csv", vary=vary)
    assert found["leak.fittings.bore"] == pytest.approx(3e-4, rel=1e-3)


@pytest.mark.slow
def test_wet_air_needs_a_trap_after_the_compressor():
    wet = {"composition": {"O2": 0.21, "H2O": 0.01, "N2": "rest"}}
    assert "set trap = true" in oxysep.run("psa_rig", feed=wet, **GUARD).message
    result = oxysep.run("psa_rig", feed=wet, trap=True, **GUARD)
    assert 0 < result["condensate_flow"] < 0.01 * result["feed_flow"]
    assert result["balance_error"] < 1e-6


@pytest.mark.slow
def test_the_parts_work_in_a_network():
    case = every_part() | {"layer": GUARD["layer"], "resolution": GUARD["resolution"]}
    del case["flowsheet"], case["ambient"]
    alone = oxysep.run("psa_rig", ambient={"humidity": 0.6}, **case)
    feed = [{"name": "air", "humidity": 0.6}]
    joined = oxysep.run(network(unit("it", "psa_rig", "air", trap=True, **case), feed=feed))
    assert joined["purity"] == pytest.approx(alone["purity"], rel=1e-5)
    assert joined["it.air_line_power"] == pytest.approx(alone["power"], rel=1e-5)


def test_a_steep_curve_with_no_power_is_charged_as_an_air_line():
    curve = {"pressure_rise": [2.45e5, 2.5e5], "inlet_volume_flow": [0.008, 0], "power": [0, 0]}
    result = oxysep.run("psa_rig", compressor=[{"curve": curve}], resolution=COARSE)
    work = isentropic_work_compression(T1=298.15, k=1.4, P1=101325, P2=346325, eta=0.6)
    assert result["power"] == pytest.approx(result["feed_flow"] * work, rel=0.02)
    assert "Replace it with air_line" in actions(result)


@pytest.mark.parametrize("line", [None, {"pressure": "2 barg"}])
@pytest.mark.parametrize("name", LAYOUTS)
def test_an_expanded_layout_is_the_same_circuit(name, line):
    layout = {"name": name, "vent_valve": {"cv": 0.6, "xt": 0.7}, "opening_time": 0.05}
    layout |= {} if name == "one_bed" else {"purge_time": 2, "product_time": 3}
    leak = [{"name": "seal", "from": "tank", "bore": "0.1 mm"}]
    named = PsaRigInputs.read({"layout": layout | {"tank": "1 L"}, "air_line": line, "leak": leak})
    case = named.expanded()
    assert case.pop("flowsheet") == "psa_rig" and "layout" not in case
    first, second = named.circuit(), PsaRigInputs.read(case).circuit()
    assert second.volumes == pytest.approx(first.volumes)
    assert (second.compressors, second.air_line) == (first.compressors, first.air_line)
    assert list(second.valves) == list(first.valves)
    shares = (np.arange(997) + 0.5) / 997
    for before, after in zip(first.valves.values(), second.valves.values(), strict=True):
        assert after.sizes == pytest.approx(before.sizes)
        assert list(map(after.is_open, shares)) == list(map(before.is_open, shares))
    assert (shooter.find_symmetry(second) is None) == (name == "one_bed")


def test_the_expanded_file_gives_the_same_result_and_low_flow_warns_of_argon():
    given = {"product": {"flow": "0.5 L/min", "pulse_time": 0.5}, "resolution": COARSE}
    named = oxysep.run("psa_rig", **given)
    assert figures(oxysep.run(named.files["expanded.toml"])) == pytest.approx(figures(named))
    assert "no effect in this configuration: product.pulse_time" in actions(named)
    assert "Children's flows" in actions(named)


@pytest.mark.parametrize(
    ("feed", "product", "warns"),
    [
        ((78, 21, 0.93), (0, 0.8, 0.2), True),
        ((78, 21, 0.93), (0.01, 0.94, 0.05), False),
        ((78, 21, 0.93), (0.98, 0.005, 0.015), False),  # a nitrogen generator
        ((0, 95, 5), (0, 0.5, 0.5), False),  # a unit that removes argon
        ((79, 21, 0), (0, 1, 0), False),
    ],
)
def test_only_argon_that_gathers_from_air_is_warned_of(feed, product, warns):
    flows = (dict(zip(("N2", "O2", "Ar"), each, strict=True)) for each in (feed, product))
    assert bool(argon_cautions("beds", *flows)) == warns


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"air_line.pressure": "0.9 bar"}, "air_line.pressure is absolute"),
        ({"air_line.compressed_to": "2 bar"}, "compressed_to is below pressure"),
        ({"air_line": None}, "or an air_line"),
        ({"flow_controller.air.from": "ambient"}, "air_line feeds nothing"),
        ({"leak.seal1.to": "air_line"}, "leak.seal1.to: the air line takes no gas back"),
        ({"flow_controller.air.to": "inlte"}, "flow_controller.air.to: .* did you mean inlet"),
        ({"flow_controller.air.flow": None}, "flow is missing"),
        ({"flow_controller.purge1.open": [[30, 40]]}, "purge1.open passes the end of the cycle"),
        ({"relief_valve.safety.set_pressure": None}, "set_pressure is missing"),
        ({"back_pressure_regulator.spill.bore": None}, "spill has no size"),
        ({"leak.seal1.name": "vent1"}, "Two parts are named vent1"),
        ({"valve.feed1.xt": 0.7}, "give cv or kv"),
        ({"ambient.humidity": 0.5}, "put a guard below it"),
        (
            {"ambient.humidity": 0.5, "feed.composition": {"O2": 0.2, "H2O": 0.01, "N2": 0.79}},
            "both give the water",
        ),
    ],
)
def test_parts_that_cannot_work_are_refused_at_once(change, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.show(every_part(), **change)
