"""Input past a limit is refused before any work, and no text makes a parser fail or hang."""

import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oxysep import InputError
from oxysep.inputs.files import parse_setting
from oxysep.inputs.quantities import to_si
from oxysep.studies.cases import case as cases
from oxysep.studies.optimisation.goal import read_goal, result_in_si
from oxysep.studies.sweeps.points import Points, read_axes

TOO_LARGE = [
    ("permeator", "module.elements=201"),
    ("cmc", "modules=51"),
    ("cascade", "stages=41"),
    ("asu", "column.low_stages=1001"),
    ("psa", "resolution.cells=2001"),
    ("psa", "resolution.time_steps=20000"),
    ("psa", "cycles=1e9"),
    ("psa", "step=[" + "{duration=1}," * 41 + "]"),
]
REFUSE_ALL = f"""
import sys
from oxysep.cli import main
statuses = [main(["run", name, "--set", setting]) for name, setting in {TOO_LARGE}]
print(statuses, "pyomo" in sys.modules)
"""


def test_sizes_past_their_limits_are_refused_before_a_model_is_built():
    run = subprocess.run([sys.executable, "-c", REFUSE_ALL], capture_output=True, text=True)
    assert run.stdout.strip() == f"{[2] * len(TOO_LARGE)} False"


WORDS = st.sampled_from(
    [
        *'012.e-+ /*^()%=,:<>{}[]"\n\x00²\u0663',
        "bar",
        "degC",
        "psig",
        "t/day",
        "O2",
        "e308",
        "nan",
        "none",
    ]
)
TEXTS = st.lists(WORDS, max_size=8).map("".join) | st.text(max_size=12)
NUMBERS = st.sampled_from(["1", "2.5", "0", "-1", "1e308", "-1e308", "3 bar", "5 %"]) | TEXTS
LISTS = st.tuples(st.sampled_from(":,"), st.lists(NUMBERS, max_size=3)).map(
    lambda x: x[0].join(x[1])
)
KEYS = TEXTS | st.sampled_from(
    [
        *("feed", "feed.flow", "feed.composition", "feed.composition.O2", "feed.temperature"),
        *("stages", "stage", "stage.1.cut", "mode", "membrane.material", "module"),
    ]
)
CASCADE = cases.read("cascade")


@given(NUMBERS, st.sampled_from(["Pa", "K", "mol/s", ""]))
def test_any_text_is_a_number_or_an_input_error(text, unit):
    with suppress(InputError):
        assert isinstance(to_si(text, unit), float)


@given(KEYS, NUMBERS)
def test_any_setting_is_taken_or_refused(key, text):
    with suppress(InputError):
        assert cases.read("cascade", dict([parse_setting(f"{key}={text}")])).inputs.stages >= 1


@given(KEYS, LISTS)
def test_any_bounds_are_taken_or_refused(key, text):
    with suppress(InputError):
        ((low, high),) = read_goal(CASCADE, "area", None, [f"{key}={text}"], ()).ranges.values()
        assert low < high


@given(KEYS, LISTS, st.sampled_from([None, 3]))
def test_any_axis_is_taken_or_refused(key, text, latin):
    with suppress(InputError):
        assert Points(read_axes(CASCADE, [f"{key}={text}"], [], latin, 0))[0]


@given(st.sampled_from(["purity", ""]) | TEXTS, st.sampled_from([">=", "<", "=", "=>"]), NUMBERS)
def test_any_requirement_is_taken_or_refused(name, sense, text):
    with suppress(InputError):
        (requirement,) = read_goal(CASCADE, "area", None, None, name + sense + text).requirements
        assert abs(result_in_si(CASCADE.inputs, requirement.name, "", requirement.text)) < float(
            "inf"
        )


@pytest.mark.slow
@pytest.mark.parametrize("filler", ["1", " ", "1.", "(", "[", "m/", "1,", "a."])
@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "--set", "feed.pressure={}x"),
        ("run", "--set", "{}=1"),
        ("optimize", "--minimize", "area", "--vary", "feed.pressure={}x:2 bar"),
        ("optimize", "--minimize", "area", "--require", "purity>={}x"),
        ("sweep", "--out", "unused", "--vary", "feed.pressure={}x"),
    ],
)
def test_very_long_text_gets_a_short_refusal(cli, filler, arguments):
    command, *flags = (word.format(filler * 200_000) for word in arguments)
    run = cli(command, "permeator", *flags)
    assert run.status == 2
    assert len(run.err) < 1000
