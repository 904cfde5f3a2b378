"""Enclose a curve in polygons, one for each zone of its argument, so that a linear model cannot miss any of its points.

More is taken to be better, so the upper side is the one that must fit. It fits closely near the flow that is expected.
Further away it may be out by a share of what running there loses anyway, which keeps the polygons few and small.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hydro.arrays import Flags, Floats

SIDE_SHARE = 0.1
"""Of that loss, by which a polygon's corners may stand above the curve. A corner costs only a column."""

ZONE_SHARE = 0.5
"""Of that loss, by which a zone's chord may stand above the curve. A zone costs a whole number."""


class Samples(NamedTuple):
    """Rising points of a curve, with the meeting of their tangents between each two. The curve lies in their hull."""

    x: Floats
    y: Floats
    is_pinned: Flags  # where the polygons must touch the curve
    is_border: Flags  # where a zone must end


def with_apexes(x: Floats, y: Floats, slope: Floats) -> tuple[Floats, Floats]:
    """From points of shape (curves, n), those of shape (curves, 2n - 1)."""
    width, rise, turn = np.diff(x), np.diff(y), slope[:, :-1] - slope[:, 1:]
    with np.errstate(all="ignore"):
        reach = (rise - slope[:, 1:] * width) / turn
    meets = (reach > 0) & (reach < width)
    all_x, all_y = np.repeat(x, 2, axis=1)[:, :-1], np.repeat(y, 2, axis=1)[:, :-1]
    all_x[:, 1::2] += np.where(meets, reach, width / 2)
    all_y[:, 1::2] += np.where(meets, np.where(meets, reach, 0.0) * slope[:, :-1], rise / 2)
    return all_x, all_y


def enclose(samples: Samples, expected: float, tolerance: float) -> Iterator[tuple[list[float], list[float]]]:
    """The corners of each zone's polygon, from left to right. The first and the last lie on the curve."""
    x, y = samples.x, samples.y
    hull = _upper_hull(x.tolist(), y.tolist())
    edge = min(max(int(np.searchsorted(x[hull], expected)), 1), len(hull) - 1)
    left, right = hull[edge - 1], hull[edge]
    loss = y[left] + (y[right] - y[left]) / (x[right] - x[left]) * (x - x[left]) - y
    borders = [0, *np.flatnonzero(samples.is_border[1:-1]) + 1, len(x) - 1]
    waiting = list(pairwise(borders))[::-1]
    while waiting:
        first, last = waiting.pop()
        zone = slice(first, last + 1)
        corners = hull if last - first == len(x) - 1 else first + _upper_hull(x[zone].tolist(), y[zone].tolist())
        roof = np.interp(x[zone], x[corners], y[corners])
        excess = roof - y[zone] - tolerance - ZONE_SHARE * loss[zone] * ~samples.is_pinned[zone]
        if excess.max() > 0:
            pinned = excess * samples.is_pinned[zone]
            middle = first + int(np.argmax(pinned if pinned.max() > 0 else roof - y[zone]))
            waiting += [(middle, last), (first, middle)]
            continue
        allowed = tolerance + SIDE_SHARE * loss[corners]
        pins = x[zone][samples.is_pinned[zone]].tolist()
        upper_x, upper_y = _fewer_corners(x[corners].tolist(), y[corners].tolist(), allowed.tolist(), pins)
        for at, depth in _lowest_corner(x[zone], y[zone]):
            upper_x.insert(-1, at)
            upper_y.insert(-1, depth)
        yield upper_x, upper_y


def _upper_hull(x: list[float], y: list[float]) -> np.ndarray:
    """The places of its corners, by Andrew's monotone chain."""
    hull: list[int] = []
    for new, (new_x, new_y) in enumerate(zip(x, y, strict=True)):
        while len(hull) > 1:
            a, b = hull[-2], hull[-1]
            if (y[b] - y[a]) * (new_x - x[a]) > (new_y - y[a]) * (x[b] - x[a]):
                break
            hull.pop()
        hull.append(new)
    return np.array(hull)


def _fewer_corners(
    x: list[float], y: list[float], allowed: list[float], pins: list[float]
) -> tuple[list[float], list[float]]:
    """Leave out edges of a concave chain, and let their neighbours meet above it. An edge over a pin stays."""
    slopes = [(y[i + 1] - y[i]) / (x[i + 1] - x[i]) for i in range(len(x) - 1)]
    new_x, new_y = [x[0]], [y[0]]
    kept = 0
    while kept < len(slopes) - 1:
        reach, corner = kept + 1, (x[kept + 1], y[kept + 1])
        under = reach
        while reach < len(slopes) - 1 and not any(x[reach] <= pin <= x[reach + 1] for pin in pins):
            edge = reach + 1
            turn = slopes[kept] - slopes[edge]
            gap = y[edge] - y[kept] - slopes[edge] * (x[edge] - x[kept])
            at = min(max(x[kept] + gap / turn, x[kept + 1]), x[edge]) if turn > 0 else x[edge]
            height = y[kept] + slopes[kept] * (at - x[kept])
            while x[under + 1] < at:
                under += 1
            if height - y[under] - slopes[under] * (at - x[under]) > allowed[under]:
                break
            reach, corner = edge, (at, height)
        new_x.append(corner[0])
        new_y.append(corner[1])
        kept = reach
    return [*new_x, x[-1]], [*new_y, y[-1]]


def _lowest_corner(x: Floats, y: Floats) -> Iterator[tuple[float, float]]:
    """Where the curve dips below its chord, the corner of the least triangle that holds the dip."""
    if len(x) > 2:
        chord = (y[-1] - y[0]) / (x[-1] - x[0])
        leaving = ((y[1:] - y[0]) / (x[1:] - x[0])).min()
        arriving = ((y[-1] - y[:-1]) / (x[-1] - x[:-1])).max()
        if arriving - leaving > 1e-9 * abs(chord):
            run = (x[-1] - x[0]) * (arriving - chord) / (arriving - leaving)
            yield x[0] + run, y[0] + leaving * run
