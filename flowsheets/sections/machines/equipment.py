"""Adds compressors, heaters, mixers and splitters to a flowsheet, with their specifications."""

from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any, TypeAlias

from idaes.models.unit_models import (
    EnergySplittingType,
    Heater,
    Mixer,
    MomentumMixingType,
    Separator,
    Turbine,
)
from pyomo.environ import Constraint, units

from oxysep.flowsheets.core.scope import MOL_PER_S, Scope, state_at
from oxysep.flowsheets.core.types import Port, Quantity, Unit
from oxysep.numerics.algebra import smooth_max
from oxysep.unit_models import CompressorTrain
from oxysep.unit_models.machines import kinds

# An assumed correlation of an ideal machine's efficiency with its flow. It gives 0.47 at 126 L/min,
# and 0.78 for a large machine.
_BEST_EFFICIENCY, _LOSS_WHEN_TINY, _HALF_LOSS_FLOW, _SIZE_EXPONENT = 0.8, 0.5, 0.7, 0.35
_IDEAL_NOTE = (
    "Assumed: an ideal machine's efficiency follows its size, and is never below a real machine's."
)
_KINDS_NOTE = (
    "Each machine is taken to perform like the few real machines of its kind that its model was "
    "fitted to."
)


def efficiency_at(flow: Quantity) -> Quantity:
    """Return the isentropic efficiency of a compressor or vacuum pump from its flow in mol/s.

    The efficiency includes the motor.
    """
    return _BEST_EFFICIENCY - _LOSS_WHEN_TINY / (1 + (flow / _HALF_LOSS_FLOW) ** _SIZE_EXPONENT)


def efficiency_by_size(machine: Unit) -> Quantity:
    return efficiency_at(machine.state("inlet").flow_mol / MOL_PER_S)


def ideal_efficiency(train: Unit) -> Quantity:
    """Return an optimistic efficiency for a compressor train, for use in an idealised plant.

    It is the greater of two values: a correlation with the machine's size, and the efficiency of a
    real machine of the train's type at the same duty. An idealised plant therefore never has a
    worse compressor than a real one.
    """
    inlet, stages = train.state("inlet"), train.config.stages
    flow = inlet.flow_vol / train.parallel / (units.m**3 / units.s)
    ratio = train.pressure_ratio ** (1 / stages)
    real = kinds.overall_efficiency(
        train.config.priced_as, flow, inlet.pressure / units.Pa, ratio, stages
    )
    return smooth_max(efficiency_by_size(train), real, 1e-5)


@dataclass(frozen=True)
class Machine:
    """Names a type of compressor, such as screw, whose efficiency is calculated from its duty.

    Pass it to `add_compressor` in place of a fixed efficiency. `load` is the fraction of the
    machine's capacity that is in use.
    """

    kind: str = "auto"
    load: Quantity | None = None


# An isentropic efficiency, a function of the train that gives one, or a kind of machine.
Efficiency: TypeAlias = Quantity | Callable[[Unit], Quantity] | Machine


def machine_efficiency(sheet: Scope, key: str, *, ideal: bool = False) -> Efficiency:
    """Return the value to pass as `efficiency` to `add_compressor`.

    If the user gave the efficiency input `key`, its variable is returned. Otherwise the type of
    machine is returned, from the input `kind` in the same table. If `ideal` is true, the function
    `ideal_efficiency` is returned in place of the type.
    """
    if key in sheet.values:
        return sheet.input(key)
    if ideal:
        sheet.notes.append(_IDEAL_NOTE)
        return ideal_efficiency
    sheet.notes.append(_KINDS_NOTE)
    kind, load = (key.removesuffix("efficiency") + name for name in ("kind", "load"))
    return Machine(
        sheet.values.get(kind, "auto"), sheet.input(load) if load in sheet.values else None
    )


def add_compressor(
    sheet: Scope,
    name: str,
    pressure: Quantity,
    efficiency: Efficiency,
    coolant: Quantity,
    *,
    stages: int = 1,
    aftercooler: bool = True,
    kind: Any = CompressorTrain,
    pressure_follows: bool = False,
    **config: Any,
) -> Unit:
    """Add and return a compressor train that delivers at `pressure`.

    Its coolers bring the gas to the temperature `coolant`. `efficiency` may be a number, a
    `Machine`, or a function of the train. With `pressure_follows`, `pressure` is only an initial
    guess, and the unit downstream determines the discharge pressure.
    """
    if isinstance(efficiency, Machine):
        config["machine"] = efficiency.kind
    else:
        config.setdefault("priced_as", sheet.values.get("compressor.kind", "auto"))
    train = sheet.add(name, kind(stages=stages, aftercooler=aftercooler, **config))
    hold = sheet.start_at if pressure_follows else sheet.specify
    hold(train.state("outlet").pressure, pressure)
    if not isinstance(efficiency, Machine):
        is_rule = isinstance(efficiency, FunctionType)
        sheet.specify(train.efficiency, efficiency(train) if is_rule else efficiency)
    elif efficiency.load is not None:
        train.load.unfix()
        sheet.specify(train.load, efficiency.load)
    if stages > 1 or aftercooler:
        sheet.specify(train.cooler_temperature, coolant)
    return train


def add_turbine(sheet: Scope, name: str, pressure: Quantity, efficiency: Quantity) -> Unit:
    turbine = sheet.add(name, Turbine())
    sheet.specify(state_at(turbine.outlet).pressure, pressure)
    sheet.specify(turbine.efficiency_isentropic[0], efficiency)
    return turbine


def add_heater(sheet: Scope, name: str, temperature: Quantity, **config: Any) -> Unit:
    """Add and return a heater or cooler whose outlet is at `temperature`."""
    heater = sheet.add(name, Heater(**config))
    sheet.specify(state_at(heater.outlet).temperature, temperature)
    return heater


def add_mixer(sheet: Scope, name: str, inlets: list[str], **config: Any) -> Unit:
    """Add and return a mixer that throttles all its inlets to the pressure of the first."""
    mixer = sheet.add(
        name, Mixer(inlet_list=inlets, momentum_mixing_type=MomentumMixingType.none, **config)
    )
    first = state_at(mixer.component(inlets[0]))
    mixer.same_pressure = Constraint(expr=state_at(mixer.outlet).pressure == first.pressure)
    return mixer


def gather_waste(sheet: Scope, ports: dict[str, Port]) -> Port:
    """Mix these streams at the pressure of the first, and return the port of the mixture."""
    waste, *others = ports.values()
    if others:
        vent = add_mixer(sheet, "vent", list(ports))
        for name, port in ports.items():
            sheet.connect(name, port, vent.component(name))
        waste = vent.outlet
    return waste


def add_vent(sheet: Scope, ports: dict[str, Port]) -> None:
    """Mix these streams, and let them leave the flowsheet as the one stream `waste`."""
    sheet.add_outlet("waste", gather_waste(sheet, ports))


def add_splitter(sheet: Scope, name: str, outlets: list[str], **config: Any) -> Unit:
    same_enthalpy = EnergySplittingType.equal_molar_enthalpy
    basis = {"energy_split_basis": same_enthalpy} if config else {}
    return sheet.add(name, Separator(outlet_list=outlets, **basis, **config))


def start_stream(
    sheet: Scope, port: Port, flows: dict[str, Any], temperature: Quantity, pressure: Quantity
) -> None:
    """Set the initial guess of a recycled gas stream, at the port that receives it."""
    state = state_at(port)
    for j, flow in state.flow_mol_comp.items():
        sheet.start_at(flow, flows.get(j, 0))
    sheet.start_at(state.temperature, temperature)
    sheet.start_at(state.pressure, pressure)
