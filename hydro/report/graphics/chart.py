"""A chart over time, said once and drawn twice: by `svg` for pages and by `drawing` for Matplotlib."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import Floats
from hydro.report.graphics import colours


@dataclass(frozen=True, eq=False)
class Mark:
    """A line, or with `base` the area from that to `values`.

    With a value for each interval it is drawn as steps, and with one for each of the `edges` as a line through them.
    What is not finite leaves a gap. Marks that share a label share an entry in the legend; "" has none.
    """

    label: str
    colour: str
    edges: pd.DatetimeIndex
    values: Floats
    base: Floats | None = None
    style: Literal["solid", "dashed", "range"] = "solid"  # a range is pale, and read by its ends, not its height

    @property
    def stepped(self) -> bool:
        return len(self.values) < len(self.edges)

    @property
    def dense(self) -> bool:
        """So many steps that a thick line would blot out what lies under it, and one step is too thin to see."""
        return self.stepped and len(self.values) > 400

    @property
    def opacity(self) -> float:
        return 1.0 if self.base is None else 0.16 if self.style == "range" else 0.85


@dataclass(frozen=True, eq=False)
class Chart:
    """Marks are drawn in order. The axis takes in all of them and zero, unless `limits` says otherwise."""

    title: str
    unit: str
    marks: Sequence[Mark]
    limits: tuple[float, float] | None = None
    note: str = ""
    right: "Chart | None" = None  # drawn over it, against an axis of its own on the right

    def extent(self) -> tuple[float, float]:
        """The lowest and the highest value that the axis must show; they differ."""
        low, high = self.limits or finite_range(
            [np.zeros(1), *(row for mark in self.marks for row in (mark.values, mark.base) if row is not None)]
        )
        if high - low > 1e-7 * max(abs(low), abs(high), 1.0):
            return (0.0 if -1e-7 * high < low < 0 else low), high
        return (0.0, 1.0) if abs(low) < 1e-6 else (low - 0.05 * abs(low), high + 0.05 * abs(high))

    def span(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        return min(mark.edges[0] for mark in self.marks), max(mark.edges[-1] for mark in self.marks)

    def legend(self) -> list[Mark]:
        """The first mark of each label; none if the title says it all."""
        first: dict[str, Mark] = {}
        for mark in (*self.marks, *(self.right.marks if self.right else ())):
            first.setdefault(mark.label, mark)
        return [] if first.keys() <= {"", self.title} else [mark for label, mark in first.items() if label]


def finite_range(rows: Iterable[Floats]) -> tuple[float, float]:
    values = np.concatenate([np.ravel(row) for row in rows])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)


def stack(edges: pd.DatetimeIndex, layers: Iterable[tuple[str, str, Floats]]) -> list[Mark]:
    """Areas, each on top of the one before, from (label, colour, values). Those of no height are left out."""
    layers = list(layers)
    noise = 1e-9 * max([1.0, *(float(np.abs(values).max()) for *_, values in layers)])
    marks, base = [], np.zeros(len(edges) - 1)
    for label, colour, values in layers:
        if (np.abs(values) > noise).any():
            marks.append(Mark(label, colour, edges, base + values, base))
            base = base + values
    return marks


def named_layers(rows: Mapping[str, Floats], noun: str) -> list[tuple[str, str, Floats]]:
    """For `stack`, the greatest first. Those past the colours that can be told apart are added up."""
    order = sorted(rows, key=lambda name: -rows[name].sum())
    cut = len(order) if len(order) <= len(colours.DISTINCT) else len(colours.DISTINCT) - 1
    layers = [(name, colour, rows[name]) for name, colour in zip(order[:cut], colours.DISTINCT, strict=False)]
    if rest := [rows[name] for name in order[cut:]]:
        layers.append((f"{len(rest):,} other {noun}", colours.REFERENCE, np.sum(rest, axis=0)))
    return layers


def hydrology_fan(
    label: str, colour: str, edges: pd.DatetimeIndex, rows: Floats, hydrologies: Mapping[str, float]
) -> list[Mark]:
    """A line for each hydrology over the range that they span; without hydrologies, one line."""
    if len(rows) == 1:
        return [Mark(label, colour, edges, rows[0])]
    lines = zip(hydrologies.items(), colours.hydrology_colours(len(rows)), rows, strict=True)
    return [
        Mark("", colour, edges, rows.max(axis=0), rows.min(axis=0), "range"),
        *(Mark(f"{name} ({words.percent(share)})", tint, edges, row) for (name, share), tint, row in lines),
    ]


def quantile_fan(colour: str, edges: pd.DatetimeIndex, quantiles: Mapping[float, Floats]) -> list[Mark]:
    """Nested ranges from the outer quantiles inward, and the middle one as a line. Keys run from 0 to 1."""
    order = sorted(quantiles)
    marks = [
        Mark(f"{100 * low:g} to {100 * high:g} %", colour, edges, quantiles[high], quantiles[low], "range")
        for low, high in zip(order[: len(order) // 2], order[::-1], strict=False)
    ]
    if len(order) % 2:
        middle = order[len(order) // 2]
        marks.append(Mark("Median" if middle == 0.5 else f"{100 * middle:g} %", colour, edges, quantiles[middle]))
    return marks


def swatch_opacity(mark: Mark, chart: Chart) -> float:
    """How dark a mark looks on top of the ranges of its colour that lie under it."""
    if mark.style != "range":
        return mark.opacity
    under = [each for each in chart.marks[: chart.marks.index(mark)] if each.style == "range"]
    return 1 - (1 - mark.opacity) ** (1 + sum(each.colour == mark.colour for each in under))
