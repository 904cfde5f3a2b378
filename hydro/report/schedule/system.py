"""The power system: areas, lines, renewables and reserves. With hydrologies, totals and stacks are expected values."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import Floats
from hydro.report.graphics import colours
from hydro.report.graphics.chart import Chart, Mark, named_layers, quantile_fan, stack
from hydro.report.graphics.timeline import Timeline, Track
from hydro.report.schedule import charts
from hydro.schedule.analysis.figures import DUAL_NOISE, Figures, denoised

AT_LIMIT = 1e-6
"""A flow within this share of its limit, or of 1 MW, is at that limit."""
USUAL_SHARE = 0.8
SPIKE = 4
"""Prices so many times those of that share of the intervals would flatten the differences between the areas."""
FORWARD = "In the line's direction"
REVERSE = "Against it"
FREE = "Full, at no cost"


@dataclass(frozen=True, eq=False)
class AreaTotals:
    """MWh over the horizon, and the mean price over time."""

    name: str
    load: float
    generation: float
    imports: float  # what arrives by the lines, less what is sent
    unserved: float
    price: float


@dataclass(frozen=True, eq=False)
class LineTotals:
    """A line is congested while it is at a limit that it would pay to raise; without prices, at any limit above 0."""

    name: str
    source: str
    to: str
    mean_flow: float
    sent: float  # MWh, either way
    lost: float
    congested: Floats  # (hydrologies, intervals): 1 in the line's direction, -1 against it, or 0
    full: Floats  # the same, for being at a limit above 0, whether or not that costs anything
    hours: float  # for which it is congested
    worth: float  # of one more MW throughout
    rent: float  # that worth times the limit, interval by interval


@dataclass(frozen=True, eq=False)
class SourceTotals:
    name: str
    used: float
    curtailed: float


@dataclass(frozen=True, eq=False)
class ReserveTotals:
    name: str
    direction: str
    held: float  # mean MW
    providers: list[tuple[str, float]]  # each with its mean MW, the greatest first
    chart: Chart


def areas(figures: Figures) -> list[AreaTotals]:
    def energy(name: str, *columns: str) -> float:
        return sum(figures.energy(figures.of("areas", column, name)) for column in columns)

    return [
        AreaTotals(
            name,
            load=energy(name, "load"),
            generation=energy(name, "hydro", "thermal", "renewables"),
            imports=round(energy(name, "imports"), 4),
            unserved=energy(name, "shortage"),
            price=figures.mean(figures.of("areas", "price", name)),
        )
        for name in figures.names("areas")
    ]


def area_prices(figures: Figures) -> Chart:
    """A line for each area; for more than can be told apart, their range and median."""
    names, rows = figures.names("areas"), figures.expected(figures.grid("areas", "price"))
    if len(names) > len(colours.DISTINCT):
        marks = quantile_fan(colours.PRICE, figures.edges, {q: np.quantile(rows, q, axis=0) for q in (0, 0.5, 1)})
        note = f"The range and the median of {len(names):,} areas."
    else:
        lines = zip(names, colours.DISTINCT, rows, strict=False)
        marks = [Mark(name, colour, figures.edges, row) for name, colour, row in lines]
        note = "Where areas share a price, one line hides the others."
    title = f"Price by area{charts.expected_word(figures)}"
    limits, usual = None, float(np.quantile(rows.max(axis=0), USUAL_SHARE))
    if 0 < SPIKE * usual < rows.max():
        limits = (min(float(rows.min()), 0.0), 1.5 * usual)
        note += f" Peaks of up to {words.number(float(rows.max()))} run off the top."
    return Chart(title, figures.units["price"], marks, limits, charts.unreliable(figures) or note)


def lines(figures: Figures) -> list[LineTotals]:
    """The dearest congestion first."""
    worths = _shadow_prices(figures)
    found = []
    for name, line in figures.scenario.lines.items():
        flow, worth = figures.of("lines", "flow", name), worths[name]
        limit = np.where(flow >= 0, line.max, line.max_reverse)
        forward = flow + AT_LIMIT * np.maximum(np.abs(flow), 1.0) >= line.max
        reverse = AT_LIMIT * np.maximum(np.abs(flow), 1.0) - flow >= line.max_reverse
        at_limit = np.where(forward, 1.0, -1.0 * reverse)
        full = at_limit * (limit > 0)
        congested = at_limit * (worth > 0) if figures.has_prices else full
        found.append(
            LineTotals(
                name,
                line.source,
                line.to,
                mean_flow=figures.mean(flow),
                sent=figures.energy(np.abs(flow)),
                lost=figures.energy(figures.of("lines", "loss", name)),
                congested=congested,
                full=full,
                hours=figures.energy(np.abs(congested)),
                worth=denoised(figures.expected(worth * np.abs(congested)).sum()),
                rent=denoised(figures.expected(worth * np.abs(congested * flow)).sum()),
            )
        )
    return sorted(found, key=lambda line: (-line.rent, -line.worth, -line.hours))


def _shadow_prices(figures: Figures) -> dict[str, Floats]:
    """Of each line's limit, as (hydrologies, intervals); 0 where it has none, and where it is only noise."""
    limits, hydrologies = figures.schedule.limits, list(figures.scenario.hydrology)
    worths = {name: np.zeros_like(figures.system("hours")) for name in figures.scenario.lines}
    if not worths or not figures.has_prices:
        return worths
    noise = 10 * DUAL_NOISE * max(float(np.nanmax(np.abs(figures.grid("areas", "price")))), 1.0) * figures.hours
    places = limits.groupby("key").indices
    for name, worth in worths.items():
        rows = limits.iloc[places.get(f"lines.{name}", [])]
        case = [hydrologies.index(each) for each in rows["hydrology"]] if hydrologies and len(rows) else 0
        worth[case, figures.edges.get_indexer(pd.Index(rows["start"]))] = rows["shadow_price"].abs()
        worth[worth <= noise] = 0.0
    return worths


def congestion(figures: Figures, totals: list[LineTotals]) -> Timeline:
    tracks = []
    for line in totals:
        forward = line.congested.max(axis=0) > 0
        reverse = line.congested.min(axis=0) < 0
        free = line.full.any(axis=0) & ~forward & ~reverse
        if (forward | reverse | free).any():
            tracks.append(Track(line.name, {FORWARD: forward, REVERSE: reverse, FREE: free}))
    note = "A line is marked while it is congested in any hydrology." if figures.scenario.hydrology else ""
    tints = {FORWARD: colours.SOFT_BOUND, REVERSE: colours.PUMPING, FREE: colours.EXPORTS}
    return Timeline("When each line is congested", figures.edges, tints, tracks, note)


def line_flow(figures: Figures, name: str) -> Chart:
    """With those of its limits that are near enough to leave the flow readable."""
    line, flow = figures.scenario.lines[name], figures.of("lines", "flow", name)
    reach = 3 * np.abs(flow).max()
    limits = [limit for limit in (line.max, -line.max_reverse) if np.abs(limit).min() <= reach]
    marks = [Mark("Limits", colours.BOUND, figures.edges, limit, style="dashed") for limit in limits]
    marks += charts.fan(figures, "Flow", colours.HYDRO, flow)
    return Chart(f"{name}: {line.source} to {line.to}", "MW", marks)


def renewables(figures: Figures) -> list[SourceTotals]:
    """The most curtailed first."""
    found = [
        SourceTotals(name, *(figures.energy(figures.of("renewables", part, name)) for part in ("power", "curtailed")))
        for name in figures.names("renewables")
    ]
    return sorted(found, key=lambda source: (-source.curtailed, -source.used))


def curtailment(figures: Figures) -> Chart:
    used, curtailed = (
        figures.expected(figures.grid("renewables", part).sum(axis=1)) for part in ("power", "curtailed")
    )
    marks = stack(figures.edges, [("Used", colours.RENEWABLES, used), ("Curtailed", colours.SOFT_BOUND, curtailed)])
    marks = marks or [Mark("Used", colours.RENEWABLES, figures.edges, used)]
    return Chart(f"Renewable power{charts.expected_word(figures)}", "MW", marks)


def reserves(figures: Figures) -> list[ReserveTotals]:
    found = []
    for name, reserve in figures.scenario.reserves.items():
        powers = zip(figures.things("reserves"), figures.expected(figures.grid("reserves", "power")), strict=True)
        held = {provider: row for (own, provider), row in powers if own == name}
        total = np.sum([0 * figures.hours, *held.values()], axis=0)
        marks = stack(figures.edges, named_layers(held, "providers")) or [
            Mark("Held", colours.RESERVE, figures.edges, total)
        ]
        if (reserve.band.min > 0).any():
            marks.append(Mark("Required", colours.LOAD, figures.edges, reserve.band.min, style="dashed"))
        if reserve.band.max.min() <= 3 * total.max():
            marks.append(Mark("Most", colours.BOUND, figures.edges, reserve.band.max, style="dashed"))
        means = [(provider, denoised(np.average(row, weights=figures.hours))) for provider, row in held.items()]
        means = sorted((pair for pair in means if pair[1]), key=lambda pair: -pair[1])
        chart = Chart(f"Reserve {name}{charts.expected_word(figures)}", "MW", marks)
        found.append(ReserveTotals(name, reserve.direction, sum(mean for _, mean in means), means, chart))
    return found
