"""Estimates a double column's streams by constant molar overflow, as initial guesses."""

from typing import Any

from pyomo.environ import value

from oxysep.flowsheets.core.scope import Scope, state_at
from oxysep.flowsheets.core.types import Port, Quantity
from oxysep.flowsheets.sections.cryogenic.parts import REFERENCE_AIR
from oxysep.property_packages import estimates

_EXPANDER_SHARE = 0.12
_BOILED_PER_CONDENSED = 0.76  # oxygen's latent heat is above that of air under pressure
_MOST_RECOVERY = 0.95
_PINCH_MARGIN = 0.92
_BOOSTED_PER_OXYGEN = 1.45
_AIR_HEAT, _EXPANDER_DROP = 29.0, 1300.0  # J/(mol K), J/mol
_CRUDE_ARGON = {"N2": 0.005, "O2": 0.02, "Ar": 0.975}
_ARGON_STREAMS = {  # flow as a fraction of the side draw, and mole fractions
    "argon_draw": (1.0, {"N2": 1e-4, "O2": 0.8999, "Ar": 0.1}),
    "argon_return": (34 / 35, {"N2": 1e-5, "O2": 0.92499, "Ar": 0.075}),
    "argon_reflux": (1.0, _CRUDE_ARGON),
    "argon": (1 / 35, _CRUDE_ARGON),
}


def with_oxygen(like: Any, oxygen: float, argon: float) -> dict[str, float]:
    """Return an air-like composition with the given mole fractions of oxygen and argon.

    Nitrogen makes up the balance, and argon is limited to half of what is not oxygen. Only the
    gases named in `like` are included.
    """
    argon = min(argon, (1 - oxygen) / 2) if "Ar" in like else 0.0
    return {
        j: x for j, x in {"N2": 1 - oxygen - argon, "O2": oxygen, "Ar": argon}.items() if j in like
    }


class Guess:
    """Initial guesses of the pressures, flows and compositions in a double column.

    `streams` maps each stream's name to its flow per mole of air and its mole fractions.
    """

    def __init__(
        self, plant: Any, fractions: dict[str, float], purity: float, oxygen_flow: float
    ) -> None:
        self.sheet, gases = plant, list(plant.package.component_list)
        total = sum(fractions[j] for j in gases)
        feed = {j: fractions[j] / total for j in gases}
        low, argon = value(plant.low_pressure), feed.get("Ar", 0.0)
        product, nitrogen = (
            with_oxygen(feed, purity, 3 * argon),
            with_oxygen(feed, max(plant.inputs.column.reflux_oxygen, 1e-3), argon / 2),
        )
        column = plant.inputs.column
        self.sump_pressure = low + (column.low_stages - 1) * column.pressure_drop
        boiling = estimates.split(product, self.sump_pressure, 1).temperature
        approach = plant.number("column.approach")
        self.condenser_temperature = boiling + approach + (-3.5 if plant.dual else 0.5)
        self.high_pressure = estimates.bubble_pressure(nitrogen, self.condenser_temperature)
        losses = plant.inputs.purifier.pressure_drop + plant.inputs.exchanger.pressure_drop
        self.air_pressure = (
            self.high_pressure + (column.high_stages - 1) * column.pressure_drop + losses
        )
        self._guess_refrigeration(plant, oxygen_flow / feed["O2"])
        self.boosted_share = min(_BOOSTED_PER_OXYGEN * feed["O2"], 0.6) * plant.pumped
        to_high = (1 - self.boosted_share) * (1 if plant.high_cycle else 1 - self.expander_share)

        boilup = plant.inputs.column.sump_boilup
        as_gas = not plant.pumped
        sump = _MOST_RECOVERY * feed["O2"] / purity * (as_gas + boilup) / _BOILED_PER_CONDENSED
        condensed = self.air_condensed = min(sump / to_high, 0.8) * plant.dual
        high = estimates.split(feed, self.high_pressure, 1 - condensed)
        rising = to_high * (1 - condensed)
        sold = (plant.inputs.nitrogen.ratio or 0.0) * feed["O2"] * _MOST_RECOVERY
        distilled = _PINCH_MARGIN * (high.x["O2"] - high.y["O2"]) / (high.x["O2"] - nitrogen["O2"])
        self.nitrogen_share = max(distilled * rising - sold, 0.05) / max(rising - sold, 0.1)
        boiled = _BOILED_PER_CONDENSED * (to_high * condensed or max(to_high - sold, 0.1))
        # The stripping section pinches where the crude oxygen enters.
        crude = estimates.split(high.x, low, 0.1)
        stripping = (purity - crude.x["O2"]) / (crude.x["O2"] - crude.y["O2"])
        stripping = boilup if plant.dual else max(stripping, 0.1)
        drawn = min(_MOST_RECOVERY * feed["O2"] / purity, boiled / (as_gas + stripping))
        self.product_share = drawn / (boiled if as_gas else boiled + drawn)

        self.air_flow = oxygen_flow / purity / drawn
        waste = {j: max(feed[j] - drawn * product[j] - sold * nitrogen[j], 1e-6) for j in gases}
        circulation = _BOILED_PER_CONDENSED * rising / 0.2
        reflux = 1.05 * max(rising - sold, 0.1) * (1 - self.nitrogen_share)
        self.streams = {
            "product": (drawn, product),
            "waste": (1 - drawn - sold, {j: n / sum(waste.values()) for j, n in waste.items()}),
            "high_reflux": (reflux, nitrogen),
            "nitrogen": (sold, nitrogen),
            "sump": (boiled, product),
            "circulation": (
                circulation,
                with_oxygen(feed, (purity + crude.x["O2"]) / 2, 2 * argon),
            ),
        }
        if column.argon:
            draw = plant.inputs.argon.draw * drawn
            for name, (share, fractions) in _ARGON_STREAMS.items():
                self.streams[name] = (share * draw, fractions)

    def _guess_refrigeration(self, plant: Any, air: float) -> None:
        """Estimate the fraction of the air that must be expanded to supply the refrigeration.

        In the high-pressure cycle the user gives this fraction, so the air pressure is estimated
        instead.
        """
        self.expander_share, self.cycle_pressure = _EXPANDER_SHARE, self.air_pressure
        leak = plant.inputs.heat_leak * (REFERENCE_AIR / air) ** (1 / 3)
        lost = leak + _AIR_HEAT * value(plant.chilled - plant.warm_end)
        if not plant.high_cycle:
            self.expander_share = min(max(lost / _EXPANDER_DROP, _EXPANDER_SHARE), 0.5)
            return
        self.expander_share = plant.inputs.expander.share
        exhaust = self.condenser_temperature + 8
        fall = min(0.8 * lost / self.expander_share / _AIR_HEAT, 60)
        self.expander_temperature = exhaust + 1.5 * fall
        ideal = min(fall / plant.number("expander.efficiency") / (exhaust + fall), 0.5)
        self.cycle_pressure *= (1 - ideal) ** -3.5

    def flow_of(self, name: str) -> float:
        return float(self.air_flow * self.streams[name][0])

    def start(
        self,
        port: Port,
        name: str,
        pressure: Quantity,
        *,
        quality: float = 1,
        temperature: float | None = None,
    ) -> None:
        """Set the initial guess of a recycled stream, at the port that receives it."""
        flow, fractions = self.streams[name]
        start_real_stream(
            self.sheet,
            port,
            self.air_flow * flow,
            fractions,
            pressure,
            quality=quality,
            temperature=temperature,
        )


def start_real_stream(
    sheet: Scope,
    port: Port,
    flow: Quantity,
    fractions: dict[str, Any],
    pressure: Quantity,
    *,
    quality: float = 1,
    temperature: float | None = None,
) -> None:
    """Set the initial guess of a recycled cryogenic stream, at the port that receives it.

    The stream is a gas at `temperature` if that is given. Otherwise it is saturated, with the
    vapour fraction `quality`.
    """
    state, level, guessed = (
        state_at(port),
        value(pressure),
        {j: value(x) for j, x in fractions.items()},
    )
    for j, x in fractions.items():
        sheet.start_at(state.flow_mol_comp[j], flow * x)
    sheet.start_at(state.pressure, level)
    if temperature is None:
        enthalpy = estimates.saturated_enthalpy(guessed, level, quality)
    else:
        enthalpy = estimates.gas_enthalpy(guessed, temperature, level)
    sheet.start_at(state.enth_mol, enthalpy)
