"""Standard and actual volumes of gas, and energies that are written as temperatures."""

import pytest

from oxysep import InputError
from oxysep.inputs.quantities import to_si
from oxysep.studies.cases import case as cases

FOOT3, R = 0.3048**3, 8.314462618
CURVE = {"pressure_rise": ["0 barg", "0.5 bar"], "power": ["210 W", "440 W"]}


def swept(*flows, ends=None, **inputs):
    compressor = {"curve": CURVE | {"inlet_volume_flow": list(flows)}} | (ends or {})
    machines = [compressor]
    if ends:
        machines.insert(0, {"curve": CURVE | {"inlet_volume_flow": [1e-3, 1e-3]}})
    case = cases.read("psa_rig", {"compressor": machines} | inputs)
    return case.inputs.compressor[-1].curve.inlet_volume_flow


@pytest.mark.parametrize(
    ("flow", "expected"),
    [
        ("3 scfm", 3 * FOOT3 / 60 * 298.15 / 288.706),
        ("180 SCFH", 3 * FOOT3 / 60 * 298.15 / 288.706),
        *(
            (f"60 {unit}", 1e-3 * 298.15 / 273.15)
            for unit in ("SLPM", "NL/min", "LSTP/min", "L(STP)/min")
        ),
        *((f"3.6 {unit}", 1e-3 * 298.15 / 273.15) for unit in ("Nm3/h", "NCMH")),
        *((f"3 {unit}", 3 * FOOT3 / 60) for unit in ("acfm", "ACFM", "icfm", "cfm")),
        *((flow, 1e-3) for flow in ("60 L/min", "60 LPM", "3.6 m3/h", "3.6 Am3/h", "3.6 cmh")),
    ],
)
def test_a_curve_holds_actual_volumes_at_the_inlet(flow, expected):
    assert swept(flow, flow) == pytest.approx([expected] * 2, rel=1e-5)


def test_a_machine_sweeps_no_more_at_altitude():
    assert swept("3 scfm", "2 scfm", ambient={"altitude": 3000}) == swept("3 scfm", "2 scfm")


def test_a_vacuum_pump_draws_thinner_gas_at_each_point():
    pump = {"from": "muffler", "to": "ambient"}
    found = swept("60 SLPM", "24 SLPM", ends=pump, layout={"name": "vacuum_swing"})
    warm = 298.15 / 273.15
    assert found == pytest.approx([1e-3 * warm, 4e-4 * warm * 101325 / 51325], rel=1e-5)


def test_a_booster_needs_actual_flows():
    with pytest.raises(InputError, match="draws from tank is not known"):
        swept("3 scfm", "2 scfm", ends={"from": "tank", "to": "inlet"})


@pytest.mark.parametrize("size", ["680 NL", "24 scf", "0.68 Nm3"])
def test_the_gas_in_a_tank_is_not_its_volume(size):
    with pytest.raises(InputError, match="actual volume"):
        cases.read("psa_rig", {"layout.tank": size})


@pytest.mark.parametrize("unit", ["LSTP/min", "LPM", "SLPM"])
def test_a_molar_flow_in_litres(unit):
    assert to_si(f"5 {unit}", "mol/s") == pytest.approx(5 / 22.41397 / 60, rel=1e-5)


def test_the_energy_of_an_isotherm_may_be_in_kelvin():
    def energy(text):
        site = {"capacity": {"N2": 3, "O2": 3}, "affinity": {"N2": 1e-9, "O2": 1e-9}}
        adsorbent = {"site": [site | {"energy": {"N2": text, "O2": 0}}]}
        air = {"composition": {"N2": 0.79, "O2": 0.21}}
        case = cases.read("psa", {"adsorbent": adsorbent | {"material": "oxysiv5"}, "feed": air})
        return case.values["adsorbent.site.1.energy.N2"]

    assert energy("1970 K") == pytest.approx(1970 * R)
    with pytest.raises(InputError, match="does not convert"):
        energy("1970 degC")
    with pytest.raises(InputError, match="does not convert"):
        to_si("25 K", "J/mol")
