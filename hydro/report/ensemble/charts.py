"""The charts of an ensemble: quantile fans over time, and how the objective is spread over the members."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import Floats
from hydro.report.graphics import colours, ticks
from hydro.report.graphics.chart import Chart, Mark, finite_range, quantile_fan
from hydro.report.graphics.drawing import as_typed, draw

if TYPE_CHECKING:
    from hydro.studies.ensemble.result import Ensemble

BANDS = {0.0: "min", 0.1: "p10", 0.25: "p25", 0.5: "p50", 0.75: "p75", 0.9: "p90", 1.0: "max"}
MOST_POINTS = 3000
ADDED = {
    "areas.price": ("Price in each area", colours.PRICE),
    "areas.shortage": ("Unserved load in each area", colours.UNSERVED),
    "lines.flow": ("Flow on each line", colours.LINE),
    "renewables.curtailed": ("Curtailment of each source", colours.RENEWABLES),
}


class Axis(NamedTuple):
    low: float
    high: float
    labels: list[tuple[float, str]]  # each with its place, from 0 to 1
    scale: str  # the word for what the labels count, such as "million"

    def place(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def system_fans(ensemble: "Ensemble") -> dict[str, Chart]:
    """Stored water and hydro generation, and those of the other quantities that say anything."""
    basin = ensemble.quantiles[ensemble.quantiles["reservoir"] == ""]
    if basin.empty:
        return {}
    units = ensemble.summary["units"]
    fans = {"volume": _volume_fan("Stored water", basin, units)}
    for quantity, title, unit, colour in (
        ("hydro", "Hydro generation", "MW", colours.HYDRO),
        ("price", "Price", words.per(units["currency"], "MWh"), colours.PRICE),
        ("inflow", "Natural inflow", words.unit(units["flow"]), colours.INFLOW),
        ("thermal", "Thermal generation", "MW", colours.THERMAL),
        ("shortage", "Unserved load", "MW", colours.UNSERVED),
    ):
        rows = basin[basin["quantity"] == quantity]
        if len(rows) and (quantity not in ("thermal", "shortage") or rows["max"].max() > 1e-6):
            quantiles = {share: rows[column].to_numpy() for share, column in BANDS.items()}
            fans[quantity] = Chart(title, unit, _marks(colour, _edges(rows), quantiles))
    return fans


def lake_fans(ensemble: "Ensemble") -> list[Chart]:
    """Each lake's volume, the widest spread first. One lake alone is already the stored water."""
    rows = ensemble.quantiles[ensemble.quantiles["reservoir"] != ""]
    lakes = sorted(rows.groupby("reservoir", sort=False), key=lambda lake: (lake[1]["min"] - lake[1]["max"]).mean())
    return [_volume_fan(str(name), own, ensemble.summary["units"]) for name, own in lakes if len(lakes) > 1]


def added_fans(ensemble: "Ensemble") -> dict[str, list[Chart]]:
    """By heading, a fan for each area, line or source for which there is anything to show."""
    quantiles, units = ensemble.quantiles, ensemble.summary["units"]
    found: dict[str, list[Chart]] = {}
    for quantity, (heading, colour) in ADDED.items():
        rows = quantiles[quantiles["quantity"] == quantity]
        for name, own in rows.groupby("name", sort=False) if len(rows) else ():
            if own[["min", "max"]].abs().max().max() > 1e-6:
                unit = words.per(units["currency"], "MWh") if quantity == "areas.price" else "MW"
                marks = _marks(colour, _edges(own), {share: own[column].to_numpy() for share, column in BANDS.items()})
                found.setdefault(heading, []).append(Chart(str(name), unit, marks))
    return found


def plot_fans(ensemble: "Ensemble") -> list[Any]:
    """Stored water, generation and price (natural inflow under `objective: energy`) on a new figure."""
    from matplotlib import pyplot

    charts, summary = list(system_fans(ensemble).values())[:3], ensemble.summary
    if not charts:
        raise ValueError("No member is optimal, so there is nothing to plot.")
    figure, axes = pyplot.subplots(len(charts), sharex=True, figsize=(9, 7.5), layout="constrained")
    text, properties = as_typed(f"{summary['name']}: {summary['in_fans']:,} of {summary['members']:,} members", 90)
    figure.suptitle(text, x=0.01, ha="left", fontsize=13, **properties)
    return [draw(chart, ax) for chart, ax in zip(charts, axes, strict=True)]


def scatter(members: pd.DataFrame, across: str) -> dict[str, Any]:
    """The objective against a column. Members without one are marked on the axis."""
    rows = members[members[across].notna()]
    rows = rows.iloc[:: -(-len(rows) // MOST_POINTS)]
    x, y = axis(rows[across].to_numpy(dtype=float)), axis(rows["objective"].to_numpy(dtype=float))
    points = [
        (name, x.place(value), y.place(objective) if np.isfinite(objective) else None)
        for name, value, objective in zip(rows["member"], rows[across], rows["objective"], strict=True)
    ]
    return {"x": x, "y": y, "points": points}


def histogram(objectives: Floats) -> list[tuple[float, float, int]]:
    """Round classes: the ends of each, and how many members lie in it. No class if all members are alike."""
    low, high = finite_range([objectives])
    if high - low <= 1e-7 * max(abs(low), abs(high), 1.0):
        return []
    edges = np.array(ticks.value_ticks(low, high))
    if len(objectives) >= 15:
        edges = np.linspace(edges[0], edges[-1], 2 * len(edges) - 1)
    counts = np.histogram(objectives.clip(edges[0], edges[-1]), edges)[0]
    first, last = np.flatnonzero(counts)[[0, -1]]
    return [(edges[place], edges[place + 1], int(counts[place])) for place in range(first, last + 1)]


def axis(values: Floats) -> Axis:
    """Round ends around the values, and labels short enough for a phone."""
    low, high = finite_range([values])
    if high - low <= 1e-7 * max(abs(low), abs(high), 1.0):
        low, high = low - max(0.05 * abs(low), 1.0), high + max(0.05 * abs(high), 1.0)
    marks = ticks.value_ticks(low, high)
    size, scale = magnitude(max(abs(low), abs(high)))
    labels = [((mark - marks[0]) / (marks[-1] - marks[0]), ticks.value_label(mark / size)) for mark in marks]
    return Axis(marks[0], marks[-1], labels, scale)


def magnitude(greatest: float) -> tuple[float, str]:
    return (1e9, "billion") if greatest >= 1e10 else (1e6, "million") if greatest >= 1e6 else (1.0, "")


def _volume_fan(title: str, rows: pd.DataFrame, units: dict[str, str]) -> Chart:
    start, end = (rows[rows["quantity"] == quantity] for quantity in ("volume_start", "volume_end"))
    quantiles = {share: np.r_[start[column].iloc[0], end[column]] for share, column in BANDS.items()}
    marks = _marks(colours.VOLUME, _edges(end), quantiles)
    return Chart(title, words.unit(units["volume"]), marks, finite_range(quantiles.values()))


def _marks(colour: str, edges: pd.DatetimeIndex, quantiles: dict[float, Floats]) -> list[Mark]:
    whole, *inner = quantile_fan(colour, edges, quantiles)
    return [Mark("Least to greatest", colour, edges, whole.values, whole.base, "range"), *inner]


def _edges(rows: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(pd.concat([rows["start"].iloc[:1], rows["end"]]))
