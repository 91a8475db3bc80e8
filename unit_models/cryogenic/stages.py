"""Builds vapour-liquid equilibrium stages, for columns and differential separators."""

from collections.abc import Callable, Sequence
from typing import Any

from pyomo.environ import Constraint, Var, units

from oxysep.property_packages import estimates
from oxysep.property_packages.cryogenic_air import FRACTION_BOUNDS
from oxysep.property_packages.peng_robinson import (
    ROOT_BOUNDS,
    ROOT_GUESS,
    Phase,
    equilibrium_ratios,
)


class Stages:
    """Adds the variables and equations of state of a series of vapour-liquid stages to a unit.

    Each stage gets a `temperature`, liquid mole fractions `x` and vapour mole fractions `y`.
    `ratios` holds the equilibrium ratios K. The unit itself must add the relation y = K x, and the
    equations that make the mole fractions sum to one.
    """

    def __init__(self, unit: Any, places: Sequence[int], pressure: Callable[[int], Any]) -> None:
        self.unit, gases, places = unit, unit.gases, list(places)
        unit.x = Var(
            places,
            gases,
            initialize=1 / len(gases),
            bounds=FRACTION_BOUNDS,
            doc="Liquid mole fraction",
        )
        unit.y = Var(
            places,
            gases,
            initialize=1 / len(gases),
            bounds=FRACTION_BOUNDS,
            doc="Vapour mole fraction",
        )
        unit.temperature = Var(places, initialize=90.0, bounds=(45, 160), units=units.K)
        self.phases: dict[str, dict[int, Phase]] = {}
        for kind, fractions in (("liquid", unit.x), ("vapour", unit.y)):
            root = Var(places, initialize=ROOT_GUESS[kind], bounds=ROOT_BOUNDS[kind])
            unit.add_component(f"{kind}_root", root)
            phases = self.phases[kind] = {
                n: Phase(
                    unit,
                    kind,
                    root[n],
                    unit.temperature[n],
                    pressure(n),
                    {j: fractions[n, j] for j in gases},
                )
                for n in places
            }
            equations = Constraint(places, rule={n: phase.equation for n, phase in phases.items()})
            unit.add_component(f"{kind}_equation", equations)
        self.liquid, self.vapour = self.phases["liquid"], self.phases["vapour"]
        self.ratios = {n: equilibrium_ratios(self.liquid[n], self.vapour[n]) for n in places}

    def guess(self, place: int, parts: estimates.Split) -> None:
        unit = self.unit
        unit.temperature[place].set_value(parts.temperature)
        for kind in ROOT_GUESS:
            unit.component(f"{kind}_root")[place].set_value(ROOT_GUESS[kind])
        for j in unit.gases:
            unit.x[place, j].set_value(parts.x[j])
            unit.y[place, j].set_value(parts.y[j])

    def table(self) -> dict[str, list[float]]:
        unit, places = self.unit, list(self.ratios)
        table = {"temperature [K]": [unit.temperature[n].value for n in places]}
        for kind, fractions in (("liquid", unit.x), ("vapour", unit.y)):
            table |= {f"{kind} {j}": [fractions[n, j].value for n in places] for j in unit.gases}
        return table
