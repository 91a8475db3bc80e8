import math

import pytest

import oxysep
from oxysep.errors import SolveError
from oxysep.flowsheets.hybrid import Hybrid
from oxysep.numerics.algebraic.newton import follow_path
from oxysep.studies.results.balances import balance_error, beats_least_work
from oxysep.studies.results.collect import collect

BOUNDARY = {"feed": 1, "product": -1, "waste": -1}
RT = 8.314462618 * 300
LEAST = RT * math.log(1 / 0.21)  # J for a mole of pure oxygen from endless air


def stream(flow, oxygen=0.21, pressure=1e5):
    composition = {"O2": oxygen, "N2": 1 - oxygen}
    return {"flow": flow, "composition": composition, "pressure": pressure, "temperature": 300}


def separation(feed_pressure=1e5):
    feed = stream(10.0, pressure=feed_pressure)
    return {"feed": feed, "product": stream(1.0, 1.0), "waste": stream(9.0, 1.1 / 9)}


def test_balance_error_sees_a_leak():
    streams = {"feed": stream(1.0), "waste": stream(0.9)}
    assert balance_error(streams, {"feed": 1, "waste": -1}) == pytest.approx(0.1)


@pytest.mark.parametrize(("share", "beats"), [(0.999, True), (1.001, False)])
@pytest.mark.parametrize("source", ["power", "heat", "pressure"])
def test_the_least_work_may_come_as_power_heat_or_pressure(source, share, beats):
    results = {"specific_energy": 1.0, "power": 0.0, source: share * LEAST}
    ratio = math.exp(results.pop("pressure", 0) / (10 * RT))
    assert beats_least_work(separation(1e5 * ratio), BOUNDARY, results) is beats


def test_a_second_inlet_may_pay_for_a_separation():
    streams, results = separation() | {"sweep": stream(1.0, 0.0)}, {"specific_energy": 0.0}
    assert beats_least_work(streams, BOUNDARY, results)
    assert not beats_least_work(streams, BOUNDARY | {"sweep": 1}, results)


def at_a_false_root(kind):
    """Where the fit of cp is negative, a compression cools its gas and gives out work."""
    flowsheet = oxysep.Simulation(kind).solved_flowsheet()
    temperature = flowsheet.fs.cryo.isentropic_temperature
    temperature.setlb(1)
    temperature.set_value(25.0)
    assert follow_path(flowsheet.model) == 1
    assert flowsheet.fs.cryo.work.value < 0
    return flowsheet


def test_a_result_below_the_least_work_is_withheld():
    with pytest.raises(SolveError, match="least work"):
        collect(at_a_false_root("hybrid"))


def test_a_users_own_flowsheet_is_only_warned_of_it():
    class Mine(Hybrid):
        name = "mine"

    assert "least work" in collect(at_a_false_root(Mine)).warnings[0]
