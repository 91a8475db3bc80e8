"""Oxygen collection in flight, and the ground flowsheets of the same units."""

import runpy
from typing import get_args

import pytest
from conftest import EXAMPLES
from fluids import ATMOSPHERE_1976

import oxysep
from oxysep.data import carriers, sorbents
from oxysep.flowsheets.inputs.flight import Technology


@pytest.mark.parametrize("technology", get_args(Technology))
def test_every_technology_flies(technology):
    result = oxysep.run("flight", technology=technology)
    assert result["feed_flow"] * 0.028958 == pytest.approx(45.359, rel=1e-4)
    assert result.streams["product"]["pressure"] >= 8 * 6894.757
    assert result["mass_factor"] == pytest.approx(result["mass"] / 453.59237)
    assert result["volume_factor"] == pytest.approx(result["volume"] / 1.4158423)
    assert any("bound" in warning for warning in result.warnings)
    assert "oxygen_cost" not in result.results
    assert "cost" not in " ".join(result.bill_table().columns)


def test_the_inlet_loses_what_the_standard_says():
    ideal = oxysep.run("flight", technology="silver", as_published=True)
    assert ideal["ram_pressure"] == pytest.approx(ATMOSPHERE_1976(24384).P * 6**3.5)
    real = oxysep.run("flight", technology="silver")
    assert real["ram_pressure"] / ideal["ram_pressure"] == pytest.approx(0.5126, abs=1e-4)


def test_silver_lacks_the_pressure_early_in_the_climb():
    early = oxysep.run("flight", technology="silver", path__position=0, module__suction=1)
    assert "no more O2 pressure" in early.message


def test_hydrogen_takes_the_heat_of_condensation():
    """Half of 45.4 kg/s gives up 205 kJ/kg, and all of it 22; hydrogen takes 1.0 MJ/kg."""
    result = oxysep.run("flight", technology="partial_condenser")
    assert result["hydrogen_flow"] == pytest.approx(45.36 * (0.5 * 205 + 22) / 1000, rel=0.08)


@pytest.mark.parametrize("material", carriers())
def test_every_carrier_enriches_air(material):
    assert oxysep.run("facilitated", carrier__material=material)["purity"] > 0.3


@pytest.mark.parametrize("swing", ["temperature", "pressure"])
@pytest.mark.parametrize("sorbent", sorbents())
def test_every_sorbent_has_a_cycle_that_works(sorbent, swing):
    result = oxysep.run("absorption", loop={"sorbent": sorbent, "swing": swing})
    assert result["purity"] == 1
    assert result["specific_heat"] > sorbents()[sorbent].enthalpy / 115.2  # J/mol in a kWh/t
    assert not any("machine serves" in warning for warning in result.warnings)
    assert not any("valid only from" in warning for warning in result.warnings)


@pytest.mark.slow
def test_an_ideal_tube_beats_the_measured_ones():
    """Spracklen (1998) quotes 80 to 85 % O2 at recoveries of 30 to 36 %."""
    best = oxysep.optimize(
        "vortex_tube", maximize="purity", require="recovery>=0.3", tube__efficiency=1
    )
    assert best["purity"] > 0.85


def test_compare_leaves_out_bounds_unless_asked(monkeypatch):
    from oxysep.studies.comparing import comparison

    monkeypatch.setattr(
        comparison,
        "solve_locally",
        lambda tasks, *_: [(k, comparison.failure("")) for k, _ in tasks],
    )

    def bounds(**options):
        found = oxysep.compare(flow=1, purity=0.5, **options).candidates
        return sum(entry["maturity"] == "bound" for entry in found)

    assert [bounds(), bounds(bounds=True), bounds(only="magnet")] == [0, 4, 1]


@pytest.mark.slow
def test_bounds_can_be_compared():
    only = ["facilitated membrane", "chemical absorption", "vortex tube"]
    found = oxysep.compare(flow="10 t/day", purity=0.6, only=only)
    assert [entry["status"] for entry in found.candidates] == ["converged"] * 3
    assert all(row["energy [kWh/t]"] > found.minimum_energy for row in found.table())


@pytest.mark.slow
def test_verdicts():
    screening = oxysep.screen_flight(only=["flash", "barium_oxide", "differential"], workers=1)
    passed, heavy, lean = screening.verdicts
    assert (passed["technology"], passed["misses"]) == ("differential", {})
    # Ten seconds of the BaO2 that carries half the oxygen is more than the limit by itself.
    assert heavy["misses"]["mass"] > 164 * 2 * 0.1693 * 10 / 453.6
    # One stage at a relative volatility near 4.3 gives 41 % O2 at half recovery.
    assert lean["misses"] == {"purity": pytest.approx(0.9 / 0.41, rel=0.03)}
    assert "Mayorova" in repr(screening)
    assert len(screening.plot().axes) == 2


@pytest.mark.slow
def test_a_search_that_fails_rules_nothing_out():
    (verdict,) = oxysep.screen_flight(only="silver", time_limit=0.001).verdicts
    assert (verdict["factor"], verdict["misses"]) == (None, {})


@pytest.mark.slow
def test_the_script_gives_every_family_a_verdict(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    verdicts = runpy.run_path(str(EXAMPLES / "flight_screening.py"))["screening"].verdicts
    assert len({entry["family"] for entry in verdicts}) == 8
    assert all(entry["factor"] and entry["source"] for entry in verdicts)
    assert (tmp_path / "flight.png").exists()
