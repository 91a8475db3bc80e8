"""The warning about inputs that have no effect, on a user's flowsheet and on stored files."""

import copy
import pickle
from functools import cached_property

import pytest
from pyomo.environ import units, value

import oxysep
from oxysep.flowsheets import Flowsheet
from oxysep.inputs import Inputs, Section, quantity, setting
from oxysep.studies.cases.unused_inputs import ONLY_OPTIMIZE, inputs_without_effect


class Part(Section):
    size: float = quantity(1.0, "", "Its size", (0, 10))
    spare: float = quantity(1.0, "", "Never used", (0, 10))

    @property
    def doubled(self):
        return 2 * self.size

    @cached_property
    def tripled(self):
        return 3 * self.size


class PipeInputs(Inputs):
    part: Part = Part()
    extra: list[Part] = setting([], "More parts")
    preset: bool = setting(False, "Doubles the default size")

    @classmethod
    def complete(cls, given):
        return {"part": {"size": 2.0}} | given if given.get("preset") else given


def pipe(*, build=lambda sheet: None, **methods):
    """Return a flowsheet of one stream, which uses its inputs only as these functions do."""

    def build_pipe(self):
        self.use_gases(["O2", "N2"])
        state = 300 * units.K, 1e5 * units.Pa
        air = self.add_source("air", 1 * units.mol / units.s, {"O2": 0.2, "N2": 0.8}, *state)
        self.add_outlet("product", air)
        build(self)

    members = {"name": "pipe", "Inputs": PipeInputs, "build": build_pipe}
    return type("Pipe", (Flowsheet,), members | methods)


def reported(flowsheet, **inputs):
    result = oxysep.run(flowsheet, **inputs or {"part": {"size": 2, "spare": 2}})
    assert result.converged
    return inputs_without_effect(result.warnings)


def test_inputs_that_nothing_reads_share_one_warning_that_needs_action():
    result = oxysep.run(pipe(), part={"size": 2, "spare": 2})
    assert [line for line in result.warnings if line not in result.notes] == [
        "These inputs have no effect in this configuration: part.size, part.spare. The result is "
        "the same without them. Remove them, or check the settings that select the equipment or "
        "the model that they describe."
    ]


READS_OF_SIZE = {
    "attribute": lambda sheet: sheet.inputs.part.size,
    "property": lambda sheet: sheet.inputs.part.doubled,
    "cached property": lambda sheet: sheet.inputs.part.tripled,
    "look-up": lambda sheet: sheet.values["part.size"],
    "get": lambda sheet: sheet.values.get("part.size"),
    "variable's value": lambda sheet: sheet.input("part.size").value,
    "expression's value": lambda sheet: value(2 * sheet.input("part.size")),
}
WHOLESALE_READS = {
    "dump": lambda sheet: sheet.inputs.part.model_dump(),
    "data": lambda sheet: sheet.inputs.as_data()["part"],
    "vars": lambda sheet: vars(sheet.inputs.part),
    "comparison": lambda sheet: sheet.inputs.part == Part(),
    "copy": lambda sheet: copy.copy(sheet.inputs.part),
    "deep copy": lambda sheet: copy.deepcopy(sheet.inputs),
    "pickle": lambda sheet: pickle.loads(pickle.dumps(sheet.inputs)),
    "items": lambda sheet: list(sheet.values.items()),
    "unpacking": lambda sheet: {**sheet.values},
    "union": lambda sheet: {} | sheet.values,
}


@pytest.mark.parametrize("way", READS_OF_SIZE | WHOLESALE_READS)
def test_an_input_that_is_read_in_any_way_is_not_reported(way):
    read = (READS_OF_SIZE | WHOLESALE_READS)[way]
    unused = ["part.spare"] if way in READS_OF_SIZE else []
    assert reported(pipe(build=read)) == unused
    assert reported(pipe(cautions=lambda sheet: [read(sheet)][:0])) == unused


def test_an_input_that_is_read_before_the_base_class_is_set_up_is_not_reported():
    def init(self, inputs):
        self.size = inputs.part.size
        Flowsheet.__init__(self, inputs)

    assert reported(pipe(__init__=init)) == ["part.spare"]


def test_a_variable_counts_only_if_it_reaches_a_result():
    def build(sheet):
        sheet.add_result("size", sheet.input("part.size") + 0 * sheet.input("part.spare"))

    assert reported(pipe(build=build)) == ["part.spare"]


def test_a_flowsheet_can_declare_an_input_that_it_reads_in_vain():
    def build(sheet):
        sheet.inputs.part.model_dump()
        sheet.ignore_inputs("part.spare")

    assert reported(pipe(build=build)) == ["part.spare"]


def test_an_entry_of_a_list_is_named_by_its_place():
    sketch = pipe(build=lambda sheet: [part.size for part in sheet.inputs.extra])
    assert reported(sketch, extra=[{"size": 2}, {"size": 3, "spare": 4}]) == ["extra.2.spare"]


def test_an_input_that_sets_a_default_counts_if_that_default_is_used():
    assert reported(pipe(build=READS_OF_SIZE["attribute"]), preset=True) == []
    assert reported(pipe(), preset=True) == ["preset"]


def test_an_input_that_only_bounds_an_optimisation_gets_a_note():
    def constraints(sheet):
        return {"room": [sheet.input("part.spare") - 1]}

    sketch = pipe(
        design_variables=lambda sheet: {"x": (0, sheet.inputs.part.size)},
        design_constraints=constraints,
    )
    result = oxysep.run(sketch, part={"size": 2, "spare": 2})
    assert inputs_without_effect(result.warnings) == []
    assert f"{ONLY_OPTIMIZE}part.size, part.spare." in result.notes
    assert result.model.fs.inputs.component("part_spare") is None


def test_the_warning_follows_a_re_solve():
    plant = oxysep.Simulation("magnetic")
    for price, unused in ((0.05, ["economics.heat_price"]), (None, [])):
        assert inputs_without_effect(plant.run(economics__heat_price=price).warnings) == unused


def test_a_new_file_and_a_whole_set_of_stored_inputs_raise_no_warning(tmp_path):
    # With cylinders, two defaults differ from the plain ones, and the tank's rent goes unused.
    (tmp_path / "case.toml").write_text(oxysep.new_case("bought"), "utf-8")
    assert inputs_without_effect(oxysep.run(tmp_path / "case.toml").warnings) == []
    stored = {"flowsheet": "bought", **oxysep.run("bought", form="cylinders").inputs}
    assert inputs_without_effect(oxysep.run(stored).warnings) == []
    assert inputs_without_effect(oxysep.run(stored, boil_off=0.02).warnings) == ["boil_off"]
