"""Declares the inputs of the `psa_cmc` flowsheet."""

from typing import Literal, Self

from pydantic import model_validator

from oxysep.data.constants import SCCM
from oxysep.errors import keys_under
from oxysep.flowsheets.inputs import adsorption, cmc
from oxysep.flowsheets.inputs.common import CUTS
from oxysep.flowsheets.inputs.concentrator import Cycle, MachineInputs
from oxysep.flowsheets.inputs.permeator import FIBRES
from oxysep.flowsheets.inputs.supply import Supply
from oxysep.inputs import quantity, setting


class Module(cmc.Module):
    fibres: float = quantity(6000.0, "", "Number of fibres in each module", FIBRES)


class Column(cmc.Column):
    mode: Literal["column", "tss"] = setting(
        "tss",
        "Whether the product is drawn from the permeate of all modules (column) or of the first "
        "module alone (tss)",
    )
    stage_cut: float = quantity(
        0.3, "", "Ratio of the product flow to the membrane column's feed flow", CUTS
    )
    module: Module = Module()


class PsaCmcInputs(MachineInputs):
    """`product.flow` is the flow of product from the membrane column.

    The adsorption machine is sized to supply the feed that the column needs.
    """

    summary = "Air to above 99 % oxygen: PSA feeds a membrane column"

    product: adsorption.Product = adsorption.Product(flow=1000 * SCCM)
    cycle: Cycle = Cycle(name="equalisation", high_pressure=3.2e5)
    column: Column = Column()
    supply: Supply = Supply()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_machine()
        with keys_under("column"):
            self.column.check_column(self.gases)
        return self
