"""`psa_rig`. Its reference case is in the validation study `bench_rig`."""

from pathlib import Path

import numpy as np
import pytest
from fluids.compressible import P_critical_flow
from fluids.control_valve import size_control_valve_g
from fluids.fittings import Kv_to_Cv
from scipy.signal import lsim

import oxysep
from oxysep.inputs.files import read_case
from oxysep.studies.validating import validation
from oxysep.unit_models.rig import shooter

EXAMPLES = Path(__file__).parents[2] / "examples"
CASE = EXAMPLES / "rig_two_beds.toml"
COARSE = {"cells": 10, "time_steps": 3}
AIR = {"N2": 0.7812, "O2": 0.2095, "Ar": 0.0093}
KEYS = ("purity", "recovery", "power", "tank_pressure")


def written():
    name, data = read_case(CASE)
    return {"flowsheet": name, **data}


def figures(result):
    return {key: result[key] for key in KEYS}


@pytest.fixture(scope="module")
def bench():
    return oxysep.run(CASE, resolution=COARSE)


def test_the_case_holds_at_the_default_resolution():
    """From an independent stiff integrator, extrapolated from 30, 60 and 120 cells."""
    result = oxysep.run(CASE)
    assert result["purity"] == pytest.approx(0.9331, abs=0.003)
    expected = {"recovery": 0.3795, "feed_flow": 0.08075, "power": 599.9}
    expected |= {"inlet_pressure": 291.4e3, "tank_pressure": 314.1e3}
    assert {key: result[key] for key in expected} == pytest.approx(expected, rel=0.005)
    assert result["balance_error"] < 1e-5


def test_half_a_cycle_stands_for_the_whole(bench, monkeypatch):
    monkeypatch.setattr(shooter, "find_symmetry", lambda _: None)
    whole = oxysep.run(CASE, resolution=COARSE)
    assert figures(bench) == pytest.approx(figures(whole), rel=1e-6)
    for name, column in whole.profiles["history"].items():
        assert bench.profiles["history"][name] == pytest.approx(column, rel=1e-3, abs=1e-5), name


def test_a_long_start_up_ends_at_the_steady_state(bench):
    late = oxysep.run(CASE, resolution=COARSE, cycles=45, product={"purity": 0.8})
    assert figures(late) == pytest.approx(figures(bench), rel=2e-3)
    means = late.profile("start_up")["product O2"]
    first = means.index[means > 0.8][0]
    assert (first - 2) * 7.28 < late["time_to_purity"] < (first + 1) * 7.28


def test_a_start_up_that_falls_short_has_no_time():
    result = oxysep.run(CASE, resolution=COARSE, cycles=1)
    assert "time_to_purity" not in result.results
    assert "has not reached 85.0%" in " ".join(result.warnings)


def test_the_named_layout_is_the_written_machine(bench):
    case = {k: v for k, v in written().items() if k not in ("valve", "volume")}
    named = oxysep.run(case, resolution={"cells": 10, "time_steps": 12})
    spelt = oxysep.run(CASE, resolution={"cells": 10, "time_steps": 12})
    assert figures(named) == pytest.approx(figures(spelt), rel=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("cycles", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_gradients_match_finite_differences(cycles):
    given = {"resolution": {"cells": 6, "time_steps": 6}, "cycles": cycles}
    given |= {"solver_options": oxysep.SolverOptions(cycle_tolerance=1e-8)}
    given |= {f"valve.vent{n}.opening_time": 0.1 for n in (1, 2)}
    plant = oxysep.Simulation(CASE, **given)
    steps = {
        "valve.purge.area": 4.2e-7,
        "valve.feed1.area": 1.12e-5,  # one of a pair, so a step breaks the symmetry
        "valve.vent2.open.1.end": 2.58,
        "valve.vent1.opening_time": 0.1,
        "cycle.stretch": 1.0,
        "volume.tank.size": 1e-3,
        "bed.length": 0.33,
        "compressor.compressor.size": 1.0,
    }
    rows = oxysep.sensitivities(CASE, of=["purity", "power"], to=list(steps), **given)
    assert len(rows) == 2 * len(steps)
    for key, number in steps.items():
        up, down = (plant.run(**{key: number * (1 + h)}) for h in (1e-4, -1e-4))
        plant.run(**{key: number})
        for row in (row for row in rows if row["input"] == key):
            name = row["result"]
            slope = (up[name] - down[name]) / (2e-4 * number)
            assert row["derivative"] == pytest.approx(slope, rel=2e-3), (key, name)


def test_with_big_valves_and_volumes_it_is_the_cycle_of_psa():
    """Both orifices choke, so their flows are as steady as those of `psa`."""
    case, big = written(), 2e-3

    def valve(name, source, target, area, *times):
        return {"name": name, "from": source, "to": target, "area": area, "open": [times]}

    case |= {"cycle": {"time": 20}, "product": {"flow": 5.4e-3}}
    case["bed"] |= {"count": 1, "dead_volume": {"bottom": 1e-7, "top": 1e-7}}
    case["compressor"][0]["size"] = 0.72
    case["volume"] = [{"name": "inlet", "size": 2.0}, {"name": "tank", "size": 0.5}]
    case["valve"] = [
        valve("feed", "inlet", "bed1.bottom", big, 0, 10),
        valve("out", "bed1.top", "tank", 4.7e-7, 3, 10),
        valve("vent", "bed1.bottom", "ambient", big, 10, 20),
        valve("purge", "tank", "bed1.top", 3.5e-7, 13, 20),
    ]
    rig = oxysep.run(case, resolution={"time_steps": 16})
    assert 1.9 * 100600 < rig["tank_pressure"] < rig["inlet_pressure"] / 1.9
    history = rig.profile("history")
    out, purge = (history[f"{name} flow [mol/s]"] for name in ("out", "purge"))
    feeding = {"pressure": rig["inlet_pressure"], "valve": 1e-4, "source": "feed"}
    venting = {"pressure": 100600, "valve": 1e-4}
    back = {"inflow": purge[purge > 0].mean(), "source": "product"}
    steps = [
        {"name": "fill", "duration": 3, "bottom": feeding},
        {"name": "make", "duration": 7, "bottom": feeding, "top": {"outflow": out[out > 0].mean()}},
        {"name": "empty", "duration": 3, "bottom": venting},
        {"name": "purge", "duration": 7, "bottom": venting, "top": back},
    ]
    cycle = oxysep.run(
        "psa",
        step=steps,
        bed={k: v for k, v in case["bed"].items() if k not in ("count", "dead_volume")},
        adsorbent=case["adsorbent"],
        feed={"composition": AIR, "temperature": 293.15},
        ambient={"pressure": 100600},
        resolution={"time_steps": 16},
    )
    assert 0.6 < rig["purity"] < 0.93  # short of the argon limit, where any two would agree
    assert rig["purity"] == pytest.approx(cycle["purity"], abs=0.003)
    assert rig["recovery"] == pytest.approx(cycle["recovery"], rel=0.005)


def test_a_valve_is_a_nozzle_that_chokes(bench):
    history = bench.profile("history")
    ends = [history[f"bed{n}.top pressure [Pa]"].to_numpy() for n in (1, 2)]
    high, low = np.max(ends, axis=0), np.min(ends, axis=0)
    throat = np.maximum(low, P_critical_flow(high, 1.4))
    assert (throat > low).any() and (throat == low).any()
    molar_mass, temperature = 0.0322, 293.15 * (throat / high) ** (2 / 7)
    speed = np.sqrt(7 * 8.3145 / molar_mass * (293.15 - temperature))
    flow = 4.2e-7 * speed * throat / (8.3145 * temperature) * np.sign(ends[0] - ends[1])
    assert history["purge flow [mol/s]"].to_numpy() == pytest.approx(flow, rel=0.02)
    assert history["out1 flow [mol/s]"].min() >= 0


def test_the_four_measures_of_a_valve_agree(bench):
    """The standard's Kv for what 4.2e-7 m2 passes under a small drop."""
    density, drop = 1e5 * 0.029 / (8.3145 * 273.15), 100
    flow = 4.2e-7 * (2 * drop / density) ** 0.5 / 1.01325
    kv = size_control_valve_g(273.15, 29, 1.8e-5, 1.4, 1, 1e5, 1e5 - drop, flow)
    bore = (4 / np.pi * 4.2e-7 / 0.7) ** 0.5
    for size in ({"kv": kv}, {"cv": Kv_to_Cv(kv)}, {"bore": bore}):
        case = oxysep.Simulation(CASE, valve__purge={"area": None} | size, resolution=COARSE)
        area = case.solved_flowsheet().fs.rig.valve["purge"].area.value
        assert area == pytest.approx(4.2e-7, rel=0.01)


def test_a_valve_that_takes_time_opens_at_an_even_rate():
    result = oxysep.run(CASE, resolution=COARSE, valve__vent1__opening_time=0.4)
    opening = result.profile("history")["vent1 [open]"]
    times = opening.index.to_numpy()
    wanted = np.clip((times - 3.39) / 0.4, 0, 1) - np.clip((times - 6.22) / 0.4, 0, 1)
    assert opening.to_numpy() == pytest.approx(wanted, abs=1e-9)


@pytest.mark.slow
def test_a_compressor_follows_its_curve_at_its_speed_and_altitude():
    curve = {"pressure_rise": [0, "1 barg", "4 bar"], "power": [300, 480, 700]}
    curve["inlet_volume_flow"] = ["140 L/min", "130 L/min", "60 L/min"]
    result = oxysep.run(
        CASE,
        resolution=COARSE,
        compressor__compressor={"curve": curve, "speed": 0.8},
        ambient={"pressure": 101325, "altitude": 2000},
    )
    history, ambient = result.profile("history"), 79501  # the standard atmosphere's table
    rise, points = history["inlet pressure [Pa]"] - ambient, [0, 1e5, 4e5]
    assert rise.min() < 1e5 < rise.max()
    swept = 0.8 * np.interp(rise, points, [140, 130, 60]) / 6e4
    flow = history["compressor flow [mol/s]"].to_numpy()
    assert flow == pytest.approx(swept * ambient / (8.3145 * 293.15), rel=1e-3)
    power = history["compressor power [W]"].to_numpy()
    assert power == pytest.approx(0.8 * np.interp(rise, points, [300, 480, 700]), rel=1e-3)


def test_pulses_carry_the_mean_flow(bench):
    result = oxysep.run(CASE, resolution=COARSE, product={"breaths": "16 /min", "pulse_time": 0.2})
    assert result["breaths"] == pytest.approx(2 / 7.28)
    assert result["bolus"] == pytest.approx(0.00688 * 7.28 / 2, rel=1e-4)
    flow = result.profile("history")["product flow [mol/s]"]
    assert (flow.min(), flow.max()) == pytest.approx((0, result["bolus"] / 0.2), rel=1e-4)


def ring(beds, **inputs):
    """Each bed is fed in turn, and vents for half of the cycle."""
    case, period = written(), 4.0 * beds

    def times(start, length):
        start %= period
        late = start + length - period
        return [[start, period], [0, late]] if late > 0 else [[start, start + length]]

    case["valve"] = [valve for valve in case["valve"] if valve["name"] == "exhaust"]
    for n in range(1, beds + 1):
        bottom, top, start = f"bed{n}.bottom", f"bed{n}.top", 4.0 * (n - 1)
        case["valve"] += [
            {"name": f"feed{n}", "from": "inlet", "to": bottom, "cv": 0.7, "open": times(start, 4)},
            {
                "name": f"vent{n}",
                "from": bottom,
                "to": "muffler",
                "cv": 1,
                "open": times(start + 4.5, 3),
            },
            {"name": f"out{n}", "from": top, "to": "tank", "cv": 0.25, "check": True},
            {
                "name": f"purge{n}",
                "from": "tank",
                "to": top,
                "cv": 0.02,
                "open": times(start + 5, 2),
            },
        ]
    return oxysep.run(case, cycle={"time": period}, bed={"count": beds}, **inputs)


@pytest.mark.parametrize("beds", [3, pytest.param(6, marks=pytest.mark.slow)])
def test_more_beds_by_symmetry_and_without(beds, monkeypatch):
    grid = {"cells": 6, "time_steps": 4}
    part = ring(beds, resolution=grid)
    assert part.model.fs.rig.solution().timetable.parts == beds
    monkeypatch.setattr(shooter, "find_symmetry", lambda _: None)
    assert figures(ring(beds, resolution=grid)) == pytest.approx(figures(part), rel=1e-4)


@pytest.mark.parametrize(
    "name", ["two_beds", "top_equalisation", "bottom_equalisation", "one_bed", "vacuum_swing"]
)
def test_each_named_layout_makes_oxygen(name):
    result = oxysep.run(
        "psa_rig", layout={"name": name}, product={"flow": "1.5 L/min"}, resolution=COARSE
    )
    assert 0.85 < result["purity"] < 0.957
    lowest = result.profile("history")["bed1.bottom pressure [Pa]"].min()
    assert (lowest < 0.9e5) == (name == "vacuum_swing")


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    [
        {"bed": {"thermal": "adiabatic", "film_heat_transfer": 100}},
        {"bed": {"thermal": "wall", "wall_heat_capacity": 2500}},
        {"adsorbent": {"mixture": "iast"}},
        {"layer": [{"material": "carbon_sieve", "share": 0.1}]},
        {
            "layer": [{"material": "alumina", "share": 0.4}],
            "feed": {"composition": {"N2": 0.78, "O2": 0.215, "H2O": 0.005}},
            "resolution": {"cells": 30, "time_steps": 3},
        },
    ],
)
def test_it_takes_every_kind_of_bed(given):
    result = oxysep.run("psa_rig", product={"flow": "1 L/min"}, **{"resolution": COARSE} | given)
    assert result["purity"] > 0.85


def without(*names):
    return {"valve": [valve for valve in written()["valve"] if valve["name"] not in names]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"valve.feed1.to": "bed1.botom"}, r"valve.feed1.to: .* did you mean bed1.bottom"),
        ({"valve.feed1.to": "bed3.bottom"}, "is not a node"),
        (without("feed1", "feed2"), "runs into shut valves"),
        (without("vent2"), "bed2 never vents"),
        (without("exhaust"), "bed1 never vents"),
        (without("out1", "out2"), "No gas can get from ambient to tank"),
        ({"product.from": "bed1.top"}, "is not a volume"),
        ({"valve.purge.bore": "1 mm"}, "area and bore each give the size"),
        ({"valve.vent1.open": [[5, 4]]}, "must shut after it opens"),
        ({"valve.vent1.open": [3, 4]}, r"each like \[start, end\]"),
        ({"valve.vent1.open": [[1, 4], [3, 5]]}, "overlap"),
        ({"cycle.time": 6}, "cycle.stretch"),
        ({"valve.vent1.name": "vent2"}, "Two parts are named vent2"),
        ({"volume.tank.name": "<b>"}, "letters, digits"),
        ({"compressor.1.curve.power": [0.33, 1.32]}, "check the units"),
        ({"compressor.1.curve.power": [330]}, "same two or more points"),
        ({"product.flow": 1}, "more product than the machine can give"),
        ({"volume.tank.size": 1000}, "check its unit"),
        ({"bed.count": 7}, "1 to 6"),
        ({"layout.name": "two_beds"}, "has its own valves"),
        ({"ambient": {"pressure": 8e4, "altitude": 2000}}, "count twice"),
        ({"resolution.form": "simultaneous"}, "own solver"),
    ],
)
def test_a_layout_that_cannot_work_is_refused_at_once(change, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.show(CASE, **change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"product.flow": 0.085}, "more product than the machine can give"),
        ({"valve.out1.area": 1e-7, "valve.out2.area": 1e-7}, "`out1` limits the flow"),
        (
            {"valve.feed1.open": [[0, 1.5]], "valve.feed2.open": [[3.64, 5.14]]},
            "compressor runs into shut valves from 1.5 to 3.64 s",
        ),
    ],
)
def test_hardware_that_falls_short_gives_no_result(change, words):
    result = oxysep.run(CASE, resolution=COARSE, **change)
    assert not result.converged
    assert words in result.message


def test_a_stored_result_runs_again_and_its_report_draws_the_machine(bench, tmp_path):
    bench.save(tmp_path)
    assert oxysep.read_result(tmp_path).layout == bench.layout
    assert figures(oxysep.run(tmp_path / "result.json")) == pytest.approx(figures(bench))
    page = (tmp_path / "report.html").read_text("utf-8")
    drawing = page.partition('aria-label="Layout"')[2].partition("</svg>")[0]
    assert all(f">{name}<" in drawing for name in ("bed2", "muffler", "purge", "compressor"))
    assert "Over a cycle" in page


@pytest.mark.slow
def test_an_optimum_is_better_than_its_neighbours():
    # Three time steps ripple the purity by as much as a tenth of the equalising time moves it.
    plant = oxysep.Simulation("psa_rig", resolution=COARSE | {"time_steps": 12})
    best = plant.optimize(maximize="purity")
    bounded = {limit.name for limit in best.optimum.active_limits}
    free = {k: x for k, x in best.optimum.variables.items() if k not in bounded}
    assert free
    for key, number in free.items():
        for factor in (0.9, 1.1):
            assert plant.run(**{key: factor * number})["purity"] < best["purity"]
        plant.run(**{key: number})


def test_the_validation_study_is_of_the_example():
    case = next(validation.entries("bench_rig"))["case"]
    assert {"flowsheet": "psa_rig", **case} == written()


@pytest.mark.slow
def test_the_data_sheet_gives_less_purity_at_more_flow_and_height(tmp_path):
    grid = {"product.flow": ["6 L/min", "8 L/min"], "ambient.altitude": [1500, 3000]}
    sheet = EXAMPLES / "rig_data_sheet.toml"
    table = oxysep.sweep(sheet, vary=grid, resolution=COARSE, out=tmp_path, workers=1).table()
    chart = table.pivot(
        index="product.flow", columns="ambient.altitude", values="purity"
    ).to_numpy()
    assert (np.diff(chart, axis=0) < 0).all() and (np.diff(chart, axis=1) < 0).all()


def test_a_sensor_lags_as_a_first_order_system():
    result = oxysep.run(CASE, resolution=COARSE, cycles=2, product={"sensor_lag": 4})
    log = result.profile("start_up_history")
    times = np.linspace(0, 14.56, 5000)
    rise = np.interp(times, log.index, log["product O2"]) - 0.2095
    shown = 0.2095 + lsim(([1], [4, 1]), rise, times)[1]
    assert log["sensor O2"].to_numpy() == pytest.approx(
        np.interp(log.index, times, shown), abs=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("clock", ["time", "cycle"])
def test_a_fit_finds_the_tank_that_made_a_log(clock, tmp_path):
    grid = {"cells": 4, "time_steps": 2}
    made = oxysep.run(CASE, resolution=grid, cycles=2, volume__tank__size=6e-4)
    log = made.profile("start_up_history" if clock == "time" else "start_up")[
        : -1 if clock == "time" else None
    ]
    rows = zip(log.index, log["product O2"], log["tank pressure [Pa]"], strict=True)
    lines = [
        f"{clock},purity [%],tank pressure [bar]",
        *(f"{t},{100 * y},{p / 1e5}" for t, y, p in rows),
    ]
    (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
    found = oxysep.fit(
        CASE, data=tmp_path / "log.csv", vary=["volume.tank.size=0.1:5 L"], resolution=grid
    )
    assert found["volume.tank.size"] == pytest.approx(6e-4, rel=1e-3)


@pytest.mark.slow
def test_a_fit_finds_the_orifice_of_steady_runs(tmp_path):
    grid = {"cells": 6, "time_steps": 2}
    plant = oxysep.Simulation(CASE, resolution=grid, valve__purge__area=6e-7)
    lines = [f"{flow},{plant.run(product__flow=flow)['purity']}" for flow in (0.006, 0.008)]
    (tmp_path / "runs.csv").write_text("\n".join(["product.flow,purity", *lines]), "utf-8")
    found = oxysep.fit(
        CASE, data=tmp_path / "runs.csv", vary={"valve.purge.area": (3e-7, 2e-6)}, resolution=grid
    )
    assert found["valve.purge.area"] == pytest.approx(6e-7, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,purity,cycle.time\n1,0.3,7", "is one start-up"),
        ("cycle,purity\n1.5,0.3", "counted 1, 2, 3"),
        ("time,purity\n1e6,0.3", "cycles: .* out of range"),
        ("time,purity\n1,0.3\n,0.4", "line 3: the time is missing"),
        ("cycle,mass\n1,12", "mass is not followed"),
    ],
)
def test_a_log_that_cannot_be_fitted_says_why(text, words, tmp_path):
    (tmp_path / "log.csv").write_text(text, "utf-8")
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.fit(
            CASE, data=tmp_path / "log.csv", vary=["volume.tank.size=0.1:5 L"], resolution=COARSE
        )


@pytest.mark.slow
def test_the_orifice_that_starves_the_tank_is_named():
    """Three orifices in a tee. Those of the beds pass the purge too, and drop more pressure."""
    case = written()
    case["volume"].append({"name": "tee", "size": "10 mL"})
    case["valve"] = [v for v in case["valve"] if v["name"] not in ("out1", "out2", "purge")] + [
        {"name": "top1", "from": "bed1.top", "to": "tee", "bore": "1 mm"},
        {"name": "top2", "from": "bed2.top", "to": "tee", "bore": "1 mm"},
        {"name": "out", "from": "tee", "to": "tank", "bore": "0.7 mm"},
    ]
    message = oxysep.run(case, resolution=COARSE).message
    assert "The orifice `out` limits the flow" in message
    assert "tank larger" not in message
    assert oxysep.run(case, resolution=COARSE, **{"valve.out.bore": "2 mm"}).converged
