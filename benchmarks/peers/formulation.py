"""The natural sparse model of a scenario, written from the scenario format and sharing nothing with `hydro.model`.

Volumes, flows, thermal output and breaches are variables. Heads and hydro power are expressions of them.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import csc_matrix

from benchmarks.peers.grid import Grid
from benchmarks.peers.program import Program, evaluate, greatest, integral
from benchmarks.peers.states import add_state, switch
from hydro.arrays import HM3_PER_FLOW_HOUR, Floats
from hydro.basin.bands import Band, Range
from hydro.basin.commitment import Commitment
from hydro.basin.machines import HeadPower, Plant, ProductivityPower, Pump
from hydro.basin.rules import Irrigation
from hydro.basin.water import Cuts, Reservoir, Route
from hydro.scenario.scenario import Scenario

MW_PER_FLOW_METRE = 9.81e-3
NEIGHBOURHOOD = 2e-3
"""Of a variable's typical size."""

Water = Mapping[tuple[str, str], Floats]
"""End volumes and flows as (hydrologies, intervals), by kind (volume, spill, plants, pumps, canals) and name."""


def formulate(scenario: Scenario, near: Water | None = None, program: Program | None = None) -> tuple[Program, ca.SX]:
    """The program and the expected cost to minimise, which under `objective: energy` is minus the MWh."""
    program = program or Program()
    cases = [Hydrology(scenario, program, index, near) for index in range(len(scenario.probabilities))]
    for drier, wetter in pairwise(cases):
        for key, column in wetter.water.items():
            program.constrain(column - drier.water[key], 0, np.inf, wetter.size[key])
    return program, ca.dot(ca.SX(np.array(scenario.probabilities)), ca.vertcat(*(case.cost for case in cases)))


def river_flows(scenario: Scenario) -> dict[str, float]:
    """A typical flow through each reservoir, for scaling: the natural river, or half its turbines if that is more."""
    natural = dict.fromkeys(scenario.reservoirs, 0.0)
    for reservoir in scenario.reservoirs.values():
        below: str | None = reservoir.name
        while below is not None:
            natural[below] += float(np.abs(reservoir.inflow).mean())
            below = scenario.reservoirs[below].route.to
    for plant in scenario.plants.values():
        natural[plant.reservoir] = max(natural[plant.reservoir], greatest(plant.flow.max, 0.0) / 2)
    return {name: max(flow, 1.0) for name, flow in natural.items()}


def travel(hours: Floats, delay: float, whole: bool) -> tuple[csc_matrix, Floats]:
    """The hours of each interval's release (columns), and of the prior flow, that arrive in each interval and after."""
    ends = np.r_[np.cumsum(hours), np.inf]
    starts = np.r_[0.0, ends[:-1]]
    entries = []
    for left, length in enumerate(hours.tolist()):
        begin = starts[left] + delay
        if whole:
            entries.append((length, int(np.searchsorted(ends, begin + length / 2 + 1e-9, side="right")), left))
            continue
        for arrives in range(int(np.searchsorted(ends, begin)), int(np.searchsorted(ends, begin + length)) + 1):
            if (shared := min(begin + length, ends[arrives]) - max(begin, starts[arrives])) > 1e-9:
                entries.append((shared, arrives, left))
    lengths, rows, columns = zip(*entries, strict=True)
    until = starts[rows[0]] if whole else delay
    matrix = csc_matrix((lengths, (rows, columns)), shape=(len(ends), len(hours)))
    return matrix, np.maximum(np.minimum(ends, until) - starts, 0.0)


class Hydrology:
    """The whole schedule of one hydrology. Building it adds its variables and rows to the program."""

    def __init__(self, scenario: Scenario, program: Program, index: int, near: Water | None) -> None:
        self.scenario, self.program, self.index, self.near = scenario, program, index, near
        self.hours = scenario.horizon.hours
        self.hm3 = HM3_PER_FLOW_HOUR * self.hours  # carried by 1 m3/s in each interval
        self.zero = np.zeros(len(self.hours))
        self.river = river_flows(scenario)
        self.cost = ca.SX(0)
        years = np.r_[0, np.cumsum(self.hours)] / (365.25 * 24)
        self.discount = (1 + scenario.discount) ** -years  # at every boundary
        self.water: dict[tuple[str, str], ca.SX] = {}  # every stored volume and every flow, by kind and name
        self.size: dict[tuple[str, str], float] = {}
        self.on: dict[tuple[str, str], ca.SX] = {}  # the state of each committed unit
        self.volume = {name: self._store(reservoir) for name, reservoir in scenario.reservoirs.items()}
        self._add_flows()
        self.outflow = {name: self._outflow(reservoir) for name, reservoir in scenario.reservoirs.items()}
        self.surface = {name: self._surface(r) for name, r in scenario.reservoirs.items() if r.level is not None}
        self._balance_water()
        for rule in scenario.irrigation.values():
            self._irrigate(rule)
        self._balance_power()

    def charge(self, rates: Floats, column: ca.SX) -> None:
        """A cost in each interval, which counts at its start."""
        self.cost += ca.dot(ca.SX(rates * self.discount[:-1]), column)

    def _add_water(self, key: tuple[str, str], lower: Floats, upper: Floats, size: float, guess: float) -> ca.SX:
        if self.near is not None:
            centre, radius = self.near[key][self.index], NEIGHBOURHOOD * size
            lower, upper = np.clip(centre - radius, lower, upper), np.clip(centre + radius, lower, upper)
        self.water[key], self.size[key] = self.program.variable(lower, upper, size, guess), size
        return self.water[key]

    def bound(self, column: ca.SX, band: Band | Range, size: float, weights: Floats, due: Any = None) -> None:
        """min <= column + short - over <= max. A breach costs penalty * weight; a hard band has none.

        The breach of a total is `due` at one boundary.
        """
        lower, upper = (np.broadcast_to(limit, weights.shape) for limit in (band.min, band.max))
        if band.penalty is not None:
            for sign, limit in ((1, lower), (-1, upper)):
                breach = self.program.variable(0 * weights, np.where(np.isfinite(limit), np.inf, 0), size)
                discount = self.discount[:-1] if due is None else self.discount[due]
                self.cost += ca.dot(ca.SX(band.penalty * weights * discount), breach)
                column = column + sign * breach
        self.program.constrain(column, lower, upper, size)

    def ramp(self, column: ca.SX, band: Band, size: float) -> None:
        if band.ramp is None:
            return
        if len(self.hours) > 1:
            change = band.ramp * (self.hours[1:] + self.hours[:-1]) / 2
            self.program.constrain(column[1:] - column[:-1], -change, change, size)
        if band.initial is not None:
            first = band.ramp * self.hours[0]
            self.program.constrain(column[0] - band.initial, -first, first, size)

    def _store(self, reservoir: Reservoir) -> ca.SX:
        """The volume at every boundary, the first included."""
        storage, key = reservoir.storage, ("volume", reservoir.name)
        if storage is None:
            return ca.SX(np.zeros(len(self.hours) + 1))
        lower, upper = storage.bounds.min.copy(), storage.bounds.max.copy()
        reach = self.river[reservoir.name] * self.hm3.sum()
        size = min(greatest(upper - lower.min(), reach), reach)
        if storage.final is not None and storage.final.penalty is None:
            lower[-1], upper[-1] = max(lower[-1], storage.final.min), min(upper[-1], storage.final.max)
        volume = self._add_water(key, lower, upper, size, storage.initial or 0.0)
        if storage.final is not None and storage.final.penalty is not None:
            self.bound(volume[-1], storage.final, size, np.ones(1), due=-1)
        if storage.safe is not None:
            self.bound(volume, storage.safe, size, self.hours)
        return ca.vertcat(volume[-1] if storage.initial is None else storage.initial, volume)

    def _flow(self, key: tuple[str, str], band: Band, source: str, rules: Commitment | None = None) -> ca.SX:
        river = self.river[source]
        size = min(greatest(band.max, np.inf), 2 * river)
        least = band.min if rules is None else self.zero
        flow = self._add_water(key, least, band.max, size, 0 if key[0] == "spill" else size / 2)
        if rules is None:
            self.ramp(flow, band, size)
        else:
            self.on[key] = add_state(self, rules)
            switch(self, flow, band, rules, self.on[key], size)
        return flow

    def _add_flows(self) -> None:
        for name, reservoir in self.scenario.reservoirs.items():
            self.charge(reservoir.spill_cost * self.hm3, self._flow(("spill", name), reservoir.spill, name))
        for name, canal in self.scenario.canals.items():
            self.charge(-canal.value * self.hm3, self._flow(("canals", name), canal.flow, canal.source))
        for name, plant in self.scenario.plants.items():
            self._flow(("plants", name), plant.flow, plant.reservoir, plant.commitment)
        for name, pump in self.scenario.pumps.items():
            self._flow(("pumps", name), pump.flow, pump.to, pump.commitment)
            for other in pump.commitment.not_with if pump.commitment else ():
                most, key = self.scenario.plants[other].flow.max, ("plants", other)
                self.program.constrain(self.water[key] + most * self.on["pumps", name], -np.inf, most, self.size[key])

    def _outflow(self, reservoir: Reservoir) -> ca.SX:
        """Spill plus the plants that have no route of their own."""
        outflow = self.water["spill", reservoir.name]
        for plant in self.scenario.plants.values():
            if plant.reservoir == reservoir.name and plant.route is None:
                outflow = outflow + self.water["plants", plant.name]
        if (band := reservoir.outflow) is not None:
            binding = Band(np.where(band.min > 0, band.min, -np.inf), band.max, band.penalty)
            self.bound(outflow, binding, self.river[reservoir.name], self.hm3)
            self.ramp(outflow, band, self.river[reservoir.name])
        return outflow

    def _surface(self, reservoir: Reservoir) -> ca.SX:
        assert reservoir.level is not None
        level = evaluate(reservoir.level, self.volume[reservoir.name])
        return (level[:-1] + level[1:]) / 2

    def _releases(self) -> list[tuple[str, Route, ca.SX]]:
        """Every flow that leaves a reservoir: its source, its route and its m3/s."""
        scenario, at_once = self.scenario, np.zeros(self.index + 1)
        return [
            *((r.name, r.route, self.outflow[r.name]) for r in scenario.reservoirs.values()),
            *((p.reservoir, p.route, self.water["plants", p.name]) for p in scenario.plants.values() if p.route),
            *((c.source, c.route, self.water["canals", c.name]) for c in scenario.canals.values()),
            *((p.source, Route(p.to, 0.0, at_once), self.water["pumps", p.name]) for p in scenario.pumps.values()),
        ]

    def _balance_water(self) -> None:
        """v[t+1] - v[t] = inflow + arrivals - releases - evaporation, in hm3. One more entry gathers the transit."""
        reservoirs = self.scenario.reservoirs
        gain = {name: ca.SX(np.r_[r.inflow[self.index] * self.hm3, 0]) for name, r in reservoirs.items()}
        for source, route, flow in self._releases():
            gain[source][:-1] -= flow * self.hm3
            if route.to is not None:
                gain[route.to] += self._arrivals(route, flow, self.river[source])
        left = {}
        for name, reservoir in reservoirs.items():
            volume = self.volume[name]
            if reservoir.evaporation is not None:
                km2 = evaluate(reservoir.evaporation.area, volume)
                gain[name][:-1] -= (km2[:-1] + km2[1:]) / 2 * (reservoir.evaporation.depth * self.hours / 24e3)
            self.program.constrain(volume[1:] - volume[:-1] - gain[name][:-1], 0, 0, self.river[name] * self.hm3)
            left[name] = volume[-1] + gain[name][-1]
            if reservoir.water_value is not None:
                self.cost -= self.discount[-1] * evaluate(integral(reservoir.water_value), left[name])
        for cuts in self.scenario.end_value:
            self._value_the_future(cuts, ca.vertcat(*(left[name] for name in cuts.reservoirs)))

    def _arrivals(self, route: Route, flow: ca.SX, size: float) -> ca.SX:
        """The hm3 that come down a route in each interval, and after the last."""
        hours, prior_hours = travel(self.hours, route.delay, self.scenario.delays == "whole")
        arriving = ca.mtimes(ca.DM(hours * HM3_PER_FLOW_HOUR), flow)
        prior = route.prior_flow[self.index] * prior_hours * HM3_PER_FLOW_HOUR
        if self.scenario.in_transit == "keep" and (owed := prior[:-1].sum()):
            self.program.constrain(arriving[-1], owed, np.inf, size * self.hm3[-1])
        return arriving + prior

    def _value_the_future(self, cuts: Cuts, left: ca.SX) -> None:
        size = float(np.abs(cuts.constants).max()) or 1.0
        future = self.program.variable(np.array([-np.inf]), np.array([np.inf]), size)
        self.program.constrain(future + ca.mtimes(ca.DM(cuts.values), left), cuts.constants, np.inf, size)
        self.cost += self.discount[-1] * future

    def _irrigate(self, rule: Irrigation) -> None:
        total, size = ca.SX(self.zero), 0.0
        for kind, name, weight in ((share.kind, share.name, share.weight) for share in rule.water):
            total += weight * (self.outflow[name] if kind == "outflow" else self.water[kind, name])
            size += abs(weight) * (self.river[name] if kind == "outflow" else self.size[kind, name])
        size = size or 1.0
        if (band := rule.flow) is not None:
            inside = rule.covered > 0
            window = Band(np.where(inside, band.min, -np.inf), np.where(inside, band.max, np.inf), band.penalty)
            self.bound(total, window, size, self.hm3)
        if rule.volume is not None:
            hm3 = rule.covered * self.hm3
            last = int(np.flatnonzero(rule.covered).max(initial=0))
            self.bound(ca.dot(ca.SX(hm3), total), rule.volume, size * hm3.sum() or 1.0, np.ones(1), due=last)

    def generation(self, plant: Plant, flow: ca.SX | None = None) -> ca.SX:
        """At its own flow, or at another with the tailrace as it is."""
        formula, own = plant.formula, self.water["plants", plant.name]
        q = own if flow is None else flow
        if isinstance(formula, HeadPower):
            if formula.tailrace is None:
                receiver = (plant.route or self.scenario.reservoirs[plant.reservoir].route).to
                tailrace = self.surface[str(receiver)]
            else:
                tailrace = evaluate(formula.tailrace, own if plant.route else self.outflow[plant.reservoir])
            head = self.surface[plant.reservoir] - tailrace - evaluate(formula.head_loss, q)
            return MW_PER_FLOW_METRE * evaluate(formula.efficiency, q) * q * head
        if isinstance(formula, ProductivityPower):
            return q * evaluate(formula.productivity, self.surface.get(plant.reservoir, ca.SX(self.zero)))
        start, end = self.volume[plant.reservoir][:-1], self.volume[plant.reservoir][1:]
        v = {"start": start, "end": end, "mean": (start + end) / 2}[formula.volume_at]
        on = self.on.get(("plants", plant.name), 1.0) if flow is None else 1.0
        return sum((c * v**i * (q**j if j else on) for (i, j), c in formula.terms.items()), ca.SX(self.zero))

    def _consumption(self, pump: Pump) -> ca.SX:
        q = self.water["pumps", pump.name]
        if pump.consumption is not None:
            return pump.consumption * q
        assert pump.efficiency is not None
        return MW_PER_FLOW_METRE * q * (self.surface[pump.to] - self.surface[pump.source]) / pump.efficiency

    def _balance_power(self) -> None:
        """Limits on true MW, and then the grid; under `objective: energy`, count the net MWh."""
        scenario, nothing = self.scenario, ca.SX(self.zero)
        power = {name: self.generation(plant) for name, plant in scenario.plants.items()}
        limits: list[tuple[tuple[str, ...], Band]] = []
        for name, plant in scenario.plants.items():
            if (band := plant.power) is not None and plant.commitment is not None:
                if (binds := band.min > 0).any():
                    least = self.on["plants", name] * np.where(binds, band.min, 0.0)
                    self.program.constrain(power[name] - least, 0, np.inf, greatest(band.min, 1.0))
                band = Band(self.zero - np.inf, band.max)
            limits += [((name,), band)] if band is not None else []
        for plants, band in limits + [(limit.plants, limit.band) for limit in scenario.generation_limits.values()]:
            size = greatest(np.r_[band.min, band.max], 1.0)
            self.bound(sum((power[name] for name in plants), nothing), band, size, self.hours)
        pumping = {name: self._consumption(pump) for name, pump in scenario.pumps.items()}
        for name, plant in scenario.plants.items():
            if plant.cost is not None:
                self.charge(plant.cost * self.hours, power[name])
        if scenario.objective == "energy":
            self.charge(-self.hours, sum(power.values(), nothing) - sum(pumping.values(), nothing))
        machines = {"plants": power, "pumps": pumping}
        Grid(self, {(section, name): each for section, parts in machines.items() for name, each in parts.items()})
