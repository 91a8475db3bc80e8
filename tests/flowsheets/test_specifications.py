"""A user's flowsheet with a wrong set of specifications gets an error that names the variables."""

import pytest
from idaes.models.unit_models import Compressor
from pyomo.environ import Constraint, units

import oxysep
from oxysep.flowsheets import Flowsheet
from oxysep.flowsheets.core import structure
from oxysep.inputs import Inputs, quantity
from oxysep.unit_models import Permeator

AIR = {"O2": 0.21, "N2": 0.79}
PERMEANCE = units.mol / (units.m**2 * units.s * units.Pa)


class SketchInputs(Inputs):
    area: float | None = quantity(None, "m2", "Of the membrane", (1, 1e4))


def enricher(*, without="", flow=1 * units.mol / units.s, then=lambda sheet: None):
    """Return a membrane under vacuum, less one specification, and changed by `then`."""

    class Enricher(Flowsheet):
        name = "enricher"
        Inputs = SketchInputs

        def build(self):
            self.use_gases(list(AIR))
            ambient = 101325 * units.Pa
            air = self.add_source("air", flow, AIR, 298.15 * units.K, ambient)
            membrane = self.add("membrane", Permeator(pattern="cross", elements=2))
            pump = self.add("pump", Compressor())
            self.connect("feed", air, membrane.inlet)
            self.connect("permeate", membrane.permeate, pump.inlet)
            self.add_outlet("product", pump.outlet)
            self.add_outlet("waste", membrane.retentate)
            specifications = {
                "O2": (membrane.permeance["O2"], 3e-8 * PERMEANCE),
                "N2": (membrane.permeance["N2"], 6e-9 * PERMEANCE),
                "cut": (membrane.stage_cut, 0.1),
                "vacuum": (membrane.permeate.pressure[0], 3e4 * units.Pa),
                "delivery": (pump.outlet.pressure[0], ambient),
                "efficiency": (pump.efficiency_isentropic[0], 0.7),
            }
            for label, (variable, expression) in specifications.items():
                if label != without:
                    self.specify(variable, expression)
            then(self)
            self.add_oxygen_results(power=pump.work_mechanical[0])

    return Enricher


def refusal(flowsheet):
    with pytest.raises(oxysep.InputError) as caught:
        oxysep.run(flowsheet)
    return str(caught.value)


def test_a_well_posed_flowsheet_is_never_analysed(monkeypatch):
    monkeypatch.setattr(structure, "structural_fault", pytest.fail)
    assert oxysep.run(enricher()).converged


def test_specify_on_a_fixed_variable_names_it():
    message = refusal(enricher(then=lambda sheet: sheet.fs.membrane.stage_cut.fix(0.2)))
    assert "1 specification too many" in message
    assert "fixed already: membrane.stage_cut. Call unfix()" in message


@pytest.mark.parametrize(
    ("missing", "variable"),
    [
        ("cut", "membrane.stage_cut"),
        ("N2", "membrane.permeance[N2]"),
        ("vacuum", "membrane.permeate.pressure"),
        ("delivery", "pump.outlet.pressure"),
        ("efficiency", "pump.efficiency_isentropic"),
    ],
)
def test_a_missing_specification_is_among_those_offered(missing, variable):
    message = refusal(enricher(without=missing))
    assert "lacks 1 specification." in message
    assert variable in message
    assert "permeance[O2]" not in message


def also_area(sheet):
    sheet.specify(sheet.fs.membrane.area, 100 * units.m**2)


def test_a_surplus_specification_names_those_that_conflict():
    message = refusal(enricher(then=also_area))
    assert "1 specification too many" in message
    assert "membrane.area" in message
    assert "membrane.stage_cut" in message
    assert "efficiency" not in message


def test_both_faults_are_named_when_the_counts_agree():
    message = refusal(enricher(without="efficiency", then=also_area))
    surplus, missing = message.split("lacks 1 specification.")
    assert "membrane.area" in surplus
    assert "pump.efficiency_isentropic" in missing


def test_an_inequality_is_named():
    def limit(sheet):
        sheet.fs.largest = Constraint(expr=sheet.fs.membrane.area <= 1e4 * units.m**2)

    assert "inequalities (largest)" in refusal(enricher(then=limit))


def test_a_source_without_a_flow_says_how_to_leave_it_free():
    assert refusal(enricher(flow=None)) == (
        "add_source('air') has flow=None. Give the flow, or if another specification decides it, "
        'pass self.unknown("air_flow", 1.0, "mol/s").'
    )


@pytest.mark.parametrize(
    ("area", "words"),
    [
        (lambda sheet: sheet.inputs.area, "specify was given None for fs.membrane.area"),
        (lambda sheet: sheet.input("area"), "area is needed here and has no default"),
    ],
)
def test_a_specification_from_an_input_that_was_left_out(area, words):
    sketch = enricher(without="cut", then=lambda s: s.specify(s.fs.membrane.area, area(s)))
    assert words in refusal(sketch)
