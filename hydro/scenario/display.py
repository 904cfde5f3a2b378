"""The basin as it was understood, for the terminal and for notebooks. Figures are in the scenario's units."""

from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import NamedTuple

from hydro.scenario.document.errors import figure
from hydro.scenario.reading.facts import Facts, time
from hydro.scenario.scenario import Scenario
from hydro.scenario.sections import SECTIONS
from hydro.scenario.sections.power.market import describe_market
from hydro.scenario.sections.water.end_value import describe_end_value
from hydro.scenario.values.measures import Measures
from hydro.words import counted, printable

_FOLDED_ABOVE = 12


class Entry(NamedTuple):
    name: str
    facts: list[str]


def headline(scenario: Scenario) -> str:
    counts = {
        "reservoir": len(scenario.reservoirs),
        "plant": len(scenario.plants),
        "thermal unit": len(scenario.thermal),
        "area": len(scenario.areas),
        "hydrology": len(scenario.hydrology),
        "interval": scenario.horizon.count,
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    return f"{', '.join(parts)} from {time(scenario.horizon.edges[0])}"


def describe(scenario: Scenario) -> str:
    """Plain text, one element to a paragraph. Warnings are left to the caller."""
    lines = [scenario.name, *scenario.description.strip().splitlines(), headline(scenario)]
    for title, entries in _sections(scenario):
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
    for title, entries in (*warnings, *_sections(scenario)):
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


def _sections(scenario: Scenario) -> list[tuple[str, list[Entry]]]:
    measures = Measures(scenario.units, scenario.objective)
    facts = Facts(measures, scenario.horizon.hours, scenario.hydrology, scenario.reservoirs, scenario.plants)
    sections = {"Setting": list(_setting(scenario))}
    for section in SECTIONS:
        elements = getattr(scenario, section.key)
        sections[section.title] = [Entry(name, list(section.describe(facts, each))) for name, each in elements.items()]
    if scenario.end_value:
        sections["Setting"].append(Entry("future cost", list(describe_end_value(facts, scenario.end_value))))
    if scenario.objective == "cost":
        sections["Power"] = list(_power(scenario, facts))
    return [(title, entries) for title, entries in sections.items() if entries]


def _setting(scenario: Scenario) -> Iterator[Entry]:
    edges = scenario.horizon.edges
    runs = [(len(list(run)), hours) for hours, run in groupby(scenario.horizon.hours)]
    steps = ", ".join(f"{count:,} x {figure(hours)} h" for count, hours in runs)
    if len(runs) > 4:
        steps = f"{len(edges) - 1:,} steps of {figure(min(h for _, h in runs))} to {figure(max(h for _, h in runs))} h"
    zone = [f"local time in {edges.tz}"] if edges.tz else []
    yield Entry("horizon", [f"{time(edges[0])} to {time(edges[-1])}", steps, *zone])
    goal = "most energy" if scenario.objective == "energy" else f"least cost, in {scenario.units.currency}"
    yield Entry("objective", [goal])
    if scenario.hydrology:
        yield Entry("hydrology", [f"{name} {figure(100 * p)} %" for name, p in scenario.hydrology.items()])
    if scenario.discount:
        yield Entry("discount", [f"{figure(100 * scenario.discount)} % a year"])
    if scenario.delays == "whole":
        yield Entry("delays", ["each release arrives whole, in one interval"])
    if scenario.in_transit == "keep":
        yield Entry("in transit", ["every route ends with at least the water that it began with"])
    if scenario.solver:
        yield Entry("solver", [f"{name} {value}" for name, value in scenario.solver.items()])


def _power(scenario: Scenario, facts: Facts) -> Iterator[Entry]:
    measures = facts.measures
    energy = float(scenario.load @ scenario.horizon.hours)
    yield Entry("load", [f"{facts.series(scenario.load, measures.power)}, {figure(energy)} MWh in all"])
    if (market := scenario.market) is not None:
        yield Entry("market", describe_market(facts, market))
    if scenario.shortage_cost is not None:
        yield Entry("unserved load", [measures.price.show(scenario.shortage_cost)])
