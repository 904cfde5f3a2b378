"""Charts on Matplotlib axes. Nothing here changes Matplotlib's settings."""

import textwrap
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hydro import words
from hydro.arrays import Floats
from hydro.report.graphics import colours, ticks
from hydro.report.graphics.chart import Chart, Mark, swatch_opacity
from hydro.report.graphics.fonts import families_for
from hydro.report.graphics.timeline import Timeline, stretches


def as_typed(text: str, width: int = 200) -> tuple[str, dict[str, Any]]:
    """A text and the properties under which it is no formula, and has a font for each of its letters."""
    text = "\n".join(textwrap.fill(line, width) for line in words.visible(text).split("\n"))
    return text, {"parse_math": False, "usetex": False, "fontfamily": families_for(text)}


def draw(chart: Chart, ax: Axes, title: str | None = None, legend: bool = True) -> Axes:
    """Draw on the axes and return them. Time is in Matplotlib's date units, so more can be drawn against dates."""
    start, end = chart.span()
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    x_range = _kept(ax.get_xlim(), ax.get_shared_x_axes().get_siblings(ax))
    y_range = _kept(ax.get_ylim(), ax.get_shared_y_axes().get_siblings(ax))
    ax.xaxis_date(start.tzinfo)
    for mark in chart.marks:
        _draw_mark(mark, ax)
    low, high = chart.extent()
    margin = 0.05 * (high - low)
    y_range += [low - (margin if low else margin / 5), high + margin]
    x_range += ticks.day_numbers(pd.DatetimeIndex([start, end])).tolist()
    ax.set(xlim=(min(x_range), max(x_range)), ylim=(min(y_range), max(y_range)))
    locator, formatter = ticks.date_axis(start.tzinfo, most=int(np.clip(inches * 1.4, 5, 13)))
    ax.xaxis.set(major_locator=locator, major_formatter=formatter)
    ax.yaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 2.5, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(ticks.value_label))
    ax.tick_params(labelsize=9, color=colours.BOUND)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(colours.BOUND)
    ax.grid(axis="y", color="#e5e7eb", linewidth=0.8)
    ax.set_axisbelow(True)
    text, properties = as_typed(chart.title if title is None else title, width=int(inches * 12) + 10)
    ax.set_title(text, loc="left", fontsize=11, **properties)
    text, properties = as_typed(chart.unit)
    ax.set_ylabel(text, fontsize=9, **properties)
    if chart.note:
        text, properties = as_typed(chart.note, width=int(inches * 16) + 10)
        ax.set_xlabel(text, fontsize=8, color=colours.BOUND, loc="left", **properties)
    if chart.right is not None:
        _draw_right(chart.right, ax.twinx())
    if legend:
        add_legend(ax, [chart], loc="upper left", bbox_to_anchor=(1.08 if chart.right else 1, 1))
    return ax


def draw_timeline(timeline: Timeline, ax: Axes) -> Axes:
    days = ticks.day_numbers(timeline.edges)
    for row, track in enumerate(timeline.tracks):
        for state, holds in track.states.items():
            bars = [(days[first], days[last] - days[first]) for first, last in stretches(holds)]
            ax.broken_barh(bars, (row - 0.35, 0.7), color=timeline.colours[state], linewidth=0)
    ax.set(xlim=(days[0], days[-1]), ylim=(len(timeline.tracks) - 0.5, -0.5), yticks=range(len(timeline.tracks)))
    labels = [as_typed(track.label, width=40) for track in timeline.tracks]
    for tick, (_, properties) in zip(ax.set_yticklabels([text for text, _ in labels]), labels, strict=True):
        tick.set(**properties)
    locator, formatter = ticks.date_axis(timeline.edges.tz)
    ax.xaxis.set(major_locator=locator, major_formatter=formatter)
    ax.tick_params(labelsize=9, color=colours.BOUND)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_title(timeline.title, loc="left", fontsize=11)
    if handles := [Patch(facecolor=colour, label=state) for state, colour in timeline.legend().items()]:
        ax.legend(handles=handles, frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def add_legend(owner: Axes | Figure, charts: list[Chart], **placing: Any) -> None:
    """One legend for all that the charts show."""
    handles = {mark.label: _handle(mark, chart) for chart in charts for mark in chart.legend()}
    if not handles:
        return
    # The labels are set afterwards, because Matplotlib drops one that starts with an underscore.
    legend = owner.legend(list(handles.values()), ["-"] * len(handles), frameon=False, fontsize=9, **placing)
    for entry, label in zip(legend.get_texts(), handles, strict=True):
        text, properties = as_typed(label, width=40)
        entry.set(text=text, **properties)


def save_figure(figure: Figure, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # no font has it
        figure.savefig(path, dpi=110, facecolor="white", pil_kwargs={"compress_level": 3})


def _kept(limits: tuple[float, float], sharing: Iterable[Axes]) -> list[float]:
    """An axis's limits, if something already drawn depends on them."""
    return list(limits) if any(ax.has_data() for ax in sharing) else []


def _draw_right(chart: Chart, ax: Axes) -> None:
    for mark in chart.marks:
        _draw_mark(mark, ax)
    ax.yaxis.set_major_formatter(FuncFormatter(ticks.value_label))
    ax.tick_params(labelsize=9, color=colours.BOUND)
    ax.spines["top"].set_visible(False)
    text, properties = as_typed(chart.unit)
    ax.set_ylabel(text, fontsize=9, **properties)


def _draw_mark(mark: Mark, ax: Axes) -> None:
    def points(values: Floats) -> Floats:
        values = np.where(np.isfinite(values), values, np.nan)
        return values.repeat(2) if mark.stepped else values

    days = ticks.day_numbers(mark.edges)
    days = days.repeat(2)[1:-1] if mark.stepped else days
    common: dict[str, Any] = {"color": mark.colour, "label": mark.label}
    if mark.base is None:
        ax.plot(days, points(mark.values), **_stroke(mark), **common)
    else:
        ax.fill_between(days, points(mark.base), points(mark.values), alpha=mark.opacity, linewidth=0, **common)


def _stroke(mark: Mark) -> dict[str, Any]:
    return (
        {"linestyle": "--", "linewidth": 1.1} if mark.style == "dashed" else {"linewidth": 0.5 if mark.dense else 1.5}
    )


def _handle(mark: Mark, chart: Chart) -> Artist:
    if mark.base is None:
        return Line2D([], [], color=mark.colour, **_stroke(mark))
    return Patch(facecolor=mark.colour, alpha=swatch_opacity(mark, chart))
