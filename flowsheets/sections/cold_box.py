"""Linde's double column with all that serves it, for any feed. `cold_plant` has the parts."""

from typing import Any

from pyomo.environ import units, value

from oxysep.data.gases import gas
from oxysep.flowsheets.core.builder import MOL_PER_S, state_at
from oxysep.flowsheets.inputs.common import TONNES_A_DAY
from oxysep.flowsheets.sections.cold_box_guess import Guess
from oxysep.flowsheets.sections.cold_plant import air_supply, columns
from oxysep.flowsheets.sections.cold_plant.layout import Layout
from oxysep.flowsheets.sections.cold_plant.liquefier import add_liquefier
from oxysep.flowsheets.sections.cold_plant.parts import REFERENCE_AIR
from oxysep.flowsheets.sections.supply import Turndown
from oxysep.unit_models import Column, MultiStreamExchanger

_EASY_PURITY, _EASY_WITH_ARGON, _EASY_REFLUX = 0.95, 0.99, 0.01
_PUREST_FOR_FREE, _MOST_PRESSURE = 0.999, 1e7
_NEAR_A_SWITCH, _NEAR_A_PINCH = 1.25, 0.5  # a ratio of sizes, and K; both assumed
_NO_RECOVERY = 0.05
_MOST_REFRIGERATION = 2000.0  # J/mol: more than expanding all of the air would give
_LOSS_GROUPS = {  # by a word in a unit's name; the first that fits
    "air_compressor": "air compressor",
    "compressor": "other compressors",
    "precooler": "precooling",
    "chiller": "precooling",
    "expander": "expanders and their load",
    "recycle_booster": "expanders and their load",
    "booster": "other compressors",
    "purifier": "purifier",
    "leak": "heat leak",
    "column": "columns",
    "valve": "valves and pump",
    "pump": "valves and pump",
    "mixer": "valves and pump",
    "cooling": "cooling water",
    "": "heat exchangers",
}
TURNDOWN = Turndown(
    0.0, 0.7, "Below 70 % of its flow, a compressor's limit, a cryogenic plant vents the surplus."
)


class DoubleColumn(Layout):
    """Adds the plant to a flowsheet."""

    def build(
        self,
        air: Any,
        stream: str,
        fractions: dict[str, float],
        efficiency: Any,
        stages: int | None,
    ) -> tuple[Any, Any]:
        """Join the plant to the port `air`, whose gas is about `fractions`.

        Returns the ports of the product and the waste. The caller holds the product's flow.
        """
        sheet, self.efficiency = self.sheet, efficiency
        sheet.has_few_decisions = True
        purity = sheet.input("product.purity")
        easy = min(purity.value, _EASY_WITH_ARGON if self.inputs.column.argon else _EASY_PURITY)
        sheet.easy_inputs["product.purity"] = easy
        if self.inputs.column.reflux_oxygen < 1e-3:
            sheet.easy_inputs[self.prefix + "column.reflux_oxygen"] = _EASY_REFLUX
        self.guess = Guess(self, fractions, easy, sheet.input("product.flow").value)
        clean = air_supply.add_air_compressor(self, air, stream, stages)
        self.compressor = self.fs.air_compressor
        high_feed, low_feeds = air_supply.add_refrigeration(self, clean)
        columns.add_high_column(self, high_feed)
        columns.add_subcooler(self)
        columns.add_low_column(self, low_feeds)
        exchanger = self.fs.main_exchanger
        product = exchanger.oxygen_outlet
        sheet.specify(state_at(product).mole_frac_comp["O2"], purity, at_start=False)
        for name in self.by_products:
            sheet.add_outlet(name, exchanger.component(f"{name}_outlet"))
        product = self._deliver(product)
        self.powers["cooling"] = self.cooling_power(self.units)
        return product, self.fs.purifier.exhaust

    def _deliver(self, oxygen: Any) -> Any:
        if self.liquid:
            return add_liquefier(self, oxygen)
        if self.pumped or "product.pressure" not in self.sheet.values:
            return oxygen
        pressure = self.at_least(state_at(oxygen).pressure)
        train = self.boost(
            "product_compressor",
            oxygen,
            pressure,
            (1.0, 1.1e5),
            "product.pressure",
            self.dense_package,
        )
        return train.outlet

    def works(self) -> dict[str, Any]:
        return self.powers

    def credits(self) -> Any:
        """What the by-products earn, in USD/s."""
        earned = 0
        for name in self.by_products:
            sold = "Ar" if name == "argon" else "N2"
            kilograms = (
                self.sheet.states[name].flow_mol_comp[sold] / MOL_PER_S * gas(sold).molar_mass
            )
            price = self.input(f"{name}.price")
            earned += kilograms * price * units.kg
        return earned

    def exergy_losses(self) -> dict[str, Any]:
        losses = {unit.local_name: unit.exergy_loss(self.temperature) for unit in self.units}
        for mixer in self.mixers:
            ends = {"outlet": 1} | dict.fromkeys(mixer.config.inlet_list, -1)
            states = {state_at(mixer.component(port)): sign for port, sign in ends.items()}
            made = sum(sign * s.flow_mol * s.entr_mol for s, sign in states.items())
            losses[mixer.local_name] = self.temperature * made
        return losses | {"expander_load": sum(self.shaft_losses), "cooling": self.powers["cooling"]}

    def add_results(self) -> None:
        sheet, fs = self.sheet, self.fs
        sheet.add_result("high_pressure", fs.high_column.top_pressure, "Pa")
        sheet.add_result("expander_share", fs.air_splitter.split_fraction[0, "expander"])
        sheet.add_result("expander_work", -fs.expander.work, "W")
        sheet.add_result("heat_leak", fs.heat_leak.heat_duty, "W")
        sheet.add_result("condenser_duty", fs.condenser.duty, "W")
        if self.high_cycle:
            sheet.add_result("cycle_pressure", fs.air_booster.state("outlet").pressure, "Pa")
        if self.pumped:
            sheet.add_result("boosted_pressure", fs.booster.state("outlet").pressure, "Pa")
            sheet.add_result("boosted_share", fs.booster_splitter.split_fraction[0, "boosted"])
        for name in self.by_products:
            sold, stream = "Ar" if name == "argon" else "N2", sheet.states[name]
            fed = fs.purifier.state("outlet").flow_mol_comp[sold]
            sheet.add_result(f"{name}_flow", stream.flow_mol, "mol/s")
            sheet.add_result(f"{name}_purity", stream.mole_frac_comp[sold])
            sheet.add_result(f"{name}_recovery", stream.flow_mol_comp[sold] / fed)
        for column in (unit for unit in self.units if isinstance(unit, Column)):
            name, height = column.local_name, self.input("column.stage_height")
            diameter = column.diameter(self.input("column.capacity_factor"))
            sheet.add_result(f"{name}_diameter", diameter, "m")
            sheet.add_result(f"{name}_height", column.config.stages * height, "m")
        for name, loss in self.exergy_losses().items():
            sheet.add_result(f"{name}_exergy_loss", loss, "W")
        for name in (unit.local_name for unit in self._exchangers()):
            sheet.readings |= {f"{name}_approach": "K", f"{name}_conductance": "W/K"}
        sheet.readings["energy_error"] = ""

    def _exchangers(self) -> list[Any]:
        return [unit for unit in self.units if isinstance(unit, MultiStreamExchanger)]

    def waterfall(self, results: dict[str, float]) -> dict[str, float]:
        """The exergy losses among `results`, by kind of equipment."""
        found = dict.fromkeys(_LOSS_GROUPS.values(), 0.0)
        for name, loss in results.items():
            if name.endswith("_exergy_loss"):
                found[next(group for word, group in _LOSS_GROUPS.items() if word in name)] += loss
        return {group: loss for group, loss in found.items() if loss}

    def readings(self) -> dict[str, float]:
        """`energy_error` is the cold box's imbalance, from its outer streams, over the
        heat leak and work.
        """
        fs, found = self.fs, {}
        for unit in self._exchangers():
            found[f"{unit.local_name}_approach"] = unit.least_approach()
            found[f"{unit.local_name}_conductance"] = unit.conductance()
        main = fs.main_exchanger
        ends = [(f"{name}_inlet", 1) for name in main.config.hot]
        ends += [(f"{name}_outlet", -1) for name in main.config.cold]
        carried = sum(s * value(main.state(p).flow_mol * main.state(p).enth_mol) for p, s in ends)
        added = [fs.heat_leak.heat_duty.value, fs.expander.work.value]
        added += [fs.pump.work.value] if self.pumped else []
        return found | {"energy_error": abs(carried + sum(added)) / sum(map(abs, added))}

    def design_variables(self) -> dict[str, tuple[float, float]]:
        ranges = {} if self.inputs.nitrogen.ratio else {"column.reflux_oxygen": (1e-3, 0.1)}
        if self.high_cycle:
            ranges["expander.share"] = (0.2, 0.85)
        else:
            ranges["expander.temperature"] = (115.0, 200.0)
        ranges["expander.surplus"] = (0.0, 15.0)
        ranges |= {"column.sump_boilup": (0.05, 2.0)} if self.dual else {}
        if self.pumped:
            least = self.sheet.values["product.pressure"]
            usual = [value(air_supply.usual_boost(p * units.Pa)) for p in (least, _MOST_PRESSURE)]
            ranges["booster.pressure"] = (0.8 * usual[0], 1.4 * usual[1])
            if least < _MOST_PRESSURE:  # nearer its critical point, oxygen takes less to boil
                ranges["product.pressure"] = (least, _MOST_PRESSURE)
        free = {self.prefix + key: bounds for key, bounds in ranges.items()}
        purity = self.sheet.values["product.purity"]
        if (self.liquid or "product.pressure" in self.sheet.values) and purity < _PUREST_FOR_FREE:
            # What is not oxygen must be compressed or liquefied too, so purer may be cheaper.
            free["product.purity"] = (purity, _PUREST_FOR_FREE)
        if self.liquid:
            free["liquefier.warm_temperature"] = (200.0, 280.0)
            free["liquefier.pressure_ratio"] = (5.0, 16.0)
        return free

    def bound_reasons(self) -> dict[tuple[str, float], str]:
        return {(self.prefix + "expander.surplus", 0.0): "it pays to make no spare cold"}

    def design_constraints(self) -> dict[str, list[Any]]:
        if self.pumped:  # its pinch already decides the boosted air
            return {}
        least = self.input("exchanger.least_approach")
        return {"main_exchanger_approach": self.fs.main_exchanger.pinch_margins(least)}

    def cautions(self) -> list[str]:
        """Return a warning for each automatic choice of equipment that is close to changing."""
        flow = self.sheet.values["product.flow"]
        found = [
            f"This plant is close to {limit / TONNES_A_DAY:.3g} t/day, where its energy and cost "
            f"change abruptly: {change}."
            for limit, change in self.switches
            if limit / _NEAR_A_SWITCH < flow < limit * _NEAR_A_SWITCH
        ]
        if self.inputs.cycle == "auto" and not self.high_cycle:
            approach = self.fs.main_exchanger.least_approach()
            if approach < _NEAR_A_PINCH:
                found.append(
                    f"The temperatures in main_exchanger come within {approach:.2g} K, so this "
                    "plant is close to the smallest that the low-pressure cycle can serve. A "
                    f"smaller one takes much more energy; set {self.prefix}cycle=high_pressure to "
                    "compare."
                )
        return found

    def limits_reached(self) -> list[str]:
        fs = self.fs
        share = fs.air_splitter.split_fraction[0, "expander"].value
        oxygen = [
            unit.state(name).flow_mol_comp["O2"].value
            for unit, name in ((fs.main_exchanger, "oxygen_outlet"), (fs.purifier, "inlet"))
        ]
        leak = value(fs.heat_leak.reference_leak) * (REFERENCE_AIR / self.guess.air_flow) ** (1 / 3)
        if (share > 0.7 and not self.high_cycle) or leak > _MOST_REFRIGERATION:
            return [
                "the expander would need nearly all of the air, as so small a "
                "plant gains too much heat"
            ]
        if oxygen[0] < _NO_RECOVERY * oxygen[1]:
            return [
                f"that is all that {self.inputs.column.low_stages} stages give, "
                "even with next to no product "
                f"drawn; raise {self.prefix}column.low_stages"
            ]
        return (
            ["no refrigeration is needed, so lower the pressure or widen exchanger.warm_approach"]
            if share < 1e-3
            else []
        )
