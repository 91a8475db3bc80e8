"""The flags of the commands that solve many cases."""

from pathlib import Path
from typing import Any


def _add_running(command: Any, time_limit: float) -> None:
    command.add_argument("--workers", type=int, metavar="N", help="processes; else one a core")
    command.add_argument(
        "--time-limit",
        type=float,
        default=time_limit,
        metavar="SECONDS",
        help=f"for each solve; else {time_limit:g}",
    )


def _add_many(command: Any, flag: str, metavar: str, meaning: str) -> None:
    command.add_argument(flag, action="append", default=[], metavar=metavar, help=meaning)


def add_sweep_flags(command: Any) -> None:
    _add_many(command, "--vary", "KEY=LO:HI:N", "or KEY=A,B,C; every combination is solved")
    _add_many(command, "--cases", "TABLE", "a CSV or xlsx file, with a row for each case")
    command.add_argument(
        "--latin", type=int, metavar="N", help="sample each --vary KEY=LO:HI at N points together"
    )
    command.add_argument("--seed", type=int, default=0, help="of the Latin hypercube")
    _add_many(command, "--free", "KEY=LO:HI", "optimise this at each point; else the usual ones")
    command.add_argument(
        "--pareto", metavar="min:RESULT:N", help="or max; trade this result against the objective"
    )
    command.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the same command resumes it"
    )
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    _add_running(command, 1800)


def add_compare_flags(command: Any) -> None:
    command.add_argument(
        "--flow",
        required=True,
        help='of product, such as "5 L/min"; a mass flow, such as "50 t/day", is of the O2 in it',
    )
    command.add_argument("--purity", required=True, help="the least O2 fraction, such as 0.9")
    command.add_argument("--by", choices=("energy", "mass", "cost"), default="energy")
    _add_many(command, "--only", "NAME", 'try only this technology, such as "pressure swing"')
    command.add_argument(
        "--bounds", action="store_true", help="also try the models that are only favourable bounds"
    )
    command.add_argument("--altitude", help='such as "2500 m"')
    command.add_argument("--temperature", help='of the air, such as "30 degC"')
    command.add_argument("--humidity", help="relative, from 0 to 1")
    command.add_argument("--electricity-price", help="in USD/kWh")
    command.add_argument("--delivery-pressure", help='such as "4 bar" or "3 barg"; else ambient')
    command.add_argument("--utilisation", help="the mean flow over --flow, such as 0.3; else 1")
    _add_many(
        command,
        "--set",
        "KEY=VALUE",
        'a term of the demand, such as "liquid_price=150 USD/t" or dilute=true; an input of every '
        "candidate that has it, such as delivery_fee=50; or of one, as liquid_tank.delivery_fee=50",
    )
    command.add_argument("--out", type=Path, metavar="DIR", help="write the comparison there too")
    _add_running(command, 900)


def add_fit_flags(command: Any) -> None:
    command.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="isotherms as tables, AIF or JSON; or with --data, a CASE",
    )
    command.add_argument(
        "--isotherm", default="langmuir", metavar="FORM", help="else langmuir; best ranks them all"
    )
    command.add_argument("--sites", type=int, default=1, metavar="N", help="of the isotherm")
    _add_many(command, "--hold", "KEY=VALUE", "a parameter of the isotherm, such as capacity=3")
    command.add_argument("--gas", help="for a table with no gas column")
    command.add_argument("--temperature", help='for a table that gives none, such as "25 degC"')
    command.add_argument("--data", type=Path, metavar="TABLE", help="measured runs of the case")
    _add_many(command, "--vary", "KEY=LO:HI", "an input to fit to the runs")
    _add_many(command, "--set", "KEY=VALUE", "change an input of the case")
    command.add_argument("--out", type=Path, metavar="DIR", help="for the material file and report")


def add_sensitivity_flags(command: Any) -> None:
    _add_many(command, "--of", "RESULT", "else the main results")
    _add_many(command, "--to", "KEY", "else every continuous input")
