"""The plant sections that flowsheets are composed of. Each is a `PlantSection`."""

from typing import TYPE_CHECKING

from oxysep.lazy import lazy_names

if TYPE_CHECKING:
    from oxysep.flowsheets.sections.adsorption.beds import Beds, CycleBeds
    from oxysep.flowsheets.sections.adsorption.breakthrough import BreakthroughBed
    from oxysep.flowsheets.sections.adsorption.cycle import AdsorptionCycle, CarbonSieve, RinseCycle
    from oxysep.flowsheets.sections.adsorption.plants import (
        AdsorptionPlant,
        PressureSwingPlant,
        VacuumSwingPlant,
    )
    from oxysep.flowsheets.sections.adsorption.published_filler import PublishedSeparation
    from oxysep.flowsheets.sections.adsorption.rig import AdsorptionRig
    from oxysep.flowsheets.sections.adsorption.two_beds import TwoBedAdsorber
    from oxysep.flowsheets.sections.ceramic.mixed_conductor import MixedConductorPlant
    from oxysep.flowsheets.sections.ceramic.silver import SilverFilm
    from oxysep.flowsheets.sections.ceramic.stack import CeramicStack
    from oxysep.flowsheets.sections.cryogenic.condensation import ColdSeparation
    from oxysep.flowsheets.sections.cryogenic.double_column import DoubleColumn
    from oxysep.flowsheets.sections.cryogenic.shortcut import ShortcutColdBox
    from oxysep.flowsheets.sections.cryogenic.single_column import SingleColumn
    from oxysep.flowsheets.sections.cryogenic.vortex_tube import CooledVortexTube
    from oxysep.flowsheets.sections.flight.system import FlightSystem
    from oxysep.flowsheets.sections.machines.conditioning import (
        AirConditioning,
        Compression,
        VacuumRecovery,
    )
    from oxysep.flowsheets.sections.machines.devices import BatteryPack
    from oxysep.flowsheets.sections.machines.streams import GasFeed, Mixing
    from oxysep.flowsheets.sections.membrane.carrier import CarrierStage
    from oxysep.flowsheets.sections.membrane.cascade import MembraneCascade, StagesInSeries
    from oxysep.flowsheets.sections.membrane.column import MembraneColumn
    from oxysep.flowsheets.sections.membrane.enrichment import EnrichmentStage
    from oxysep.flowsheets.sections.membrane.stage import MembraneStage
    from oxysep.flowsheets.sections.supply.cylinders import CylinderFilling
    from oxysep.flowsheets.sections.supply.delivery import Supply, SupplyTerms, Turndown
    from oxysep.flowsheets.sections.supply.store import OxygenStore
    from oxysep.flowsheets.sections.unconventional.absorber import Absorber
    from oxysep.flowsheets.sections.unconventional.magnet import MagneticStage

__all__ = [
    "Absorber",
    "AdsorptionCycle",
    "AdsorptionPlant",
    "AdsorptionRig",
    "AirConditioning",
    "BatteryPack",
    "Beds",
    "BreakthroughBed",
    "CarbonSieve",
    "CarrierStage",
    "CeramicStack",
    "ColdSeparation",
    "Compression",
    "CooledVortexTube",
    "CycleBeds",
    "CylinderFilling",
    "DoubleColumn",
    "EnrichmentStage",
    "FlightSystem",
    "GasFeed",
    "MagneticStage",
    "MembraneCascade",
    "MembraneColumn",
    "MembraneStage",
    "MixedConductorPlant",
    "Mixing",
    "OxygenStore",
    "PressureSwingPlant",
    "PublishedSeparation",
    "RinseCycle",
    "ShortcutColdBox",
    "SilverFilm",
    "SingleColumn",
    "StagesInSeries",
    "Supply",
    "SupplyTerms",
    "Turndown",
    "TwoBedAdsorber",
    "VacuumRecovery",
    "VacuumSwingPlant",
]
_NAMES_BY_MODULE = {
    "adsorption.beds": ("Beds", "CycleBeds"),
    "adsorption.breakthrough": ("BreakthroughBed",),
    "adsorption.cycle": ("AdsorptionCycle", "CarbonSieve", "RinseCycle"),
    "adsorption.plants": ("AdsorptionPlant", "PressureSwingPlant", "VacuumSwingPlant"),
    "adsorption.published_filler": ("PublishedSeparation",),
    "adsorption.rig": ("AdsorptionRig",),
    "adsorption.two_beds": ("TwoBedAdsorber",),
    "ceramic.mixed_conductor": ("MixedConductorPlant",),
    "ceramic.silver": ("SilverFilm",),
    "ceramic.stack": ("CeramicStack",),
    "cryogenic.condensation": ("ColdSeparation",),
    "cryogenic.double_column": ("DoubleColumn",),
    "cryogenic.shortcut": ("ShortcutColdBox",),
    "cryogenic.single_column": ("SingleColumn",),
    "cryogenic.vortex_tube": ("CooledVortexTube",),
    "flight.system": ("FlightSystem",),
    "machines.conditioning": ("AirConditioning", "Compression", "VacuumRecovery"),
    "machines.devices": ("BatteryPack",),
    "machines.streams": ("GasFeed", "Mixing"),
    "membrane.carrier": ("CarrierStage",),
    "membrane.cascade": ("MembraneCascade", "StagesInSeries"),
    "membrane.column": ("MembraneColumn",),
    "membrane.enrichment": ("EnrichmentStage",),
    "membrane.stage": ("MembraneStage",),
    "supply.cylinders": ("CylinderFilling",),
    "supply.delivery": ("Supply", "SupplyTerms", "Turndown"),
    "supply.store": ("OxygenStore",),
    "unconventional.absorber": ("Absorber",),
    "unconventional.magnet": ("MagneticStage",),
}
__getattr__ = lazy_names(
    __name__,
    {name: f"{__name__}.{module}" for module, names in _NAMES_BY_MODULE.items() for name in names},
)
