"""The comparison of technologies."""

import json
import re
import shlex

import numpy_financial as npf
import pytest

import oxysep
from oxysep.studies.cases.unused_inputs import inputs_without_effect
from oxysep.studies.comparing.candidates import trials_of
from oxysep.studies.comparing.comparison import minimum_energy
from oxysep.studies.comparing.demand import Demand
from oxysep.studies.comparing.technologies import TECHNOLOGIES
from oxysep.studies.solving.workers import Bench

BOUGHT = ["cylinders", "liquid tank"]
HOSPITAL = {"flow": "100 L/min", "purity": 0.93, "by": "cost", "workers": 1}
LITRE_A_MINUTE = 1 / 22.414 / 60  # mol/s


@pytest.fixture
def in_process(monkeypatch):
    """Solves in the test's own process, which saves a worker's seconds of importing."""

    def solve(tasks, count, time_limit):
        return [(key, Bench().solve(task)) for key, task in tasks]

    monkeypatch.setattr("oxysep.studies.comparing.comparison.solve_locally", solve)


def by_name(found):
    return {entry["technology"]: entry for entry in found.candidates}


def test_minimum_energy_of_pure_oxygen():
    assert minimum_energy(1, 298.15) == pytest.approx(8.3145 * 298.15 * 1.5631 / 115.196, rel=1e-4)
    assert minimum_energy(0.20948, 298.15) == pytest.approx(0, abs=1e-12)


@pytest.mark.slow
def test_each_candidate_is_ranked_or_says_why_not(in_process, cli, tmp_path):
    only = [
        word
        for name in ("one membrane", "electric ceramic", "double column")
        for word in ("--only", name)
    ]
    demand = ["--flow", "5 L/min", "--purity", "35 %", "--delivery-pressure", "4 bar"]
    demand += ["--set", "membrane.material=ube_polyimide_1"]
    run = cli("compare", *demand, *only, "--by", "mass", "--out", tmp_path, "--json")
    first, second, third = run.data["candidates"]
    assert (first["rank"], second["rank"], third["rank"]) == (1, 2, None)
    assert first["results"]["mass"] < second["results"]["mass"]
    assert (third["technology"], third["status"]) == ("double column", "unsuitable")
    for entry in (first, second):
        results = entry["results"]
        assert results["purity"] >= 0.35 - 1e-6
        supplied = results.get("supplied_flow", results["product_flow"])
        assert supplied == pytest.approx(3.7179e-3, rel=1e-4)
        low, high = entry["ranges"]["energy"]
        assert run.data["minimum_energy"] < low < results["mean_specific_energy"] < high
        assert entry["streams"]["delivered"]["pressure"] == pytest.approx(4e5)
        assert results["mass"] == pytest.approx(
            sum(item["mass"] for item in entry["bill"].values())
        )
    assert run.data["answer"].startswith("Choose one membrane (")  # the other is not on sale
    for entry in (first, second):
        case = tmp_path / f"{entry['technology'].replace(' ', '_')}.toml"
        assert oxysep.run(case)["mass"] == pytest.approx(entry["results"]["mass"])
    command = shlex.split((tmp_path / "one_membrane.toml").read_text("utf-8").splitlines()[2][2:])
    again = cli("optimize", tmp_path / command[2], *command[3:], "--starts", 1, "--json")
    membrane = next(entry for entry in (first, second) if entry["flowsheet"] == "permeator")
    assert again.data["results"]["mass"] == pytest.approx(membrane["results"]["mass"], rel=1e-3)
    assert "one membrane" in (tmp_path / "comparison.html").read_text("utf-8")


@pytest.mark.slow
def test_a_failed_solve_is_not_called_unsuitable():
    found = oxysep.compare(flow=1e-3, purity=0.9, only="electric ceramic", time_limit=1e-3)
    assert [entry["status"] for entry in found.candidates] == ["failed"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--purity", "90"], "purity"), (["--purity", "0.9", "--only", "x"], "only")],
)
def test_bad_demand(cli, flags, words):
    run = cli("compare", "--flow", "5 L/min", *flags)
    assert run.status == 2
    assert words in run.err


def test_bought_oxygen_costs_what_its_user_says(in_process):
    prices = {"liquid_price": "150 USD/t", "tank_rent": 0, "cylinder_price": "160 USD/t"}
    found = oxysep.compare(
        flow="0.5 t/day", purity=0.995, by="cost", only=["cylinders", "liquid tank"], **prices
    )
    assert found.choice["technology"] == "liquid tank"
    assert 150 < found.choice["figures"]["cost"] < 180
    assert not [key for key in found.choice["spreads"]["cost"] if key.startswith(("price", "rent"))]


@pytest.mark.slow
def test_a_membrane_meets_the_demand_with_a_polymer_chosen_for_it(in_process):
    found = oxysep.compare(flow="1000 Nm3/h", purity=0.32, by="cost", only="one membrane")
    (entry,) = found.candidates
    assert entry["delivered"]["flow"] == pytest.approx(1000 / 22.414 / 3.6, rel=1e-4)
    assert entry["delivered"]["purity"] == pytest.approx(0.32)
    assert len(entry["tried"]) == 3
    assert entry["figures"]["cost"] == min(entry["tried"].values())
    # Running `permeator` with 0.5 um of silicone rubber at 1.05 and 0.25 bar gives 128 USD/t.
    assert entry["figures"]["cost"] < 128
    # 1000 Nm3/h at 32 % is 860.2 of air and 139.8 of pure oxygen, and holds 320 of oxygen.
    for name in ("cost", "energy"):
        added = entry["per_added_oxygen"][name]
        assert added == pytest.approx(entry["figures"][name] * 320 / 139.8, rel=1e-3)
    assert entry["per_added_oxygen"]["rated_energy"] == pytest.approx(added, rel=1e-6)


@pytest.mark.slow
def test_the_users_polymer_is_the_only_one_tried_and_a_set_input_stays(in_process):
    settings = {"membrane.material": "PPO", "one_membrane.feed.pressure": "5 bar"}
    found = oxysep.compare(flow=1, purity=0.3, by="cost", only="one membrane", **settings)
    (entry,) = found.candidates
    assert entry["label"] == "one membrane (ppo)"
    assert "tried" not in entry
    assert entry["inputs"]["feed"]["pressure"] == 5e5
    assert "You set membrane.material = PPO, feed.pressure = 5 bar for one membrane." in (
        found.question
    )


def test_a_hospitals_oxygen_is_diluted_only_on_request(in_process):
    pure = oxysep.compare(**HOSPITAL, only="liquid tank")
    results = pure.choice["results"]
    assert not pure.choice["diluted"]
    assert results["product_flow"] == pytest.approx(100 * LITRE_A_MINUTE, rel=1e-4)
    assert pure.choice["figures"]["cost"] == pytest.approx(results["oxygen_cost"] * 0.995 / 0.93)
    assert "No product is diluted" in " ".join(pure.question)
    mixed = oxysep.compare(**HOSPITAL, only="liquid tank", dilute=True)
    assert mixed.choice["diluted"]
    assert mixed.choice["delivered"]["flow"] == pytest.approx(100 * LITRE_A_MINUTE, rel=1e-4)
    assert mixed.choice["figures"]["cost"] < pure.choice["figures"]["cost"]
    assert "dilutes these products to 93 %" in " ".join(mixed.question)


@pytest.mark.parametrize("purity", [0.9, 0.93, 0.99])
@pytest.mark.parametrize("flow", ["5 L/min", "100 L/min", "50 t/day"])
def test_no_technology_plans_to_dilute_a_pure_demand(flow, purity):
    demand = Demand.of({"flow": flow, "purity": purity})
    designs = [technology.design(demand) for technology in TECHNOLOGIES]
    supplies = [design.inputs["supply"] for design in designs if not isinstance(design, str)]
    assert supplies
    assert not [supply for supply in supplies if "purity" in supply]


def test_a_mass_flow_is_that_of_the_oxygen():
    assert Demand.of({"flow": "10 t/day", "purity": 0.5}).tonnes == pytest.approx(10)
    assert Demand.of({"flow": "2 mol/s", "purity": 0.5}).flow == 2


@pytest.mark.parametrize(
    ("key", "entry", "word"),
    [
        ("product.flow", "90 L/min", "flow"),
        ("product.purity", 0.92, "purity"),
        ("supply.pressure", "2 bar", "pressure"),
        ("supply.utilisation", 0.5, "utilisation"),
    ],
)
def test_a_candidate_that_misses_the_demand_is_refused(in_process, key, entry, word):
    terms = {"only": "liquid tank", "delivery_pressure": "20 bar", key: entry}
    found = oxysep.compare(**HOSPITAL, **terms)
    (tank,) = found.candidates
    assert (tank["status"], tank["rank"], tank["results"]) == ("failed", None, {})
    assert f"does not meet the demand: its {word} is" in tank["message"]


def test_an_input_is_set_for_all_candidates_or_for_one(in_process):
    settings = {"cylinders__delivery_fee": 7, "delivery_fee": 55, "liquid tank.interval": "3 day"}
    found = by_name(oxysep.compare(**HOSPITAL, only=BOUGHT, **settings))
    assert [found[name]["inputs"]["delivery_fee"] for name in BOUGHT] == [7, 55]
    assert found["liquid tank"]["inputs"]["interval"] == 3 * 86400
    assert "interval" in found["cylinders"]["optimum"]["variables"]


def test_only_the_users_own_inputs_are_reported_as_having_no_effect(in_process):
    found = oxysep.compare(**HOSPITAL, only=BOUGHT, boil_off=0.01, delivery_pressure="4 barg")
    ignored = {name: inputs_without_effect(e["warnings"]) for name, e in by_name(found).items()}
    assert ignored["liquid tank"] == []
    assert ignored["cylinders"] == ["boil_off"]
    assert "for cylinders. No effect in this design: boil_off." in " ".join(found.question)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("delivery_fe=5", "did you mean delivery_fee?"),
        ("membrane.material=ppo", "not an input of the demand or of any candidate"),
        ("cylinders.stages=2", "stages is not an input of cylinders; did you mean supply.stages?"),
        ("liquid_tank.rent=5", "liquid tank is not being compared"),
        ("cylinders.economics.currency=EUR", "all candidates share this"),
        ("delivery_fee=-1", "cylinders: delivery_fee: -1 USD is out of range"),
    ],
)
def test_a_bad_setting_is_refused(cli, setting, words):
    run = cli("compare", "--flow", 0.1, "--purity", 0.9, "--only", "cylinders", "--set", setting)
    assert run.status == 2
    assert words in run.err


def test_the_two_cost_the_same_at_the_break_even_price(in_process):
    terms = HOSPITAL | {"only": BOUGHT, "utilisation": 0.5, "interval": "7 day"}
    (even,) = oxysep.compare(**terms, liquid_price="300 USD/t").break_even
    assert (even["of"], even["given"]) == ("cylinder oxygen", False)
    prices = {"liquid_price": "300 USD/t", "cylinder_price": f"{even['price']} USD/t"}
    first, second = oxysep.compare(**terms, **prices).candidates
    assert first["figures"]["cost"] == pytest.approx(second["figures"]["cost"], rel=1e-6)


def test_each_price_slope_is_what_a_new_price_gives(in_process):
    held = {"membrane.material": "pmp", "feed.pressure": "5 bar", "permeate.pressure": "0.9 bar"}
    entry = oxysep.compare(flow=1, purity=0.3, by="cost", only="one membrane", **held).choice
    plant = oxysep.Simulation(entry["case"])
    usual = plant.run()["oxygen_cost"]
    for name, key in (("electricity", "electricity_price"), ("capital", "capital")):
        price = entry["prices"][name]
        moved = plant.run(**{f"economics.{key}": 1.01 * price["value"]})["oxygen_cost"]
        assert (moved - usual) / (0.01 * price["value"]) == pytest.approx(price["slope"], rel=1e-2)
        usual = moved


def test_a_comparison_in_rupees_is_the_one_in_dollars_at_the_rate(in_process, cli, tmp_path):
    dollars = oxysep.compare(**HOSPITAL, only=BOUGHT, liquid_price=0.3, oxygen_price=0.5)
    flags = ["--flow", "100 L/min", "--purity", 0.93, "--by", "cost", "--out", tmp_path]
    flags += ["--currency", "INR", "--exchange-rate", 80, "--oxygen-price", "Rs 40/kg"]
    flags += ["--only", BOUGHT[0], "--only", BOUGHT[1], "--set", "liquid_price=24,000 INR/t"]
    run = cli("compare", *flags)
    stored = json.loads((tmp_path / "comparison.json").read_text("utf-8"))
    for ours, theirs in zip(stored["candidates"], dollars.candidates, strict=True):
        for name in ("cost", "capital", "npw"):
            assert ours["ranges"][name] == pytest.approx([80 * x for x in theirs["ranges"][name]])
    assert stored["break_even"][0]["price"] == pytest.approx(80 * dollars.break_even[0]["price"])
    assert "electricity 8 INR/kWh (default)" in " ".join(stored["question"])
    for text in (run.out, *(path.read_text("utf-8") for path in tmp_path.glob("comparison.*"))):
        assert "INR/t" in text
        assert "USD/" not in re.sub(r'data:image[^"]*', "", text)
    tank = by_name(dollars)["liquid tank"]["results"]["oxygen_cost"]
    assert oxysep.run(tmp_path / "liquid_tank.toml")["oxygen_cost"] == pytest.approx(80 * tank)


def test_npw_credits_only_the_demand_and_covers_one_period_for_all(in_process):
    money = {"tax_rate": 0.3, "depreciation": 4, "escalation": 0.02}
    terms = HOSPITAL | {"by": "npw", "only": BOUGHT, "economics": money}
    found = oxysep.compare(**terms, oxygen_price="700 USD/t", cylinders__economics__life=10)
    first, second = found.candidates
    assert first["figures"]["npw"] > second["figures"]["npw"]
    entry = by_name(found)["cylinders"]
    results, capital = entry["results"], entry["figures"]["capital"]
    gas = 100 * LITRE_A_MINUTE * 31.9988e-6 * 0.95 * 365.25 * 86400  # t/year, as pure oxygen
    running = (results["oxygen_cost"] - results["oxygen_cost_capital"]) * 0.995 * gas
    flows = [0.0] * 21
    for start in (0, 10):  # the cylinders are bought twice in 20 years
        level = 1.02**start
        flows[start] -= level * capital
        for year in range(1, 11):
            margin = (700 * 0.93 * gas - running) * 1.02 ** (year - 1)
            flows[start + year] += level * (0.7 * margin + 0.3 * capital / 4 * (year <= 4))
    assert entry["figures"]["npw"] == pytest.approx(npf.npv(0.1, flows), rel=1e-3)
    assert flows[1] < capital < flows[1] + flows[2]
    assert entry["payback_time"] == pytest.approx(1 + (capital - flows[1]) / flows[2], rel=1e-3)
    assert "payback time [year]" in repr(found)
    (even,) = found.break_even
    key = {"liquid oxygen": "liquid_price", "cylinder oxygen": "cylinder_price"}[even["of"]]
    terms |= {key: even["price"] / 1e3, "cylinders.economics.life": 10}
    first, second = oxysep.compare(**terms, oxygen_price="700 USD/t").candidates
    assert first["figures"]["npw"] == pytest.approx(second["figures"]["npw"], rel=1e-3)


def test_local_terms_reach_a_candidates_capital(in_process):
    terms = HOSPITAL | {"only": "cylinders", "interval": "7 day"}
    local = {"price_level": 0.5, "import_duty": 0.1, "sales_tax": 0.2, "building": 3000}
    usual, found = oxysep.compare(**terms), oxysep.compare(**terms, economics=local)
    by_hand = usual.choice["figures"]["capital"] * 0.5 * 1.1 * 1.2 + 3000
    assert found.choice["figures"]["capital"] == pytest.approx(by_hand)
    assert "10 % import duty, 20 % sales tax, a building of 3,000 USD." in " ".join(found.question)


def test_a_bank_of_concentrators_shares_one_building():
    demand = Demand.of({"flow": "40 L/min", "purity": 0.9, "economics": {"building": 8000}})
    bank = next(each for each in TECHNOLOGIES if each.name == "concentrator bank")
    (trial,) = trials_of(bank, demand, {}, "cost")
    assert (trial.design.machines, trial.task.given["economics"]["building"]) == (4, 2000)


def test_another_currency_needs_its_rate():
    with pytest.raises(oxysep.InputError, match="exchange_rate: give the amount of INR"):
        oxysep.compare(**HOSPITAL, currency="INR")


def test_npw_needs_a_price_and_says_when_nothing_pays(in_process):
    terms = HOSPITAL | {"by": "npw", "only": "cylinders"}
    with pytest.raises(oxysep.InputError, match="--oxygen-price"):
        oxysep.compare(**terms)
    found = oxysep.compare(**terms, oxygen_price="100 USD/t")
    assert found.answer.startswith("No option is expected to earn the discount rate")
    assert found.choice["payback_time"] is None


def test_the_text_and_the_page_state_the_question_and_progress_is_shown(in_process, cli, tmp_path):
    flags = ["--flow", "100 L/min", "--purity", 0.93, "--altitude", "2500 m", "--utilisation", 0.4]
    run = cli(
        "compare", *flags, "--electricity-price", 0.5, "--only", "cylinders", "--out", tmp_path
    )
    for shown in (" ".join(run.out.split()), (tmp_path / "comparison.html").read_text("utf-8")):
        for words in ("altitude 2,500 m,", "flow: 40 %.", "0.5 USD/kWh;", "448 USD/t (default"):
            assert words in shown
    assert "Only these technologies were tried: cylinders." in run.out
    assert "design 1 of 1: cylinders" in run.err


def test_saving_keeps_the_users_files_and_removes_earlier_candidates(in_process, tmp_path):
    both, one = (oxysep.compare(**HOSPITAL, only=only) for only in (BOUGHT, "cylinders"))
    (tmp_path / "comparison.csv").write_text("mine")
    with pytest.raises(oxysep.InputError, match=r"comparison\.csv would be overwritten"):
        both.save(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    (tmp_path / "comparison.csv").rename(tmp_path / "mine.toml")
    both.save(tmp_path)
    assert (tmp_path / "liquid_tank.toml").exists()
    one.save(tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.toml")) == ["cylinders.toml", "mine.toml"]


@pytest.mark.slow
def test_the_choice_moves_to_bought_oxygen_when_little_is_used():
    demand = {"flow": "300 L/min", "purity": 0.93, "delivery_pressure": "4 barg", "by": "cost"}
    found = oxysep.compare(**demand, utilisation=0.15, only=["pressure swing", "liquid tank"])
    plant = next(entry for entry in found.candidates if entry["flowsheet"] == "psa_plant")
    assert found.choice["technology"] == "liquid tank"
    assert plant["streams"]["product"]["pressure"] == pytest.approx(501325)
    assert "delivery_power" not in plant["results"]
