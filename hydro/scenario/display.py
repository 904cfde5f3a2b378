"""The basin as it was understood, for the terminal and for notebooks. Figures are in the scenario's units."""

import math
from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats
from hydro.scenario.basin import Band, HeadPower, Irrigation, Plant, PolynomialPower, Range, Reservoir, Route
from hydro.scenario.curves import Curve
from hydro.scenario.errors import figure, printable
from hydro.scenario.measures import Measure, Measures
from hydro.scenario.scenario import Scenario
from hydro.scenario.shapes import LARGEST_FLOW, LARGEST_VOLUME, extremes
from hydro.scenario.water import surface_range, volume_range

_FOLDED_ABOVE = 12


class Entry(NamedTuple):
    name: str
    facts: list[str]


def headline(scenario: Scenario) -> str:
    counts = {
        "reservoir": len(scenario.reservoirs),
        "plant": len(scenario.plants),
        "thermal unit": len(scenario.thermal),
        "hydrology level": len(scenario.hydrology),
        "interval": scenario.horizon.count,
    }
    parts = [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
    return f"{', '.join(parts)} from {_time(scenario.horizon.edges[0])}"


def describe(scenario: Scenario) -> str:
    """Plain text, one element to a paragraph. Warnings are left to the caller."""
    lines = [scenario.name, *scenario.description.strip().splitlines(), headline(scenario)]
    for title, entries in _Describer(scenario).sections():
        lines += ["", title]
        for name, facts in entries:
            if _fits(name, facts):
                lines.append(f"  {name}: {'; '.join(facts)}")
            else:
                lines += [f"  {name}:", *(f"    {fact}" for fact in facts)]
    return "\n".join(map(printable, lines))


def to_html(scenario: Scenario) -> str:
    parts = [f"<div><p><strong>{escape(scenario.name)}</strong>: {headline(scenario)}</p>"]
    if scenario.description:
        parts.append(f"<p>{escape(scenario.description)}</p>")
    warnings = [("Warnings", [Entry("", [text]) for text in scenario.warnings])] if scenario.warnings else []
    cell = 'style="text-align:left;vertical-align:top;padding-right:1em"'
    for title, entries in (*warnings, *_Describer(scenario).sections()):
        cells = [
            (escape(name), ("; " if _fits(name, facts) else "<br>").join(map(escape, facts))) for name, facts in entries
        ]
        rows = "".join(f"<tr><th {cell}>{name}</th><td {cell}>{facts}</td></tr>" for name, facts in cells)
        opening = "<details>" if len(entries) > _FOLDED_ABOVE else "<details open>"
        parts.append(f"{opening}<summary>{title}</summary><table>{rows}</table></details>")
    # The classes keep a notebook from typesetting what stands between two dollar signs.
    return "".join(parts).replace("<div>", '<div class="tex2jax_ignore mathjax_ignore">', 1) + "</div>"


def _fits(name: str, facts: list[str]) -> bool:
    return len("; ".join([name, *facts])) < 100


def _time(stamp: object) -> str:
    return str(stamp)[:16].removesuffix(" 00:00")


def _span(low: float, high: float, measure: Measure) -> str:
    return measure.show(low) if low == high else f"{figure(low / measure.plain)} to {measure.show(high)}"


def _limits(low: Floats, high: Floats, measure: Measure, floor: float) -> str:
    has_low, has_high = (low > floor).any(), np.isfinite(high).any()
    if has_low and has_high and low.min() == low.max() and high.min() == high.max():
        return _span(low[0], high[0], measure)
    sides = [("at least", low)] * bool(has_low) + [("at most", high)] * bool(has_high)
    return ", ".join(f"{side} {_span(each.min(), each.max(), measure)}" for side, each in sides) or "unlimited"


class _Describer:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.measures = Measures(scenario.units, scenario.objective)

    def sections(self) -> list[tuple[str, list[Entry]]]:
        scenario = self.scenario
        sections = {
            "Setting": list(self.setting()),
            "Reservoirs": [Entry(name, list(self.reservoir(each))) for name, each in scenario.reservoirs.items()],
            "Plants": [Entry(name, list(self.plant(each))) for name, each in scenario.plants.items()],
            "Pumps": list(self.pumps()),
            "Canals": list(self.canals()),
            "Irrigation": [Entry(name, list(self.irrigation(each))) for name, each in scenario.irrigation.items()],
            "Generation limits": list(self.generation_limits()),
            "Power": list(self.power()) if scenario.objective == "cost" else [],
        }
        return [(title, entries) for title, entries in sections.items() if entries]

    def series(self, values: Floats, measure: Measure) -> str:
        text = _span(values.min(), values.max(), measure)
        mean = np.average(values, weights=self.scenario.horizon.hours)
        return text if values.min() == values.max() else f"{text}, mean {figure(mean / measure.plain)}"

    def band(self, band: Band, measure: Measure, per: Measure | None = None, floor: float = 0.0) -> str:
        text = _limits(band.min, band.max, measure, floor)
        if band.penalty is not None and per is not None:
            text += f", soft at {per.show(band.penalty)}"
        if band.ramp is not None:
            text += f", ramp {self.measures.ramp.show(band.ramp)}"
        return text if band.initial is None else f"{text} from {measure.show(band.initial)}"

    def range(self, bounds: Range) -> str:
        band = Band(np.array([bounds.min]), np.array([bounds.max]), bounds.penalty)
        return self.band(band, self.measures.volume, self.measures.per_volume, -math.inf)

    def route(self, route: Route) -> str:
        text = f"to {route.to or 'the sea'}"
        prior = _span(route.prior_flow.min(), route.prior_flow.max(), self.measures.flow)
        return f"{text} in {figure(route.delay)} h, with {prior} on its way" if route.delay and route.to else text

    def setting(self) -> Iterator[Entry]:
        scenario, edges = self.scenario, self.scenario.horizon.edges
        runs = [(len(list(run)), hours) for hours, run in groupby(scenario.horizon.hours)]
        steps = ", ".join(f"{count:,} x {figure(hours)} h" for count, hours in runs)
        if len(runs) > 4:
            steps = (
                f"{len(edges) - 1:,} steps of {figure(min(h for _, h in runs))} to {figure(max(h for _, h in runs))} h"
            )
        zone = [f"local time in {edges.tz}"] if edges.tz else []
        yield Entry("horizon", [f"{_time(edges[0])} to {_time(edges[-1])}", steps, *zone])
        goal = "most energy" if scenario.objective == "energy" else f"least cost, in {scenario.units.currency}"
        yield Entry("objective", [goal])
        if scenario.hydrology:
            yield Entry("hydrology", [f"{name} {figure(100 * p)} %" for name, p in scenario.hydrology.items()])
        if scenario.solver:
            yield Entry("solver", [f"{name} {value}" for name, value in scenario.solver.items()])

    def reservoir(self, lake: Reservoir) -> Iterator[str]:
        measures, storage = self.measures, lake.storage
        if storage is None:
            yield "run of river"
        else:
            yield f"volume {self.band(storage.bounds, measures.volume)}"
            end = f", ends with {self.range(storage.final)}" if storage.final else ""
            yield f"starts with {measures.volume.show(storage.initial)}{end}"
            if storage.safe:
                yield f"safe volume {self.band(storage.safe, measures.volume, measures.per_volume_hour, -math.inf)}"
        if lake.water_value is not None:
            low, high = volume_range(storage)
            values = extremes(lake.water_value, low, min(high, LARGEST_VOLUME))
            yield f"water left is worth {_span(*values, measures.per_volume)}"
        if lake.level is not None:
            yield f"level {_span(*surface_range(lake), measures.level)}"
        by_level = dict(zip(self.scenario.hydrology, lake.inflow, strict=False))
        inflows = {"": lake.inflow[0]} if (lake.inflow == lake.inflow[0]).all() else by_level
        for level, inflow in inflows.items() if lake.inflow.any() else ():
            total = measures.volume.show(inflow @ self.scenario.horizon.hours * HM3_PER_FLOW_HOUR)
            yield f"inflow{f' ({level})' if level else ''} {self.series(inflow, measures.flow)}, {total} in all"
        if (spill := self.band(lake.spill, measures.flow)) != "unlimited" or lake.spill_cost.any():
            cost = f", at {self.series(lake.spill_cost, measures.per_volume)}" if lake.spill_cost.any() else ""
            yield f"spill {spill}{cost}"
        if lake.outflow is not None:
            yield f"outflow {self.band(lake.outflow, measures.flow, measures.per_volume)}"
        yield f"flows {self.route(lake.route)}"

    def plant(self, plant: Plant) -> Iterator[str]:
        measures, formula, lake = self.measures, plant.formula, self.scenario.reservoirs[plant.reservoir]
        yield f"at {plant.reservoir}" + (f", {self.route(plant.route)}" if plant.route else "")
        yield f"flow {self.band(plant.flow, measures.flow)}"
        if plant.power is not None:
            yield f"power {self.band(plant.power, measures.power, floor=-math.inf)}"
        if isinstance(formula, PolynomialPower):
            yield f"MW from a polynomial of {len(formula.terms)} terms, at the {formula.volume_at} volume"
        elif isinstance(formula, HeadPower):

            def over_flows(curve: Curve, measure: Measure) -> str:
                flows = float(plant.flow.min.min()), min(float(plant.flow.max.max()), LARGEST_FLOW)
                return _span(*extremes(curve, *flows), measure)

            tailrace = "downstream" if formula.tailrace is None else over_flows(formula.tailrace, measures.level)
            yield f"efficiency {over_flows(formula.efficiency, measures.fraction)}, tailrace {tailrace}"
            if formula.head_loss.coefficients.any():
                yield f"head loss {over_flows(formula.head_loss, measures.level)}"
        else:
            surfaces = (0.0, 0.0) if lake.level is None else surface_range(lake)
            yield _span(*extremes(formula.productivity, *surfaces), measures.productivity)

    def pumps(self) -> Iterator[Entry]:
        measures = self.measures
        for name, pump in self.scenario.pumps.items():
            takes = f"takes {measures.productivity.show(pump.consumption or 0)}"
            power = takes if pump.efficiency is None else f"efficiency {figure(pump.efficiency)}"
            yield Entry(
                name, [f"from {pump.source} to {pump.to}", f"flow {self.band(pump.flow, measures.flow)}", power]
            )

    def canals(self) -> Iterator[Entry]:
        measures = self.measures
        for name, canal in self.scenario.canals.items():
            facts = [f"from {canal.source} {self.route(canal.route)}", f"flow {self.band(canal.flow, measures.flow)}"]
            earns = [f"earns {self.series(canal.value, measures.per_volume)}"] if canal.value.any() else []
            yield Entry(name, facts + earns)

    def irrigation(self, rule: Irrigation) -> Iterator[str]:
        weights = ["" if share.weight == 1 else f"{figure(share.weight)} x " for share in rule.water]
        yield " + ".join(f"{w}{s.kind.removesuffix('s')} {s.name}" for w, s in zip(weights, rule.water, strict=True))
        yield f"{_time(rule.start)} to {_time(rule.end)}"
        if rule.flow is not None:
            band, inside = rule.flow, rule.covered > 0
            band = Band(band.min[inside], band.max[inside], band.penalty)
            yield f"flow {self.band(band, self.measures.flow, self.measures.per_volume)}"
        if rule.volume is not None:
            yield f"volume {self.range(rule.volume)}"

    def generation_limits(self) -> Iterator[Entry]:
        for name, limit in self.scenario.generation_limits.items():
            plants = "all plants" if len(limit.plants) == len(self.scenario.plants) else " + ".join(limit.plants)
            yield Entry(name, [plants, self.band(limit.band, self.measures.power, self.measures.per_energy, -math.inf)])

    def power(self) -> Iterator[Entry]:
        scenario, measures = self.scenario, self.measures
        energy = float(scenario.load @ scenario.horizon.hours)
        yield Entry("load", [f"{self.series(scenario.load, measures.power)}, {figure(energy)} MWh in all"])
        for name, unit in scenario.thermal.items():
            terms = [self.series(unit.linear, measures.price)]
            terms += [f"{figure(unit.quadratic)} P^2 per hour"] if unit.quadratic else []
            terms += [measures.fixed_cost.show(unit.fixed)] if unit.fixed else []
            yield Entry(f"thermal {name}", [self.band(unit.power, measures.power), " + ".join(terms)])
        if (market := scenario.market) is not None:
            sides = {"purchases": market.max_purchase, "sales": market.max_sale}
            trades = [f"{side} {_limits(np.zeros(1), most, measures.power, 0)}" for side, most in sides.items()]
            yield Entry("market", [self.series(market.price, measures.price), *trades])
        if scenario.shortage_cost is not None:
            yield Entry("unserved load", [measures.price.show(scenario.shortage_cost)])
