"""Builds the equations of a packed bed in Pyomo DAE, over the dimensionless time of one step.

In the equations below, the total voidage is et = voidage + (1 - voidage) particle_porosity, N is
the molar flux, and z points upwards:

    et dc/dt + d(N y)/dz = d(voidage D C dy/dz)/dz - bulk_density dq/dt
    dq/dt = k (q* - q)
    -dP/dz = (150 mu (1 - voidage) u / dp + 1.75 rho u |u|) (1 - voidage) / (voidage^3 dp)
    (et C cp + bulk_density cs) dT/dt + N cp dT/dz
        = et dP/dt + bulk_density sum(heat dq/dt) - (4 h / diameter) (T - wall_temperature)

In the two-temperature model, the terms of the last equation that belong to the solid form a
separate balance, and the solid exchanges heat with the gas over the particles' surface. Gas enters
under a flux (Danckwerts) boundary condition. A thin wall that stores heat has its own temperature
Tw in each cell, and the surrounding air is then at wall_temperature:

    wall_heat_capacity dTw/dt = h (T - Tw) - outer_heat_transfer (Tw - wall_temperature)

One boundary equation covers every kind of bed end: its settings select a given pressure, a valve or
a given flow. The equations for a single instant can therefore be reused in every step of a cycle.
"""

from collections.abc import Callable
from itertools import groupby
from math import pi
from types import SimpleNamespace
from typing import Any

from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.environ import Constraint, Param, Var, sqrt, units, value

from oxysep.data.constants import ATMOSPHERE, ROOM_TEMPERATURE
from oxysep.data.gases import WATER
from oxysep.moves import moved_from
from oxysep.numerics.algebra import shared
from oxysep.numerics.cycles.dae import Unknown
from oxysep.numerics.expressions.repeated_rows import LikeCells
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.adsorption.bed_heat import TEMPERATURE_SWING, add_energy_balances
from oxysep.unit_models.adsorption.layer import (
    isotherm_of,
    molecular_diffusivity,
    skin_coefficient,
    uptake_coefficients,
)
from oxysep.unit_models.adsorption.mesh import (
    Mesh,
    extrapolated,
    face_values,
    trace_face_values,
    upstream_share,
)

__getattr__ = moved_from(__name__)

ENDS = ("bottom", "top")
COMPRESSION_EXPONENT = 2 / 7  # (k - 1) / k of a diatomic gas
_ERGUN_VISCOUS, _ERGUN_INERTIAL = 150, 1.75
# Coefficients of the molecular and eddy terms of axial dispersion (Ruthven, 1984).
_DIFFUSION_SHARE, _EDDY_SHARE = 0.7, 0.5
_SMALL_FLUX = 0.02  # fraction of the flux that would fill the empty bed once in a cycle
_AMBIENT_ROUNDING = 1e-3
_DRIEST = 0.01 * units.Pa
_WETTER = 1.05  # the isotherm's slope is approximated by a chord over this pressure ratio
_STENCIL = 2  # cells on either side whose states enter a cell's equations
_WATER_HELD = 5.0  # mol/kg, a typical loading
_FLUX = units.mol / units.m**2 / units.s
_ONE_ATMOSPHERE = ATMOSPHERE * units.Pa
_ROOM = ROOM_TEMPERATURE * units.K


def cross_section(unit: Any) -> Any:
    return pi / 4 * unit.diameter**2


def ergun_terms(unit: Any, layer: Any) -> dict[str, Any]:
    """Return the coefficients of the Ergun equation, -dP/dz = viscous mu u + inertial rho u^2."""
    shape = (1 - unit.voidage) / unit.voidage**3 / layer.particle_diameter
    viscous = _ERGUN_VISCOUS * shape * (1 - unit.voidage) / layer.particle_diameter
    return {"viscous": viscous, "inertial": _ERGUN_INERTIAL * shape}


def molar_heats(unit: Any) -> dict[str, Any]:
    """Return each gas's molar heat capacity, taken as constant at its room-temperature value."""
    pure = unit.pure_gases.pure_heat_capacity
    return {j: value(pure(j, _ROOM)) * units.J / units.mol / units.K for j in unit.gases}


class BedEquations:
    """Adds a packed bed's variables and equations to a Pyomo block, at each of `times` in (0, 1].

    `unit` holds the design variables, and `Schedule.settings` supplies the boundary settings that
    change from step to step. After `add_instant(t, ...)`, `signals[t]` holds the flows and gas
    states at the two ends of the bed.
    """

    def __init__(self, block: Any, unit: Any, mesh: Mesh, times: list[float]) -> None:
        self.block, self.unit, self.mesh, self.times = block, unit, mesh, times
        self.gases, self.cells = unit.gases, range(len(mesh.layers))
        self.layers = [unit.layer[n] for n in mesh.layers]
        self.holds_water = any(WATER in layer.adsorbed for layer in self.layers)
        self.thermal = unit.config.thermal != "isothermal"
        self.two_temperatures = self.thermal and unit.config.two_temperatures
        self.signals: dict[float, dict[tuple[str, ...], Any]] = {}
        self._add_variables()
        self._find_constants()

    def _add_variables(self) -> None:
        block, cells = self.block, list(self.cells)
        time = block.time = ContinuousSet(initialize=[0.0, *self.times])
        adsorbed = [(i, j) for i in cells for j in self.layers[i].adsorbed]
        block.concentration = Var(
            time, cells, self.gases, initialize=10, units=units.mol / units.m**3
        )
        block.loading = Var(time, adsorbed, initialize=0, units=units.mol / units.kg)
        self.states = [block.concentration, block.loading]
        temperatures = ["temperature"] * self.thermal + [
            "solid_temperature"
        ] * self.two_temperatures
        for name in temperatures + ["wall_temperature"] * self.unit.has_wall_storage:
            block.add_component(name, Var(time, cells, initialize=ROOM_TEMPERATURE, units=units.K))
            self.states.append(block.component(name))
        for state in self.states:
            rate = DerivativeVar(state, wrt=time, initialize=0, units=state.get_units())
            block.add_component(f"{state.local_name}_rate", rate)
            block.add_component(f"{state.local_name}_balance", Constraint(state.index_set()))
        faces = range(len(cells) + 1)
        block.flux = Var(self.times, faces, initialize=0, units=_FLUX, doc="Upward molar flux")
        block.end_pressure = Var(self.times, ENDS, initialize=ATMOSPHERE, units=units.Pa)
        block.ergun = Constraint(self.times, faces)
        block.end_condition = Constraint(self.times, ENDS)

    def _named(self, expression: Any) -> Any:
        return shared(self.block, expression)

    def _find_constants(self) -> None:
        unit, voidage, named = self.unit, self.unit.voidage, self._named
        params = unit.pure_gases
        total_share = sum(layer.share for layer in unit.layer.values())
        depths = {n: unit.length * layer.share / total_share for n, layer in unit.layer.items()}
        self.shares: list[Any] = self.mesh.shares
        # As parameters, the cell sizes let one cell's compiled equations be reused for other cells.
        if len(self.times) == 1:
            shares = self.block.cell_share = Param(
                self.cells, initialize=dict(enumerate(self.shares)), mutable=True
            )
            self.shares = list(shares.values())
        self.widths, self._plain_widths = (
            [depths[n] * s for n, s in zip(self.mesh.layers, each, strict=True)]
            for each in (self.shares, self.mesh.shares)
        )
        self.of_layer = {
            n: SimpleNamespace(
                voidage=named(voidage + (1 - voidage) * layer.particle_porosity),
                density=named((1 - voidage) * layer.particle_density),
                **{name: named(term) for name, term in ergun_terms(unit, layer).items()},
            )
            for n, layer in unit.layer.items()
        }
        self.packing = [self.of_layer[n] for n in self.mesh.layers]
        self.gas_room, self._plain_room = map(self._gas_room, (self.widths, self._plain_widths))
        self.feed_temperature = unit.feed_temperature
        self.viscosity = {
            j: named(params.pure_viscosity(j, unit.feed_temperature)) for j in self.gases
        }
        self.molar_mass = {j: params.molar_mass(j) for j in self.gases}
        self.cp = molar_heats(unit)
        self.small_flux = named(
            _SMALL_FLUX * unit.length * _ONE_ATMOSPHERE / (R * _ROOM) / unit.cycle_time
        )
        self._isotherms = {
            n: isotherm_of(layer, unit.feed_temperature, named) for n, layer in unit.layer.items()
        }

    def _gas_room(self, widths: list[Any]) -> list[Any]:
        """Return each cell's gas volume fraction, counting dead volumes in the end cells."""
        unit, room = self.unit, [packing.voidage for packing in self.packing]
        for i in (0, -1) if unit.component("dead_share") is not None else ():
            room[i] = self._named(room[i] + unit.dead_share / 2 * unit.length / widths[i])
        return room

    def gas_temperature(self, t: float, i: int) -> Any:
        return self.block.temperature[t, i] if self.thermal else self.feed_temperature

    def secants(self, i: int, temperature: Any, pressures: dict[str, Any]) -> dict[str, Any]:
        layer = self.layers[i]
        if temperature is self.feed_temperature:
            return self._isotherms[self.mesh.layers[i]](pressures)
        return isotherm_of(layer, temperature, self._named)(pressures)

    def add_instant(self, t: float, settings: Any) -> None:
        """Add all of the bed's equations at time `t`, with the given boundary settings."""
        now = self._gas_state(t)
        self._add_ends(t, now, settings)
        self._add_ergun(t, now)
        self._find_gas_fluxes(t, now)
        self._add_uptake(t, now, settings.duration)
        self._add_species_balances(t, now, settings.duration)
        if self.thermal:
            add_energy_balances(self, t, now, settings.duration)
        for j, before in settings.held_before.items():
            self.signals[t]["held", j] = self.inventory(j, lambda state, *index: state[t, *index])
            self.signals[t]["held_before", j] = before

    def _gas_state(self, t: float) -> Any:
        c, named = self.block.concentration, self._named
        total = [named(sum(c[t, i, j] for j in self.gases)) for i in self.cells]
        temperature = [self.gas_temperature(t, i) for i in self.cells]
        return SimpleNamespace(
            total=total,
            temperature=temperature,
            pressure=[named(R * temperature[i] * total[i]) for i in self.cells],
            y={j: [named(c[t, i, j] / total[i]) for i in self.cells] for j in self.gases},
            flux=[self.block.flux[t, face] for face in range(len(self.cells) + 1)],
        )

    def _normalised(self, fractions: dict[str, Any]) -> dict[str, Any]:
        total = self._named(sum(fractions.values()))
        return {j: self._named(x / total) for j, x in fractions.items()}

    def _add_ends(self, t: float, now: Any, settings: Any) -> None:
        now.end_y, now.end_temperature, self.signals[t] = {}, {}, {}
        for end, last, before, inwards in (("bottom", 0, 1, 1), ("top", -1, -2, -1)):
            given, flux = settings.ends[end], inwards * now.flux[last]
            pressure, flow = self.block.end_pressure[t, end], flux * cross_section(self.unit)
            small = self.small_flux * cross_section(self.unit)
            valve_drop = (
                given.resistance * flow * sqrt(flow**2 + small**2) / (given.pressure + pressure)
            )
            self.block.end_condition[t, end] = (
                given.holds_pressure * (given.pressure - pressure - valve_drop) / _ONE_ATMOSPHERE
                == (1 - given.holds_pressure) * (flow - given.flow) * _SMALL_FLUX / small
            )
            # Gas that flows in at an end with no source has the composition of the gas that just
            # left there.
            entering = self._named(given.has_source * upstream_share(flux, self.small_flux / 10))
            own = self._normalised({j: extrapolated(y[last], y[before]) for j, y in now.y.items()})
            now.end_y[end] = {
                j: self._named(own[j] + entering * (given.y[j] - own[j])) for j in own
            }
            warmth = now.temperature[last]
            now.end_temperature[end] = warmth + entering * (given.temperature - warmth)
            line = pressure + given.holds_pressure * (given.pressure - pressure)
            self._note_signals(
                t, end, flow * entering, flow * (entering - 1), line, own, given, warmth
            )

    def _note_signals(
        self,
        t: float,
        end: str,
        inflow: Any,
        outflow: Any,
        line: Any,
        own: Any,
        given: Any,
        warmth: Any,
    ) -> None:
        inflow, outflow = self._named(inflow), self._named(outflow)
        ratio = self._named(line / self.unit.ambient_pressure)
        gap = sqrt((ratio - 1) ** 2 + _AMBIENT_ROUNDING**2)
        above, below = (ratio + 1 + gap) / 2, 2 * ratio / (ratio + 1 + gap)
        signals: dict[tuple[str, ...], Any] = {
            ("pressure",): self.block.end_pressure[t, end],
            # Differs from "pressure" only in its initial value.
            ("meeting",): self.block.end_pressure[t, end],
            ("temperature",): warmth,
            ("outflow",): outflow,
            ("inflow",): inflow,
            ("heat_out",): outflow * warmth * sum(self.cp[j] * own[j] for j in own),
            ("pressure_out",): outflow * line,
            ("lift",): inflow * above**COMPRESSION_EXPONENT,
            ("suction",): outflow * below**-COMPRESSION_EXPONENT,
        }
        for j in self.gases:
            signals |= {
                ("y", j): own[j],
                ("out", j): outflow * own[j],
                ("in", j): inflow * given.y[j],
            }
        self.signals[t] |= {(end, *name): signal for name, signal in signals.items()}

    def _add_ergun(self, t: float, now: Any) -> None:
        """Add the Ergun pressure drop at each cell face, over the two adjacent half-cells."""
        viscous, inertial = [], []
        for i, packing in enumerate(self.packing):
            reach = self.widths[i] / 2 / now.total[i]
            viscosity = sum(now.y[j][i] * self.viscosity[j] for j in self.gases)
            molar_mass = sum(now.y[j][i] * self.molar_mass[j] for j in self.gases)
            viscous.append(self._named(reach * packing.viscous * viscosity))
            inertial.append(self._named(reach * packing.inertial * molar_mass))
        ends = [self.block.end_pressure[t, end] for end in ENDS]
        pressures = [ends[0], *now.pressure, ends[1]]
        now.speed = [self._named(sqrt(flux**2 + self.small_flux**2)) for flux in now.flux]
        for face, flux in enumerate(now.flux):
            beside = slice(max(face - 1, 0), face + 1)
            drop = flux * (sum(viscous[beside]) + sum(inertial[beside]) * now.speed[face])
            rest = pressures[face] - pressures[face + 1] - drop
            self.block.ergun[t, face] = rest / _ONE_ATMOSPHERE == 0

    def carried(self, now: Any, sides: list[tuple[Any, Any]], ends: list[Any]) -> list[Any]:
        """Return the value of a transported quantity at each cell face, from the upstream cell.

        `now` holds the flow directions at this instant. `sides` holds each cell's values at its
        lower and upper faces, and `ends` holds the values at the bottom and top of the bed.
        """
        inner = [
            self._named(sides[i + 1][0] + now.from_below[i] * (sides[i][1] - sides[i + 1][0]))
            for i in self.cells[:-1]
        ]
        return [ends[0], *inner, ends[1]]

    def _find_gas_fluxes(self, t: float, now: Any) -> None:
        inner = range(1, len(self.cells))
        now.from_below = [self._named((1 + now.flux[f] / now.speed[f]) / 2) for f in inner]
        # The flux limiter treats y and 1 - y alike, so with two gases only one needs to be
        # computed.
        is_pair, y = len(self.gases) == 2 and not self.holds_water, {}
        for j in self.gases[:1] if is_pair else self.gases:
            ends = [now.end_y[end][j] for end in ENDS]
            is_trace = j == WATER and self.holds_water
            sides = trace_face_values(now.y[j]) if is_trace else face_values(now.y[j], *ends)
            y[j] = self.carried(now, sides, ends)
        if is_pair:
            y[self.gases[1]] = [1 - x for x in y[self.gases[0]]]
        now.gas_flux = {j: [] for j in self.gases}
        for face, flux in enumerate(now.flux):
            if not is_pair:
                flux = self._named(flux / sum(y[j][face] for j in self.gases))
            mixing = self._dispersion(now, face) if face in inner else None
            for j, fluxes in now.gas_flux.items():
                spread = 0 if mixing is None else mixing * (now.y[j][face - 1] - now.y[j][face])
                fluxes.append(self._named(flux * y[j][face] + spread))

    def _dispersion(self, now: Any, face: int) -> Any:
        """Return the axial dispersion conductance at a cell face: voidage D C / cell spacing."""
        unit = self.unit
        if unit.component("axial_dispersion") is not None:
            mixing = (
                unit.voidage * unit.axial_dispersion * (now.total[face - 1] + now.total[face]) / 2
            )
        else:
            # C times the molecular diffusivity does not depend on pressure.
            molecular = molecular_diffusivity(self.feed_temperature, R * self.feed_temperature)
            eddies = _EDDY_SHARE * self.layers[face].particle_diameter * now.speed[face]
            mixing = _DIFFUSION_SHARE * unit.voidage * molecular + eddies
        return self._named(mixing / ((self.widths[face - 1] + self.widths[face]) / 2))

    def _add_uptake(self, t: float, now: Any, duration: Any) -> None:
        block, now.uptake = self.block, []
        for i, layer in enumerate(self.layers):
            solid = block.solid_temperature[t, i] if self.two_temperatures else now.temperature[i]
            energy = R * now.temperature[i]
            pressures = {j: energy * block.concentration[t, i, j] for j in layer.adsorbed}
            felt = pressures.copy()
            # Keep the pressure positive, because water's isotherm has a pole just below zero.
            if WATER in felt:
                felt[WATER] = self._named(sqrt(felt[WATER] ** 2 + _DRIEST**2))
            secants = {j: self._named(s) for j, s in self.secants(i, solid, felt).items()}
            rates = uptake_coefficients(layer, secants, self.feed_temperature, now.pressure[i])
            if WATER in rates and self._takes_water_in_skin(layer):
                rates[WATER] = self._water_coefficient(i, now, solid, felt, secants[WATER])
            now.uptake.append({})
            for j in layer.adsorbed:
                uptake = self._named(
                    rates[j] * (secants[j] * pressures[j] - block.loading[t, i, j])
                )
                block.loading_balance[t, i, j] = block.loading_rate[t, i, j] == duration * uptake
                now.uptake[i][j] = uptake

    def _takes_water_in_skin(self, layer: Any) -> bool:
        is_given = WATER in layer.ldf_rate or WATER in layer.diffusivity
        return not is_given and not self.unit.is_one_pass

    def _water_coefficient(self, i: int, now: Any, solid: Any, felt: Any, secant: Any) -> Any:
        wetter = self.secants(i, solid, felt | {WATER: _WETTER * felt[WATER]})[WATER]
        slope = self._named((_WETTER * wetter - secant) / (_WETTER - 1))
        layer, gas = self.layers[i], self.gases[0]
        mass_flux = self.molar_mass[gas] * (now.speed[i] + now.speed[i + 1]) / 2
        reynolds = mass_flux * layer.particle_diameter / self.viscosity[gas]
        return skin_coefficient(
            layer, slope, self.feed_temperature, now.pressure[i], reynolds, self.unit.cycle_time
        )

    def _add_species_balances(self, t: float, now: Any, duration: Any) -> None:
        block, now.filling = self.block, []
        for i, packing in enumerate(self.packing):
            gains = []
            for j, flux in now.gas_flux.items():
                gain = (flux[i] - flux[i + 1]) / self.widths[i]
                if j in now.uptake[i]:
                    gain = gain - packing.density * now.uptake[i][j]
                rate = block.concentration_rate[t, i, j]
                block.concentration_balance[t, i, j] = rate == duration * gain / self.gas_room[i]
                gains.append(gain)
            # A dead volume's heat of compression goes to its walls, not into the packing.
            is_dead = self.gas_room[i] is not packing.voidage
            now.filling.append(sum(gains) * (packing.voidage / self.gas_room[i] if is_dead else 1))

    def inventory(self, j: str, at: Callable[..., Any]) -> Any:
        """Return the moles of gas `j` in the bed, both in the gas phase and adsorbed.

        `at(state, cell, gas)` must return the entry of a state variable to use.
        """
        block, amounts = self.block, []
        for i, packing in enumerate(self.packing):
            held = self._plain_room[i] * at(block.concentration, i, j)
            if j in self.layers[i].adsorbed:
                held = held + packing.density * at(block.loading, i, j)
            amounts.append(held * self._plain_widths[i])
        return cross_section(self.unit) * sum(amounts)

    def held_at_rest(self) -> dict[str, Any]:
        rest = self.at_rest(0)
        return {j: self.inventory(j, lambda state, *i: rest[id(state[0, *i])]) for j in self.gases}

    def at_rest(self, t: float) -> dict[int, Any]:
        """Return the state of a bed in equilibrium with its initial gas at the feed temperature.

        The result maps the `id` of each state variable at time `t` to its value.
        """
        block, temperature = self.block, self.feed_temperature
        found: dict[int, Any] = {}
        pressures = {
            j: self.unit.initial_pressure * x for j, x in self.unit.initial_fraction.items()
        }
        gas = {j: p / (R * temperature) for j, p in pressures.items()}
        loadings = {
            n: {j: secant * pressures[j] for j, secant in secants(pressures).items()}
            for n, secants in self._isotherms.items()
        }
        for i, n in enumerate(self.mesh.layers):
            found |= {id(block.concentration[t, i, j]): c for j, c in gas.items()}
            found |= {id(block.loading[t, i, j]): q for j, q in loadings[n].items()}
            found |= {id(state[t, i]): temperature for state in self.states[2:]}
        return found

    def unknowns(self, t: float, pressure: float, fractions: dict[str, float]) -> list[Unknown]:
        """List the bed's unknowns at time `t` with their equations, from the bottom up.

        `pressure` and `fractions` are typical values for the gas, and are used for scaling.
        """
        block, mesh = self.block, self.mesh
        total = pressure / value(R * _ROOM)
        flux = 50 * total * value(self.unit.length / self.unit.cycle_time)

        def end(name: str, place: float) -> Unknown:
            variable, equation = block.end_pressure[t, name], block.end_condition[t, name]
            return Unknown(variable, equation, pressure, name, place)

        def face(f: int) -> Unknown:
            return Unknown(block.flux[t, f], block.ergun[t, f], flux, "flux", mesh.faces[f])

        def state(name: str, typical: float, i: int, *gas: str) -> Unknown:
            index, layer = (t, i, *gas), mesh.layers[i] if name == "loading" else 0
            variable, equation = (
                block.component(name)[index],
                block.component(f"{name}_balance")[index],
            )
            return Unknown(variable, equation, typical, (name, layer, *gas), centres[i], 0.0)

        loadings = fractions | {WATER: _WATER_HELD}
        found, centres = [end("bottom", 0.0), face(0)], mesh.centres
        for i, layer in enumerate(self.layers):
            found += [state("concentration", total * fractions[j], i, j) for j in self.gases]
            found += [state(v.local_name, TEMPERATURE_SWING, i) for v in self.states[2:]]
            found += [state("loading", loadings[j], i, j) for j in layer.adsorbed]
            found.append(face(i + 1))
        return [*found, end("top", 1.0)]

    def like_cells(self, first: int = 0) -> list[LikeCells]:
        """Return each layer's range of interior cells, whose equations all have the same form.

        The solver differentiates only one cell of each range. `first` is the index of this bed's
        first unknown in the whole system of equations.
        """
        found, first = [], first + 2  # skip the pressure and the flux at the bottom
        for n, members in groupby(self.mesh.layers):
            count = len(list(members))
            stride = len(self.gases) + len(self.states[2:]) + len(self.unit.layer[n].adsorbed) + 1
            if (inside := count - 2 * _STENCIL) > 1:
                found.append(LikeCells(first + _STENCIL * stride, stride, inside))
            first += count * stride
        return found
