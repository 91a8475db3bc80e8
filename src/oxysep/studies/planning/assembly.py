"""Turns the validated inputs of a plan into a `System` of plain numbers."""

from dataclasses import replace

from oxysep.data.constants import OXYGEN_MOLAR_MASS
from oxysep.errors import InputError, suggest
from oxysep.studies.planning import sources
from oxysep.studies.planning.amounts import ENERGY, POWER, under
from oxysep.studies.planning.assets import BOUGHT_PURITY, TONNE, PartReader, failures_of
from oxysep.studies.planning.inputs import parts
from oxysep.studies.planning.system import (
    UNLIMITED,
    Battery,
    Generator,
    Machine,
    Span,
    Store,
    Supplier,
    System,
    Target,
)
from oxysep.studies.planning.unused import unused_inputs

_BOIL_OFF = 0.0025  # a day; UFGS 11377 allows no more, from an excerpt
_USUAL_UNMET = 1e-3  # assumed
_STORES = {"gas": "gas buffer", "liquid": "liquid tank", "cylinders": "cylinder manifold"}


class Assembly(PartReader):
    """Builds the whole `System` of one plan."""

    def _source(self, source: parts.Source) -> Machine | Supplier | None:
        with under(f"source.{source.name}"):
            if source.type == "bought":
                return sources.supplier(self, source)
            if source.type == "machine" and source.design is None:
                return sources.data_sheet_machine(self, source)
            from oxysep.studies.planning.modelled import modelled_machine  # imports IDAES

            return modelled_machine(self, source)

    def _store(
        self, store: parts.Store, machines: list[Machine], suppliers: list[Supplier]
    ) -> Store:
        is_liquid, is_manifold = store.type == "liquid", store.type == "cylinders"
        purity = self.inputs.demand.purity if store.type == "gas" else BOUGHT_PURITY
        measure = self.oxygen("mol", purity)
        asset = self.sized(store.name, _STORES[store.type], store, "size", measure)
        if is_manifold:
            whole = replace(asset.size, unit=measure.read("1 cylinder"), in_whole_units=True)
            asset = replace(asset, size=whole)
        if len(delivering := [x for x in suppliers if x.store == store.name]) > 1:
            raise InputError("two suppliers fill this store; give each its own store.")
        able = [x.name for x in machines if not is_liquid or x.name in self.liquid_makers]
        if store.filled_by is None:
            has_other_filling = not self.inputs.booster if is_manifold else delivering
            fillers = [] if has_other_filling else able
        else:
            fillers = [name.strip().lower() for name in store.filled_by]
            known = {source.name for source in self.inputs.source if source.type != "bought"}
            for name in (x for x in fillers if x not in able and x in {m.name for m in machines}):
                raise InputError(f"filled_by: {name} makes no liquid; choose a gas store.")
            for name in (name for name in fillers if name not in known):
                raise InputError(
                    f"filled_by: {name[:40]!r} is not a machine; {suggest(name, known)}"
                )
            if fillers and is_manifold and not self.inputs.booster:
                raise InputError("filled_by: machines need a [booster] to fill cylinders; add one.")
            fillers = [name for name in fillers if name in able]
        if not (fillers or delivering):
            self.warnings.append(
                f"Nothing fills the store {store.name}. Name it as the store of a supplier"
                + ", or add a [booster]" * is_manifold
                + "."
            )
        unmodelled = {x.name for x in self.inputs.source if x.type == "machine" and not x.design}
        for name in (x for x in fillers if is_liquid and x in unmodelled):
            self.notes.append(f"Assumed: {name} makes liquid for the store {store.name}.")
        daily = _BOIL_OFF * is_liquid if store.boil_off is None else store.boil_off
        return Store(asset, 1 - (1 - daily) ** (1 / 24), tuple(fillers), is_manifold)

    def _with_power(self, system: System) -> System:
        inputs = self.inputs
        if given := inputs.solar:
            with under("solar"):
                system = replace(
                    system, solar=self.sized("solar", "solar panels", given, "size", POWER)
                )
        if battery := inputs.battery:
            with under("battery"):
                asset = self.sized("battery", "battery", battery, "size", ENERGY)
            rate = parts.HOUR / battery.duration if battery.duration else UNLIMITED
            system = replace(system, battery=Battery(asset, battery.efficiency, rate))
        if diesel := inputs.generator:
            with under("generator"):
                asset = self.sized("generator", "generator", diesel, "size", POWER)
                if diesel.fuel_price is None:
                    raise InputError(
                        f'fuel_price: this is missing; write it like "1.2 {self.currency.code}/L".'
                    )
            fuel = diesel.fuel_idle, diesel.fuel_load, diesel.fuel_price
            generator = Generator(asset, *fuel, diesel.start_failure, failures_of(diesel))
            system = replace(system, generator=generator)
        if grid := inputs.grid:
            limit = UNLIMITED if grid.limit is None else grid.limit / 1000
            system = replace(system, grid_limit=limit, demand_charge=grid.demand_charge)
        elif system.machines and not (inputs.solar or inputs.generator):
            raise InputError(
                "The machines have no power; add a [grid], [generator] or [solar] table."
            )
        return system

    def _with_booster(self, system: System) -> System:
        booster = self.inputs.booster
        if booster is None and not self.conditions.filled_for_others:
            return system
        by_mass = self.oxygen("mol", self.inputs.demand.purity).by_mass
        energy = (booster or parts.Booster()).specific_energy / (TONNE * by_mass)
        if booster is None:
            self.notes.append("Assumed: filling cylinders for others takes 300 kWh/t.")
            return replace(system, booster_energy=energy)
        with under("booster"):
            if not (
                self.conditions.filled_for_others or any(x.needs_booster for x in system.stores)
            ):
                raise InputError(
                    'it has no cylinders to fill; add a [[store]] with type = "cylinders", or '
                    "remove the booster."
                )
            measure = self.oxygen("mol/s", self.inputs.demand.purity)
            asset = self.sized("booster", "cylinder booster", booster, "flow", measure)
        return replace(system, booster=asset, booster_energy=energy)

    def _with_target(self, system: System) -> System:
        inputs, wanted = self.inputs, self.inputs.reliability
        storage = wanted.autonomy / parts.HOUR * system.mean_demand
        target, price = Target(wanted.unmet_share, wanted.unmet_hours, storage), 0.0
        if inputs.objective == "npw":
            by_mass = self.oxygen("mol", inputs.demand.purity).by_mass
            price = (inputs.economics.oxygen_price or 0.0) * OXYGEN_MOLAR_MASS / by_mass
        elif not target.is_set and (system.decisions or inputs.foresight == "full"):
            target = replace(target, unmet_share=_USUAL_UNMET * system.is_random)
            if system.is_random:
                self.notes.append(
                    "Assumed: up to 0.1 % of the demand may go unmet. Set reliability.unmet_share."
                )
        has_choice = any(store.filled_by for store in system.stores) or bool(system.battery)
        reserve = Span(0.0, 1.0) if has_choice else Span(0.5, 0.5)
        if wanted.reserve is not None:
            reserve = Span(wanted.reserve, wanted.reserve)
        return replace(system, target=target, shortage_price=price, reserve=reserve)

    def _is_too_reliable(self, system: System) -> bool:
        """Return whether the user set a target that is judged with machines that never fail."""
        wanted, machines = self.inputs.reliability, system.machines
        has_target = wanted.unmet_share is not None or wanted.unmet_hours is not None
        return has_target and bool(machines) and not any(x.failures for x in machines)

    def system(self) -> System:
        """Return the system, with the notes and the warnings about its inputs."""
        self.notes += self.conditions.notes
        self.warnings += self.conditions.warnings
        usable = [self._source(source) for source in self.inputs.source]
        machines = [each for each in usable if isinstance(each, Machine)]
        suppliers = [each for each in usable if isinstance(each, Supplier)]
        if not (machines or suppliers):
            raise InputError(f"No source can meet the demand. {' '.join(self.warnings)}")
        stores = []
        for store in self.inputs.store:
            with under(f"store.{store.name}"):
                stores.append(self._store(store, machines, suppliers))
        system = System(self.conditions, machines, suppliers, stores, purities=self.purities)
        system = replace(system, notes=self.notes, warnings=self.warnings)
        system = self._with_target(self._with_booster(self._with_power(system)))
        self.warnings += unused_inputs(self.inputs, system, self.economics_used)
        if self._is_too_reliable(system):
            self.warnings.append(
                "No machine has an mtbf, so none ever breaks down and the plan buys no spare. Give "
                'each machine an mtbf and a repair_time, such as "4000 h" and "48 h".'
            )
        return system
