"""Builds a source of a plan from one of oxysep's own plant models."""

from dataclasses import dataclass, replace

import numpy as np

from oxysep.economics.levelising import HOURS_A_YEAR
from oxysep.errors import InputError, SolveError
from oxysep.reporting.measures import Measures
from oxysep.studies.cases.case import Case
from oxysep.studies.planning import amounts, plant_cases
from oxysep.studies.planning.amounts import Measure, under
from oxysep.studies.planning.assets import OF_A_SUPPLIER, PartReader, capital_recovery, refuse
from oxysep.studies.planning.conditions import Array
from oxysep.studies.planning.inputs.parts import HOUR, Source
from oxysep.studies.planning.performance import Duty, Output, Performance, design_of, performance_of
from oxysep.studies.planning.system import Asset, Machine, Span
from oxysep.studies.rating.curves import temperature_change
from oxysep.studies.results.result import Result

_CALCULATED = ("power", "specific_energy", "idle_power", "pressure")
_RATED_TEMPERATURES = (233.15, 333.15)  # K
_LEAST_SPREAD = 2.0  # K; a temperature this near to the usual one is not rated separately
_NOTABLE_MARGIN = 1.05  # of the greatest flow over the design flow
_ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class _Costs:
    """A design's capital, and its yearly costs other than power and routine service."""

    capital: float
    further: float


def _costs(result: Result) -> _Costs:
    found, terms = result.results, result.inputs["economics"]
    if not found.get("oxygen_cost_capital"):
        raise InputError(
            f"price: {result.flowsheet} has no estimate of its cost; give price and maintenance."
        )
    capital = found["capital_cost"]
    repayment = capital * capital_recovery(terms["discount_rate"], terms["life"])
    tonnes = repayment / found["oxygen_cost_capital"]  # a year
    further = tonnes * sum(found.get(f"oxygen_cost_{x}", 0) for x in ("renewal", "labour", "other"))
    heat = found.get("heat", 0.0) / 1000 * HOURS_A_YEAR * terms["availability"]
    return _Costs(capital, further + heat * terms.get("heat_price", 0.0))


def _temperatures(reader: PartReader, case: Case) -> tuple[float, ...]:
    """Return the year's median temperature, followed by its lowest and its highest."""
    hourly = reader.conditions.temperature
    if hourly is None or not temperature_change(case, _ZERO_CELSIUS):
        return ()
    usual, *ends = np.clip(np.percentile(hourly, [50, 0, 100]), *_RATED_TEMPERATURES).tolist()
    return (usual, *(end for end in ends if abs(end - usual) > _LEAST_SPREAD))


def _flow_text(flow: float) -> str:
    return Measures().text("flow", "mol/s", flow)


@dataclass(frozen=True)
class _Plant:
    """One modelled source, with its rating at the site."""

    reader: PartReader
    source: Source
    duty: Duty
    found: Performance

    @property
    def top(self) -> Output:
        """The output at the greatest flow and the usual temperature."""
        return next(filter(None, self.found.greatest))

    def flow(self, output: Output) -> float:
        """Return the flow of an output in mol/h, on the demand's basis."""
        return HOUR * output.flow * self.reader.oxygen("mol/s", output.purity).by_volume

    def asset(self, size: Span, measure: Measure, largest: Result | None) -> Asset:
        """Return the plant as an asset. `largest` is the design at the top of a range of sizes."""
        source, terms = self.source, self.duty.case.inputs.economics
        is_estimated = plant_cases.is_priced_by_model(source)
        low = _costs(self.found.result) if is_estimated else _Costs(0.0, 0.0)
        high = _costs(largest) if largest else low
        life = source.life or (terms.life if is_estimated else None)
        # A price of zero stands in for the estimate, which may have a fixed and a variable part.
        priced = source.model_copy(update={"life": life, "price": source.price or 0})
        kind = f"oxygen plant ({self.duty.case.entry.name})"
        asset = self.reader.asset(source.name, kind, priced, size, measure)
        if source.price is None:
            slope = (high.capital - low.capital) / (size.high - size.low) if largest else 0.0
            asset = replace(
                asset, price_each=high.capital - slope * size.high, price_per_size=slope
            )
        if source.maintenance is not None:
            return asset
        further, price = low.further + high.further, asset.price(2, size.low + size.high)
        if largest and price:
            return replace(asset, maintenance=terms.maintenance + further / price)
        return replace(asset, maintenance=terms.maintenance, rent=further / 2)

    def _hourly(self, values: list[float]) -> Array:
        """Interpolate between the values at the rated temperatures, for each hour of the year."""
        site, rated = self.reader.conditions, np.array(self.duty.temperatures)
        if site.temperature is None or len(rated) < 2:
            return np.full(site.hours, values[0])
        order = rated.argsort()
        return np.asarray(np.interp(site.temperature, rated[order], np.array(values)[order]))

    def machine(self, asset: Asset) -> Machine:
        """Return the machine, whose factors are relative to the smallest size of `asset`."""
        source, found, top, nominal = self.source, self.found, self.top, asset.size.low
        plain = self.reader.machine(source, asset, top.power / 1000 / nominal)
        points = sorted(
            (self.flow(x) / self.flow(top), x.power / (top.power or 1.0)) for x in found.part_loads
        )
        loads, powers = map(list, zip(*(x for x in points if x[0] < 1), (1.0, 1.0), strict=True))
        slope = 0.0 if found.has_least_load else (powers[1] - powers[0]) / (loads[1] - loads[0])
        start = source.start_time
        if start is None:
            start = found.start_up[0] if found.start_up else 0.0
        return replace(
            plain,
            loads=np.array([0.0, *loads]),
            powers=np.array([max(powers[0] - slope * loads[0], 0.0), *powers]),
            least_load=max(source.least_load, loads[0] * found.has_least_load),
            start_time=start / HOUR,
            ageing=self.duty.case.values.get("rating.ageing", 0.0),
            capacity_factor=self._hourly(
                [self.flow(x) / nominal if x else 0.0 for x in found.greatest]
            ),
            power_factor=self._hourly(
                [(x or top).power / (top.power or 1.0) for x in found.greatest]
            ),
        )

    def _rating_note(self, machine: Machine) -> str:
        found, top, temperatures = self.found, self.top, self.duty.temperatures
        weather = "the ambient temperature of its design, all year"
        if temperatures:
            weather = f"{temperatures[0] - _ZERO_CELSIUS:.0f} degC"
        said = (
            f"At {self.reader.conditions.altitude:,.0f} m and {weather}, "
            f"each machine of {machine.name}, with "
            f"a design flow of {_flow_text(found.nominal.flow)}, gives up to "
            f"{_flow_text(top.flow)} "
            f"at {top.purity:.1%} purity for {top.power / 1000:,.4g} kW. That is set by "
            f"{found.limit}."
        )
        for temperature, output in zip(temperatures[1:], found.greatest[1:], strict=True):
            flow = _flow_text(output.flow) if output else "nothing"
            said += f" At {temperature - _ZERO_CELSIUS:.0f} degC it gives {flow}."
        half = float(np.interp(max(0.5, machine.least_load), machine.loads, machine.powers))
        said += f" At half flow it takes {half:.0%} of its full power"
        said += f" ({found.controls})." if found.controls else "."
        if machine.least_load:
            said += f" Below {machine.least_load:.0%} of its flow it vents the surplus."
        return said

    def remark(self, machine: Machine) -> None:
        """Tell the user what was calculated, what was assumed, and what needs action."""
        source, found, name = self.source, self.found, self.source.name
        notes, warnings = self.reader.notes, self.reader.warnings
        notes.append(self._rating_note(machine))
        estimated = ["performance", *["price"] * (source.price is None and not source.owned)]
        estimated += ["upkeep (service, renewals and labour)"] * (source.maintenance is None)
        notes.append(
            f"The model {self.duty.case.entry.name} gives {name} its {', its '.join(estimated)}. "
            "These rest on assumed values, which `oxysep run` lists; check them against a quote."
        )
        if machine.asset.size.is_decision:
            notes.append(
                f"{name} was rated at the smallest flow of its range, and its flow and power were "
                "scaled. Any estimated price is a straight line between designs at both ends. "
                "Plan again with the chosen flow to check it."
            )
        if source.maintenance is None and found.result.results.get("heat"):
            notes.append(f"The upkeep of {name} includes its heat, as if it ran all year.")
        if found.is_liquid and self.reader.inputs.demand.pressure:
            notes.append(f"Assumed: a vaporiser brings the liquid from {name} to the pressure.")
        if source.start_time is None and found.start_up:
            notes.append(f"{name}: {found.start_up[1]}")
        elif source.start_time is None:
            warnings.append(
                f"{name} is taken to reach its purity as soon as it starts. Give its start_time, "
                "which `oxysep rate --data-sheet` calculates for an adsorption plant."
            )
        if (margin := self.top.flow / found.nominal.flow) > _NOTABLE_MARGIN:
            warnings.append(
                f"The plan counts on {name} giving {margin:.0%} of its design flow, at a purity of "
                f"{self.top.purity:.1%}. A plant that is sold for its design flow may not do so; "
                "ask the supplier to guarantee the greater flow at this site."
            )
        if found.unrated:
            warnings.append(
                f"{name} is taken to vent below {machine.least_load:.0%} of its flow, because its "
                f"rating at the next lower flow failed: {found.unrated.rstrip('.')}."
            )
        if not all(found.greatest):
            warnings.append(
                f"{name} cannot keep its purity or pressure in the coldest or the hottest hour, so "
                "its flow is taken to fall to zero there."
            )
        for line in found.warnings:
            # A rounded plant lists its own sizes as modifications, which need no action.
            is_note = line.startswith("This is a modification")
            (notes if is_note else warnings).append(f"{name}: {line}")


def _new_design(reader: PartReader, source: Source) -> tuple[Case, Case | None]:
    """Return the rated case of a flowsheet, and the design at the top of any range of flows."""
    if source.flow is None:
        design = plant_cases.design_case(reader, source, None, by_mass=False)
        return plant_cases.rated_design(reader, source, design), None
    plain = Measure("mol/s", 1.0, cylinder=reader.inputs.economics.cylinder_size)
    with under("flow"):
        flows, by_mass = (
            amounts.read_size(source.flow, plain),
            amounts.is_by_mass(source.flow, plain),
        )
        if not flows.low:
            raise InputError(
                "no plant can be designed for no flow; start above zero, and set optional = true "
                "if the plan may leave it out."
            )
    low, high = (
        plant_cases.design_case(reader, source, x, by_mass=by_mass) for x in (flows.low, flows.high)
    )
    needs_both = flows.is_decision and plant_cases.is_priced_by_model(source)
    return plant_cases.rated_design(reader, source, low), high if needs_both else None


def _solved(
    source: Source, duty: Duty, high: Case | None
) -> tuple[Performance | str, Result | None]:
    try:
        found = performance_of(duty)
        largest = design_of(Duty(high)) if high and not isinstance(found, str) else None
    except SolveError as failure:
        raise SolveError(
            f"The source {source.name} has no design: {failure.detail}", failure.cause
        ) from None
    if largest is not None and not largest.converged:
        raise InputError(
            f"flow: lower the top of the range, which has no design. {largest.message}"
        )
    return found, largest


def modelled_machine(reader: PartReader, source: Source) -> Machine | None:
    """Return a source that is a flowsheet or a stored design, or None if it cannot serve.

    Raises:
        InputError: An input of the source is not valid.
        SolveError: The plant cannot be designed.
    """
    refuse(source, (*OF_A_SUPPLIER, *_CALCULATED), "a modelled plant")
    if source.design is None:
        case, high = _new_design(reader, source)
    elif source.flow is not None:
        raise InputError("flow: a stored design has its own size; remove flow, or vary the count.")
    else:
        case, high = plant_cases.rated_stored_design(reader, source, source.design), None
    # These inputs are checked before the plant is solved, which takes seconds.
    with under("count"):
        amounts.read_count(source.count, optional=source.optional)
    if source.price is not None:
        with under("price"):
            amounts.read_equipment_price(source.price, reader.oxygen("mol/s", 1.0), reader.currency)
    duty = Duty(case, plant_cases.least_purity(reader, source), _temperatures(reader, case))
    found, largest = _solved(source, duty, high)
    if isinstance(found, str):
        hint = "Its settings may be changed in the source's inputs and control"
        reader.leave_out(source, f"it cannot serve at this site. {found} {hint}")
        return None
    plant = _Plant(reader, source, duty, found)
    pressure = None if found.is_liquid else found.product.get("pressure")
    if not reader.is_usable(source, plant.top.purity + 1e-5, pressure):
        return None
    measure, nominal = reader.oxygen("mol/s", found.nominal.purity), plant.flow(found.nominal)
    size = (
        Span(nominal, nominal) if source.flow is None else amounts.read_size(source.flow, measure)
    )
    machine = plant.machine(plant.asset(size, measure, largest))
    if found.is_liquid:
        reader.liquid_makers.add(source.name)
    plant.remark(machine)
    return machine
