"""IDAES costing blocks for plants and markets. They add only expressions, and no equations."""

from oxysep.economics.costing import PlantCosting
from oxysep.economics.market import MarketCosting

__all__ = ["MarketCosting", "PlantCosting"]
