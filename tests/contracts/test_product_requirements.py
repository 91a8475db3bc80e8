"""On every flowsheet, a requirement on the delivered product is met, or the run is refused."""

import pytest
from coarse import COARSE, coarse_result

import oxysep
from oxysep.flowsheets.core import registry
from oxysep.inputs.schema import describe

OXYGEN_KG_PER_MOL = 0.0319988


def having(key):
    return [
        name
        for name in registry.BUILT_IN
        if key in (each for each, *_ in describe(registry.find(name).inputs))
    ]


def run(name, **inputs):
    """Return the converged result, or None if the run is refused."""
    try:
        result = oxysep.run({"flowsheet": name, **COARSE[name]}, **inputs)
    except oxysep.InputError:
        return None
    return result if result.converged else None


def delivered(result):
    return next(
        result.streams[s] for s in ("delivered", "discharge", "product") if s in result.streams
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", having("supply.purity"))
def test_a_purity_above_the_plants_own_is_refused(name):
    own = coarse_result(name)["purity"]
    result = run(name, supply__purity=min(own + 0.004, 0.9999))
    assert result is None if own < 0.9997 else result["purity"] >= 0.9999


@pytest.mark.slow
@pytest.mark.parametrize("name", having("supply.purity"))
def test_a_blend_has_the_purity_and_pressure_that_were_asked_for(name):
    purity = (coarse_result(name)["purity"] + 0.22) / 2
    result = run(name, supply__purity=purity, supply__pressure="7 bar")
    if name == "vortex_tube":  # it has no warm gas to compress
        assert result is None
        return
    air = result.streams["blend_air"]
    parts = (delivered(result), air)
    total = sum(part["flow"] for part in parts)
    oxygen = sum(part["flow"] * part["composition"]["O2"] for part in parts)
    assert oxygen / total == pytest.approx(purity, rel=1e-5)
    assert result["supplied_flow"] == pytest.approx(total, rel=1e-5)
    assert min(part["pressure"] for part in parts) >= 7e5 * (1 - 1e-6)


@pytest.mark.parametrize("name", having("product.flow"))
def test_a_mass_flow_is_that_of_the_oxygen_in_the_product(name):
    usual = coarse_result(name)
    kilograms = 0.9 * usual["product_flow"] * usual["purity"] * OXYGEN_KG_PER_MOL
    result = run(name, product__flow=f"{kilograms * 86.4} t/day")
    made = result["product_flow"] * result["purity"] * OXYGEN_KG_PER_MOL
    assert made == pytest.approx(kilograms, rel=2e-3 if name == "psa_rig" else 1e-5)


@pytest.mark.parametrize("name", having("product.flow"))
def test_the_default_flow_is_delivered(name):
    # By default, a network is given the flow of its feed instead.
    result = run(name, product__flow=0.1) if name == "network" else coarse_result(name)
    product = result.inputs["product"]
    share = 1 if product.get("basis") == "total" else result["purity"]
    tolerance = 2e-3 if name == "psa_rig" else 1e-5  # a rig's flow follows its tank's pressure
    assert share * result["product_flow"] == pytest.approx(product["flow"], rel=tolerance)


@pytest.mark.parametrize("name", having("tank.delivery"))
def test_a_delivery_pressure_above_the_beds_is_refused_or_reported_unused(name):
    result = run(name, tank__delivery="15 barg")
    if name in ("psa_cmc", "bottle_filler"):  # there the next stage sets the tank's pressure
        assert any("tank.delivery" in line and "no effect" in line for line in result.warnings)
    else:
        assert result is None


@pytest.mark.parametrize("name", having("ideal"))
def test_an_ideal_machine_is_never_worse_than_the_real_one(name):
    assert run(name, ideal=True)["specific_energy"] < coarse_result(name)["specific_energy"]
