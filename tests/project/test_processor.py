"""The IDAES Flowsheet Processor finds, builds and solves oxysep's flowsheets, by its own API."""

import tomllib
from importlib.metadata import EntryPoint, EntryPoints

import pytest
from coarse import COARSE, coarse_result
from conftest import ROOT
from idaes_flowsheet_processor import api

import oxysep
from oxysep.flowsheets.core.registry import BUILT_IN
from oxysep.inputs.keys import flatten

GROUP = "watertap.flowsheets"


@pytest.fixture
def interfaces(monkeypatch):
    """Only oxysep's entry points, as they are declared, whatever else is installed."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"][
        "entry-points"
    ]
    points = EntryPoints(
        EntryPoint(name, target, GROUP) for name, target in declared[GROUP].items()
    )
    with monkeypatch.context() as patch:
        patch.setattr(api.metadata, "entry_points", lambda **_: points)
        found = api.FlowsheetInterface.from_installed_packages()
    return {target.rpartition(":")[2]: interface for target, interface in found.items()}


def exported(interface, *, is_input):
    return {e.name: e.value for e in interface.fs_exp.exports.values() if e.is_input == is_input}


def change(interface, **values):
    data = interface.dict()
    for export in (e for e in data["exports"].values() if e["is_input"] and e["name"] in values):
        export["value"] = values[export["name"]]
    interface.load(data)


def test_every_flowsheet_is_found(interfaces):
    assert set(interfaces) == set(BUILT_IN)


def test_a_changed_option_and_input_give_what_run_gives(interfaces):
    interface = interfaces["permeator"]
    interface.select_option("module.pattern", "cross")
    interface.build(build_options=interface.fs_exp.build_options)
    change(
        interface,
        **{"feed.pressure": 1e6, "feed.composition.O2": 0.3, "feed.composition.N2": 0.69066},
    )
    interface.solve()
    feed = {"pressure": 1e6, "composition": {"O2": 0.3, "N2": 0.69066, "Ar": 0.00934}}
    expected = oxysep.run("permeator", module__pattern="cross", feed=feed).results
    assert exported(interface, is_input=False) == pytest.approx(expected, rel=1e-7, abs=1e-9)


def test_bad_input_is_refused_and_leaves_no_result_in_the_model(interfaces):
    interface = interfaces["permeator"]
    interface.build()
    interface.solve()
    change(interface, **{"permeate.pressure": 1e7})
    with pytest.raises(RuntimeError, match=r"permeate\.pressure"):
        interface.solve()
    assert interface.fs_exp.obj.results["purity"].value == 0


@pytest.mark.slow
def test_every_flowsheet_solves_to_its_own_result(interfaces):
    for name, interface in interfaces.items():
        for key, size in flatten(COARSE[name]).items():
            interface.select_option(key, str(size))
        interface.build(build_options=interface.fs_exp.build_options)
        interface.solve()
        found = exported(interface, is_input=False)["product_flow"]
        assert found == pytest.approx(coarse_result(name)["product_flow"]), name
