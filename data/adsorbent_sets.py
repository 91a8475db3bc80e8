"""Loads the named adsorbents, with their isotherm parameters and physical properties."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

from oxysep.data.gases import WATER
from oxysep.data.loader import named, read_materials, read_table

PerGas = dict[str, float]
# Highest mole fraction of water in a product; assumed, as vendors quote it for medical oxygen.
MOST_WATER = 67e-6

# The parameters that a site of each isotherm needs, and those that it may have.
SITE_PARAMETERS = {
    "linear": (("henry",), ("energy",)),
    "langmuir": (("capacity", "affinity"), ("energy",)),
    "sips": (("capacity", "affinity", "exponent"), ("energy",)),
    "toth": (("capacity", "affinity", "exponent"), ("energy",)),
    "gab": (("capacity", "affinity", "multilayer_affinity"), ("energy", "multilayer_energy")),
    "dubinin_radushkevich": (("capacity", "energy", "saturation_pressure"), ()),
}


@dataclass(frozen=True)
class Adsorbent:
    """The isotherm and physical properties of an adsorbent, in SI units.

    A gas's uptake rate is its `ldf_rate` if that is given, or else 15 `diffusivity` / radius^2, or
    else the rate of diffusion through the macropores.

    Attributes:
        isotherm: The form of the isotherm, such as `langmuir`.
        site: The parameters of each adsorption site, by parameter and then by gas. The module
            `oxysep.property_packages.isotherms` defines them.
        ldf_rate: The linear driving force coefficient of each gas, in 1/s.
        temperature: The only temperature at which the isotherm holds, if there is one.
        min_temperature: The lowest temperature at which each gas was measured.
        max_temperature: The highest temperature at which each gas was measured.
        max_pressure: The highest pressure at which each gas was measured.
        mixture: The mixture rule: `competitive` for the isotherm's own, or `iast` (ideal adsorbed
            solution theory) for `langmuir` sites.
        zeolite: Whether it is a zeolite. Water deactivates a zeolite, so wet gas must not reach one
            that has no isotherm for water.
    """

    isotherm: str
    site: list[dict[str, PerGas]]
    particle_density: float
    particle_porosity: float
    particle_diameter: float
    heat_capacity: float | None = None
    heat_of_adsorption: PerGas = field(default_factory=dict)
    ldf_rate: PerGas = field(default_factory=dict)
    diffusivity: PerGas = field(default_factory=dict)
    name: str = ""
    source: str = ""
    assumed: dict[str, str] = field(default_factory=dict)
    temperature: float | None = None
    min_temperature: PerGas = field(default_factory=dict)
    max_temperature: PerGas = field(default_factory=dict)
    max_pressure: PerGas = field(default_factory=dict)
    capacity_left: float = 1.0
    mixture: str = "competitive"
    zeolite: bool = False

    def mixture_flaw(self) -> str:
        """Return why the mixture rule cannot be used with this isotherm, or "" if it can."""
        if self.mixture == "competitive":
            return ""
        if self.mixture != "iast" or self.isotherm != "langmuir":
            return (
                "mixture may be iast only with langmuir sites; fit a langmuir isotherm, or set "
                "mixture to competitive."
            )
        if any(not sum(site["capacity"].get(j, 0) for site in self.site) for j in self.adsorbed):
            return (
                "mixture iast needs a capacity above zero for each gas; remove the gas that has "
                "no capacity."
            )
        return ""

    @property
    def adsorbed(self) -> list[str]:
        """The gases for which at least one site has parameters."""
        key = SITE_PARAMETERS[self.isotherm][0][0]
        return list(dict.fromkeys(j for site in self.site for j in site[key]))

    @property
    def fears_water(self) -> bool:
        """Whether this is a zeolite with no isotherm for water, which must therefore stay dry."""
        return self.zeolite and WATER not in self.adsorbed


def guard_flaw(materials: list[Adsorbent], gases: list[str]) -> str:
    """Check that water cannot reach a zeolite layer of an adsorption bed.

    `materials` lists the bed's layers from the feed end. Returns an error message if one of the
    `gases` is water and no earlier layer protects the zeolite, and "" otherwise.
    """
    first = next((m for m in materials if m.fears_water or WATER in m.adsorbed), None)
    if WATER in gases and first and first.fears_water:
        return (
            f"{first.name or 'the zeolite'} would be spoilt by the {WATER} in its gas; "
            "dry the gas, or put a guard below it, "
            'such as layer = [{ material = "alumina", share = 0.3 }].'
        )
    return ""


def _read(name: str, same_as: str = "", **entry: Any) -> Adsorbent:
    if same_as:
        first = read_table("adsorbents")[same_as]
        entry = first | {"source": f"The same as {same_as}. {first['source']}"} | entry
    return Adsorbent(name=name, **entry)


@cache
def adsorbents() -> dict[str, Adsorbent]:
    """Return every named adsorbent by name, including those that installed packages add."""
    return read_materials("adsorbents", _read)


def adsorbent(name: str) -> Adsorbent:
    """Return a named adsorbent.

    Args:
        name: Its name. Letter case, spaces, hyphens and underscores are ignored.

    Raises:
        InputError: If no adsorbent has this name.
    """
    return named(adsorbents(), name, "adsorbent")
