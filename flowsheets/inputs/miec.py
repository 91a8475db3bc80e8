"""Declares the inputs of the `miec` flowsheet."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from oxysep.data.constants import ATMOSPHERE, OXYGEN_MOLAR_MASS
from oxysep.flowsheets.inputs import common, devices
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import ASSUMED, Inputs, Section, quantity, setting


class Product(Section):
    flow: float = quantity(
        10 * common.TONNES_A_DAY,
        "mol/s",
        "Flow of oxygen produced",
        common.FLOWS,
        molar_mass=OXYGEN_MOLAR_MASS,
    )


class Fibres(common.Elements):
    pattern: Literal["co", "counter"] = setting(
        "counter", "Direction of the oxygen in the fibre bores, relative to the air"
    )
    temperature: float = quantity(
        1223.15, "K", "Operating temperature of the fibres", (900, 1400), ASSUMED
    )
    outer_diameter: float = quantity(3e-3, "m", "Outer diameter of a fibre", (3e-4, 0.05), ASSUMED)
    thickness: float = quantity(
        2.5e-4, "m", "Wall thickness of a fibre", (1e-5, 5e-3), devices.BORTKA
    )
    length: float = quantity(0.3048, "m", "Active length of a fibre", (0.02, 5), devices.BORTKA)
    bore_friction: bool = setting(
        True, "Whether to include the pressure drop of the oxygen in the bores"
    )
    shell_pressure_drop: float = quantity(
        2e3,
        "Pa",
        "Pressure drop of the air through the shell and the heater",
        (0, 5e4),
        ASSUMED,
        difference=True,
    )


class MiecInputs(Inputs):
    """The air is heated indirectly, so no fuel or flue gas enters it."""

    site_input = "feed.pressure"
    summary = "Mixed ionic-electronic conducting (MIEC) fibres, with heat recovery and a vacuum"
    published: ClassVar[dict[str, Any]] = {
        "feed": {"composition": {"N2": 0.79, "O2": 0.21}},
        "module": {
            "pattern": "co",
            "temperature": 1273.0,
            "outer_diameter": 1e-3,
            "bore_friction": False,
            "shell_pressure_drop": 0.0,
        },
        "permeate": {"pressure": 0.01 * ATMOSPHERE},
        "recuperator": {"diameter": 0.01},
        "compressor": {"efficiency": 0.75},
        "recovery": 0.95,
    }

    product: Product = Product()
    feed: common.Air = common.Air()
    recovery: float = quantity(
        0.6, "", "Fraction of the oxygen in the air that is recovered", (0.01, 0.995), ASSUMED
    )
    permeate: common.Permeate = common.Permeate(pressure=3e3)
    module: Fibres = Fibres()
    recuperator: devices.Recuperator = devices.Recuperator(diameter=2e-3, length=1.5, wall=2e-4)
    insulation: devices.Insulation = devices.Insulation(thickness=0.3, conductivity=0.1)
    compressor: common.Machines = common.Machines(stages=3)
    as_published: bool = setting(
        False, "Whether to use the fibres in Table B1 of Bortka and others (2005) as the defaults"
    )
    supply: Supply = Supply()

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_oxygen(self.feed.composition)
        module = self.module
        common.require_below(
            "module.thickness", module.thickness, "the radius", module.outer_diameter / 2, "m"
        )
        common.require_driving_force(self.feed, self.recovery, self.permeate)
        return self
