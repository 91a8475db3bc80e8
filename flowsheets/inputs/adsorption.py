"""Sections that the adsorption flowsheets share."""

from dataclasses import replace
from math import pi
from typing import Any, ClassVar, Literal, Self

from pydantic import field_validator, model_validator

from oxysep.data import adsorbent_sets
from oxysep.data.constants import AIR, OXYGEN_MOLAR_MASS, ROOM_TEMPERATURE, SCCM
from oxysep.errors import InputError, keys_under
from oxysep.flowsheets.inputs.common import AIR_SOURCE, FLOWS, PRESSURES, TEMPERATURES, FlowBasis
from oxysep.inputs import ASSUMED, Inputs, Section, composition, count, per_gas, quantity, setting
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)

FIVE_LITRES = 5000 * SCCM
# Assumed: about what home concentrators have, 5 L/min from two beds of 60 mm.
PRODUCT_FLUX = FIVE_LITRES / (2 * pi / 4 * 0.06**2)
MOST_LAYERS, MOST_SITES = 8, 5
_MOST_GRID_POINTS = 1_000_000  # cells x time steps x steps
_MOST_SIMULTANEOUS_POINTS = 10_000
Isotherm = Literal["linear", "langmuir", "sips", "toth", "gab", "dubinin_radushkevich"]
_MEASURED_RANGE = ("min_temperature", "max_temperature", "max_pressure")


class FeedGas(Section):
    composition: dict[str, float] = composition(AIR, "Mole fractions", AIR_SOURCE)
    temperature: float = quantity(ROOM_TEMPERATURE, "K", "Temperature", TEMPERATURES)


class Product(FlowBasis):
    flow: float = quantity(
        FIVE_LITRES, "mol/s", "Net, of all beds", FLOWS, molar_mass=OXYGEN_MOLAR_MASS
    )


class Initial(Section):
    composition: dict[str, float] | None = composition(
        None, "Of the gas that the bed rests in; else the feed"
    )
    pressure: float | None = quantity(None, "Pa", "Else the last that a step names", PRESSURES)


class IsothermSite(Section):
    capacity: dict[str, float] = per_gas({}, "mol/kg", "Loading at saturation", (0, 100))
    affinity: dict[str, float] = per_gas({}, "1/Pa", "Times exp(energy / RT)", (1e-30, 1))
    energy: dict[str, float] = per_gas(
        {}, "J/mol", "Of the affinity, or characteristic", (0, 2e5), in_kelvin=True
    )
    exponent: dict[str, float] = per_gas(
        {}, "", "Of affinity x pressure, in sips and toth", (0.1, 5)
    )
    henry: dict[str, float] = per_gas(
        {}, "mol/(kg Pa)", "Slope of linear, times exp(energy / RT)", (1e-30, 1)
    )
    saturation_pressure: dict[str, float] = per_gas({}, "Pa", "In dubinin_radushkevich", (1, 1e10))
    multilayer_affinity: dict[str, float] = per_gas(
        {}, "1/Pa", "Of gab's further layers, times exp(multilayer_energy / RT)", (1e-30, 1)
    )
    multilayer_energy: dict[str, float] = per_gas(
        {}, "J/mol", "Of that affinity", (0, 2e5), in_kelvin=True
    )


class Adsorbent(Section):
    material: str | None = setting(None, "A named adsorbent; the inputs below overrule it")
    isotherm: Isotherm | None = setting(None, "The form of the sites; sips is Langmuir-Freundlich")
    site: list[IsothermSite] = setting([], "Sites, whose loadings add")
    particle_density: float | None = quantity(None, "kg/m3", "Pores included", (50, 1e4))
    particle_porosity: float | None = quantity(None, "", "Macropores, which hold gas", (0, 0.95))
    particle_diameter: float | None = quantity(None, "m", "Of equal spheres", (1e-5, 0.05))
    heat_capacity: float | None = quantity(None, "J/(kg K)", "Of the solid", (50, 1e5))
    heat_of_adsorption: dict[str, float] = per_gas(
        {}, "J/mol", "Released", (0, 2e5), in_kelvin=True
    )
    ldf_rate: dict[str, float] = per_gas(
        {}, "1/s", "Linear driving force (LDF) coefficient", (1e-8, 1e5)
    )
    diffusivity: dict[str, float] = per_gas(
        {}, "m2/s", "Gives a rate of 15 D / radius^2", (1e-22, 1e-3)
    )
    kinetics: Literal["material", "macropore"] = setting(
        "material", "For a gas with neither: the material's rate, or diffusion in the macropores"
    )
    mixture: Literal["competitive", "iast"] | None = setting(
        None, "The form's own rule, or ideal adsorbed solution theory; else the material's"
    )
    capacity_left: float | None = quantity(
        None, "", "Share of every loading that a damp or aged adsorbent keeps; else all", (0.01, 1)
    )
    min_temperature: dict[str, float] = per_gas({}, "K", "Of the isotherm's data", (20, 2000))
    max_temperature: dict[str, float] = per_gas({}, "K", "Of the isotherm's data", (20, 2000))
    max_pressure: dict[str, float] = per_gas({}, "Pa", "Of the isotherm's data", (1e-9, 1e9))

    @field_validator("material")
    @classmethod
    def _known_adsorbent(cls, name: str | None) -> str | None:
        return None if name is None else adsorbent_sets.adsorbent(name).name

    def resolved(self, fallback: str) -> adsorbent_sets.Adsorbent:
        """The material with these inputs laid over it.

        `fallback` is the material if no site is given.
        """
        name = self.material or (None if self.site else fallback)
        sites = [
            {k: table for k, table in site.model_dump().items() if table} for site in self.site
        ]
        numbers = self.model_dump(
            include={
                "particle_density",
                "particle_porosity",
                "particle_diameter",
                "heat_capacity",
                "capacity_left",
                "mixture",
            },
            exclude_none=True,
        )
        if name is None:
            for key in ("particle_density", "particle_diameter"):
                if key not in numbers:
                    raise InputError(f"{key} is needed where no material is named; give it.")
            base = adsorbent_sets.Adsorbent("langmuir", [], 0, 0, 0)
        else:
            base = adsorbent_sets.adsorbent(name)
        if self.isotherm not in (None, base.isotherm) and not sites:
            raise InputError(f"isotherm {self.isotherm} needs sites of its own; give site.")
        own_rates = {} if self.kinetics == "macropore" else base.ldf_rate
        ranges = {
            key: ({} if sites else getattr(base, key)) | getattr(self, key)
            for key in _MEASURED_RANGE
        }
        return replace(
            base,
            **numbers | ranges,
            isotherm=(self.isotherm or "langmuir") if sites else base.isotherm,
            site=sites or base.site,
            temperature=None if sites else base.temperature,
            heat_of_adsorption=base.heat_of_adsorption | self.heat_of_adsorption,
            ldf_rate={j: k for j, k in own_rates.items() if j not in self.diffusivity}
            | self.ldf_rate,
            diffusivity=self.diffusivity,
        )

    def check(self, fallback: str, gases: list[str], thermal: bool) -> None:
        material = self.resolved(fallback)
        _check_sites(material)
        if flaw := material.mixture_flaw():
            raise InputError(flaw)
        for j in [j for j in gases if j in material.adsorbed]:
            if thermal and j not in material.heat_of_adsorption:
                raise InputError(
                    f"heat_of_adsorption.{j} is needed; give it, or make bed.thermal isothermal."
                )
            if j not in material.ldf_rate | material.diffusivity and not material.particle_porosity:
                raise InputError(
                    f"ldf_rate.{j} is needed, as the particles have no macropores; give it."
                )
        if thermal and not material.heat_capacity:
            raise InputError("heat_capacity is needed; give it, or make bed.thermal isothermal.")


def _check_sites(material: adsorbent_sets.Adsorbent) -> None:
    needed, allowed = adsorbent_sets.SITE_PARAMETERS[material.isotherm]
    if len(material.site) > MOST_SITES:
        raise InputError(f"site has over {MOST_SITES} entries; merge some.")
    for n, site in enumerate(material.site, start=1):
        for key in set(site) - {*needed, *allowed}:
            raise InputError(
                f"site.{n}.{key} is no part of a {material.isotherm} isotherm; "
                "change isotherm, or drop it."
            )
        gases = list(dict.fromkeys(j for table in site.values() for j in table)) or ["N2"]
        for key, j in ((key, j) for key in needed for j in gases if j not in site.get(key, {})):
            raise InputError(f"site.{n}.{key}.{j} is missing; give it.")


class Layer(Adsorbent):
    share: float = quantity(0.1, "", "Of the bed's length", (0.005, 0.99))


class Bed(Section):
    length: float = quantity(0.3, "m", "Of the packing", (0.005, 30), ASSUMED)
    diameter: float | None = quantity(
        None, "m", "Inside; else scaled to the product flow", (1e-3, 30)
    )
    voidage: float = quantity(0.37, "", "Between the particles", (0.15, 0.9), ASSUMED)
    axial_dispersion: float | None = quantity(
        None, "m2/s", "Else from diffusion and eddies", (0, 1)
    )
    thermal: Literal["isothermal", "adiabatic", "wall"] = setting(
        "isothermal", "The energy balance"
    )
    wall_heat_transfer: float = quantity(20.0, "W/(m2 K)", "If thermal is wall", (0, 1e5), ASSUMED)
    wall_temperature: float | None = quantity(
        None, "K", "Or the air's, round a wall that stores heat; else the feed's", TEMPERATURES
    )
    wall_heat_capacity: float | None = quantity(
        None, "J/(m2 K)", "Density x cp x thickness; gives the wall its own temperature", (10, 1e6)
    )
    outer_heat_transfer: float = quantity(
        10.0, "W/(m2 K)", "From a wall that stores heat to the air", (0, 1e5), ASSUMED
    )
    film_heat_transfer: float | None = quantity(
        None, "W/(m2 K)", "Gas to particle; gives each its own temperature", (0.01, 1e5)
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.wall_heat_capacity and self.thermal != "wall":
            raise InputError("wall_heat_capacity needs a wall; set thermal to wall, or drop it.")
        return self


class Resolution(Section):
    cells: int = count(40, "Finite volumes along the bed", (4, 2000))
    time_steps: int = count(8, "In each step of the cycle", (1, 20_000))
    form: Literal["shooting", "simultaneous"] = setting(
        "shooting", "Another solver needs simultaneous"
    )


class BedSet(Section):
    """One kind of bed."""

    default_adsorbent: ClassVar[str] = "lilsx"

    bed: Bed = Bed()
    adsorbent: Adsorbent = Adsorbent()
    layer: list[Layer] = setting([], "Other adsorbents below the main one, from the bottom up")
    resolution: Resolution = Resolution()

    @property
    def layers(self) -> dict[str, Adsorbent]:
        """Each layer's inputs by key, from the bottom up."""
        lower: dict[str, Adsorbent] = {
            f"layer.{n}": layer for n, layer in enumerate(self.layer, start=1)
        }
        return lower | {"adsorbent": self.adsorbent}

    @property
    def materials(self) -> list[adsorbent_sets.Adsorbent]:
        return [layer.resolved(self.default_adsorbent) for layer in self.layers.values()]

    def check_bed(self, gases: list[str], steps: int) -> None:
        if len(gases) < 2:
            raise InputError(
                "feed.composition has one gas, so there is nothing to separate; add another."
            )
        resolution = self.resolution
        if (
            len(self.layer) >= min(MOST_LAYERS, resolution.cells)
            or sum(x.share for x in self.layer) > 0.995
        ):
            raise InputError(
                f"layer must leave room for adsorbent; give under {MOST_LAYERS} layers, "
                "with shares that sum to under 1."
            )
        for key, layer in self.layers.items():
            with keys_under(key):
                layer.check(self.default_adsorbent, gases, self.bed.thermal != "isothermal")
            is_iast = layer.resolved(self.default_adsorbent).mixture == "iast"
            if is_iast and resolution.form == "simultaneous":
                raise InputError(
                    f"{key}.mixture iast needs the shooting form, and so oxysep's own solver; "
                    "use those, or make it competitive."
                )
        if flaw := adsorbent_sets.guard_flaw(self.materials, gases):
            raise InputError(f"adsorbent: {flaw}")
        held = [j for material in self.materials for j in material.adsorbed]
        if not set(held) & set(gases):
            raise InputError(
                f"adsorbent has no isotherm for any of {', '.join(gases)}; choose another material."
            )
        most = _MOST_GRID_POINTS if resolution.form == "shooting" else _MOST_SIMULTANEOUS_POINTS
        if (points := resolution.cells * resolution.time_steps * steps) > most:
            raise InputError(
                f"resolution: cells x time_steps x steps is {points:,}, over the limit of {most:,} "
                f"for the {resolution.form} form; lower one."
            )


class BedInputs(BedSet, Inputs):
    """What every flowsheet with beds takes."""

    for_any_solver: ClassVar[dict[str, Any]] = {"resolution.form": "simultaneous"}


class NamedCycle(Section):
    """Two half-cycles: pressurise and produce, then blow down and purge."""

    name: Literal["skarstrom", "equalisation"] = setting(
        "skarstrom", "Four steps; or six, with the tops of the beds joined between the halves"
    )
    time: float = quantity(16.0, "s", "Of the whole cycle", (0.2, 3600), ASSUMED)
    high_pressure: float = quantity(3e5, "Pa", "Absolute", PRESSURES)
    low_pressure: float | None = quantity(
        None, "Pa", "Absolute; else ambient. Lower needs a vacuum pump", PRESSURES
    )
    purge_ratio: float = quantity(0.8, "", "Purge over net product", (1e-3, 100), ASSUMED)
    pressurising_share: float = quantity(
        0.4, "", "Of a half-cycle, less equalisation", (0.02, 0.98), ASSUMED
    )
    equalising_share: float = quantity(0.1, "", "Of a half-cycle", (0.005, 0.5), ASSUMED)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low_pressure and self.low_pressure >= self.high_pressure:
            raise InputError(
                "low_pressure must be below high_pressure; lower the first or raise the second."
            )
        return self
