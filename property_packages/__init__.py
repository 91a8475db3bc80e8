"""IDAES property packages for ideal gas mixtures and for liquid and gaseous air."""

from oxysep.property_packages.cryogenic_air import CryogenicAir
from oxysep.property_packages.gas_mixture import GasMixture

__all__ = ["CryogenicAir", "GasMixture"]
