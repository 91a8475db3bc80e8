"""A plan reads sizes and prices as people write them, and ignores no input."""

import pytest

from oxysep.errors import InputError
from oxysep.studies.planning.case import read_plan_case
from oxysep.studies.planning.plan import system_of

NM3 = 1000 / 22.41397  # mol
TONNE = 1e6 / 31.9988  # mol
MACHINE = {"name": "m", "flow": "300 L/min", "purity": 0.9, "power": "24 kW", "price": 9e4}
BOUGHT = {"name": "b", "type": "bought", "price": "3 USD/Nm3"}
STORE = {"name": "s", "size": "40 Nm3", "price": 1000}


def near(number):
    return pytest.approx(number, rel=1e-4)


def system(*sources, **tables):
    sources = [{k: x for k, x in each.items() if x is not None} for each in sources or [MACHINE]]
    case = {"demand": {"flow": "200 L/min"}, "grid": {"price": 0.1}, "source": sources}
    return system_of(read_plan_case(case | tables))


@pytest.mark.parametrize(
    ("price", "each", "per_size"),
    [
        ("₹75 lakh", 7.5e6, 0),
        ("Rs 75,00,000/-", 7.5e6, 0),
        ("2 lakh per machine", 2e5, 0),
        ("9 USD/(L/min)", 0, 9 * 80 / (0.06 * NM3)),
        ("25000 INR/(t/day)", 0, 25000 / (TONNE / 24 / 0.9)),
        ("500 INR per Nm3/h", 0, 500 / NM3),
    ],
)
def test_the_price_of_a_machine(price, each, per_size):
    economics = {"currency": "INR", "exchange_rate": 80}
    asset = system(MACHINE | {"price": price}, economics=economics).machines[0].asset
    assert (asset.price_each, asset.price_per_size) == (near(each), near(per_size))


@pytest.mark.parametrize(
    ("size", "price", "nm3", "total"),
    [
        ("30 cylinders", "200 USD per cylinder", 210, 6000),
        ("30 cylinders of 6 Nm3", "200 USD per 6 Nm3 cylinder", 180, 6000),
        ("10 cylinders", "200 USD per cylinder of 3.5 Nm3", 70, 4000),
        ("2 t", "400 USD/t", 2 * TONNE / NM3 / 0.995, 800),
    ],
)
def test_the_size_and_price_of_a_store(size, price, nm3, total):
    store = STORE | {"type": "cylinders", "size": size, "price": price}
    asset = system(BOUGHT | {"store": "s"}, store=[store]).stores[0].asset
    assert asset.size.low == near(nm3 * NM3)
    assert asset.price(1, asset.size.low) == near(total)


@pytest.mark.parametrize(
    ("basis", "price", "per_mol"),
    [
        ("gas", "14 USD per cylinder", 2 / NM3),
        ("gas", "12 USD per 6 Nm3 cylinder", 2 / NM3),
        ("oxygen", "2 USD/Nm3", 2 / NM3 / 0.93),
        ("gas", "500 USD/t", 500 / TONNE * 0.93),
        ("oxygen", "500 USD/t", 500 / TONNE),
    ],
)
def test_bought_oxygen_is_priced_on_the_basis_of_the_demand(basis, price, per_mol):
    demand = {"flow": "200 L/min", "basis": basis}
    found = system(BOUGHT | {"price": price, "purity": 0.93}, demand=demand)
    assert found.suppliers[0].price == near(per_mol)


@pytest.mark.parametrize(
    ("basis", "flow", "mol_an_hour"),
    [
        ("gas", "18 Nm3/h", 18 * NM3),
        ("oxygen", "18 Nm3/h", 0.9 * 18 * NM3),
        ("gas", "2.4 t/day", 0.1 * TONNE / 0.9),
        ("oxygen", "2.4 t/day", 0.1 * TONNE),
        ("gas", "48 cylinders/day", 14 * NM3),
    ],
)
def test_a_volume_counts_the_gas_and_a_mass_counts_its_oxygen(basis, flow, mol_an_hour):
    found = system(MACHINE | {"flow": flow}, demand={"flow": "200 L/min", "basis": basis})
    assert found.machines[0].asset.size.low == near(mol_an_hour)


@pytest.mark.parametrize(
    ("source", "tables", "words"),
    [
        (MACHINE | {"price": None}, {}, "source.m.price: .*owned = true"),
        (MACHINE | {"purity": None}, {}, "source.m.purity: "),
        (MACHINE | {"lead_time": "1 day"}, {}, "source.m.lead_time: .*remove it"),
        (MACHINE | {"flow": "1:3 L/min"}, {}, r"source.m.price: .*USD/\(L/min\)"),
        (MACHINE | {"flow": "30 cylinders"}, {}, "source.m.flow: .*cylinders/day"),
        (MACHINE | {"count": 1.5}, {}, "source.m.count: .*whole number"),
        (MACHINE | {"price": "5 USD/kW"}, {}, "source.m.price: "),
        (MACHINE | {"price": None, "owned": True, "maintenance": 0.1}, {}, "m.maintenance: "),
        (MACHINE | {"owned": True, "count": "1:2"}, {}, "source.m.count: "),
        (BOUGHT | {"count": 2}, {}, "source.b.count: .*bought oxygen"),
        (BOUGHT | {"haulage_rate": 1}, {}, "source.b.haulage_rate: .*distance"),
        (BOUGHT | {"load": "5 cylinders"}, {}, "source.b.load: .*no effect"),
        (BOUGHT | {"store": "z"}, {"store": [STORE]}, "source.b.store: "),
        (MACHINE, {"store": [STORE | {"size": "-2 t"}]}, "store.s.size: .*zero or more"),
        (MACHINE, {"booster": {"flow": "9 L/min", "price": 1}}, "booster: .*no cylinders"),
        (MACHINE, {"generator": {"size": "9 kW", "price": 1}}, "generator.fuel_price: "),
    ],
)
def test_bad_input_names_the_field(source, tables, words):
    with pytest.raises(InputError, match=words):
        system(source, **tables)


@pytest.mark.parametrize(
    ("source", "tables", "words"),
    [
        (
            MACHINE,
            {"economics": {"tax_rate": 0.3, "wage": 9}},
            "economics.tax_rate, economics.wage",
        ),
        (MACHINE, {"economics": {"electricity_price": 0.2}}, "economics.electricity_price"),
        (MACHINE, {"reliability": {"unmet_share": 0.01}}, "No machine has an mtbf"),
        (MACHINE, {"reliability": {"reserve": 0.5}}, "reliability.reserve has no effect"),
        (MACHINE, {"site": {"altitude": 1800}}, "makes less at 1,800 m"),
        (MACHINE | {"pressure": "5 bar"}, {}, "source.m.pressure has no effect"),
        (BOUGHT, {}, "grid serves no purpose"),
    ],
)
def test_an_input_that_has_no_effect_draws_a_warning(source, tables, words):
    assert [line for line in system(source, **tables).warnings if words in line]


def test_inputs_that_are_used_draw_no_warning():
    failing = MACHINE | {"mtbf": "4000 h", "repair_time": "48 h"}
    economics = {"discount_rate": 0.05, "electricity_price": 0.2}
    found = system(failing, economics=economics, grid={}, reliability={"unmet_share": 0.02})
    assert found.warnings == []


def test_a_source_below_the_purity_or_the_pressure_is_not_used():
    demand = {"flow": "200 L/min", "purity": 0.93, "pressure": "4 barg"}
    weak = MACHINE | {"name": "weak", "purity": 0.95, "pressure": "1.5 bar"}
    found = system(MACHINE, weak, BOUGHT, demand=demand)
    assert not found.machines
    assert "m is not used, because its purity" in found.warnings[0]
    assert "weak is not used, because it delivers at 1.5 bar" in found.warnings[1]


def test_a_range_is_decided_in_the_unit_in_which_it_is_written():
    store = STORE | {"size": "0:600 cylinders", "price": "200 USD per cylinder"}
    assert system(store=[store]).stores[0].asset.size.unit == near(7 * NM3)


def changed(changes, **tables):
    return read_plan_case({"demand": {"flow": "200 L/min"}, "source": [BOUGHT]} | tables, changes)


@pytest.mark.parametrize(
    ("before", "key", "value", "after"),
    [
        ({}, "cycle.time", "90 s", {"cycle": {"time": "90 s"}}),
        ({"Cycle": {"beds": 2}}, "cycle.time", 9, {"Cycle": {"beds": 2, "time": 9}}),
        ({"cycle.time": 5}, "Cycle.Time", 9, {"cycle.time": 9}),
        ({"cycle": {"time": 5}, "ideal": True}, "cycle.time", None, {"ideal": True}),
    ],
)
def test_a_dotted_key_changes_one_input_of_a_modelled_source(before, key, value, after):
    plant = {"name": "p", "type": "psa_plant", "flow": "200 L/min", "inputs": before}
    case = changed({f"source.p.inputs.{key}": value}, source=[plant])
    assert case.inputs.source[0].inputs == after


def test_a_dotted_key_changes_one_entry_of_a_series():
    demand = {"flow": {"daily": [["00:00", 6]], "unit": "L/min"}}
    case = changed({"demand.flow.unit": "Nm3/h"}, demand=demand)
    assert system_of(case).mean_demand == near(6 * NM3)
    with pytest.raises(InputError, match=r"demand\.flow.*unti is not an input"):
        system_of(changed({"demand.flow.unti": "Nm3/h"}, demand=demand))
    with pytest.raises(InputError, match=r"demand\.flow is a single value"):
        changed({"demand.flow.unit": "Nm3/h"})


def test_a_fault_names_its_source_and_suggests_a_percentage():
    with pytest.raises(InputError, match=r'^source\.m\.purity: 93 is .* percentage as "93 %"'):
        system(BOUGHT, MACHINE | {"purity": 93})
    with pytest.raises(InputError, match=r"^source\.2\.purity: 930 is .* to 1\.$"):
        system(MACHINE, MACHINE | {"purity": 930})
