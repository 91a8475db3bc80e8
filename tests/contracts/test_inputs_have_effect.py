"""On every flowsheet, each input either changes the result or is reported as having no effect."""

from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from math import isclose

import pytest
from coarse import COARSE
from input_changes import input_keys, other_values
from pyomo.environ import Var, value

import oxysep
from oxysep.flowsheets.core.registry import BUILT_IN
from oxysep.inputs.keys import flatten
from oxysep.studies.cases import case as cases
from oxysep.studies.cases.unused_inputs import (
    ONLY_OPTIMIZE,
    inputs_without_effect,
    is_no_effect_warning,
)
from oxysep.studies.results.collect import collect

SOLVER_NOISE = 1e-8  # relative; two solves of one model differ by less
# These take a tenth of a second to re-solve, so their inputs are changed one by one in slow tests.
COSTLY = {name for name in BUILT_IN if name == "asu" or "resolution" in COARSE[name]}


def outcome(result):
    """Return what a user reads in a result, less the remarks on which inputs were given.

    Profiles are left out, as rounding decides whether an exchanger's curve repeats a point.
    """
    warnings = [w for w in result.warnings if w not in result.notes and not is_no_effect_warning(w)]
    numbers = {name: x for name, x in result.results.items() if name != "balance_error"}
    # `expanded.toml` restates the inputs, whether they have an effect or not.
    files = {name: case for name, case in result.files.items() if name != "expanded.toml"}
    parts = (result.streams, result.bill, result.waterfall, files)
    return [result.status, warnings, numbers, *parts]


def is_same(first, second):
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(is_same(first[k], second[k]) for k in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_same, first, second))
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=SOLVER_NOISE, abs_tol=1e-11)
    return first == second


def is_reported(key, result):
    limits = [note for note in result.notes if note.startswith(ONLY_OPTIMIZE)]
    named = inputs_without_effect(result.warnings)
    named += [k for note in limits for k in note.removeprefix(ONLY_OPTIMIZE)[:-1].split(", ")]
    return any(f"{each}.".startswith(f"{key}.") for each in named)


@dataclass
class Survey:
    """A flowsheet's coarse case, with each input sorted by the cheapest way to test it."""

    case: cases.Case
    simulation: oxysep.Simulation
    result: oxysep.Result
    variables: list  # held in the model, so that a change needs only a re-solve
    unread: dict  # changes that are expected to do nothing, to be made all at once
    structural: list  # the rest, each of which needs a model of its own


@cache
def survey(name):
    case = cases.read(name, COARSE[name])
    simulation = oxysep.Simulation(case)
    result, flowsheet = simulation.run(), simulation.solved_flowsheet()
    own = set(flowsheet.input_reads.keys)
    with flowsheet.recording_reads():
        collect(flowsheet)
    reads, flowsheet.input_reads.keys = deepcopy(flowsheet.input_reads), own
    found, together = Survey(case, simulation, result, [], {}, []), case
    # oxysep itself sets these for another solver, so it does not hold them against the user.
    solver_settings = flatten(case.entry.inputs.for_any_solver)
    for key in (key for key in input_keys(case) if key not in solver_settings):
        if key in flowsheet.input_variables:
            found.variables.append(key)
            continue
        change = {} if key in reads else next(other_values(together, key), {})
        changed = together.changed(change)
        moved = {k for k, _ in changed.values.items() ^ together.values.items()}
        if change and not any(each in reads for each in moved):
            found.unread, together = found.unread | change, changed
        else:
            found.structural.append(key)
    # Some optional inputs are looked for only once they are given.
    changed = case.entry.load()(together.inputs)
    for key in list(found.unread):
        if key in changed.input_reads or key in changed.input_variables:
            del found.unread[key]
            found.structural.append(key)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_the_inputs_that_are_never_read_are_reported_and_change_nothing(name):
    found = survey(name)
    assert found.result.converged
    assert inputs_without_effect(found.result.warnings) == []
    result = oxysep.run(found.case.changed(found.unread))
    assert [key for key in found.unread if not is_reported(key, result)] == []
    assert is_same(outcome(result), outcome(found.result))


def verdict(key, before, after):
    """Return whether the change is accounted for, and fail if it is reported falsely."""
    has_changed = not is_same(outcome(before), outcome(after))
    assert not (has_changed and is_reported(key, after)), f"{key} is reported, but has an effect"
    return has_changed or is_reported(key, after)


def marked(names):
    return [pytest.param(n, marks=[pytest.mark.slow] if n in COSTLY else []) for n in names]


@pytest.mark.slow
@pytest.mark.parametrize("name", marked(BUILT_IN))
def test_each_input_in_the_model_changes_the_result_or_is_reported(name):
    found = survey(name)
    assert len(found.variables) > 5
    case, before, silent = found.case, found.result, []
    for key in found.variables:
        for n, change in enumerate(other_values(case, key)):
            after = found.simulation.run(**change)
            is_settled = verdict(key, before, after)
            # A first, small change is kept, which saves the solve that would take it back.
            if n == 0 and after.converged:
                case, before = case.changed(change), after
            found.simulation.switch(case)
            if is_settled:
                break
        else:
            silent += [key] if any(other_values(case, key)) else []
    assert silent == []


def built_model(case):
    """Return what tells one model from another before it is solved."""
    flowsheet = case.entry.load()(case.inputs)
    variables = [v.value for block in flowsheet.units for v in block.component_data_objects(Var)]
    settings = [value(spec.expression, exception=False) for spec in flowsheet.specifications]
    return [variables, settings, list(flowsheet.results), list(flowsheet.input_variables)]


def is_the_same_model(case, key):
    """Return whether every valid value of an input describes one model in the coarse case."""
    # The only other valid choice of these is the one that the material makes anyway.
    if key.endswith(("adsorbent.isotherm", "adsorbent.kinetics")):
        return True
    if key == "feed.air.humidity":  # the default network's membranes take only a humidity of zero
        return True
    # The carbon sieve has one capacity and one exponent for O2 and Ar. Ideal adsorbed solution
    # theory then gives the competitive isotherm exactly.
    return (case.entry.name, key) in {
        ("argon_removal", "adsorbent.mixture"),
        ("bottle_filler", "sieve.adsorbent.mixture"),
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_each_other_input_changes_the_result_or_is_reported(name):
    found = survey(name)
    model = built_model(found.case)

    def is_accounted_for(key, change):
        case = found.case.changed(change)
        try:
            # A solve for each input would take minutes, so a different model is taken as enough.
            if not is_same(built_model(case), model):
                return True
            return verdict(key, found.result, oxysep.run(case))
        except oxysep.InputError:
            return True

    silent = [
        key
        for key in found.structural
        if not is_the_same_model(found.case, key)
        and any(other_values(found.case, key))
        and not any(is_accounted_for(key, change) for change in other_values(found.case, key))
    ]
    assert silent == []
