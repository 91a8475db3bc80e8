"""One Langmuir isotherm of N2, 3 mol/kg and 1e-6 /Pa at 298 K, as different programs write it."""

import json

import pytest

import oxysep
from oxysep import InputError
from oxysep.data.gases import gas
from oxysep.studies.fitting.isotherm_data import read_loadings

BARS = (0.5, 1, 2, 4, 8)
POINTS = [(p, 3 * p / (10 + p)) for p in BARS]
EXPECTED = [pytest.approx((1e5 * p, 298, q), rel=1e-5) for p, q in POINTS]
STP, GRAMS = 22.41397, 28.0134


def lines(form, pressure=1.0, loading=1.0):
    return "".join(form.format(p=pressure * p, q=loading * q) + "\n" for p, q in POINTS)


def aif(pressure="bar", loading="mmol/g", more="", **factors):
    return (
        f"data_x\n_exptl_adsorptive Nitrogen\n_exptl_temperature 24.85\n{more}"
        f"_units_temperature °C\n_units_pressure '{pressure}'\n_units_loading '{loading}'\n"
        "loop_\n_adsorp_pressure\n_adsorp_p0\n_adsorp_amount\n"
        + lines("{p} ? {q}", factors.get("p", 1), factors.get("q", 1))
        + "loop_\n_desorp_pressure\n_desorp_amount\n3 2\n"
    )


def nist(**changes):
    data = {"adsorbates": [{"name": "Nitrogen"}], "temperature": 298}
    data |= {"adsorptionUnits": "mmol/g", "pressureUnits": "bar"}
    points = [{"pressure": p, "species_data": [{"adsorption": q}]} for p, q in POINTS]
    return json.dumps(data | {"isotherm_data": points} | changes)


PYGAPS = {"adsorbate": "nitrogen", "temperature": 298, "temperature_unit": "K"}
PYGAPS |= {"pressure_mode": "absolute", "pressure_unit": "bar", "loading_basis": "molar"}
PYGAPS |= {"loading_unit": "mmol", "material_basis": "mass", "material_unit": "g"}


def pygaps(**changes):
    points = [{"pressure": p, "loading": q, "enthalpy": 20} for p, q in POINTS]
    points.append({"pressure": 3, "loading": 2, "branch": "des"})
    return json.dumps(PYGAPS | {"isotherm_data": points} | changes)


def read(tmp_path, name, text, gas=None, temperature=None):
    (path := tmp_path / name).write_text(text, "utf-8")
    notes = []
    return read_loadings([path], gas, temperature, notes), " ".join(notes)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        *((unit, STP) for unit in ("cm3(STP)/g", "cc/g", "cm³/g STP", "ml(STP) g-1", "NL/kg")),
        ("cm^3(STP) g^-1", STP),
        ("mg/g", GRAMS),
        ("MMOL/G", 1),
        ("g/g", GRAMS / 1000),
        ("wt%", GRAMS / 10),
        ("mol/g", 1e-3),
        ("µmol/g", 1e3),
    ],
)
def test_units_of_loading(tmp_path, unit, factor):
    text = f"pressure [bar],temperature [K],loading [{unit}]\n" + lines("{p},298,{q}", 1, factor)
    assert read(tmp_path, "t.csv", text, "N2") == ({"N2": EXPECTED}, "")


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("t.aif", aif(), "desorption"),
        ("t.aif", aif("Torr", "ml(STP) g-1", p=750.0617, q=STP), "desorption"),
        ("t.aif", aif(loading="cc", more="_adsnt_sample_mass 0.03\n", q=STP), "cm3(STP)/g"),
        ("t.json", nist(), ""),
        ("t.json", pygaps(), "desorption"),
        (
            "t.csv",
            "".join(f"{key},{entry}\n" for key, entry in PYGAPS.items())
            + "data:[pressure,loading,branch,(otherdata)]\n"
            + "loading(mmol),pressure(bar),Enthalpy(kJ/mol),branch\n"
            + lines("{q},{p},20,ads")
            + "2,3,20,des\n",
            "Enthalpy",
        ),
        (
            "t.csv",
            "Analysis adsorptive:,N2\nAnalysis bath temp.:,298 K\n\n"
            "Relative Pressure (P/Po),Absolute Pressure (mmHg),Quantity Adsorbed (cm³/g STP)\n"
            + lines("0.1,{p},{q}", 750.0616, STP),
            "298 K",
        ),
        (
            "t.csv",
            "Sample mass: 500 mg\ngas,T,P,volume\n-,K,bar,cc\n"
            + lines("N2,298,{p},{q}", 1, STP / 2),
            "500 mg",
        ),
    ],
    ids=range(8),
)
def test_files(tmp_path, name, text, said):
    found, notes = read(tmp_path, name, text)
    assert found == {"N2": EXPECTED}
    assert said in notes


def test_relative_pressure_at_the_normal_boiling_point(tmp_path):
    found, notes = read(tmp_path, "t.csv", "p/p0,q [mmol/g]\n0.5,1\n", "N2", "77.355 K")
    assert found["N2"][0][0] == pytest.approx(101325 / 2, rel=2e-3)
    assert "Perry" in notes


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("t.aif", aif(loading="cc"), "sample's mass"),
        ("t.aif", aif(loading="kmol/m3"), "density"),
        ("t.aif", aif(loading="cm3/cm3"), "density"),
        ("t.aif", aif(loading="mol/mol"), "molar mass"),
        ("t.aif", aif(pressure="relative"), "vapour pressure"),
        ("t.json", nist(adsorbates=[{"name": "Nitrogen"}, {"name": "Oxygen"}]), "mixture"),
        ("t.json", pygaps(loading_basis="volume_liquid", loading_unit="cm3"), "density"),
        ("t.json", "[1, 2]", "not a measured isotherm"),
        ("t.csv", "species,p,t,q\nN2,1e5,298,1\nO2,1e5,298,0.3\n", "several gases"),
        ("t.csv", "y_N2,p,t,q\n0.5,1e5,298,1\n", "mixture"),
        ("t.csv", "adsorbent,p,t,q\n5A,1e5,298,1\n13X,1e5,298,1\n", "several adsorbents"),
        ("t.csv", "p,q\n1e5,1\n", "--temperature"),
    ],
    ids=range(12),
)
def test_a_file_is_refused_for_what_it_lacks(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, name, text, "N2")


@pytest.mark.parametrize(
    ("row", "doubted"), [("{p},298,{q}", "pressure [bar]"), ("{p}e5,25,{q}", "temperature [degC]")]
)
def test_bare_numbers_that_cannot_be_si_bring_a_warning(tmp_path, row, doubted):
    (path := tmp_path / "t.csv").write_text("pressure,temperature,loading\n" + lines(row))
    assert doubted in oxysep.fit_isotherm(path, gas="N2").warnings[0]


def test_a_fit_to_standard_volumes(tmp_path, cli):
    (path := tmp_path / "t.csv").write_text("p [bar],q [cm3(STP)/g]\n" + lines("{p},{q}", 1, STP))
    run = cli("fit", path, "--gas", "N2", "--temperature", "25 degC", "--json")
    assert [row["value"] for row in run.data["parameters"]] == pytest.approx([3, 1e-6], rel=1e-5)


def test_ethanol_is_not_its_isomer():
    assert gas("C2H5OH").cas == "64-17-5"


def aif_with(columns, form, more="", pressure="bar", p=1.0):
    head = aif(pressure, more=more).partition("loop_")[0]
    tags = "".join(f"_adsorp_{column}\n" for column in columns.split())
    return f"{head}loop_\n{tags}{lines(form, p)}"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (aif_with("pressure molefraction amount", "{p} 1.00 {q}"), ""),
        (aif_with("pressure amount_excess amount_absolute", "{p} 0.1 {q}"), ""),
        (
            aif_with("pressure amount amount_absolute", "{p} 0 {q}", "_exptl_isotherm_type net\n"),
            "",
        ),
        (
            aif_with("pressure loading", "{p} {q}").replace("exptl_adsorptive", "adsorptive_name"),
            "",
        ),
        (aif_with("pressure amount_excess", "{p} {q}"), "excess"),
        (aif_with("pressure amount", "{p} {q}", "_exptl_isotherm_type Excess\n"), "excess"),
        (aif_with("pressure amount", "{p} {q}", "_exptl_p0 1e6\n", "relative", 0.1), "in Pa"),
    ],
)
def test_the_tags_of_the_aif_dictionary(tmp_path, text, said):
    found, notes = read(tmp_path, "t.aif", text)
    assert found == {"N2": EXPECTED}
    assert said in notes if said else not notes


@pytest.mark.parametrize(
    ("p0", "pascals"), [(95000, 95000), (95, 95000), (720, 95992), (950, 95e3)]
)
def test_the_unit_of_a_saturation_pressure_follows_from_its_size(tmp_path, p0, pascals):
    text = aif_with("pressure amount", "{p} {q}", f"_exptl_p0 {p0}\n", "relative", 0.1)
    found, _ = read(tmp_path, "t.aif", text.replace("24.85", "-196.3"))
    assert found["N2"][-1][0] == pytest.approx(0.8 * pascals, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("t.aif", aif_with("pressure molefraction amount", "{p} 0.5 {q}"), "mixture"),
        ("t.aif", aif_with("pressure composition_component_1 loading", "{p} 0.5 {q}"), "mixture"),
        ("t.aif", aif_with("pressure amount amount2", "{p} {q} {q}"), "mixture"),
        ("t.aif", aif(more="_exptl_adsorptive2 Oxygen\n"), "mixture"),
        ("t.aif", aif(more="_exptl_isotherm_type net\n"), "net loadings"),
        ("t.aif", aif_with("fugacity amount", "{p} {q}"), "no loop with _adsorp_pressure"),
        ("t.csv", "p,q,MoleFraction\n" + lines("{p},{q},0.5"), "mixture"),
        ("t.csv", "p,q_N2,q_O2,yN2\n" + lines("{p},{q},{q},0.79"), "mixture"),
        ("t.csv", "p,q,q_O2\n" + lines("{p},{q},{q}"), "unclear which gas"),
        ("t.csv", "p,q,Mode\n1,2,Ads\n1,3,Des\n", "head that column branch"),
        ("t.csv", "p,q,Temp_C\n1,2,20\n1,1,40\n", "several temperatures"),
        ("t.csv", "p,q\n1,2\n,3\n", "line 3: the pressure is missing"),
        ("t.csv", "Druck,Beladung\n1,2\n", "Druck, Beladung; the known headings are pressure"),
        ("t.csv", "p,Beladung\n1,2\n", "no loading.*Beladung.*uptake"),
    ],
)
def test_what_is_not_one_pure_isotherm_is_refused(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, name, text, "N2", 298)


def test_gases_side_by_side(tmp_path):
    text = (
        "Pressure_N2 (bar),Uptake_N2 (mol/kg),O₂ pressure / kPa,Oxygen uptake [mmol/g]\n"
        "0.5,0.143,40,0.036\n1.0,0.273,,\n"
    )
    assert read(tmp_path, "t.csv", text, None, 298)[0] == {
        "N2": [pytest.approx((5e4, 298, 0.143)), pytest.approx((1e5, 298, 0.273))],
        "O2": [pytest.approx((4e4, 298, 0.036))],
    }


def test_gases_that_share_a_column_of_pressures(tmp_path):
    text = "p/bar,T/K,q N2,q Ar\n" + lines("{p},298,{q},{q}")
    assert read(tmp_path, "t.csv", text)[0] == {"N2": EXPECTED, "Ar": EXPECTED}
