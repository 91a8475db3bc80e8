"""The rules for cost and mass, a user's quotes, and whole machines against sold ones."""

from itertools import pairwise
from math import exp

import numpy as np
import pytest

import oxysep
from oxysep.data.loader import read_table
from oxysep.economics.rules import apply_rule
from oxysep.studies.validating import validation

RULES = read_table("equipment")
HORSEPOWER = 745.7


def cost(kind, year, **measures):
    return apply_rule(RULES[kind], measures, year).amounts["cost"]


@pytest.mark.parametrize(
    ("kind", "year", "measures", "published"),
    [
        ("centrifugal", 2013, {"power": 5000 * HORSEPOWER}, exp(9.1553) * 5000**0.63),
        ("piston", 1996, {"power": 224e3}, 137788),
        ("turbine", 2013, {"power": 500 * HORSEPOWER}, 600 * 500**0.81),
        ("blower", 2013, {"power": 100 * HORSEPOWER}, exp(7.0187) * 100**0.79),
        ("lobe", 2024, {"power": 30e3}, 2880 * 30**0.72),
        ("plate_fin_exchanger", 1997, {"conductance": 5e4}, 81186),
        ("polymer_membrane", 2013, {"area": 10}, 51 * 10 / 0.3048**2),
    ],
)
def test_a_rule_gives_its_sources_price_in_its_sources_units(kind, year, measures, published):
    assert cost(kind, year, **measures) == pytest.approx(published, rel=0.005)


@pytest.mark.parametrize("kind", [kind for kind, rule in RULES.items() if "large" in rule])
def test_a_larger_item_never_costs_less(kind):
    rule = RULES[kind]
    measure = "conductance" if "bulk" in rule else rule["size"]
    middle = rule["large"]["from"] / (rule["bulk"]["conductance"][0] if "bulk" in rule else 1)
    costs = [cost(kind, 2023, **{measure: middle * x}) for x in np.geomspace(1e-3, 1e4, 80)]
    assert all(before <= after * (1 + 1e-9) for before, after in pairwise(costs))


def test_every_cost_has_a_year_and_every_range_a_source():
    for rule in [*RULES.values(), *(rule["large"] for rule in RULES.values() if "large" in rule)]:
        assert ("cost" in rule) == ("year" in rule)
        assert "range" not in rule or "source" in rule


def test_a_size_beyond_a_rules_range_is_named():
    plant = oxysep.Simulation("permeator", compressor__kind="screw")
    within, beyond = plant.run(feed__flow=3.0), plant.run(feed__flow=30.0)
    named = [
        any("beyond the range" in line and "compressor (" in line for line in result.warnings)
        for result in (within, beyond)
    ]
    assert named == [False, True]


def test_quotes_overrule_the_rules(tmp_path):
    plain = oxysep.run("permeator")
    case = tmp_path / "case.toml"
    case.write_text(
        'flowsheet = "permeator"\n'
        '[[quote]]\nitem = "Compressor"\ncost = "9000 USD"\nmass = "100 lb"\n'
        '[[quote]]\nitem = "polymer_membrane"\nunit_cost = 40\n'
        '[[quote]]\nitem = "instruments"\nfactor = 2\n'
    )
    quoted = oxysep.run(case)
    assert quoted.bill["compressor"]["cost"] == 9000
    assert quoted.bill["compressor"]["mass"] == pytest.approx(45.36, abs=0.01)
    assert quoted.bill["module"]["cost"] == pytest.approx(40 * quoted["area"])
    assert quoted.bill["instruments"]["cost"] == pytest.approx(
        2 * plain.bill["instruments"]["cost"]
    )
    assert quoted["cost"] == pytest.approx(sum(item["cost"] for item in quoted.bill.values()))
    assert oxysep.run(case, economics__capital=5e4)["capital_cost"] == 5e4


@pytest.mark.parametrize(
    ("quote", "words"),
    [({"item": "compresor", "cost": 1}, "did you mean"), ({"item": "module"}, "give it a cost")],
)
def test_a_quote_that_would_do_nothing_is_refused(quote, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.run("permeator", quote=[quote])


@pytest.mark.slow
def test_a_narrower_approach_needs_a_dearer_exchanger():
    plant = oxysep.Simulation("asu", column={"low_stages": 12, "high_stages": 8})
    wide, narrow = (plant.run(exchanger__warm_approach=kelvin) for kelvin in (6, 2))
    costs = [result.bill["main_exchanger"]["cost"] for result in (wide, narrow)]
    needed = narrow["main_exchanger_conductance"] / wide["main_exchanger_conductance"]
    assert costs[1] / costs[0] == pytest.approx(needed, rel=0.2)
    assert needed > 1.5


@pytest.mark.parametrize(
    ("flowsheet", "least", "most", "misses"),
    [("concentrator", 0.7, 1.3, 1), ("psa_plant", 1 / 1.5, 1.5, 4), ("asu", 0.5, 2, 1)],
)
def test_whole_machines_are_near_sold_ones(flowsheet, least, most, misses):
    """`validate` holds the model to these rows' pinned values. The manual names the misses."""
    rows = [row for row in validation.entries("sold_costs") if row["flowsheet"] == flowsheet]
    within = [least < row["pinned"] / row["published"] < most for row in rows]
    assert any(within)
    assert within.count(False) == misses
