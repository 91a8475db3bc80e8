"""Adds packed beds to a flowsheet, with their specifications, results and cautions."""

from typing import Any

from pydantic import ValidationError
from pyomo.environ import Var, value

from oxysep.data.adsorbent_sets import MOST_WATER
from oxysep.data.constants import OXYGEN_MOLAR_MASS
from oxysep.data.gases import WATER, gas
from oxysep.errors import InputError
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.adsorption import BedSet
from oxysep.flowsheets.inputs.common import TONNES_A_DAY
from oxysep.flowsheets.sections.cycles import Plan
from oxysep.inputs import Step
from oxysep.inputs.steps import END_NAMES
from oxysep.unit_models import PSACycle
from oxysep.unit_models.adsorption import moisture, readout

_THERMAL_DATA = ("heat_capacity", "heat_of_adsorption")
_WATER_MARGIN = 0.75  # keeps an optimum clear of the water at which a run is refused


def _numbers(plan: Any) -> Any:
    if isinstance(plan, dict):
        return {key: _numbers(entry) for key, entry in plan.items()}
    return plan if isinstance(plan, str | bool) else value(plan)


def _checked(step: dict[str, Any]) -> Step:
    try:
        return Step.model_validate(_numbers(step))
    except ValidationError as faults:
        key = ".".join(map(str, faults.errors()[0]["loc"]))
        raise InputError(
            f"The cycle's inputs put {key} of step {step['name']} out of range; bring the bed's "
            "size, the flow and the times nearer to each other."
        ) from None


class Beds:
    """The beds that `inputs` describe. Their keys lie behind `prefix`."""

    def __init__(self, sheet: Flowsheet, inputs: BedSet, prefix: str = "") -> None:
        self.sheet, self.inputs, self.prefix = sheet, inputs, prefix
        self.unit: Any = None

    def input(self, key: str) -> Any:
        return self.sheet.input(self.prefix + key)

    def add(self, name: str, kind: Any, diameter: Any, **config: Any) -> Any:
        """A unit of packed beds, with its vessel and its layers specified."""
        inputs, bed = self.inputs, self.inputs.bed
        shares = [layer.share for layer in inputs.layer]
        unit = kind(
            layers=list(zip(inputs.materials, [*shares, 1 - sum(shares)], strict=True)),
            thermal=bed.thermal,
            two_temperatures=bed.film_heat_transfer is not None,
            wall_storage=bed.wall_heat_capacity is not None,
            given_dispersion=bed.axial_dispersion is not None,
            cells=inputs.resolution.cells,
            time_steps=inputs.resolution.time_steps,
            **config,
        )
        self.unit = self.sheet.add(name, unit)
        self.sheet.grid_inputs[name, "time_steps"] = f"{self.prefix}resolution.time_steps"
        unit.judged_gas = self.sheet.inputs.product_gas
        unit.mesh_options = f"{self.prefix}resolution."
        self.specify(unit.diameter, diameter)
        self._specify_vessel()
        self._specify_layers()
        if bed.thermal == "isothermal":
            thermal = [f"{key}.{name}" for key in inputs.layers for name in _THERMAL_DATA]
            self.sheet.ignore_inputs(
                *(self.prefix + key for key in ("bed.film_heat_transfer", *thermal))
            )
        return unit

    def build(
        self, name: str, plan: Plan, diameter: Any, ambient: Any, beds: int, **config: Any
    ) -> Any:
        """A `PSACycle` that follows the plan."""
        steps, form = [_checked(step) for step in plan], self.inputs.resolution.form
        unit = self.add(name, PSACycle, diameter, steps=steps, form=form, **config)
        unit.beds.fix(beds)
        self.specify(unit.ambient_pressure, ambient)
        for step in plan:
            block = unit.step[step["name"]]
            self.specify(block.duration, step["duration"])
            for end in END_NAMES:
                for variable in block.component(end).component_objects(Var):
                    self.specify(variable, step[end][variable.local_name])
        return unit

    def specify(self, variable: Any, expression: Any) -> None:
        variable.unfix()
        self.sheet.specify(variable, expression)

    def _specify_vessel(self) -> None:
        unit = self.unit
        for name in (
            "length",
            "voidage",
            "axial_dispersion",
            "wall_heat_transfer",
            "wall_heat_capacity",
            "outer_heat_transfer",
            "film_heat_transfer",
        ):
            if unit.component(name) is not None:
                self.specify(unit.component(name), self.input(f"bed.{name}"))
        if self.inputs.bed.thermal == "wall":
            given = self.inputs.bed.wall_temperature
            self.specify(
                unit.wall_temperature,
                self.input("bed.wall_temperature") if given else unit.feed_temperature,
            )
        if self.inputs.bed.axial_dispersion is None:
            self.sheet.notes.append(
                "Assumed: axial dispersion by Ruthven's correlation, which "
                "is low for fine particles."
            )

    def _specify_layers(self) -> None:
        """Tie each number that the user gave to its input.

        The rest stay fixed at the material's.
        """
        for key, layer in zip(self.inputs.layers, self.unit.layer.values(), strict=True):
            assumed = dict(layer.material.assumed)
            for variable in layer.component_data_objects(Var):
                path = variable.getname(fully_qualified=True, relative_to=layer)
                path = path.replace("[", ".").replace("]", "")
                if f"{self.prefix}{key}.{path}" in self.sheet.values:
                    self.specify(variable, self.input(f"{key}.{path}"))
                    assumed.pop(path.partition(".")[0], None)
            self._note_assumptions(layer, assumed)
        if self.inputs.layer:
            *lower, main = self.unit.layer.values()
            self.specify(main.share, 1 - sum(layer.share for layer in lower))

    def _note_assumptions(self, layer: Any, assumed: dict[str, str]) -> None:
        material, notes = layer.material, self.sheet.notes
        used = [
            text
            for key, text in assumed.items()
            if key in layer.adsorbed or layer.component(key) is not None
        ]
        if set(layer.adsorbed) - {*material.ldf_rate, *material.diffusivity}:
            used.append("uptake by diffusion in 0.3 um macropores of tortuosity 3")
        label = material.name or "the adsorbent"
        if self.inputs.bed.thermal != "isothermal" and not any(
            "energy" in s for s in material.site
        ):
            notes.append(
                f"The isotherm of {label} does not follow the bed's temperature, so the heat of "
                "adsorption costs it no capacity."
            )
        if used:
            notes.append(f"Assumed for {label}: {'; '.join(used)}.")
        if inert := [j for j in self.unit.gases if j not in layer.adsorbed]:
            notes.append(
                f"No isotherm of {label} is given for {', '.join(inert)}, "
                "which is taken not to adsorb."
            )

    def add_results(self, label: str = "") -> None:
        sheet, unit = self.sheet, self.unit
        sheet.add_result(f"{label}adsorbent_mass", unit.adsorbent_mass, "kg")
        sheet.add_result(f"{label}bed_diameter", unit.diameter, "m")
        sheet.add_result(f"{label}cycle_time", unit.cycle_time, "s")
        if (wanted := sheet.inputs.product_gas) in unit.gases:
            made = unit.state("product").flow_mol_comp[wanted]
            sheet.add_result(f"{label}productivity", made / unit.adsorbent_mass, "mol/(kg s)")
            tonnes_a_day = made / TONNES_A_DAY * (gas(wanted).molar_mass / OXYGEN_MOLAR_MASS)
            factor = unit.adsorbent_mass / tonnes_a_day
            sheet.add_result(f"{label}bed_size_factor", factor, "kg/(t/day)")
        names = ("fluidisation_ratio", "purity_grid_error", "recovery_grid_error")
        sheet.readings |= {label + name: "" for name in names}
        if self.takes_water:
            sheet.add_result(f"{label}product_water", unit.state("product").mole_frac_comp[WATER])
            sheet.readings[f"{label}water_reach"] = "m"

    @property
    def takes_water(self) -> bool:
        return any(WATER in layer.adsorbed for layer in self.unit.layer.values())

    def design_limits(self) -> list[str]:
        guards = self.takes_water and any(m.zeolite for m in self.inputs.materials)
        return [f"product_water<={_WATER_MARGIN * MOST_WATER:.3g}"] * guards

    def readings(self, label: str = "") -> dict[str, float]:
        found = {f"{label}fluidisation_ratio": readout.fluidisation(self.unit.solution())}
        if self.takes_water:
            found[f"{label}water_reach"] = moisture.water_reach(self.unit.solution())
        return found | {
            f"{label}{name}_grid_error": error for name, error in self.unit.mesh_errors().items()
        }
