"""Expected values are from an independent boundary-value solver, or are exact limits."""

from math import sqrt

import pytest
from conftest import EXAMPLES
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent
from scipy.optimize import brentq

import oxysep

FILM, FIBRES = EXAMPLES / "permeator_film.toml", EXAMPLES / "permeator_fibres.toml"


@pytest.mark.parametrize(
    ("pattern", "purity", "area"),
    [
        ("mixed", 0.5068, 32314),
        ("cross", 0.5689, 28996),
        ("co", 0.5585, 29553),
        ("counter", 0.5763, 28597),
    ],
)
def test_film(pattern, purity, area):
    result = oxysep.run(FILM, module__pattern=pattern)
    assert result["purity"] == pytest.approx(purity, abs=2e-4)
    assert result["area"] == pytest.approx(area, rel=1e-3)


@pytest.mark.parametrize(
    ("drop", "purity", "cut"), [(True, 0.43924, 0.30637), (False, 0.44051, 0.30889)]
)
def test_fibres(drop, purity, cut):
    result = oxysep.run(FIBRES, module={"pressure_drop": drop})
    assert (result["purity"], result["stage_cut"]) == pytest.approx((purity, cut), abs=2e-4)
    assert result.streams["product"]["pressure"] == 1e5


@pytest.mark.parametrize(
    ("changes", "name", "expected"),
    [
        ({"feed.flow": None, "module.stage_cut": 0.30637}, "feed_flow", 0.08),
        ({"module.fibres": None, "module.stage_cut": 0.30637}, "fibres", 20000),
        ({"module.fibres": None, "module.purity": 0.43924}, "fibres", 20000),
        ({"feed.flow": None, "module.purity": 0.43924}, "feed_flow", 0.08),
    ],
)
def test_any_two_of_flow_size_and_duty_fix_the_third(changes, name, expected):
    assert oxysep.run(FIBRES, **changes)[name] == pytest.approx(expected, rel=1e-3)


def test_a_gas_that_runs_out_refines_the_grid():
    result = oxysep.run(
        "permeator",
        feed={
            "composition": {"CH4": 0.9, "CO2": "rest", "water": 1e-4, "H2": 0},
            "pressure": "60 bar",
        },
        membrane={"permeance": {"CH4": "2 GPU", "CO2": "60 GPU", "H2O": "2000 GPU"}},
    )
    assert result.inputs["module"]["elements"] > 5
    assert result.streams["product"]["composition"]["H2O"] == pytest.approx(1e-4 / 0.2, rel=1e-4)
    assert "purity" not in result.results


def test_robeson_bound_draws_a_warning():
    def warned(**inputs):
        return any("Robeson" in warning for warning in oxysep.run(FILM, **inputs).warnings)

    assert warned(membrane__thickness="25.4 um")  # 500 Barrer at 10, where the bound is 3
    assert not warned(membrane={"permeance": None, "material": "pim_1"})


def test_named_polymer_at_vanishing_cut():
    result = oxysep.run(
        FILM, membrane={"permeance": None, "material": "polysulfone"}, module__stage_cut=1e-6
    )
    a, x, r = 6.0, 0.209, 0.1
    b = 1 + (a - 1) * (x + r)
    assert result["purity"] == pytest.approx(
        (b - sqrt(b * b - 4 * a * (a - 1) * r * x)) / (2 * r * (a - 1)), rel=1e-5
    )


@pytest.mark.parametrize(
    ("case", "inputs", "words"),
    [
        (FIBRES, {"feed.flow": 0.005}, "all the gas that enters module permeates"),
        ("permeator", {"module.purity": 0.9}, "cannot reach module.purity = 0.9"),
        ("cmc", {"feed.flow": "100 sccm", "stage_cut": 0.5}, "cannot exceed what permeates below"),
        ("cmc", {"module.inner_diameter": 2e-5, "module.fibres": 3e4}, "friction in the bores"),
        (
            "cmc",
            {"mode": "tss", "feed.flow": "100 sccm", "stage_cut": 0.5},
            "all that permeates in module_1",
        ),
    ],
)
def test_what_cannot_be_reached_says_why(case, inputs, words):
    result = oxysep.run(case, **inputs)
    assert (result.status, result.results, result.streams) == ("failed", {}, {})
    assert words in result.message
    with pytest.raises(oxysep.SolveError):
        result["purity"]


def test_two_strippers_is_the_largest_cut_of_tss():
    rig = {"feed.flow": "40 sccm", "feed_after": 1}
    limit = oxysep.run("cmc", mode="two_strippers", **rig)
    near = oxysep.run("cmc", mode="tss", stage_cut=0.9999 * limit["stage_cut"], **rig)
    assert near["purity"] == pytest.approx(limit["purity"], abs=1e-5)


def test_cutting_a_column_into_more_modules_changes_nothing():
    same = {"as_published": True, "membrane.material": "ube_polyimide_1"}
    three = oxysep.run("cmc", **same)
    six = oxysep.run("cmc", modules=6, feed_after=4, module__length=0.311 / 2, **same)
    assert six["purity"] == pytest.approx(three["purity"], abs=1e-7)


def test_recycle_compressor_is_counted():
    result = oxysep.run("cmc", compressor={"efficiency": 1})
    ratio = (14.696 + 21.5) / (14.696 + 1.5)
    expected = result["recycle_flow"] * 3.5 * 8.314 * 298.15 * (ratio ** (2 / 7) - 1)
    assert result["power"] == pytest.approx(expected, rel=2e-3)


def test_enriching_cascade_is_permeators_in_series():
    first = oxysep.run("permeator", feed__pressure=6e5, module__stage_cut=0.4)
    feed = {"pressure": 6e5, "flow": 0.4, "composition": first.streams["product"]["composition"]}
    second = oxysep.run("permeator", feed=feed, module__stage_cut=0.3)
    cascade = oxysep.run("cascade", mode="enriching", stages=2, **{"stage.2.cut": 0.3})
    assert cascade["purity"] == pytest.approx(second["purity"])
    for name in ("power", "area"):
        assert cascade[name] == pytest.approx(first[name] + second[name])


def test_recycle_cascade_flows_are_those_of_a_random_walk():
    result = oxysep.run(
        "cascade", stages=5, feed_stage=2, stage_cut=0.5, permeate__pressure="0.5 bar"
    )
    assert result["product_flow"] == pytest.approx(2 / 6)
    assert result["balance_error"] < 1e-10


@pytest.mark.parametrize(
    ("case", "inputs"),
    [
        (FIBRES, {"sweep.flow": 0.01, "membrane.activation_energy.O2": "20 kJ/mol"}),
        ("cmc", {"mode": "tss"}),
        ("cascade", {"stages": 2, "membrane.material": "pmp"}),
        ("hybrid", {"case": 4}),
        ("hybrid", {"case": 7}),
    ],
)
def test_flowsheets_have_consistent_units_and_rerun_from_their_inputs(case, inputs):
    result = oxysep.run(case, **inputs)
    assert_units_consistent(result.model)
    assert len(list(result.model.fs.component_objects(Arc, descend_into=False))) == len(
        result.streams
    )
    again = oxysep.run({"flowsheet": result.flowsheet, **result.inputs})
    assert again.inputs == result.inputs
    assert again.results == pytest.approx(result.results, abs=1e-9)


def test_nitrogen_from_the_retentate():
    """A mixed module of two gases, whose balances give its cut in closed form."""
    feed, rich, ratio, selectivity = 0.21, 0.1, 8.0, 6.0
    passing = brentq(
        lambda y: y * (ratio * (1 - rich) - (1 - y)) - selectivity * (1 - y) * (ratio * rich - y),
        0,
        1,
    )
    cut = (feed - rich) / (passing - rich)
    result = oxysep.run(
        "permeator",
        product={"gas": "nitrogen", "stream": "retentate"},
        feed={"composition": {"O2": feed, "N2": "rest"}, "pressure": ratio * 101325},
        membrane={"permeance": {"O2": selectivity * 1e-9, "N2": 1e-9}},
        module={"pattern": "mixed", "purity": 1 - rich},
    )
    nitrogen = (1 - cut) * (1 - rich)
    assert result["stage_cut"] == pytest.approx(cut)
    assert result["recovery"] == pytest.approx(nitrogen / (1 - feed))
    assert result["specific_energy"] == pytest.approx(
        result["power"] / (nitrogen * 0.0280134 * 3600)
    )
    assert result.streams["product"]["pressure"] == pytest.approx(ratio * 101325)


def test_the_fastest_gas_cannot_be_enriched_in_the_retentate():
    result = oxysep.run("permeator", product={"stream": "retentate"}, module={"purity": 0.3})
    assert "O2 is the fastest gas" in result.message


BIOGAS = {
    "feed": {"composition": {"CO2": 0.4, "CH4": 0.6}},
    "membrane": {"permeance": {"CO2": 2e-8, "CH4": 1e-9}},
}


def test_a_cascade_for_another_gas():
    result = oxysep.run("cascade", product={"gas": "CO2"}, stages=2, **BIOGAS)
    product = result.streams["product"]
    assert result["purity"] == pytest.approx(product["composition"]["CO2"])
    assert result["stage_2_purity"] == pytest.approx(result["purity"])
    assert result["recovery"] == pytest.approx(product["flow"] * result["purity"] / 0.4)
    with pytest.raises(oxysep.InputError, match=r"product\.gas"):
        oxysep.run("cascade", **BIOGAS)
