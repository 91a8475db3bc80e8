"""Airborne membrane systems, fed with ram air (air compressed by the aircraft's own speed)."""

from pyomo.environ import units, value

from oxysep.data import carrier
from oxysep.flowsheets.core.scope import Scope
from oxysep.flowsheets.core.types import Bounds, Port, Quantity, Unit
from oxysep.flowsheets.sections.flight.system import ROOM, FlightSystem
from oxysep.flowsheets.sections.membrane.carrier import add_carrier_membrane
from oxysep.flowsheets.sections.membrane.cascade import StagesInSeries
from oxysep.flowsheets.sections.membrane.permeances import (
    HOTTEST_POLYMER,
    robeson_permeance,
    specify_selectivity,
)
from oxysep.unit_models import MixedConductor, Permeator, SilverMembrane

_SILVER_TEMPERATURE = 1223.15 * units.K  # the top of the range of Binau's data
_CERAMIC_TEMPERATURE = 1273.15 * units.K
_CERAMIC_FIBRE = 5e-4 * units.m  # assumed
_MOST_SELECTIVITY = 12.0  # O2/N2 selectivity of the best polymer in Binau (1997)
_SUCTION = {"module.suction": (0.01, 1.0)}


class HotMembrane(FlightSystem):
    """An airborne silver or mixed-conducting ceramic membrane, which passes only oxygen."""

    def build(self) -> None:
        silver = self.inputs.technology == "silver"
        air = self.add_ram_air(_SILVER_TEMPERATURE if silver else _CERAMIC_TEMPERATURE)
        kind = SilverMembrane if silver else MixedConductor
        module = self.add("module", kind(elements=self.inputs.module.elements))
        self.connect("module_feed", air, module.inlet)
        self.specify(module.thickness, self.input("module.silver" if silver else "module.ceramic"))
        if not silver:
            self.specify(module.outer_diameter, _CERAMIC_FIBRE)
            # Friction is ignored, so the length has no effect.
            self.specify(module.length, 1 * units.m)
        self.specify(module.stage_cut, self.input("module.recovery") * self.air["O2"])
        low = self.input("module.suction") * self.input("requirement.pressure")
        self.specify(module.state("permeate").pressure, low)
        self.carry("module", "hot_module", area=module.area, solid=module.mass)
        self.deliver(module.permeate)
        self.waste = module.retentate
        self.add_result("area", module.area, "m2")

    def design_variables(self) -> Bounds:
        return _SUCTION | {"module.recovery": (0.05, 0.99)}


class PolymerMembranes(FlightSystem):
    """An airborne system that enriches air with one polymer membrane module or a recycle cascade.

    The polymer is as good as Robeson's upper bound on permeability and selectivity allows.
    """

    def temperature(self) -> Quantity:
        return ROOM

    def build(self) -> None:
        temperature = self.temperature()
        air = self.add_ram_air(temperature)
        high = self.ram * self.input("module.boost")

        def compress(scope: Scope, stream: str, port: Port, name: str) -> Port:
            return self.compress(stream, port, name, high, temperature, scope)

        stages = self.inputs.module.stages if self.inputs.technology == "cascade" else 1
        low = self.input("module.suction") * self.input("requirement.pressure")
        cuts = [self.input("module.upper_cut" if n else "module.stage_cut") for n in range(stages)]
        air = compress(self, "conditioned_air", air, "booster")
        cascade = self.add_section(StagesInSeries(self.add_stage, compress, cuts, low))
        self.connect("fresh_1", air, cascade.feed)
        self.deliver(cascade.product)
        self.waste = cascade.waste
        self.add_result("area", cascade.area, "m2")

    def add_stage(self, scope: Scope, name: str) -> Unit:
        stage = scope.add(name, Permeator(elements=self.inputs.module.elements))
        selectivity = self.input("module.selectivity")
        oxygen = robeson_permeance(selectivity, self.input("module.skin"))
        specify_selectivity(self, stage, oxygen, selectivity)
        self.carry(name, "polymer_module", area=stage.area, solid=0 * units.kg)
        self.notes.append("This is a best case: the polymer lies on Robeson's bound (2008).")
        return stage

    def design_variables(self) -> Bounds:
        free = _SUCTION | {"module.boost": (1.0, 10.0), "module.stage_cut": (0.02, 0.9)}
        if self.inputs.technology == "cascade":
            free["module.upper_cut"] = free["module.stage_cut"]
        polymer = self.inputs.technology != "facilitated"
        return free | ({"module.selectivity": (2.0, _MOST_SELECTIVITY)} if polymer else {})


class CarrierMembrane(PolymerMembranes):
    """An airborne facilitated-transport membrane module, whose oxygen carrier never saturates."""

    def temperature(self) -> Quantity:
        return carrier(self.inputs.carrier.material).temperature * units.K

    def add_stage(self, scope: Scope, name: str) -> Unit:
        inputs = self.inputs
        stage = add_carrier_membrane(
            scope, name, inputs.carrier, saturates=False, elements=inputs.module.elements
        )
        hot = value(self.temperature()) > HOTTEST_POLYMER
        kind = "hot_module" if hot else "polymer_module"
        self.carry(name, kind, area=stage.area, solid=stage.film_mass)
        self.notes.append(
            "This is a best case: the carrier never saturates with oxygen, so its highest "
            "permeance applies throughout the module."
        )
        return stage
