"""Converts a solved `concentrator` design into inputs for the hardware-level model `psa_rig`.

Each valve is sized to pass the same flow as in the solved cycle, between the same pressures.
"""

from math import sqrt
from typing import Any

import numpy as np
from pyomo.environ import value

from oxysep.data.constants import AIR_MOLAR_MASS, GAS_CONSTANT, OXYGEN_MOLAR_MASS
from oxysep.flowsheets.inputs.hardware import AREA_OF_BORE, AREA_OF_CV, Opening
from oxysep.numerics.expressions.compiled import Array
from oxysep.unit_models.adsorption import readout
from oxysep.unit_models.machines import kinds
from oxysep.unit_models.rig.network import nozzle_flux

_OPEN_EXHAUST = 10  # exhaust area over that of the vent valve, which includes the silencer
_CURVE_POINTS = 7
_RIG_ITEMS = {
    "compressor": "rig compressor",
    "vacuum": "rig vacuum",
    "tank": "rig tanks",
    "piston": "compressor",
    **{same: same for same in ("intake filter", "instruments", "frame")},
}


def _rounded(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _rounded(entry) for key, entry in data.items() if entry not in ({}, [], None)}
    if isinstance(data, list):
        return list(map(_rounded, data))
    return float(f"{data:.5g}") if isinstance(data, float) else data


class _UphillFlowError(Exception):
    """Raised when the cycle moves gas from low to high pressure, which a valve cannot do."""


class _Designer:
    def __init__(self, plant: Any) -> None:
        self.plant, self.inputs, self.beds = plant, plant.inputs, plant.fs.beds
        self.solution = self.beds.solution()
        self.ambient, self.temperature = value(plant.ambient), value(plant.temperature)

    def _signal(self, step: str, end: str, name: str) -> Array:
        return readout.in_step(self.solution, self.beds.plumbing.index[step], end, name)

    def _area(self, end: str, behind: dict[str, Any], molar_mass: float) -> float:
        """Return the flow area of the valve that passes the gas leaving one end of a bed.

        `behind` maps each step in which the valve is open to the pressure downstream of it.
        """
        passed = capacity = 0.0
        for step, lower in behind.items():
            s, higher = self.beds.plumbing.index[step], self._signal(step, end, "pressure")
            pairs = zip(higher, np.broadcast_to(lower, higher.shape), strict=True)
            flux = [nozzle_flux(a, b, molar_mass, self.temperature) for a, b in pairs]
            passed += readout.over_step(self.solution, s, self._signal(step, end, "outflow"))
            capacity += readout.over_step(self.solution, s, np.array(flux))
        if not min(passed, capacity) > 0:
            raise _UphillFlowError
        return passed / capacity

    def _for_drop(self, flow: float, pressure: float, drop: float, molar_mass: float) -> float:
        return flow / nozzle_flux(
            pressure + max(drop, 100.0), pressure, molar_mass, self.temperature
        )

    def _curve(self, train: Any, flow: float, *, is_vacuum: bool) -> dict[str, list[float]]:
        """Return a compressor's performance curve: its flow and power against pressure rise.

        `flow` is the molar flow of dry gas at the design point.
        """
        ratio, stages = train.pressure_ratio.value, self.inputs.compressor.stages
        suction = train.state("inlet").pressure.value
        drawn = flow * GAS_CONSTANT * self.temperature / suction
        kind, step = self.inputs.compressor.kind, ratio ** (1 / stages)
        mix = kinds.shares(kind, drawn, step)
        swept = drawn * kinds.stage_of(kind, drawn, step, mix).swept
        curve: dict[str, list[float]] = {"pressure_rise": [], "inlet_volume_flow": [], "power": []}
        for other in np.linspace(1.001, 1 + 2.5 * (ratio - 1), _CURVE_POINTS).tolist():
            inlet, step = self.ambient / (other if is_vacuum else 1), other ** (1 / stages)
            volume = swept / kinds.stage_of(kind, drawn, step, mix).swept
            if given := self.inputs.compressor.efficiency:
                power = stages * kinds.isentropic_power(volume, inlet, step) / given
            else:
                power = kinds.electric_power(kind, volume, inlet, step, stages, mix)
            for name, number in zip(curve, (inlet * (other - 1), volume, power), strict=True):
                curve[name].append(number)
        return curve

    def _compressors(self) -> list[dict[str, Any]]:
        fs, waste = self.plant.fs, value(self.beds.state("waste").flow_mol)
        found = [{"curve": self._curve(fs.compressor, self.beds.feed_flow.value, is_vacuum=False)}]
        if self.inputs.cycle.low_pressure:
            pump = {"name": "vacuum", "from": "muffler", "to": "ambient"}
            return [*found, pump | {"curve": self._curve(fs.vacuum, waste, is_vacuum=True)}]
        return found

    def _layout(self) -> dict[str, Any]:
        beds, inputs, steps = self.beds, self.inputs, self.beds.step
        feed, product = beds.state("feed"), beds.state("product")
        if inputs.cycle.low_pressure:
            flow, low = value(beds.state("waste").flow_mol), beds.state("waste").pressure.value
            vent = self._for_drop(
                flow, low - inputs.losses.exhaust, inputs.losses.exhaust, AIR_MOLAR_MASS
            )
        else:
            vent = self._area(
                "bottom", dict.fromkeys(("blowdown", "purge"), self.ambient), AIR_MOLAR_MASS
            )
        purged = steps["purge"].top.inflow.value / steps["produce"].top.outflow.value
        orifice = purged * self._area(
            "top", {"produce": self._signal("purge", "top", "pressure")}, OXYGEN_MOLAR_MASS
        )
        drop = inputs.dryer.pressure_drop + inputs.losses.feed_valve
        swing = inputs.tank.swing * product.pressure.value
        made = (1 - purged) * steps["produce"].top.outflow.value
        areas = {
            "feed_valve": self._for_drop(
                beds.feed_flow.value, feed.pressure.value, drop, AIR_MOLAR_MASS
            ),
            "vent_valve": vent,
            "exhaust": _OPEN_EXHAUST * vent,
            "check_valve": self._for_drop(
                made, product.pressure.value, swing / 2, OXYGEN_MOLAR_MASS
            ),
        }
        layout: dict[str, Any] = {"name": "two_beds"}
        if "equalise_down" in steps:
            behind = {"equalise_down": self._signal("equalise_up", "top", "pressure")}
            areas["equalising_valve"] = self._area("top", behind, OXYGEN_MOLAR_MASS)
            layout["name"] = "vacuum_swing" if inputs.cycle.low_pressure else "top_equalisation"
            layout["equalising_time"] = steps["equalise_down"].duration.value
        layout |= {"vent_delay": inputs.losses.valve_time, "vent_lead": 0.0}
        layout |= {
            **dict.fromkeys(("purge_time", "product_time"), steps["purge"].duration.value),
            "tank": self.plant.fs.tank.volume.value,
        }
        layout["orifice"] = {"bore": sqrt(orifice / AREA_OF_BORE / Opening().discharge_coefficient)}
        return layout | {name: {"cv": area / AREA_OF_CV} for name, area in areas.items()}

    def case(self) -> dict[str, Any]:
        inputs, beds, data = self.inputs, self.beds, self.inputs.as_data()
        dead = max(inputs.losses.dead_volume, 1e-3) / 2 * value(beds.bed_volume / beds.beds)
        bed = data["bed"] | {"diameter": beds.diameter.value}
        flow = value(self.plant.flow)
        product = {"flow": flow, "full_flow_above": max(inputs.tank.delivery, 100.0)}
        aged = {"capacity_left": list(beds.layer.values())[-1].capacity_left.value}
        return {
            "flowsheet": "psa_rig",
            "product": product | ({"breaths": inputs.pulse.breaths} if inputs.portable else {}),
            "ambient": {"altitude": inputs.site.altitude, "temperature": self.temperature},
            "cycle": {"time": inputs.cycle.time},
            "layout": self._layout(),
            "compressor": self._compressors(),
            "bed": bed | {"dead_volume": {"bottom": dead, "top": dead}},
            "adsorbent": data["adsorbent"] | aged,
            "layer": data["layer"],
        }


def rig_case(plant: Any) -> dict[str, Any] | None:
    """Return a `psa_rig` case with the hardware that reproduces a solved concentrator.

    Returns None if no built-in layout matches the design, or if valves could not run its cycle.
    """
    cycle = plant.inputs.cycle
    if plant.inputs.ideal or (cycle.low_pressure and cycle.name != "equalisation"):
        return None
    try:
        hardware = dict(_rounded(_Designer(plant).case()))
    except _UphillFlowError:
        return None
    data = plant.inputs.as_data()
    quotes = [quote | {"item": _item_in_rig(plant, quote["item"])} for quote in data["quote"]]
    kept = {"feed": data["feed"], "economics": data["economics"]}
    return hardware | kept | ({"quote": quotes} if quotes else {})


def _item_in_rig(plant: Any, item: str) -> str:
    """Translate the name of a `concentrator` equipment item to its name in `psa_rig`.

    This lets a vendor's quote for the item carry over. If `psa_rig` has no such item, as with the
    dryer, the item's kind of equipment is returned. The `psa_rig` result then warns that the quote
    matches nothing.
    """
    item = item.strip().lower()
    if item.startswith("beds "):
        return f"rig {item.removeprefix('beds ')}"
    kinds_of_item = (
        line.kind for line in plant.contents.model.fs.costing.lines if line.item == item
    )
    return _RIG_ITEMS.get(item) or next(kinds_of_item, item)
