"""Loads the properties of gases, adsorbents, membranes and sorbents, with their sources."""

from oxysep.data.adsorbent_sets import Adsorbent, adsorbent, adsorbents
from oxysep.data.gases import Gas, gas
from oxysep.data.oxygen_binders import Carrier, Sorbent, carrier, carriers, sorbent, sorbents
from oxysep.data.polymers import Polymer, polymer, polymers

__all__ = [
    "Adsorbent",
    "Carrier",
    "Gas",
    "Polymer",
    "Sorbent",
    "adsorbent",
    "adsorbents",
    "carrier",
    "carriers",
    "gas",
    "polymer",
    "polymers",
    "sorbent",
    "sorbents",
]
