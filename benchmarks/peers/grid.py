"""The natural model of the power side: areas, lines with angles, thermal units, renewables, reserves and constraints.

A lossy line may send both ways here, so where that would pay this model is cheaper than any schedule.
"""

from collections import defaultdict
from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import csc_matrix

from benchmarks.peers.program import evaluate, greatest
from benchmarks.peers.states import add_state, switch
from hydro.basin.bands import Band
from hydro.basin.power import Area, Line, Reserve, ThermalUnit
from hydro.basin.rules import Constraint
from hydro.scenario.scenario import balances


class Grid:
    """Building it adds its variables, rows and costs to one hydrology's `river`, whose plants give `power`."""

    def __init__(self, river: Any, power: dict[tuple[str, str], ca.SX]) -> None:
        self.river, self.power = river, power
        self.scenario, self.program, self.hours = river.scenario, river.program, river.hours
        self.size = greatest(self.scenario.load, 100.0)
        self.supply: dict[str | None, ca.SX] = defaultdict(lambda: ca.SX(river.zero))
        if self.scenario.objective == "cost":
            self._balance()
        for rule in self.scenario.constraints.values():
            self._constrain(rule)

    def _variable(self, lower: Any, upper: Any) -> ca.SX:
        lower, upper = self.river.zero + lower, self.river.zero + upper
        return self.program.variable(lower, upper, min(greatest(np.r_[lower, upper], self.size), self.size))

    def _pay(self, per_hour: ca.SX) -> None:
        self.river.charge(self.hours, per_hour)

    def _balance(self) -> None:
        scenario = self.scenario
        for name, unit in scenario.thermal.items():
            self.power["thermal", name] = self._thermal(unit)
        for name, source in scenario.renewables.items():
            self.power["renewables", name] = self._variable(0, source.available)
            self._pay(source.cost * self.power["renewables", name])
        for (section, name), power in self.power.items():
            self.supply[getattr(scenario, section)[name].area] += -power if section == "pumps" else power
        for name, line in scenario.lines.items():
            self.power["lines", name] = self._line(line)
        self._angles()
        for area in balances(scenario):
            supply = self.supply[area.name] + self._trade(area)
            self.program.constrain(supply, area.load, area.load, greatest(area.load, self.size))
        self._reserves()

    def _thermal(self, unit: ThermalUnit) -> ca.SX:
        band, size = unit.power, min(greatest(unit.power.max, self.size), self.size)
        output, on = self._variable(0 if unit.commitment else band.min, band.max), 1.0
        if unit.commitment is None:
            self.river.ramp(output, band, size)
        else:
            on = self.river.on["thermal", unit.name] = add_state(self.river, unit.commitment)
            switch(self.river, output, band, unit.commitment, on, size)
        self._pay(ca.SX(on) * unit.fixed + output * unit.linear)
        if unit.quadratic:
            self._pay(unit.quadratic * self.program.square(output, band.min, np.minimum(band.max, self.size), on))
        for at, rise in unit.kinks:
            beyond = self._variable(0, np.inf)
            self.program.constrain(beyond - output + on * at, 0, np.inf, self.size)
            self._pay(rise * beyond)
        return output

    def _line(self, line: Line) -> ca.SX:
        if line.loss or line.cost.any():
            ahead, back = self._variable(0, line.max), self._variable(0, line.max_reverse)
            self._pay(line.cost * (ahead + back))
        else:
            ahead, back = self._variable(-line.max_reverse, line.max), ca.SX(self.river.zero)
        self.supply[line.to] += (1 - line.loss) * ahead - back
        self.supply[line.source] += (1 - line.loss) * back - ahead
        return ahead - back

    def _angles(self) -> None:
        """One area of each connected part is the reference."""
        lines = [line for line in self.scenario.lines.values() if line.reactance is not None]
        part = {name: name for name in self.scenario.areas}
        for line in lines:
            part = {name: part[line.source] if own == part[line.to] else own for name, own in part.items()}
        angle = {name: 0.0 if own == name else self._variable(-np.inf, np.inf) for name, own in part.items()}
        for line in lines:
            fall = angle[line.source] - angle[line.to]
            self.program.constrain(line.reactance * self.power["lines", line.name] - fall, 0, 0, self.size)

    def _trade(self, area: Area) -> ca.SX:
        """The market and shortage."""
        supply = ca.SX(self.river.zero)
        if (market := area.market) is not None:
            deals = [(-market.max_sale, market.max_purchase, market.price)]
            if market.sale_price is not None:
                deals = [(0, market.max_purchase, market.price), (-market.max_sale, 0, market.sale_price)]
            for lower, upper, price in deals:
                supply += (bought := self._variable(lower, upper))
                self._pay(price * bought)
        if area.shortage_cost is not None:
            supply += (unserved := self._variable(0, np.maximum(area.load, 0)))
            self._pay(area.shortage_cost * unserved)
        return supply

    def _reserves(self) -> None:
        reach: dict[tuple[str, str, str], ca.SX] = {}
        for reserve in self.scenario.reserves.values():
            self._hold(reserve, reach)
        for (section, name, word), power in reach.items():
            part = getattr(self.scenario, section)[name]
            limits = [] if part.power is None else [(0.0, getattr(part.power, word))]
            if section == "plants":
                flow = getattr(part.flow, word)
                at_flow = self.river.generation(part, ca.SX(np.where(np.isfinite(flow), flow, 0.0)))
                limits.append((at_flow, np.where(np.isfinite(flow), 0.0, flow)))
            size = greatest(part.power.max, self.size) if part.power else self.size
            for limit, bound in limits:
                if (on := self.river.on.get((section, name))) is not None:
                    is_finite = np.isfinite(bound)
                    limit, bound = on * (limit + np.where(is_finite, bound, 0.0)), np.where(is_finite, 0.0, bound)
                self.program.constrain(power - limit, *((-np.inf, bound) if word == "max" else (bound, np.inf)), size)

    def _hold(self, reserve: Reserve, reach: dict[tuple[str, str, str], ca.SX]) -> None:
        """`reach` is each provider's power with its reserves, towards its `max` and its `min`."""
        total = ca.SX(self.river.zero)
        for provider in reserve.providers:
            total += (held := self._variable(0, provider.most))
            for direction, word, sign in (("up", "max", 1), ("down", "min", -1)):
                if reserve.direction in (direction, "both"):
                    key = (provider.section, provider.name, word)
                    reach[key] = reach.get(key, self.power[key[:2]]) + sign * held
        self.river.bound(total, reserve.band, greatest(reserve.band.min, self.size), self.hours)
        self._pay(-reserve.price * total)

    def _quantity(self, section: str, name: str, what: str) -> ca.SX:
        """With the value before the horizon in front, which only a volume and a level have."""
        river = self.river
        if what in ("volume", "level"):
            volume = river.volume[name]
            return volume if what == "volume" else evaluate(self.scenario.reservoirs[name].level, volume)
        if what == "power" or section == "lines":
            return ca.vertcat(0, self.power.get((section, name), ca.SX(river.zero)))
        return ca.vertcat(
            0, river.outflow[name] if what == "outflow" else river.water[what if what == "spill" else section, name]
        )

    def _constrain(self, rule: Constraint) -> None:
        sums = sum(weight * self._quantity(*key) for key, weight in rule.weights.items())
        value, inside = sums[1:], rule.covered > 0
        if (band := rule.each) is not None:
            size = greatest(np.r_[band.min, band.max], 1.0)
            window = Band(np.where(inside, band.min, -np.inf), np.where(inside, band.max, np.inf), band.penalty)
            self.river.bound(value, window, size, self.hours)
            if band.ramp is not None:
                apart = self.hours if rule.is_state else (self.hours + np.r_[self.hours[0], self.hours[:-1]]) / 2
                has_before = np.r_[rule.is_state or band.initial is not None, inside[:-1]]
                change = np.where(inside & has_before, band.ramp * apart, np.inf)
                start = np.r_[band.initial or 0.0, self.river.zero[1:]]
                self.program.constrain(value - sums[:-1] - start, -change, change, size)
        if (total := rule.total) is not None:
            periods = rule.periods
            amounts = periods.share * (self.river.hm3 if rule.quantity == "flow" else self.hours)[periods.interval]
            matrix = csc_matrix((amounts, (periods.period, periods.interval)), shape=(len(periods.kept), len(inside)))
            band = Band(total.min * periods.kept, total.max * periods.kept, total.penalty)
            last = [periods.interval[periods.period == period].max() for period in range(len(periods.kept))]
            size = greatest(np.r_[band.min, band.max], 1.0)
            self.river.bound(ca.mtimes(ca.DM(matrix), value), band, size, np.ones(len(last)), np.array(last))
