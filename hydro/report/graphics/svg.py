"""Charts for pages. The marks are SVG that stretches to any width, and the words are HTML, so no script is needed."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import Floats, Ints
from hydro.report.graphics import ticks
from hydro.report.graphics.chart import Chart, Mark, swatch_opacity
from hydro.report.graphics.timeline import Timeline, stretches

WIDTH, HEIGHT = 4000, 1000
"""The size of the grid on which marks are drawn."""


@dataclass
class ChartWriter:
    """Lays out the charts of one page, which share their lists of times.

    A mark with more than `most_points` values keeps only the least and the greatest in each of a row of spans.
    """

    most_points: int = 2000
    times: list[dict[str, Any]] = field(default_factory=list)
    _known: dict[tuple[bytes, ...], int] = field(default_factory=dict)

    def lay_out(self, chart: Chart) -> dict[str, Any]:
        """What the template's `chart` macro needs."""
        start, end = chart.span()
        layers = [chart] if chart.right is None else [chart, chart.right]
        whole = all(len(mark.values) <= self.most_points for layer in layers for mark in layer.marks)
        marks, readings, axes = [], [], []
        for layer in layers:
            values = ticks.value_ticks(*layer.extent())
            low, high = values[0], values[-1]
            axes.append([((value - low) / (high - low), ticks.value_label(value)) for value in values])
            for mark in layer.marks:
                across = _fractions(mark.edges, start, end)
                marks.append((mark, self._path(mark, across * WIDTH, low, high)))
                if whole and mark.label:
                    readings.append(self._reading(mark, across) | ({} if layer is chart else {"unit": layer.unit}))
        return {
            "marks": marks,
            "legend": [(mark, swatch_opacity(mark, chart)) for mark in chart.legend()],
            "values": axes[0],
            "right": axes[1] if chart.right else [],
            "gutter": max(6, *(len(label) for _, label in axes[0])),
            "times": ticks.time_ticks(start, end),
            "period": words.period(start, end),
            "readings": readings,
            "thinned": not whole,
        }

    def lay_out_timeline(self, timeline: Timeline) -> dict[str, Any]:
        """What the template's `timeline` macro needs. Of too many intervals, breaks too short to see are closed."""
        start, end = timeline.edges[0], timeline.edges[-1]
        across = (_fractions(timeline.edges, start, end) * WIDTH).round().astype(np.int64)
        thinned = len(across) - 1 > self.most_points

        def path(holds: np.ndarray) -> str:
            spans = _closed_up(across[stretches(holds)], WIDTH / self.most_points if thinned else 0)
            return "".join(f"M{left} 0H{max(right, left + 2)}V1H{left}z" for left, right in spans.tolist())

        return {
            "tracks": [
                (label, [(timeline.colours[state], path(holds)) for state, holds in states.items() if holds.any()])
                for label, states in timeline.tracks
            ],
            "times": ticks.time_ticks(start, end),
            "thinned": thinned,
        }

    def _path(self, mark: Mark, across: Floats, low: float, high: float) -> str:
        def heights(values: Floats) -> Floats:
            up = np.where(np.isfinite(values), (high - values) / (high - low), np.nan)
            return np.clip(up, -20, 20) * HEIGHT

        top = heights(mark.values)
        base = top if mark.base is None else heights(mark.base)
        pieces = []
        for first, last in stretches(np.isfinite(top + base)):
            places = across[first : last + mark.stepped]
            outline = self._corners(places, top[first:last])
            if mark.base is not None:
                outline = np.vstack([outline, self._corners(places, base[first:last])[::-1]])
            pieces.append(_commands(outline) + ("" if mark.base is None else "z"))
        return "".join(pieces)

    def _corners(self, across: Floats, up: Floats) -> Ints:
        kept = _extremes(up, self.most_points)
        if len(across) == len(up):
            return np.column_stack([across[kept], up[kept]]).round().astype(np.int64)
        kept = kept[np.diff(up[kept].round(), prepend=np.nan) != 0]
        edges = np.append(across[kept], across[-1])
        return np.column_stack([edges.repeat(2)[1:-1], up[kept].repeat(2)]).round().astype(np.int64)

    def _reading(self, mark: Mark, across: Floats) -> dict[str, Any]:
        """The figures that the page shows under the pointer."""
        key = (across.tobytes(), f"{mark.edges[0]} {mark.edges[-1]} {mark.stepped}".encode())
        if key not in self._known:
            self._known[key] = len(self.times)
            edges = list(mark.edges)
            names = [words.period(*ends) for ends in pairwise(edges)] if mark.stepped else map(words.moment, edges)
            self.times.append({"at": across.round(6).tolist(), "names": list(names)})
        rows = [mark.values]
        if mark.base is not None:
            rows = [mark.base, mark.values] if mark.style == "range" else [mark.values - mark.base]
        return {"label": words.visible(mark.label), "times": self._known[key], "rows": [_short(row) for row in rows]}


def _fractions(times: pd.DatetimeIndex, start: pd.Timestamp, end: pd.Timestamp) -> Floats:
    return np.asarray((times - start) / (end - start))


def _closed_up(spans: Ints, least: float) -> Ints:
    """The spans, joined wherever less than `least` lies between two."""
    apart = np.flatnonzero(spans[1:, 0] - spans[:-1, 1] >= least)
    return np.column_stack([spans[np.r_[0, apart + 1], 0], spans[np.r_[apart, -1], 1]])


def _extremes(values: Floats, most: int) -> Ints:
    """About `most` positions that keep both ends, and every span's peak and trough."""
    if len(values) <= most:
        return np.arange(len(values))
    size = -(-2 * len(values) // most)
    spans = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(spans)) * size
    return np.unique(np.r_[0, starts + spans.argmin(axis=1), starts + spans.argmax(axis=1), len(values) - 1])


def _commands(corners: Ints) -> str:
    moves = np.diff(corners, axis=0).tolist()
    steps = (f"l{right} {down}" if right and down else f"v{down}" if down else f"h{right}" for right, down in moves)
    return f"M{corners[0, 0]} {corners[0, 1]}{''.join(steps)}"


def _short(values: Floats) -> list[float | None]:
    """Six digits of the greatest value; one figure stands for a row that never changes."""
    finite = np.isfinite(values)
    greatest = float(np.abs(values[finite]).max(initial=1e-3))
    values = values.round(max(5 - int(np.floor(np.log10(greatest))), 0))
    row = values[:1] if (values == values[0]).all() else values
    return [(int(x) if x.is_integer() else x) if ok else None for x, ok in zip(row.tolist(), finite, strict=False)]
