"""Takes a plant's product to its user: pressure, blending with air, and part load."""

from dataclasses import dataclass
from typing import Any, ClassVar

from idaes.models.unit_models import Feed
from pyomo.environ import units, value

from oxysep.data.constants import AIR, GAS_CONSTANT, ROOM_TEMPERATURE
from oxysep.data.gases import WATER
from oxysep.errors import InputError
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.builder import InputsT, state_at
from oxysep.flowsheets.sections.equipment import Machine, add_compressor
from oxysep.numerics.algebra import smooth_max
from oxysep.property_packages import GasMixture
from oxysep.property_packages.atmosphere import water_vapour_pressure
from oxysep.unit_models.core.initialization import is_real_fluid
from oxysep.unit_models.machines.kinds import electric_power

_MOST_STAGES, _MOST_RATIO = 6, 8.0
_SHORTFALL, _MOST_VAPOUR = 1e-4, 0.5
_LEAST_AIR = 1e-6  # of the product, so that an idle blender's equations stay regular


@dataclass(frozen=True)
class Turndown:
    """Power falls in a line to `idle` at no flow. Below the `least` load, the surplus is vented."""

    idle: float
    least: float = 0.0
    source: str = "Assumed: at part load it takes power as a screw compressor that idles."


def least_power_stages(flow: float, suction: float, pressure: float) -> int:
    volume, ratio = flow * GAS_CONSTANT * ROOM_TEMPERATURE / suction, pressure / suction
    counts = [n for n in range(1, _MOST_STAGES + 1) if ratio ** (1 / n) <= _MOST_RATIO]
    return min(counts, key=lambda n: electric_power("auto", volume, suction, ratio ** (1 / n), n))


class Supplied(Flowsheet[InputsT]):
    """A flowsheet whose inputs have a `supply` section. `supply_powers` are what that adds."""

    turndown: ClassVar[Turndown] = Turndown(0.3)
    leaving = "product"  # the stream that goes to the user
    draws_dry_air = True  # whether the model leaves out the water that `supply.humidity` adds
    lacks_auxiliaries = True  # whether the model leaves out what `supply.auxiliaries` adds

    def __init__(self, inputs: InputsT) -> None:
        self.supply_powers: dict[str, Any] = {}
        super().__init__(inputs)

    def product_pressure(self) -> float:
        """About what the plant delivers at with no compressor."""
        return self.inputs.site_pressure

    def delivery_pressure(self) -> float:
        """About the pressure at which the user takes the product, if `supply.pressure` is unset."""
        return self.product_pressure()

    def is_liquid_product(self) -> bool:
        return False

    @property
    def is_boosted(self) -> bool:
        return bool(self.values.get("supply.pressure", 0) > (1 + 1e-6) * self.product_pressure())

    @property
    def _air_temperature(self) -> Any:
        return state_at(next(u for u in self.units if isinstance(u, Feed)).outlet).temperature

    def add_outlet(self, name: str, port: Any) -> Any:
        if name != self.leaving or "supply.pressure" not in self.values:
            return super().add_outlet(name, port)
        wanted = self.values["supply.pressure"]
        if not (self.is_boosted and "supply.stages" in self.values):
            self.confine("supply.pressure", (wanted, wanted), "it decides the compressor's stages")
        if not self.is_boosted:
            return super().add_outlet(name, port)
        target = self.input("supply.pressure")
        train = self._add_delivery(
            "delivery_compressor", name, port, self.product_pressure(), target, wanted
        )
        super().add_outlet("delivered", train.outlet)
        return self.states[name]

    def _add_delivery(
        self, name: str, stream: str, port: Any, suction: float, target: Any, about: float
    ) -> Any:
        """Add a compressor to the pressure `target`, with stages to suit `about` that in Pa."""
        values, state = self.values, state_at(port)
        flow = values.get("product.flow") or values.get("feed.flow", 1.0) / 5
        stages = values.get("supply.stages") or least_power_stages(flow, suction, about)
        gas = {"property_package": state.params}
        gas |= {"property_package_args": {"phase": "vapour"}} if is_real_fluid(state) else {}
        pressure = smooth_max(target, state.pressure, 10 * units.Pa)
        train = add_compressor(
            self, name, pressure, Machine(), self._air_temperature, stages=stages, **gas
        )
        self.connect(stream, port, train.inlet)
        self.supply_powers[name] = train.work
        return train

    def _dilution(self) -> Any:
        """The blend's flow, over the product's."""
        if "supply.purity" not in self.values:
            return 1
        made = self.states["product"].mole_frac_comp["O2"]
        return (made - AIR["O2"]) / (self.input("supply.purity") - AIR["O2"])

    def _add_blending(self) -> None:
        if self.is_liquid_product():
            raise InputError(
                "supply.purity blends a gaseous product with air, and this product is a liquid; "
                "leave supply.purity out, and set the plant's own purity."
            )
        if self.inputs.product_gas != "O2":
            raise InputError(
                f"supply.purity is an oxygen fraction, and the product is "
                f"{self.inputs.product_gas}; leave supply.purity out."
            )
        product = self.states["product"].flow_mol
        self.add_result("supplied_flow", self._dilution() * product, "mol/s")
        ambient = self.inputs.site_pressure
        about = self.values.get("supply.pressure", self.delivery_pressure())
        if about <= ambient:
            return
        is_given = "supply.pressure" in self.values
        target = self.input("supply.pressure") if is_given else self.states[self.leaving].pressure
        package = self.fs.blend_gas = GasMixture(components=list(AIR))
        flow = product * smooth_max(self._dilution() - 1, _LEAST_AIR, _LEAST_AIR)
        air = self.add_source(
            "blend", flow, AIR, self._air_temperature, ambient * units.Pa, package
        )
        train = self._add_delivery("blend_compressor", "blend_intake", air, ambient, target, about)
        super().add_outlet("blend_air", train.outlet)

    @property
    def _adds_moisture(self) -> bool:
        is_wet = self.values.get(f"feed.composition.{WATER}", 0) > 0
        return self.draws_dry_air and not is_wet and "supply.humidity" in self.values

    def add_oxygen_results(self, power: Any = None) -> None:
        own = 0 * units.W if power is None else power
        if self._adds_moisture:
            self.supply_powers["moisture"] = own * (1 / (1 - self._vapour_share()) - 1)
        if self.lacks_auxiliaries and "supply.auxiliaries" in self.values:
            self.supply_powers["auxiliaries"] = self.input("supply.auxiliaries") * own
        if "supply.purity" in self.values:
            self._add_blending()
        blended = self.boundary.pop("blend_intake", None)  # it is no part of the recovery
        super().add_oxygen_results(
            sum(self.supply_powers.values(), own) if self.supply_powers else power
        )
        self.boundary |= {"blend_intake": blended} if blended else {}
        for name, work in self.supply_powers.items():
            self.add_result(f"{name.removesuffix('_compressor')}_power", work, "W")

    def _vapour_share(self) -> Any:
        vapour = self.input("supply.humidity") * water_vapour_pressure(self._air_temperature)
        return vapour / (self.inputs.site_pressure * units.Pa)

    def faults(self) -> list[str]:
        if self._adds_moisture and not value(self._vapour_share()) < _MOST_VAPOUR:
            return ["air this hot would be mostly steam at supply.humidity, so lower one of them"]
        if value(self._dilution()) < 1 - _SHORTFALL:
            made = value(self.states["product"].mole_frac_comp["O2"])
            return [
                f"the product is less pure than supply.purity: it holds {made:.2%} oxygen, and "
                f"{self.values['supply.purity']:.2%} is asked for; lower supply.purity, or "
                "optimise the design with that purity as a requirement"
            ]
        delivered = self.states.get("delivered", self.states[self.leaving]).pressure.value
        if delivered < (1 - _SHORTFALL) * self.values.get("supply.pressure", 0):
            return [
                f"the product leaves at {delivered / 1e5:.4g} bar, below supply.pressure; lower "
                "supply.pressure, or raise the plant's own delivery pressure"
            ]
        return []

    def supply_losses(self) -> dict[str, float]:
        """For a waterfall."""
        powers = {name.replace("_", " "): work for name, work in self.supply_powers.items()}
        return {name: float(value(work)) for name, work in powers.items()}

    def energy_share(self, load: Any) -> Any:
        """The mean power over that at the design flow."""
        rule = self.turndown
        if "supply.idle_power" not in self.values:
            self.notes.append(rule.source)
        idle = self.input_or("supply.idle_power", rule.idle)
        return idle + (1 - idle) * self.output_share()

    def output_share(self) -> Any:
        """The mean output of the plant over its design output, counting any that is vented."""
        if "supply.utilisation" not in self.values:
            return 1
        load, least = self.input("supply.utilisation"), self.turndown.least
        return smooth_max(load, least, 1e-4) if least else load

    def mean_load(self) -> tuple[Any, Any] | None:
        if not ("supply.utilisation" in self.values or "supply.purity" in self.values):
            return None
        load = self.input_or("supply.utilisation", 1.0)
        energy = self.energy_share(load) if "supply.utilisation" in self.values else 1
        if "supply.purity" not in self.values:
            return load, energy
        made = self.states["product"].mole_frac_comp["O2"]
        return load * self._dilution() * self.input("supply.purity") / made, energy
