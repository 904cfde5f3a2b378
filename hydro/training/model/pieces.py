"""Curves of one arc's flow as straight pieces, each of which becomes a parallel arc."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from hydro.arrays import Floats

GRID = 17
"""Points at which a machine's curve is read. Its 16 steps can be taken 1, 2, 4, 8 or 16 at a time."""

SAG = 5e-4
"""How far a machine's pieces may lie from its curve, as a share of its greatest value."""

PRICE_STEP = 0.01
"""From one piece of a quadratic cost to the next, the marginal cost rises by this share of its greatest."""

BEYOND = np.cumprod([1.05] * 40 + [2.0] * 12)
"""Where an unbounded quadratic cost has further tangents, as multiples of the range that is likely to be used."""


class Polyline(NamedTuple):
    """Through the points (knots, values), and straight on from its ends as far as the flow's bounds."""

    knots: Floats
    values: Floats
    lower: float
    upper: float

    def slopes(self) -> Floats:
        widths = np.diff(self.knots)
        return np.diff(self.values) / np.where(widths > 0, widths, np.inf)

    def bounds(self) -> tuple[Floats, Floats]:
        """Of each piece's arc. The first carries all the flow up to its end, and the others what they add."""
        ends = np.append(self.knots[1:-1], self.upper)
        return np.append(self.lower, np.zeros(len(ends) - 1)), np.diff(ends, prepend=0.0)


def concave_envelope(knots: Floats, values: Floats, lower: float, upper: float) -> Polyline:
    """Of a curve at `GRID` even points, in as few even pieces as `SAG` allows."""
    rises = isotonic_regression(np.diff(values), increasing=False).x
    envelope = values[0] + np.append(0.0, np.cumsum(rises))
    step = GRID - 1
    allowed = SAG * np.abs(envelope).max()
    while step > 1 and (envelope - np.interp(knots, knots[::step], envelope[::step])).max() > allowed:
        step //= 2
    return Polyline(knots[::step], envelope[::step], lower, upper)


def tangents(squared: float, linear: float, lower: float, upper: float, likely: float) -> Polyline:
    """Of squared * flow ** 2, from below. `linear` is the arc's other cost, and `likely` the most that it may carry."""
    span = upper - lower if upper < np.inf else likely
    dearest = abs(linear) + 2 * squared * (abs(lower) + span)
    count = int(np.ceil(2 * squared * span / (PRICE_STEP * dearest))) if span > 0 else 1
    points = lower + span * np.append(np.linspace(0, 1, count + 1), BEYOND if upper == np.inf else [])
    before, after = np.append(points[0], points), np.append(points, points[-1])
    return Polyline((before + after) / 2, squared * before * after, lower, upper)
