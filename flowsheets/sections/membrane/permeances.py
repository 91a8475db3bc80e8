"""Specifies the permeances of a membrane module from the `membrane` inputs."""

from typing import Any

from pyomo.environ import sqrt, units, value

from oxysep.data.constants import BARRER, ROOM_TEMPERATURE
from oxysep.data.polymers import Polymer, polymer, robeson_permeability
from oxysep.flowsheets.core.scope import Scope
from oxysep.flowsheets.core.types import Quantity, Unit
from oxysep.flowsheets.inputs.common import Membrane
from oxysep.unit_models.membrane.permeator import PERMEANCE_UNITS

ARGON_NOTE = "Assumed: argon's permeance is the geometric mean of those of O2 and N2."
HOTTEST_POLYMER = 373.0  # K; assumed, as commercial modules are rated to about 100 degC at most
_SAME_TEMPERATURE = 15.0  # K


def argon_permeance(oxygen: Quantity, nitrogen: Quantity) -> Quantity:
    return oxygen * sqrt(nitrogen / oxygen)


def _material(membrane: Membrane, fallback: str) -> Polymer | None:
    name = membrane.material if membrane.is_given else fallback
    return polymer(name) if name else None


def _permeance(
    sheet: Scope, membrane: Membrane, material: Polymer | None, gas: str, key: str
) -> Quantity:
    if gas in membrane.permeance:
        return sheet.input(f"{key}.permeance.{gas}")
    if gas in membrane.permeability:
        return sheet.input(f"{key}.permeability.{gas}") / sheet.input(f"{key}.thickness")
    if material and gas in material.permeance:
        return material.permeance[gas] * PERMEANCE_UNITS
    if material and gas in material.permeability:
        permeability = material.permeability[gas] * PERMEANCE_UNITS * units.m
        return permeability / sheet.input(f"{key}.thickness")
    # The inputs have been checked, so only argon can be left.
    sheet.notes.append(ARGON_NOTE)
    return argon_permeance(*(_permeance(sheet, membrane, material, j, key) for j in ("O2", "N2")))


def specify_membrane(
    sheet: Scope, unit: Unit, membrane: Membrane, fallback: str, key: str = "membrane"
) -> dict[str, Any]:
    """Specify a module's permeances and their temperature dependence, and return them by gas.

    `fallback` names the material to use if the inputs describe none.
    """
    material = _material(membrane, fallback)
    permeances = {j: _permeance(sheet, membrane, material, j, key) for j in unit.gases}
    for j, permeance in permeances.items():
        sheet.specify(unit.permeance[j], permeance)
        if j in membrane.activation_energy:
            unit.activation_energy[j].unfix()
            sheet.specify(unit.activation_energy[j], sheet.input(f"{key}.activation_energy.{j}"))
    if membrane.reference_temperature:
        unit.reference_temperature.unfix()
        sheet.specify(unit.reference_temperature, sheet.input(f"{key}.reference_temperature"))
    else:
        unit.reference_temperature.fix(material.temperature if material else ROOM_TEMPERATURE)
    return permeances


def membrane_cautions(unit: Unit, membrane: Membrane, fallback: str) -> list[str]:
    found = polymer_cautions(unit, membrane.thickness)
    temperature, reference = unit.state("inlet").temperature.value, unit.reference_temperature.value
    measured = membrane.reference_temperature or _material(membrane, fallback)
    if (
        measured
        and not membrane.activation_energy
        and abs(temperature - reference) > _SAME_TEMPERATURE
    ):
        found.append(
            f"The permeances measured at {reference:.0f} K are used unchanged at "
            f"{temperature:.0f} K; give membrane.activation_energy to correct them for temperature."
        )
    return found


def polymer_cautions(unit: Unit, thickness: float) -> list[str]:
    """Return warnings if a membrane exceeds Robeson's upper bound or is too hot for a polymer."""
    found = []
    if "O2" in unit.gases and "N2" in unit.gases:
        oxygen = unit.permeance["O2"].value
        selectivity = oxygen / unit.permeance["N2"].value
        bound = robeson_permeability(selectivity)
        if oxygen * thickness > bound * (1 + 1e-6):
            found.append(
                f"The membrane is past the Robeson bound (2008): {oxygen * thickness / BARRER:.3g} "
                f"Barrer of O2 at a thickness of {thickness * 1e6:.3g} um, where the bound at "
                f"selectivity {selectivity:.3g} is {bound / BARRER:.3g}."
            )
    if (temperature := value(unit.state("inlet").temperature)) > HOTTEST_POLYMER:
        found.append(
            f"The membrane runs at {temperature:.0f} K, hotter than most polymer modules can "
            f"withstand (about {HOTTEST_POLYMER:.0f} K). Cool its feed, or check the module's "
            "rating."
        )
    return found


def robeson_permeance(selectivity: Quantity, thickness: Quantity) -> Quantity:
    """Return the O2 permeance of a polymer film on Robeson's upper bound at this selectivity."""
    return robeson_permeability(selectivity) * PERMEANCE_UNITS * units.m / thickness


def specify_selectivity(sheet: Scope, unit: Unit, oxygen: Quantity, selectivity: Quantity) -> None:
    """Specify a module's permeances of O2, N2 and Ar from that of O2 and the O2/N2 selectivity."""
    nitrogen = oxygen / selectivity
    permeances = {"O2": oxygen, "N2": nitrogen, "Ar": argon_permeance(oxygen, nitrogen)}
    for j in unit.gases:
        sheet.specify(unit.permeance[j], permeances[j])
    if "Ar" in unit.gases:
        sheet.notes.append(ARGON_NOTE)
