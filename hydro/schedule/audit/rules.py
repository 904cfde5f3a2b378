"""Replay every band of the scenario: bounds, final volumes, ramps, irrigation rules and limits on true MW."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band, Range
from hydro.basin.rules import Irrigation
from hydro.schedule.audit.basin import Basin, each, peak
from hydro.schedule.audit.findings import BOUND, Findings, Subject
from hydro.schedule.columns import Key
from hydro.schedule.units import Quantity


@dataclass(frozen=True, eq=False)
class Rules:
    """Rules of one kind: a row for each, with an entry for each interval or a single one for a total."""

    keys: Sequence[Key]
    quantity: Quantity
    value: Floats  # (levels, rules, entries)
    min: Floats  # (rules, entries); infinite where the rule does not hold
    max: Floats
    size: Floats  # (rules, 1)
    penalty: Floats  # (rules, entries): money per unit of breach, or NaN for a hard rule
    last: Ints | None = None  # (rules, 1): the interval in which a total ends

    @cached_property
    def excess(self) -> Floats:
        """How far each value lies outside its band; negative inside."""
        return np.maximum(self.min - self.value, self.value - self.max)


def check_rules(families: Iterable[Rules], findings: Findings) -> None:
    """Every hard rule holds. The breach of a soft one is paid for instead."""
    for rules in families:
        subject = Subject([".".join(key) for key in rules.keys], rules.quantity, rules.size, rules.last)
        findings.at_most_zero(BOUND, subject, np.where(np.isnan(rules.penalty), rules.excess, 0.0))


def replay_rules(basin: Basin) -> Iterator[Rules]:
    """All the rules of the scenario, kind by kind."""
    kinds = (_volume_rules(basin), _flow_rules(basin), _power_rules(basin), _irrigation_rules(basin))
    return (rules for kind in kinds for rules in kind if rules.keys)


def _volume_rules(basin: Basin) -> Iterator[Rules]:
    count = len(basin.hours)
    empty = Band(np.zeros(count), np.zeros(count))
    stores = [lake.storage for lake in basin.reservoirs]
    volume = _Figures(basin, "reservoirs", "volume", basin.volume_end, basin.least_volume)
    yield volume.within([store.bounds if store else empty for store in stores], "volume")
    yield volume.within([store.safe if store else None for store in stores], "safe_volume", per=basin.hours)
    final = replace(volume, values=basin.volume_end[..., -1:], least=peak(basin.volume_end, basin.least_volume))
    ends = [count - 1] * len(stores)
    yield final.totals([store.final if store else None for store in stores], ends, "volume", "final")


def _flow_rules(basin: Basin) -> Iterator[Rules]:
    for section, key, flows, bands in (
        ("reservoirs", "spill", basin.spill, [lake.spill for lake in basin.reservoirs]),
        ("reservoirs", "outflow", basin.outflow, [lake.outflow for lake in basin.reservoirs]),
        ("plants", "flow", basin.plant_flow, [plant.flow for plant in basin.plants]),
        ("pumps", "flow", basin.pump_flow, [pump.flow for pump in basin.pumps]),
        ("canals", "flow", basin.canal_flow, [canal.flow for canal in basin.canals]),
    ):
        if any(bands):
            flow = _Figures(basin, section, "flow", flows, basin.least_flow)
            yield flow.within(bands, key, per=basin.hm3_per_flow)
            if any(band and band.ramp is not None for band in bands):
                yield flow.ramps(bands, key)


def _power_rules(basin: Basin) -> Iterator[Rules]:
    scenario = basin.scenario
    plants = _Figures(basin, "plants", "power", basin.plant_power, basin.least_power)
    yield plants.within([plant.power for plant in basin.plants], "power")
    if scenario.objective == "cost":
        units = _Figures(basin, "thermal", "power", basin.thermal_power, basin.least_power)
        yield units.within([unit.power for unit in basin.units], "power")
    if limits := list(scenario.generation_limits.values()):
        rows = {name: row for row, name in enumerate(scenario.plants)}
        sums = [basin.plant_power[:, [rows[name] for name in limit.plants]].sum(axis=1) for limit in limits]
        groups = _Figures(basin, "generation_limits", "power", np.stack(sums, axis=1), basin.least_power)
        yield groups.within([limit.band for limit in limits], per=basin.hours)


def _irrigation_rules(basin: Basin) -> Iterator[Rules]:
    rules = list(basin.scenario.irrigation.values())
    if not rules:
        return
    delivered = np.stack([_delivered(basin, rule) for rule in rules], axis=1)
    flow = _Figures(basin, "irrigation", "flow", delivered, basin.least_flow)
    yield flow.within([_in_window(rule) for rule in rules], "flow", per=basin.hm3_per_flow)

    counted = basin.stack(rule.covered for rule in rules) * basin.hm3_per_flow
    least = peak(delivered, basin.least_flow) * counted.max(axis=1, keepdims=True)
    volume = _Figures(basin, "irrigation", "volume", (delivered * counted).sum(axis=2, keepdims=True), least)
    ends = [int(np.flatnonzero(rule.covered).max(initial=0)) for rule in rules]
    yield volume.totals([rule.volume for rule in rules], ends, "volume")


def _delivered(basin: Basin, rule: Irrigation) -> Floats:
    """The weighted sum of the flows that a rule names."""
    scenario = basin.scenario
    sources = {
        "plants": (scenario.plants, basin.plant_flow),
        "canals": (scenario.canals, basin.canal_flow),
        "pumps": (scenario.pumps, basin.pump_flow),
        "spill": (scenario.reservoirs, basin.spill),
        "outflow": (scenario.reservoirs, basin.outflow),
    }
    total = np.zeros_like(basin.spill[:, 0])
    for share in rule.water:
        names, flows = sources[share.kind]
        total += share.weight * flows[:, list(names).index(share.name)]
    return total


def _in_window(rule: Irrigation) -> Band | None:
    if rule.flow is None:
        return None
    holds = rule.covered > 0
    return replace(rule.flow, min=np.where(holds, rule.flow.min, -np.inf), max=np.where(holds, rule.flow.max, np.inf))


@dataclass(frozen=True, eq=False)
class _Figures:
    """One figure for each thing in a section. Its methods take a band for each thing, or None, and the band's key."""

    basin: Basin
    section: str
    quantity: Quantity
    values: Floats
    least: float | Floats

    def within(self, bands: Sequence[Band | None], *key: str, per: float | Floats = 1.0) -> Rules:
        """Bounds in every interval. `per` turns a unit of the figure into what the penalty is charged on."""
        given = {row: band for row, band in enumerate(bands) if band}
        lower = self.basin.stack(band.min for band in given.values())
        upper = self.basin.stack(band.max for band in given.values())
        return self._rules(list(given), key, lower, upper, _penalties(given.values()) * per)

    def totals(self, ranges: Sequence[Range | None], ends: Sequence[int], *key: str) -> Rules:
        """Bounds on one figure, which is known at the end of the given interval."""
        given = {row: bounds for row, bounds in enumerate(ranges) if bounds}
        lower, upper = each(bounds.min for bounds in given.values()), each(bounds.max for bounds in given.values())
        rules = self._rules(list(given), key, lower, upper, _penalties(given.values()))
        return replace(rules, last=np.array(ends)[list(given), None])

    def ramps(self, bands: Sequence[Band | None], *key: str) -> Rules:
        """|change| <= ramp * hours between midpoints. The first interval is free unless the band has `initial`."""
        given = {row: (band.ramp, band.initial) for row, band in enumerate(bands) if band and band.ramp is not None}
        hours = self.basin.hours
        apart = (hours + np.concatenate([hours[:1], hours[:-1]])) / 2
        before = each(np.nan if initial is None else initial for _, initial in given.values())
        upper = each(ramp for ramp, _ in given.values()) * np.ones_like(hours)
        upper[np.isnan(before[:, 0]), 0] = np.inf
        rules = self._rules(list(given), (*key, "ramp"), -upper, upper, np.full_like(before, np.nan))
        earlier = np.roll(rules.value, 1, axis=2)
        earlier[..., :1] = np.where(np.isnan(before), rules.value[..., :1], before)
        return replace(rules, quantity="ramp", value=(rules.value - earlier) / apart, size=rules.size / apart.min())

    def _rules(self, rows: list[int], key: Key, lower: Floats, upper: Floats, penalty: Floats) -> Rules:
        names = list(getattr(self.basin.scenario, self.section))
        keys = [(self.section, names[row], *key) for row in rows]
        size = peak(self.values, self.least)[rows]
        return Rules(keys, self.quantity, self.values[:, rows], lower, upper, size, penalty)


def _penalties(bands: Iterable[Band | Range]) -> Floats:
    return each(np.nan if band.penalty is None else band.penalty for band in bands)
