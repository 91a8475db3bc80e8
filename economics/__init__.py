"""IDAES costing blocks that estimate the cost of a plant and the sales of a consumer device.

The blocks add only expressions to a model, and no equations that must be solved.
"""

from oxysep.economics.costing import PlantCosting
from oxysep.economics.market import MarketCosting

__all__ = ["MarketCosting", "PlantCosting"]
