"""The units in which a problem's flows and rows are all of about the same size."""

import math

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.compiled import entry, inlined

FEASIBILITY = 1e-10
"""Bounds may be overshot by this share of a typical flow, and by less where some data are far smaller."""

SMALL_DATUM, LEAST_TIGHTENING = 1e4, 1e-3
"""A datum so many times below typical is still met to six digits. The tolerance follows smaller ones, down to a share
of itself at which rounding error takes over.
"""

WIDEST_SPREAD = 4096.0
"""Between a self-arc's scaled entries. A row in which the network's entries are tiny, such as a nearly flat cut, would
otherwise give it so small a unit that its value drowned all else in rounding error. That row is scaled down instead.
"""

FARTHEST_NOMINAL = 10.0
"""Slopes are sampled within this many typical flows of a bound, or of 0."""


def power_of_two(size: float) -> float:
    return math.exp2(round(math.log2(size)))


def quantiles(values: Floats, *shares: float) -> list[float]:
    """Of the finite, nonzero magnitudes; or 1, if there are none."""
    sizes = np.abs(values)
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    sizes.sort()
    return [float(sizes[int(share * (len(sizes) - 1))]) if len(sizes) else 1.0 for share in shares]


def flow_scale(
    supply: Floats, lower: Floats, upper: Floats, in_network: Flags, side_bounds: tuple[Floats, ...]
) -> tuple[float, float]:
    """A typical flow, and the feasibility tolerance as a share of it. Bounds count only as far as supplies reach."""
    ranges = (upper - lower)[in_network]
    supply = np.abs(supply.ravel())
    data = np.concatenate([supply, ranges[ranges <= supply.sum()]])
    if not np.count_nonzero(data):
        data = np.concatenate([lower, upper, *side_bounds])
    least, median = quantiles(data, 0.0, 0.5)
    typical = power_of_two(median)
    return typical, FEASIBILITY * min(1.0, max(SMALL_DATUM * least / typical, LEAST_TIGHTENING))


@entry
def set_nominal(lower: Floats, upper: Floats, unit: Floats, reach: float, nominal: Floats) -> None:
    """Midway between bounds that are within reach of each other. Wider ones often just mean that there is no limit."""
    for k in range(len(nominal)):
        span = upper[k] - lower[k]
        margin = min(span / 2.0, FARTHEST_NOMINAL * unit[k]) if span <= reach * unit[k] else unit[k]
        nominal[k] = min(max(0.0, lower[k] + margin), upper[k] - margin)


def units(
    row: Ints, column: Ints, value: Floats, is_self_arc: Flags, flow_unit: float, rows: int
) -> tuple[Floats, Floats]:
    """Scale each row's largest entry to 1. The network has one unit, but a self-arc has its own, set by its rows."""
    unit, row_unit = np.full(len(is_self_arc), flow_unit), np.zeros(rows)
    _scale_rows(row, column, value, is_self_arc, flow_unit, np.zeros(rows), row_unit)
    _scale_self_arcs(row, column, value, is_self_arc, row_unit, np.zeros((2, len(unit))), unit)
    return unit, row_unit


@entry
def _scale_rows(
    row: Ints, column: Ints, value: Floats, is_self_arc: Flags, flow_unit: float, in_self_arcs: Floats, row_unit: Floats
) -> None:
    """By the entries of the network, if a row has any."""
    for k in range(len(row)):
        largest = in_self_arcs if is_self_arc[column[k]] else row_unit
        if abs(value[k]) > largest[row[k]]:
            largest[row[k]] = abs(value[k])
    for i in range(len(row_unit)):
        row_unit[i] = nearest_power(row_unit[i] or in_self_arcs[i] or 1.0) * flow_unit


@entry
def _scale_self_arcs(
    row: Ints, column: Ints, value: Floats, is_self_arc: Flags, row_unit: Floats, extremes: Floats, unit: Floats
) -> None:
    """Each by its largest entry, unless that is too far above its least. Then the row of the largest gives way."""
    least, most = extremes[0], extremes[1]
    for k, arc in enumerate(column):
        if is_self_arc[arc] and abs(value[k]) > 0.0:
            size = abs(value[k]) / row_unit[row[k]]
            least[arc], most[arc] = min(least[arc] or size, size), max(most[arc], size)
    for arc in range(len(unit)):
        if most[arc] > 0.0:
            unit[arc] = 1.0 / nearest_power(min(most[arc], WIDEST_SPREAD * least[arc]))
    for k, arc in enumerate(column):
        if is_self_arc[arc] and abs(value[k]) * unit[arc] > row_unit[row[k]]:
            row_unit[row[k]] = nearest_power(abs(value[k]) * unit[arc])


@inlined
def nearest_power(size: float) -> float:
    """`power_of_two`, for kernels."""
    return math.ldexp(1.0, math.frexp(size * math.sqrt(2.0))[1] - 1)
