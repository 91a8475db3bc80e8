"""Names for the Pyomo and IDAES types that flowsheets and plant sections pass to each other."""

from typing import TypeAlias

from idaes.core import PhysicalParameterBlock, StateBlockData, UnitModelBlockData
from pyomo.core.base.var import VarData
from pyomo.core.expr.numvalue import NumericValue
from pyomo.network.port import PortData

Package: TypeAlias = PhysicalParameterBlock  # a property package
Port: TypeAlias = PortData
Quantity: TypeAlias = NumericValue  # a variable or an expression; a plain number also serves
State: TypeAlias = StateBlockData  # the flows, temperature and pressure of a stream
Unit: TypeAlias = UnitModelBlockData
Variable: TypeAlias = VarData
Bounds: TypeAlias = dict[str, tuple[float, float]]  # lower and upper bounds, by input key
