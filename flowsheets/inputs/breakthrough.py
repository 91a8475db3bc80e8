"""Declares the inputs of the `breakthrough` flowsheet."""

from typing import Any, Self

from pydantic import model_validator

from oxysep.flowsheets.inputs import adsorption, common
from oxysep.flowsheets.inputs.psa import StepInputs

_FEED_STEP = {
    "name": "produce",
    "duration": 150.0,
    "bottom": {"inflow": 0.01, "source": "feed"},
    "top": {"pressure": 3e5},
}


class BreakthroughInputs(StepInputs):
    """By default, air displaces oxygen from a bed at 3 bar. The `product` stream is the gas that
    leaves the top. The `released` and `retained` streams are the bed's contents before and after
    the run, divided by its duration. `recovery` is relative to the feed and `released` together.
    """

    summary = "One pass of a feed through a bed, with the times at which each gas breaks through"

    product: common.ProductGas = common.ProductGas()
    bed: adsorption.Bed = adsorption.Bed(diameter=0.05)
    resolution: adsorption.Resolution = adsorption.Resolution(cells=100, time_steps=300)

    @classmethod
    def complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        if not given.get("step"):
            given["step"] = [_FEED_STEP]
            common.fill(given, "initial", composition={"O2": 1.0})
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.product.check_among(self.gases)
        self.check_steps("light", periodic=False)
        self.check_bed(self.gases, len(self.step))
        return self
