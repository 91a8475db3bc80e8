"""Provides helper functions for building and solving a single unit on its own."""

from collections.abc import Iterable, Mapping
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.environ import ConcreteModel

from oxysep.data.constants import AIR, ATMOSPHERE, ROOM_TEMPERATURE
from oxysep.errors import InputError
from oxysep.property_packages import GasMixture


def new_model(gases: Iterable[str] = tuple(AIR), package: Any = GasMixture) -> Any:
    """Create a Pyomo model with an empty steady-state IDAES flowsheet and a property package.

    Args:
        gases: The names of the components. The default is the components of dry air.
        package: The property package class, such as `GasMixture` or `CryogenicAir`.

    Returns:
        A `ConcreteModel` with the flowsheet as `fs` and the property package as `fs.gas`.

    Example:
        >>> m = new_model(["N2", "O2"])
        >>> list(m.fs.gas.component_list)
        ['N2', 'O2']
    """
    model = ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    model.fs.gas = package(components=list(gases))
    return model


def fix_inlet(
    port: Any,
    flow: float,
    fractions: Mapping[str, float] = AIR,
    *,
    temperature: float = ROOM_TEMPERATURE,
    pressure: float = ATMOSPHERE,
) -> None:
    """Fix the flow, composition, temperature and pressure of an inlet port.

    Args:
        port: An inlet port that uses one of oxysep's property packages.
        flow: The total molar flow, in mol/s.
        fractions: The mole fraction of each gas. A gas that is left out has zero flow.
        temperature: The temperature, in K.
        pressure: The absolute pressure, in Pa.

    Raises:
        InputError: If `fractions` names a gas that the port's property package does not have.

    Example:
        >>> from oxysep.unit_models import Blower
        >>> m = new_model()
        >>> m.fs.unit = Blower(property_package=m.fs.gas)
        >>> fix_inlet(m.fs.unit.inlet, 1.0, pressure=2e5)
        >>> m.fs.unit.state("inlet").pressure.value
        200000.0
    """
    state = next(port.iter_vars()).parent_block()
    if lacking := [j for j in fractions if j not in state.flow_mol_comp]:
        raise InputError(
            f"{port.name} has no {', '.join(lacking)} in its property package. Give "
            f"`fractions` for these gases only: {', '.join(state.flow_mol_comp)}."
        )
    for j, gas_flow in state.flow_mol_comp.items():
        gas_flow.fix(flow * fractions.get(j, 0.0))
    state.temperature.fix(temperature)
    state.pressure.fix(pressure)
