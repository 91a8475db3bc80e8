import math
from contextlib import suppress

import pytest
from conftest import EXAMPLES
from hypothesis import given
from hypothesis import strategies as st

from oxysep import InputError
from oxysep.inputs import spellings
from oxysep.inputs.quantities import to_si
from oxysep.studies.cases import case as cases
from oxysep.studies.optimisation.goal import read_ranges, result_in_si

FIBRES = EXAMPLES / "permeator_fibres.toml"


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("3 bar", "Pa", 3e5),
        ("20 psig", "Pa", 239220.1),
        ("25 degC", "K", 298.15),
        ("77 °F", "K", 298.15),
        ("\u221210 C", "K", 263.15),
        ("5 SLPM", "mol/s", 5 / 22.41397 / 60),
        ("5 L/min", "mol/s", 5 / 22.41397 / 60),
        ("10 cm3(STP)/min", "mol/s", 0.01 / 22.41397 / 60),
        ("1 Nm3/h", "mol/s", 1000 / 22.41397 / 3600),
        ("1 scfm", "mol/s", 453.59237 / 379.48 / 60),
        ("700 t/day", "mol/s", 7e5 / 0.032 / 86400),
        ("20 GPU", "mol/(m2 s Pa)", 20 * 3.3464e-10),
        ("1 Barrer", "mol/(m s Pa)", 3.3464e-16),
        ("93 %", "", 0.93),
        ("300µm", "m", 3e-4),
        ("115 cm²", "m2", 0.0115),
        ("2 1/min", "1/s", 1 / 30),
        ("0.2 kWh/kg", "kWh/t", 200),
        *(
            (f"100 {unit}", "mol/s", 1e5 / 0.032 / 86400)
            for unit in ("mtpd", "MTPD", "mt/day", "MT/d", "T/D", "tpd", "metric tons per day")
        ),
        *((f"5 {unit}", "mol/s", 5 / 22.41397 / 60) for unit in ("nlpm", "NLPM", "nl/min", "L/M")),
        *((f"1 {unit}", "mol/s", 1 / 22.41397 / 3.6) for unit in ("nm3/h", "NM3/HR", "m3(n)/h")),
        ("1 cfm", "mol/s", 28.31685 / 22.41397 / 60),
        ("1 MMscfd", "mol/s", 1e6 * 453.59237 / 379.48 / 86400),
        ("2 kscfh", "mol/s", 2e3 * 453.59237 / 379.48 / 3600),
        ("1 Mt/yr", "mol/s", 1e9 / 0.032 / 365.25 / 86400),
        ("298 degrees K", "K", 298),
        *((f"25 {unit}", "K", 298.15) for unit in ("Deg C", "degreeC", "deg. C", "℃", "Celsius")),
        ("536.67 degR", "K", 298.15),
        *((f"2 {unit}", "Pa", 301325) for unit in ("bar(g)", "bar g", "BarG", "bar gauge")),
        *((f"2 {unit}", "Pa", 2e5) for unit in ("bar(a)", "bar abs", "BAR", "bars")),
        ("2 kg/cm2", "Pa", 196133),
        ("2 kg/cm²g", "Pa", 196133 + 101325),
        *((f"760 {unit}", "Pa", 101325) for unit in ("Torr", "torr", "mmHg", "mm Hg")),
        ("0.3 MPA", "Pa", 3e5),
        ("300 kilopascals", "Pa", 3e5),
        ("10 cmH2O", "Pa", 980.665),
        ("20 W/m2K", "W/(m2 K)", 20),
        ("1 kJ/kg-K", "J/(kg K)", 1000),
        ("1 Btu/(lb degF)", "J/(kg K)", 4186.8),
        ("1e-6 cm3(STP)/(cm2 s cmHg)", "mol/(m2 s Pa)", 3.3464e-10),
        ("22.414 cm3(STP)/g", "mol/kg", 1),
        ("21 vol%", "", 0.21),
        ("12 cents/kWh", "USD/kWh", 0.12),
    ],
)
def test_quantities(text, unit, expected):
    assert to_si(text, unit, molar_mass=0.032) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    "text",
    [
        "3 K",
        "1,5 bar",
        "1 000 Pa",
        "9**9**9",
        "nan",
        "1e999",
        "bar",
        "",
        "3 ton",
        True,
        [1],
        10**400,
    ],
)
def test_bad_quantities(text):
    with pytest.raises(InputError):
        to_si(text, "Pa")


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("1 Mscfh", "mol/s", "thousand"),
        ("1 mscfd", "mol/s", "thousand"),
        ("1 Mt/day", "mol/s", "million"),
        ("1 Sm3/h", "mol/s", "15 or 20"),
        ("1 acfm", "mol/s", "actual"),
        ("5 slpn", "mol/s", "nearest is"),
        ("3 brr", "Pa", "nearest is bar"),
        ("3 Mtorr", "Pa", "not a known unit"),
        ("25 degrees", "K", "not a known unit"),
        ("25 delta_degC", "K", "no scale"),
        ("90 deg", "", "not a known unit"),
        ("23 wt%", "", "not a known unit"),
        ("0.195 cm3/g", "mol/kg", "does not convert"),
        ("2 psid", "Pa", "difference"),
    ],
)
def test_what_could_be_misread_is_refused(text, unit, words):
    with pytest.raises(InputError, match=words):
        to_si(text, unit, molar_mass=0.032)


def test_every_spelling_is_a_unit_that_pint_knows():
    for kind in spellings.KINDS.values():
        for _, words, prefixes in kind:
            for word in [*words.split(), *(p + words.split()[0] for p in prefixes.split())]:
                assert spellings.registry().Unit(spellings.meanings(word)[0]) is not None


@given(st.text("mMkgtPaSNlL23/^-() %°C.", max_size=12), st.sampled_from(["Pa", "K", "mol/s", ""]))
def test_any_unit_is_read_or_refused(text, unit):
    with suppress(InputError):
        assert math.isfinite(to_si(f"2 {text}", unit, molar_mass=0.032))


def test_a_composition_by_mass_is_refused():
    with pytest.raises(InputError, match="by mass"):
        cases.read("permeator", {"feed.composition": {"O2": "232 g/kg", "N2": "rest"}})


AT_3000_M = 70121  # Pa, in the US Standard Atmosphere (1976)


@pytest.mark.parametrize(
    ("name", "site", "key"),
    [
        ("concentrator", {"site.altitude": "3 km"}, "cycle.high_pressure"),
        ("psa", {"Ambient.Pressure": AT_3000_M}, "cycle.high_pressure"),
        ("hybrid", {"feed.pressure": AT_3000_M}, "cryo.pressure"),
    ],
)
def test_a_gauge_reads_above_the_sites_pressure(name, site, key):
    case = cases.read(name, {key: "70 psig"} | site)
    assert case.values[key] == pytest.approx(70 * 6894.757 + AT_3000_M, abs=2)
    assert read_ranges(case, f"{key}=4:5 barg")[key][0] == pytest.approx(4e5 + AT_3000_M, abs=2)


def test_a_compressed_feed_is_not_the_sites_air():
    case = cases.read("cascade", {"feed.pressure": "4 bar", "pressure": "6 barg"})
    assert case.inputs.pressure == pytest.approx(701325)


@pytest.mark.parametrize("text", ["0.5 barg", "0.5 bar", f"{AT_3000_M + 5e4} Pa(a)"])
def test_a_pressure_above_ambient(text):
    case = cases.read("concentrator", {"site.altitude": 3000, "tank.delivery": text})
    assert case.inputs.tank.delivery == pytest.approx(5e4, abs=2)


def test_a_limit_on_a_result_reads_as_that_result_would():
    inputs = cases.read("permeator", {"feed.composition": {"N2": 0.5, "O2": 0.5}}).inputs
    assert result_in_si(inputs, "feed_flow", "mol/s", "30.0061 g/s") == pytest.approx(1)
    assert result_in_si(inputs, "product_flow", "mol/s", "31.9988 g/s") == pytest.approx(1)
    assert result_in_si(inputs, "tube_approach", "K", "2 degC") == pytest.approx(2)


def test_comments_may_be_in_any_code_page_but_names_may_not(tmp_path):
    path = tmp_path / "case.toml"
    path.write_bytes('# Опыт\nflowsheet = "hybrid"'.encode("cp1251"))
    assert cases.read(path).entry.name == "hybrid"
    path.write_bytes('flowsheet = "psa"\n[[step]]\nname = "продувка"'.encode("cp1251"))
    with pytest.raises(InputError, match="cp1251"):
        cases.read(path)


def test_a_difference_has_no_offset():
    assert to_si("5 degreeC", "K", difference=True) == pytest.approx(5)
    assert to_si("18 degF", "K", difference=True) == pytest.approx(10)
    with pytest.raises(InputError, match="no gauge"):
        to_si("20 psig", "Pa", difference=True)


def test_feed_flow_by_mass_uses_the_composition():
    case = cases.read("permeator", {"feed": {"composition": {"N2": 1}, "flow": "28.0134 g/s"}})
    assert case.inputs.feed.flow == pytest.approx(1)


def test_as_published_changes_defaults_but_not_choices():
    inputs = cases.read("hybrid", {"as_published": True, "feed.temperature": 300}).inputs
    assert (inputs.feed.pressure, inputs.feed.temperature) == (101300, 300)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace("\n", "\r\n").replace("degC", "°C").encode("cp1252"),
        lambda text: (
            text.replace("[feed]", "[Feed]").replace("flow", "FLOW").replace("O2", "o2").encode()
        ),
        lambda text: text.replace('"8 bar"', "\u201c8\xa0bar\u201d").encode(),
    ],
)
def test_files_read_the_same_however_saved(tmp_path, save):
    (path := tmp_path / "case.toml").write_bytes(save(FIBRES.read_text()))
    assert cases.read(path, {"feed.flow": 1}).inputs == cases.read(FIBRES, {"feed.flow": 1}).inputs


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "names no flowsheet"),
        ("flowsheet = 'hybrid'\ncase = 3 bar", "line 2"),
        ("flowsheet = 'evil.py'", "not a flowsheet"),
        ('{"format": 99, "inputs": {}}', "upgrade"),
        ("#" * 1_000_001, "limit"),
        ("a = " + "[" * 5000, "cannot be read"),
    ],
    ids=range(6),
)
def test_bad_files(tmp_path, content, words):
    (path := tmp_path / "case.toml").write_text(content)
    with pytest.raises(InputError, match=words):
        cases.read(path)
