"""Gives the heat capacity, enthalpy, entropy and viscosity of ideal gases as Pyomo expressions."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.environ import log, sqrt, units

from oxysep.data.constants import GAS_CONSTANT, ROOM_TEMPERATURE
from oxysep.data.gases import CP_TEMPERATURE, gas, heat_capacity_terms, viscosity_terms

R = GAS_CONSTANT * units.J / units.mol / units.K


def _integral(terms: Mapping[int, float], shift: int, reduced: Any) -> Any:
    """Return the integral of sum(a t^(power + shift)) from room temperature to `reduced`."""

    def antiderivative(t: Any) -> Any:
        raised = {power + shift + 1: a for power, a in terms.items()}
        return sum(a * log(t) if n == 0 else a / n * t**n for n, a in raised.items())

    return antiderivative(reduced) - antiderivative(ROOM_TEMPERATURE / CP_TEMPERATURE)


class PureGases:
    """Provides the properties of pure ideal gases, as a mix-in for `GasMixture`.

    A unit can also use it on its own, if the unit's property package lacks these properties.
    """

    def name_gases(self, names: Iterable[str], heat_capacity_ratio: float | None = None) -> None:
        self._gases = {name: gas(name) for name in names}
        self._heat_capacity_ratio = heat_capacity_ratio

    def molar_mass(self, name: str) -> Any:
        """Return the molar mass of the gas `name` in kg/mol, with Pyomo units."""
        return self._gases[name].molar_mass * units.kg / units.mol

    def _cp_terms(self, name: str) -> Mapping[int, float]:
        ratio = self._heat_capacity_ratio
        return {0: ratio / (ratio - 1)} if ratio else heat_capacity_terms(self._gases[name])

    def pure_heat_capacity(self, name: str, temperature: Any) -> Any:
        """Return the molar heat capacity at constant pressure of the pure gas `name`."""
        reduced = temperature / (CP_TEMPERATURE * units.K)
        return R * sum(a * reduced**power for power, a in self._cp_terms(name).items())

    def pure_enthalpy(self, name: str, temperature: Any) -> Any:
        """Return the molar enthalpy of the pure gas `name`, relative to that at 298.15 K."""
        scale = CP_TEMPERATURE * units.K
        return R * scale * _integral(self._cp_terms(name), 0, temperature / scale)

    def pure_entropy(self, name: str, temperature: Any) -> Any:
        """Return the molar entropy of a pure gas at 1 atm, relative to that at 298.15 K."""
        return R * _integral(self._cp_terms(name), -1, temperature / (CP_TEMPERATURE * units.K))

    def pure_viscosity(self, name: str, temperature: Any) -> Any:
        """Return the dynamic viscosity of the pure gas `name` at low pressure."""
        a, b, c, d = viscosity_terms(self._gases[name])
        kelvin = temperature / units.K
        return a * units.Pa * units.s * kelvin**b / (1 + c / kelvin + d / kelvin**2)

    def viscosity_rule(self, temperature: Any) -> Any:
        """Return a function that gives the mixture's viscosity from its mole fractions."""
        pure = {j: self.pure_viscosity(j, temperature) for j in self._gases}

        def interaction(i: str, j: str) -> Any:
            mass_ratio = self._gases[i].molar_mass / self._gases[j].molar_mass
            numerator = (1 + sqrt(pure[i] / pure[j]) * mass_ratio**-0.25) ** 2
            return 1 if i == j else numerator / sqrt(8 * (1 + mass_ratio))

        phi = {(i, j): interaction(i, j) for i in pure for j in pure}
        return lambda x: sum(x[i] * pure[i] / sum(x[j] * phi[i, j] for j in pure) for i in pure)
