"""The reference values are grid-converged, and two independent codes agree on them."""

import logging
import tomllib

import pytest
from conftest import EXAMPLES
from pyomo.environ import value
from pyomo.util.check_units import assert_units_consistent

import oxysep
from oxysep.economics.vessels import design_vessel
from oxysep.unit_models.adsorption import readout

SKARSTROM, VACUUM = EXAMPLES / "psa_skarstrom.toml", EXAMPLES / "psa_vacuum_lilsx.toml"
COARSE = {"resolution": {"cells": 12, "time_steps": 3}}


def skarstrom():
    return tomllib.loads(SKARSTROM.read_text())


def test_breakthrough():
    result = oxysep.run(EXAMPLES / "breakthrough_oxysiv.toml")
    times = [result[f"N2_time_{level}"] for level in (5, 50, 95)]
    assert times == pytest.approx([55.72, 57.97, 60.15], abs=0.3)
    assert result["N2_stoichiometric_time"] == pytest.approx(58.446, abs=0.02)
    assert result["Ar_peak"] == pytest.approx(0.0382, abs=5e-4)
    assert result["balance_error"] < 1e-5


def test_a_run_too_short_to_break_through_says_so():
    result = oxysep.run(
        "breakthrough", resolution={"cells": 20, "time_steps": 20}, **{"step.produce.duration": 20}
    )
    assert "N2_time_50" not in result.results
    assert any("has not reached" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("case", "purity", "recovery", "feed"),
    [(SKARSTROM, 0.9060, 0.0782, 8.274e-3), (VACUUM, 0.9279, 0.4415, 7.053e-2)],
)
def test_reference_cycles(case, purity, recovery, feed):
    result = oxysep.run(case)
    assert result["purity"] == pytest.approx(purity, abs=0.003)
    assert (result["recovery"], result["feed_flow"]) == pytest.approx((recovery, feed), rel=0.005)
    assert result["balance_error"] < 1e-5
    assert abs(result["purity"] - purity) < result["purity_grid_error"] < 0.003


def test_adiabatic_bed_is_far_from_its_end_after_thirty_cycles():
    start_up = oxysep.run(VACUUM, bed__thermal="adiabatic", cycles=30)
    assert start_up["recovery"] == pytest.approx(0.435, abs=0.002)
    assert len(start_up.profile("start_up")) == 30
    assert 0.47 <= oxysep.run(VACUUM, bed__thermal="adiabatic")["recovery"] <= 0.48


def test_plain_cycling_ends_at_the_periodic_state():
    cycled, direct = (
        oxysep.run("psa", cycle__name="equalisation", cycles=n, **COARSE) for n in (120, None)
    )
    assert (cycled["purity"], cycled["recovery"]) == pytest.approx(
        (direct["purity"], direct["recovery"]), abs=1e-5
    )


def test_power_is_that_of_a_machine_that_follows_the_bed():
    result = oxysep.run(
        VACUUM, compressor__efficiency=1, resolution={"cells": 12, "time_steps": 60}
    )
    history = result.profile("history")
    lengths = history.index.to_series().diff().fillna(history.index[0])
    flow, ratio = history["bottom flow [mol/s]"], history["bottom pressure [Pa]"] / 101325
    per_mole = 3.5 * 8.314 * 298.15
    compression = (
        per_mole * (flow.clip(lower=0) * (ratio.clip(lower=1) ** (2 / 7) - 1) * lengths).sum() / 40
    )
    suction = (
        per_mole
        * (-flow.clip(upper=0) * (ratio.clip(upper=1) ** (-2 / 7) - 1) * lengths).sum()
        / 40
    )
    assert (result["compressor_power"], result["vacuum_power"]) == pytest.approx(
        (compression, suction), rel=0.04
    )


def test_a_step_can_purge_with_another_steps_gas():
    """The purge takes part of what leaves `produce`, and the product is what remains."""
    result = oxysep.run(SKARSTROM, **COARSE, **{"step.purge.top.source": "produce"})
    assert result["product_flow"] == pytest.approx((0.025 - 0.019) / 40)
    assert result["balance_error"] < 1e-6


def test_diffusivity_gives_glueckaufs_rate():
    rates = {gas: k * 0.00035**2 / 15 for gas, k in {"N2": 2.0, "O2": 6.0, "Ar": 6.0}.items()}
    by_diffusivity = oxysep.run(
        SKARSTROM, adsorbent={"ldf_rate": None, "diffusivity": rates}, **COARSE
    )
    assert by_diffusivity["purity"] == pytest.approx(
        oxysep.run(SKARSTROM, **COARSE)["purity"], abs=1e-6
    )


def test_a_layer_of_another_adsorbent():
    plain = oxysep.run("psa", **COARSE)
    layered = oxysep.run("psa", layer=[{"material": "carbon_sieve", "share": 0.5}], **COARSE)
    assert layered["adsorbent_mass"] == pytest.approx(
        plain["adsorbent_mass"] * (1035 + 1080) / 2070
    )
    assert layered["purity"] < plain["purity"]
    assert any("carbon_sieve" in warning for warning in layered.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"step.purge.top.inflow": 0.003}, "cannot close"),
        ({"step.blowdown.top": {"equalise": "purge"}}, "has no partner"),
        ({"step.purge.top.source": "equalise"}, "there is no partner"),
        ({"step.purge.top.source": "pressurise"}, "no gas leaves step pressurise"),
        ({"step.purge.top.source": None}, "needs a source"),
        ({"step.purge.top.pressure": 1e5}, "cannot both hold"),
        ({"step.prge.duration": 3}, "did you mean purge"),
        ({"step.produce.top": "closed"}, "nothing leaves as product"),
        ({"bed.thermal": "wall"}, "adsorbent.heat_of_adsorption.N2 is needed"),
        ({"adsorbent.isotherm": "sips"}, "site.1.exponent.N2 is missing"),
        ({"cycle.high_pressure": 4e5}, "named cycles"),
        ({"resolution": {"cells": 2000, "time_steps": 2000}}, "over the limit"),
    ],
)
def test_a_cycle_that_cannot_run_is_refused(changes, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.run(SKARSTROM, **changes)


@pytest.mark.parametrize(
    ("step", "ends", "words"),
    [
        (
            0,
            {"bottom": "closed", "top": {"pressure": 3e5, "source": "product"}},
            "more product than it makes",
        ),
        (0, {"bottom": {"pressure": 3e5}}, "which has no source"),
        (2, {"bottom": {"outflow": 1.0}}, "unable to supply"),
    ],
)
def test_a_cycle_that_turns_out_not_to_close_says_why(step, ends, words):
    case = skarstrom() | COARSE
    case["step"][step] |= ends
    result = oxysep.run(case)
    assert result.status == "failed"
    assert words in result.message


def test_progress_is_logged_and_a_stall_is_named(caplog):
    options = oxysep.SolverOptions(cycle_iterations=1)
    with caplog.at_level(logging.INFO, "oxysep.progress"):
        assert "stalled" in oxysep.run(SKARSTROM, solver_options=options, **COARSE).message
    assert "distance" in caplog.text


def test_fluidisation_warns_only_when_the_flow_lifts_the_bed():
    def warned(diameter):
        result = oxysep.run(SKARSTROM, adsorbent__particle_diameter=diameter, **COARSE)
        return any("fluidise" in warning for warning in result.warnings)

    assert (warned(3e-4), warned(3e-3)) == (True, False)


def test_another_solver_gets_the_simultaneous_form():
    grid = {"resolution": {"cells": 6, "time_steps": 2}}
    other = oxysep.run(SKARSTROM, solver="pounce", **grid)
    assert other.inputs["resolution"]["form"] == "simultaneous"
    assert "form" not in other.given["resolution"]
    assert other["purity"] == pytest.approx(oxysep.run(SKARSTROM, **grid)["purity"], abs=1e-5)


@pytest.mark.slow
def test_concentrator_at_a_site():
    machine = oxysep.Simulation("concentrator", **COARSE)
    low = machine.run()
    high = machine.run(site={"altitude": 3000, "humidity": 0.9, "temperature": "35 degC"})
    assert_units_consistent(high.model)
    assert high["product_flow"] == pytest.approx(5 / 22.414 / 60, rel=1e-4)
    assert high.streams["feed"]["pressure"] == pytest.approx(70121, rel=1e-4)
    assert high.streams["feed"]["composition"]["H2O"] == pytest.approx(0.9 * 5629 / 70121, rel=3e-3)
    assert high["power"] > low["power"]
    assert (
        machine.run(product__flow="500 L/min")["compressor_efficiency"]
        > low["compressor_efficiency"] + 0.1
    )
    assert machine.run(cycle__low_pressure="0.4 bar")["vacuum_power"] > 0


def test_carbon_sieve_separates_by_kinetics_alone():
    assert oxysep.run("argon_removal")["purity"] > 0.99
    assert oxysep.run("argon_removal", adsorbent__ldf_rate={"Ar": 0.078}, **COARSE)["purity"] < 0.96


@pytest.mark.slow
def test_air_to_above_99_per_cent():
    result = oxysep.run("psa_cmc")
    assert result["purity"] > 0.99 > 0.96 > result["adsorption_purity"]
    feed = result.streams["column_feed"]
    alone = oxysep.run(
        "cmc",
        mode="tss",
        stage_cut=0.3,
        module__fibres=6000,
        feed={k: feed[k] for k in ("flow", "composition")},
    )
    # They differ only in that the beds warm the column's feed, and so change its viscosity.
    assert result["purity"] == pytest.approx(alone["purity"], abs=1e-5)


@pytest.mark.slow
def test_least_energy_concentrator_holds_on_a_doubled_grid():
    best = oxysep.optimize("concentrator", minimize="specific_energy", require="purity>=0.9")
    assert len(best.optimum.variables) >= 6
    assert best["purity"] >= 0.9
    doubled = {key: 2 * best.inputs["resolution"][key] for key in ("cells", "time_steps")}
    finer = oxysep.run({"flowsheet": "concentrator", **best.inputs}, resolution=doubled)
    assert finer["purity"] == pytest.approx(best["purity"], abs=0.003)


SMALL = {"resolution": {"cells": 10, "time_steps": 4}}


@pytest.mark.parametrize("feed", [{"N2": 1}, None])
def test_no_fraction_leaves_zero_to_one_as_a_front_passes(feed):
    result = oxysep.run(
        "breakthrough",
        feed={"composition": feed},
        initial={"composition": {"He": 1}},
        adsorbent={"material": "oxysiv5"},
        resolution={"cells": 25, "time_steps": 75},
    )
    assert result.inputs["resolution"]["time_steps"] > 75
    assert readout.overshoot(result.model.fs.bed.solution()) < 1e-3
    assert min(result.profiles["history"]["top He"]) >= 0
    assert result["N2_peak"] <= 1


def test_breakthrough_recovers_what_the_bed_does_not_keep():
    result = oxysep.run("breakthrough", product={"gas": "N2"}, resolution={"cells": 20})
    n2 = {name: s["flow"] * s["composition"]["N2"] for name, s in result.streams.items()}
    assert result["recovery"] == pytest.approx(1 - n2["retained"] / n2["feed"])
    assert result["purity"] == pytest.approx(result.streams["product"]["composition"]["N2"])


def test_a_mass_flow_of_product_is_of_its_own_gas():
    inputs = oxysep.Simulation("psa", product={"flow": "28.0134 g/s", "gas": "N2"}).inputs
    assert inputs["product"]["flow"] == pytest.approx(1)
    with pytest.raises(oxysep.InputError, match="no CO2"):
        oxysep.Simulation("psa", product={"gas": "CO2"})


def test_only_a_vacuum_needs_a_pump_and_vessels_hold_the_peak():
    plant = oxysep.Simulation("psa", **SMALL)
    vented = plant.run()
    assert "waste_pump" not in vented.bill
    assert "waste_pump" in plant.run(cycle={"low_pressure": "0.5 bar"}).bill
    beds = vented.model.fs.beds
    each = design_vessel(value(beds.diameter), value(beds.length), 3e5)
    assert vented.bill["beds vessels"]["mass"] == pytest.approx(2 * each.mass, rel=1e-4)


@pytest.mark.parametrize("flowsheet", ["psa_plant", "vpsa_plant"])
def test_a_plants_beds_are_steel_vessels_for_their_pressure_and_vacuum(flowsheet):
    result = oxysep.run(flowsheet, **COARSE)
    beds = result.model.fs.beds
    duty = [value(each) for each in (beds.diameter, beds.length, beds.peak_pressure)]
    each, count = design_vessel(*duty, vacuum=flowsheet == "vpsa_plant"), value(beds.beds)
    assert (each.material, each.wall > 6e-3) == ("steel", True)
    assert result.bill["beds vessels"]["mass"] == pytest.approx(count * each.mass, rel=1e-3)


def test_a_concentrator_runs_on_oxysiv_and_says_what_it_assumes():
    result = oxysep.run("concentrator", adsorbent={"material": "oxysiv5"}, **SMALL)
    assert 0.21 < result["purity"] < 0.957
    assert "heats of adsorption of 5A" in " ".join(result.warnings)


@pytest.mark.slow
def test_the_simultaneous_form_keeps_to_physical_states_and_finds_shootings_optimum():
    by_form = [
        oxysep.optimize(
            "psa",
            maximize="recovery",
            starts=1,
            resolution={"cells": 8, "time_steps": 4, "form": form},
        )
        for form in ("shooting", "simultaneous")
    ]
    assert by_form[1]["recovery"] == pytest.approx(by_form[0]["recovery"], abs=1e-3)
    beds = by_form[1].model.fs.beds.bed.values()
    assert min(c.value for bed in beds for c in bed.concentration.values()) > 0
