"""Making curves from polynomials and tables, and finding where they rise and fall."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from hydro.arrays import Floats
from hydro.basin.curves import Curve
from hydro.scenario.document.errors import UnreadableError, figure

LARGEST_VOLUME = 1e8  # hm3: more than the Caspian Sea holds
LARGEST_FLOW = 1e6  # m3/s: several Amazons in flood


def polynomial(coefficients: ArrayLike) -> Curve:
    return Curve(np.empty(0), np.zeros(1), np.array([coefficients], dtype=float))


def through_points(x: Floats, y: Floats) -> Curve:
    """The monotone cubic of Fritsch and Butland, continued in straight lines. `x` rises.

    SciPy's PCHIP gives the same pieces, but importing `scipy.interpolate` would add a seventh to every command's start.
    """
    width = np.diff(x)
    secant = np.diff(y) / width
    slope = _knot_slopes(width, secant)
    coefficients = np.zeros((len(x) + 1, 4))
    coefficients[:, 0] = np.r_[y[0], y]
    coefficients[:, 1] = np.r_[slope[0], slope]
    coefficients[1:-1, 2] = (3 * (secant - slope[:-1]) + (slope[:-1] - slope[1:])) / width
    coefficients[1:-1, 3] = (slope[:-1] + slope[1:] - 2 * secant) / width**2
    return Curve(x, np.r_[x[0], x], coefficients)


def _knot_slopes(width: Floats, secant: Floats) -> Floats:
    """A weighted harmonic mean of the neighbouring secants, and 0 where they differ in sign."""
    if len(secant) == 1:
        return np.repeat(secant, 2)
    before, after = secant[:-1], secant[1:]
    weight_before, weight_after = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    inner = np.divide(
        (weight_before + weight_after) * before * after,
        weight_before * after + weight_after * before,
        out=np.zeros(len(before)),
        where=before * after > 0,
    )
    return np.r_[_end_slope(width, secant), inner, _end_slope(width[::-1], secant[::-1])]


def _end_slope(width: Floats, secant: Floats) -> float:
    """The slope of the parabola through the first three points, cut back to keep the piece monotone."""
    slope = ((2 * width[0] + width[1]) * secant[0] - width[0] * secant[1]) / (width[0] + width[1])
    if np.sign(slope) != np.sign(secant[0]):
        return 0.0
    if np.sign(secant[0]) != np.sign(secant[1]) and abs(slope) > 3 * abs(secant[0]):
        return float(3 * secant[0])
    return float(slope)


def stations(curve: Curve, low: float, high: float) -> Floats:
    """Rising points from `low` to `high`, between any two of which the curve is monotone."""
    return np.array([low, *(x for x in curve.turns if low < x < high), high])


def first_fall(curve: Curve, low: float, high: float, sign: float = 1.0) -> float | None:
    """Where the curve first falls between `low` and `high`; with `sign` -1, where it first rises."""
    x = stations(curve, low, high)
    y = sign * curve(x)
    falls = np.flatnonzero(np.diff(y) < -1e-12 * np.abs(y[:-1]))
    return float(x[falls[0]]) if len(falls) else None


def held_flat_past_peak(curve: Curve) -> Curve:
    """A polynomial that keeps the value of its first peak from there on. One that only falls peaks at 0."""
    if curve.is_constant:
        return curve
    x = stations(curve, 0.0, 1e9)
    rises = np.diff(curve(x)) > 0
    peaks = x[1:-1][rises[:-1] & ~rises[1:]] if rises.any() else x[:1]
    if not len(peaks):
        return curve
    flat = np.zeros_like(curve.coefficients)
    flat[0, 0] = curve(peaks[0])
    return Curve(peaks[:1].copy(), np.array([0.0, peaks[0]]), np.vstack([curve.coefficients, flat]))


def volumes_at(level: Curve, heights: Floats) -> Floats:
    """The least volumes at which a level curve rises through `heights`."""
    if np.isnan(level.coefficients).any():  # a curve that has already been refused
        return heights * np.nan
    x = stations(level, 0.0, LARGEST_VOLUME)
    y = level(x)
    low, high = np.full(heights.shape, np.nan), np.full(heights.shape, np.nan)
    for (x0, y0), (x1, y1) in reversed(list(pairwise(zip(x, y, strict=True)))):
        slack = 1e-13 * abs(y0)
        inside = (heights >= y0 - slack) & (heights <= y1 + slack) & (y1 > y0)
        low[inside], high[inside] = x0, x1
        low[inside & (heights >= y1 - slack)] = x1
        high[inside & (heights <= y0 + slack)] = x0
    if (lost := np.isnan(low) & ~np.isnan(heights)).any():
        height = heights[lost][0]
        end = f"begins at {figure(y[0])} m" if height < y[0] else f"rises no higher than {figure(y.max())} m"
        raise UnreadableError(f"no volume has a level of {figure(height)} m: the `level` curve {end}")
    for _ in range(90):
        middle = (low + high) / 2
        below = level(middle) < heights
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high


def extremes(curve: Curve, low: float, high: float) -> tuple[float, float]:
    """The least and the greatest value from `low` to `high`. In plain floats, for it runs before every solve."""
    breaks, origins, pieces = curve.breaks.tolist(), curve.origins.tolist(), curve.coefficients.tolist()
    values = []
    for x in (low, *(x for x in curve.turns if low < x < high), high):
        piece, y = bisect_right(breaks, x), 0.0
        for coefficient in reversed(pieces[piece]):
            y = y * (x - origins[piece]) + coefficient
        values.append(y)
    return min(values), max(values)
