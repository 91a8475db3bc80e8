import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES, ROOT
from problems import LEAST_ENERGY
from pyomo_pounce.pounce_solver import _bundled_path

from oxysep.flowsheets.core import registry

FIBRES = EXAMPLES / "permeator_fibres.toml"


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, **options
    )


def test_json_is_one_object_in_the_agreed_form(cli):
    run = cli("run", FIBRES, "--json", "--set", "feed.pressure=7 bar")
    assert run.status == 0
    assert list(run.data) == [
        "format",
        "flowsheet",
        "status",
        "message",
        "inputs",
        "results",
        "units",
        "streams",
        "warnings",
        "bill",
        "connections",
        "notes",
        "groups",
        "given",
        "provenance",
    ]
    assert run.data["inputs"]["feed"]["pressure"] == 7e5
    assert run.data["units"].keys() == run.data["results"].keys()
    assert set(run.data["streams"]["waste"]) == {"flow", "temperature", "pressure", "composition"}


def test_least_energy_of_case_1(cli):
    run = cli(*LEAST_ENERGY, "--json")
    assert run.data["results"]["specific_energy"] == pytest.approx(249.1, abs=0.1)
    assert run.data["inputs"]["permeation_time"] == pytest.approx(0.089, abs=5e-4)


def test_optimize_prints_limits_and_prices(cli):
    run = cli("optimize", "hybrid", "--minimize", "area", "--vary", "pressure_ratio=2:4")
    assert "pressure_ratio <= 4" in run.out
    assert "shadow price" in run.out


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("feed.presure=3e5", "did you mean feed.pressure?"),
        ("fibres=10", "did you mean module.fibres?"),
        ("feed.pressure=3 kg", "feed.pressure: cannot read '3 kg'"),
        ("module.length=-1", "module.length: -1 m is out of range"),
        ("feed.composition.O2=0.3", "feed.composition: the fractions sum to 1.09"),
        ("permeate.pressure=9 bar", "must be below feed.pressure"),
        ("module.stage_cut=0.3", "set one of them to none"),
        ("module.pattern=conter", "did you mean counter?"),
        ("membrane.material=ptms", "did you mean ptmsp?"),
        ("feed.composition={O2=0.5, CO2=0.5}", "membrane.permeance.CO2 is missing"),
        ("nonsense", "KEY=VALUE"),
    ],
)
def test_bad_input_exits_2_with_one_sentence(cli, setting, words):
    run = cli("run", FIBRES, "--set", setting)
    assert (run.status, run.out) == (2, "")
    assert words in run.err
    assert run.err.count("\n") == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "hybird"],
        ["run", "missing.toml"],
        ["run"],
        ["run", "hybrid", "--solver", "nope"],
        ["validate", "x"],
    ],
)
def test_other_refusals_also_give_json(cli, arguments):
    run = cli(*arguments, "--json")
    assert (run.status, run.data["status"]) == (2, "failed")


def test_an_unreachable_cut_exits_1(cli):
    run = cli("run", "cmc", "--set", "stage_cut=0.5", "--set", "feed.flow=100 sccm", "--json")
    assert (run.status, run.data["status"], run.data["results"]) == (1, "failed", {})
    assert "cannot reach stage_cut" in run.err


def test_out_does_not_overwrite_other_files(cli, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    assert cli("run", "hybrid", "--out", tmp_path).status == 2
    assert (tmp_path / "results.csv").read_text() == "mine"
    for _ in range(2):
        assert cli("run", "hybrid", "--out", tmp_path / "new").status == 0
    assert (tmp_path / "new" / "streams.csv").is_file()


def test_a_users_module_gets_every_command(cli, tmp_path):
    module = EXAMPLES / "my_flowsheet.py"
    assert "Pressure of the permeate" in cli("show", module).out
    (case := tmp_path / "case.toml").write_text('flowsheet = "enricher"\ncut = 0.2')
    run = cli("optimize", case, "--module", module, "--minimize", "specific_energy", "--json")
    assert run.data["results"]["product_flow"] == pytest.approx(0.2)
    assert "enricher" in cli("list").out


def test_doctor(cli):
    run = cli("doctor", "--json")
    status = {row["item"]: row["status"] for row in run.data["checks"]}
    assert (run.status, status["solver oxysep"], status["solver pounce"]) == (0, "ok", "ok")
    assert cli("doctor", "--solver", "nope").status == 1


@pytest.mark.slow
def test_help_list_and_show_do_not_import_idaes():
    shows = "".join(f"main(['show', '{name}']);" for name in registry.BUILT_IN)
    script = f"from oxysep.cli import main; import sys; main(['list']); {shows}"
    script += "print('pyomo' in sys.modules)"
    run = python("-c", script)
    assert "blower.velocity" in run.stdout
    assert run.stdout.endswith("False\n")


@pytest.mark.slow
def test_an_ipopt_executable_is_used_when_asked(tmp_path):
    """POUNCE speaks Ipopt's protocol, and stands in for it."""
    executable = Path(_bundled_path())
    shutil.copy(executable, tmp_path / f"ipopt{executable.suffix}")
    path = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    run = python("-m", "oxysep", *LEAST_ENERGY, "--solver", "ipopt", env=os.environ | path)
    least = re.search(r"Least specific_energy: (\S+) kWh/t", run.stdout)
    assert least, run.stderr
    assert float(least[1]) == pytest.approx(249.1, abs=0.15)  # it is rounded to 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "case", "flags"),
    [
        ([ROOT / "flowsheets" / "hybrid.py"], "hybrid", ["--set", "product.flow=100 t/day"]),
        (["-m", "oxysep.flowsheets.permeator"], "permeator", ["--set", "module.purity=0.9"]),
        ([ROOT / "flowsheets" / "asu.py"], "asu", ["--set", "product.purty=0.9"]),
        ([EXAMPLES / "my_flowsheet.py"], EXAMPLES / "my_flowsheet.py", ["--set", "cut=0.2"]),
    ],
)
def test_a_flowsheet_as_a_script_is_oxysep_run(cli, script, case, flags):
    """Solved with warnings, not solved, bad input, and a user's own."""
    run, command = python(*map(str, script), *flags), cli("run", case, *flags)
    assert run.returncode == command.status
    assert run.stderr.splitlines()[-1:] == command.err.splitlines()[-1:]
    # The balance's error is rounding, which need not repeat.
    ours, theirs = (re.sub(r"balances close.*| +", " ", out) for out in (run.stdout, command.out))
    assert ours == theirs


@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_every_flowsheet_is_a_script(name, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, "--set", "no_such_input=1"])
    with pytest.raises(SystemExit, match="2"):
        runpy.run_path(str(ROOT / "flowsheets" / f"{name}.py"), run_name="__main__")
    assert "no_such_input is not an input" in capsys.readouterr().err


def test_main_called_from_another_program_ignores_that_programs_flags(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["kernel", "-f", "connection.json"])
    registry.find("magnetic").load().main()
    assert "separation_factor" in capsys.readouterr().out


def test_unit_reports(cli):
    assert "Unit : fs.module" in cli("run", "permeator", "--unit-reports").out
    assert "Unit : fs.module" not in cli("run", "permeator").out
