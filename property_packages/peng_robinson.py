"""Writes the equation of Peng and Robinson (1976) for one phase of N2, O2 and Ar.

The root of the cubic equation is a Pyomo variable, whose bounds select the liquid or the vapour
root. The vapour's compressibility is the only root that can exceed one half, because the three
roots sum to less than one. Near saturation, the liquid's root is the only one that is denser than
the fluid at its critical point. A dense (supercritical) fluid's root has no such bounds.
"""

from functools import cached_property, partial
from math import sqrt as root
from typing import Any

from pyomo.environ import exp, log, sqrt, units

from oxysep.data.constants import ATMOSPHERE, GAS_CONSTANT, ROOM_TEMPERATURE
from oxysep.data.cryogens import Cryogen, cryogen, interaction
from oxysep.numerics.algebra import shared
from oxysep.property_packages.gas_mixture import R, mixing_entropy

# The root variable is the compressibility for a vapour, and otherwise the covolume over the volume.
ROOT_BOUNDS = {"vapour": (0.5, 2.0), "liquid": (0.33, 0.98)}
NEAR_CRITICAL_BOUNDS = {"vapour": (0.36, 2.0), "liquid": (0.3, 0.98), "dense": (1e-4, 0.98)}
ROOT_GUESS = {"vapour": 0.95, "liquid": 0.75}
_ATTRACTION, _COVOLUME = 0.45723553, 0.07779607
_KAPPA = (0.37464, 1.54226, -0.26992)


def _ideal(gas: Cryogen, kelvin: Any) -> tuple[Any, Any]:
    """Return the ideal gas's enthalpy over R, in K, and its entropy over R.

    A diatomic gas is treated as a rigid rotor with one harmonic vibration.
    """
    if gas.vibration is None:
        return 2.5 * kelvin, 2.5 * log(kelvin)
    quantum = gas.vibration / kelvin
    excited = exp(-quantum)
    energy = gas.vibration * excited / (1 - excited)
    return 3.5 * kelvin + energy, 3.5 * log(kelvin) + energy / kelvin - log(1 - excited)


class Phase:
    """Calculates the Peng-Robinson properties of one liquid or vapour phase.

    The properties follow from the temperature, the pressure, the mole fractions `x`, and
    `root_variable`, which holds the root of the cubic equation. The caller must add the attribute
    `equation` to the model as a constraint, to determine that root. `block` is the Pyomo block that
    holds the expressions. If it is None, all the arguments are plain numbers in SI units.
    """

    def __init__(
        self,
        block: Any,
        kind: str,
        root_variable: Any,
        temperature: Any,
        pressure: Any,
        x: dict[str, Any],
    ) -> None:
        self.block, self.x, self.temperature, self.pressure = block, x, temperature, pressure
        self.gases = {j: cryogen(j) for j in x}
        plain = block is None
        self.share: Any = float if plain else partial(shared, block)
        self.kelvin = temperature if plain else temperature / units.K
        self.pascal = pressure if plain else pressure / units.Pa
        self._mix()
        self.reduced_pressure = self.covolume * self.pascal / (GAS_CONSTANT * self.kelvin)
        other = self.share(self.reduced_pressure / root_variable)
        self.z: Any
        self.z, packing = (root_variable, other) if kind == "vapour" else (other, root_variable)
        pull = self.strength * packing / (1 + 2 * packing - packing**2)
        self.closure = (self.z + pull) * (1 - packing)
        self.equation = self.closure == 1
        ratio = (1 + (1 + root(2)) * packing) / (1 + (1 - root(2)) * packing)
        self._cohesion = self.share(self.strength * log(ratio) / root(8))
        self._free_volume = self.share(log(self.z * (1 - packing)))

    def _mix(self) -> None:
        x, rooted = self.x, sqrt(self.kelvin)
        self._root_a, self._root_a_slope, self._b = {}, {}, {}
        for j, gas in self.gases.items():
            critical = GAS_CONSTANT * gas.critical_temperature
            scale = critical * root(_ATTRACTION / gas.critical_pressure)
            kappa = sum(c * gas.acentric_factor**n for n, c in enumerate(_KAPPA))
            self._root_a_slope[j] = -scale * kappa / root(gas.critical_temperature) * rooted
            self._root_a[j] = self.share(scale * (1 + kappa) + self._root_a_slope[j])
            self._b[j] = _COVOLUME * critical / gas.critical_pressure
        weighted = {j: x[j] * self._root_a[j] for j in x}
        self._partner = {
            i: self.share(sum((1 - interaction(i, j)) * weighted[j] for j in x)) for i in x
        }
        self.attraction = self.share(sum(weighted[j] * self._partner[j] for j in x))
        self.covolume = self.share(sum(x[j] * self._b[j] for j in x))
        self.strength = self.share(self.attraction / (self.covolume * GAS_CONSTANT * self.kelvin))

    def log_fugacity_coefficient(self, j: str) -> Any:
        size = self._b[j] / self.covolume
        share = 2 * self._root_a[j] * self._partner[j] / self.attraction
        return size * (self.z - 1) - self._free_volume - (share - size) * self._cohesion

    @cached_property
    def _softening(self) -> Any:
        """The logarithmic derivative of the attraction parameter with respect to temperature."""
        slopes = sum(x * self._root_a_slope[j] * self._partner[j] for j, x in self.x.items())
        return self.share(slopes / self.attraction)

    def _ideal_part(self, which: int) -> Any:
        return sum(
            x
            * (
                _ideal(self.gases[j], self.kelvin)[which]
                - _ideal(self.gases[j], ROOM_TEMPERATURE)[which]
            )
            for j, x in self.x.items()
        )

    @property
    def _shift(self) -> Any:
        """The volume shift in m3/mol, without which the liquid density is 13 to 15 % too high."""
        return sum(x * self.gases[j].volume_shift for j, x in self.x.items())

    @property
    def plain_enthalpy(self) -> Any:
        """The molar enthalpy in J/mol, without Pyomo units."""
        departure = self.z - 1 - (1 - self._softening) * self._cohesion
        thermal = self._ideal_part(0) + self.kelvin * departure
        return GAS_CONSTANT * thermal + self._shift * self.pascal

    @cached_property
    def enthalpy(self) -> Any:
        """The molar enthalpy, which is zero for the ideal gas at 298.15 K, as in `GasMixture`."""
        return self.share(self.plain_enthalpy * units.J / units.mol)

    @cached_property
    def entropy(self) -> Any:
        departure = self._free_volume + self._softening * self._cohesion
        compression = log(self.pressure / (ATMOSPHERE * units.Pa))
        return R * (self._ideal_part(1) + mixing_entropy(self.x.values()) - compression + departure)

    @property
    def volume(self) -> Any:
        """The molar volume, including the volume shift."""
        return self.z * R * self.temperature / self.pressure + self._shift * units.m**3 / units.mol


def equilibrium_ratios(liquid: Phase, vapour: Phase) -> dict[str, Any]:
    """Return the equilibrium ratio y/x of each gas, from the fugacity coefficients."""
    return {
        j: liquid.share(
            exp(liquid.log_fugacity_coefficient(j) - vapour.log_fugacity_coefficient(j))
        )
        for j in liquid.x
    }
