"""The commands and their flags. This imports nothing heavy, so `--help` is quick."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any, NoReturn

from oxysep import __version__
from oxysep.cli import study_flags
from oxysep.errors import InputError


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`.")


def _add_command(
    commands: Any, name: str, summary: str, *, case: bool = False, solves: bool = False
) -> Any:
    command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    if case:
        command.add_argument(
            "case",
            metavar="CASE",
            help="a flowsheet's name, a case file, a result.json, or a .py file",
        )
        command.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help='change an input, as in feed.pressure="3 bar"; a bare number is SI; none unsets',
        )
    if solves:
        command.add_argument("--solver", metavar="NAME", help="any Pyomo solver, such as ipopt")
    command.add_argument(
        "--json", action="store_true", help="print one JSON object and nothing else"
    )
    command.add_argument(
        "--module",
        action="append",
        default=[],
        type=Path,
        metavar="FILE.py",
        help="load your own flowsheets",
    )
    command.add_argument("--debug", action="store_true", help="show a traceback on any error")
    return command


def _add_goal(command: Any, *, required: bool) -> None:
    sense = command.add_mutually_exclusive_group(required=required)
    sense.add_argument("--minimize", metavar="RESULT", help="such as specific_energy")
    sense.add_argument("--maximize", metavar="RESULT")
    command.add_argument(
        "--require", action="append", default=[], metavar='"RESULT>=X"', help="a limit on a result"
    )
    command.add_argument(
        "--starts",
        type=int,
        metavar="N",
        help="scattered designs to search from; else 5, or 4 for a cycle",
    )


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="oxysep",
        description="Simulate and optimise oxygen plants.",
        epilog="Exit status: 0 solved, 1 did not solve, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"oxysep {__version__}")
    parser.add_argument("--debug", action="store_true", help="show a traceback on any error")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_command(commands, "list", "list the flowsheets and material sets")
    new = _add_command(commands, "new", "write a short case file to begin from")
    new.add_argument("flowsheet", metavar="FLOWSHEET", help="a name from `oxysep list`")
    new.add_argument("--out", type=Path, metavar="FILE", help="else FLOWSHEET.toml")
    show = _add_command(
        commands, "show", "show every input: value, unit, range, meaning, source", case=True
    )
    run = _add_command(commands, "run", "solve a case", case=True, solves=True)
    run.add_argument("--unit-reports", action="store_true", help="print each unit's report() too")
    optimize = _add_command(commands, "optimize", "find the best design", case=True, solves=True)
    _add_goal(optimize, required=True)
    optimize.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=LO:HI",
        help="free this input; without it, the flowsheet's usual design variables are free",
    )
    for command in (run, optimize):
        command.add_argument("--out", type=Path, metavar="DIR", help="write the result there too")
    for command in (show, run, optimize):
        command.add_argument("--all", action="store_true", help="leave out no detail")
    for command in (new, show, run, optimize):
        command.add_argument(
            "--units", choices=("auto", "si", "us"), default="auto", help="auto suits the size"
        )
    sweep = _add_command(commands, "sweep", "solve many cases", case=True, solves=True)
    _add_goal(sweep, required=False)
    study_flags.add_sweep_flags(sweep)
    study_flags.add_sensitivity_flags(
        _add_command(commands, "sensitivity", "how results respond to inputs", case=True)
    )
    study_flags.add_compare_flags(
        _add_command(commands, "compare", "rank every technology for a demand")
    )
    study_flags.add_fit_flags(
        _add_command(commands, "fit", "fit an isotherm, or a case's inputs", solves=True)
    )
    validate = _add_command(commands, "validate", "recompute the published values", solves=True)
    validate.add_argument("studies", nargs="*", metavar="STUDY", help="only these studies")
    _add_command(commands, "doctor", "check the installation with a small solve", solves=True)
    return parser
