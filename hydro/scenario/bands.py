"""Bands and curves, wherever they stand."""

import math
from typing import Any

import numpy as np

from hydro.arrays import Floats
from hydro.scenario import limits, shapes
from hydro.scenario.basin import Band, Range
from hydro.scenario.curves import Curve
from hydro.scenario.errors import Key, UnreadableError
from hydro.scenario.measures import Measure
from hydro.scenario.reader import Reader
from hydro.scenario.schema import BandSpec, CurveSpec, RangeSpec
from hydro.scenario.series import read_series

_ROUNDING = 1e-12


def read_band(
    reader: Reader, spec: BandSpec | None, measure: Measure, key: Key, floor: float = 0.0, per: Measure | None = None
) -> Band:
    """`floor` is the least that the quantity can be, and `per` the measure of the band's penalty."""
    if spec is None:
        return Band(reader.constant(floor), reader.constant(math.inf))
    low = read_bound(reader, spec.min, measure, (*key, "min"), floor, floor)
    high = read_bound(reader, spec.max, measure, (*key, "max"), floor, math.inf)
    if (crossed := np.flatnonzero(exceeds(low, high))).size:
        at = crossed[0]
        message = f"`min` {measure.show(low[at])} is above `max` {measure.show(high[at])}"
        reader.refuse(key, message + _from(reader, crossed))
        low = high = reader.constant(math.nan)
    penalty = reader.optional(getattr(spec, "penalty", None), per, (*key, "penalty")) if per else None
    ramp = initial = None
    if hasattr(spec, "ramp") and hasattr(spec, "initial"):
        ramp = reader.optional(spec.ramp, reader.measures.ramp, (*key, "ramp"))
        initial = reader.optional(spec.initial, measure, (*key, "initial"))
        if initial is not None and ramp is None:
            reader.lacks((*key, "initial"), "is the flow from which a ramp starts; give `ramp` too, or leave it out")
    return Band(np.minimum(low, high), high, penalty, ramp, initial)


def read_bound(reader: Reader, series: Any, measure: Measure, key: Key, floor: float, default: float) -> Floats:
    bound = read_series(reader, series, measure, key, default)
    if (below := np.flatnonzero(bound < floor)).size:
        reader.refuse(key, f"cannot be negative; found {measure.show(bound[below[0]])}{_from(reader, below)}")
        return reader.constant(math.nan)
    return bound


def exceeds(low: Any, high: Any) -> Any:
    """Whether `low` is above `high` by more than a change of units can explain."""
    return (low > high) & (low * (1 - _ROUNDING * np.sign(low)) > high)


def _from(reader: Reader, intervals: np.ndarray) -> str:
    return "" if len(intervals) == reader.count else f" in the interval from {reader.when(intervals[0])}"


def read_range(
    reader: Reader, spec: RangeSpec, measure: Measure, key: Key, words: dict[Any, float] | None = None
) -> Range:
    """Bounds on one volume. `words` stand for numbers."""
    known = words or {}

    def bound(amount: float | str | None, name: str, default: float) -> float:
        if amount is None:
            return default
        return known[amount] if amount in known else reader.number(amount, measure, (*key, name), beyond=default)

    low, high = bound(spec.min, "min", -math.inf), bound(spec.max, "max", math.inf)
    if spec.min is None and spec.max is None:
        reader.lacks(key, "expected `min`, `max` or both")
    if exceeds(low, high):
        reader.refuse(key, f"`min` {measure.show(low)} is above `max` {measure.show(high)}")
    penalty = reader.optional(getattr(spec, "penalty", None), reader.measures.per_volume, (*key, "penalty"))
    return Range(min(low, high), high, penalty)


def read_curve(reader: Reader, spec: CurveSpec | float | str, x: Measure, y: Measure, key: Key) -> Curve:
    if not isinstance(spec, CurveSpec):
        return shapes.polynomial([reader.number(spec, y, key)])
    if (spec.polynomial is None) == (spec.points is None):
        advice = "; to drop one that `extends` brings in, set it to `null`" if spec.points else ""
        reader.lacks(key, f"expected a number, or one of `polynomial` and `points`{advice}", within=key)
    elif spec.polynomial is not None:
        with reader.at(*key, "polynomial"):
            if not 0 < len(spec.polynomial) <= limits.DEGREE + 1:
                raise UnreadableError(f"expected from 1 to {limits.DEGREE + 1} coefficients, the constant first")
            powers = np.arange(len(spec.polynomial))
            return _finite(shapes.polynomial(np.array(spec.polynomial, dtype=float) * y.plain / x.plain**powers))
    elif spec.points is not None:
        with reader.at(*key, "points"):
            return _table(reader, spec.points, x, y, (*key, "points"))
    return shapes.polynomial([math.nan])


def _table(reader: Reader, points: list[list[Any]], x: Measure, y: Measure, key: Key) -> Curve:
    if not 2 <= len(points) <= limits.CURVE_POINTS:
        raise UnreadableError(f"expected from 2 to {limits.CURVE_POINTS:,} points; found {len(points):,}")
    table = np.full((len(points), 2), math.nan)
    for index, point in enumerate(points):
        if len(point) == 2:
            table[index] = reader.number(point[0], x, (*key, index)), reader.number(point[1], y, (*key, index))
        else:
            reader.refuse((*key, index), f"expected [x, y], with a point for decimals; found {len(point)} numbers")
    if np.isnan(table).any():
        return shapes.polynomial([math.nan])
    if (np.diff(table[:, 0]) < 0).all():
        table = table[::-1]
    if (back := np.flatnonzero(np.diff(table[:, 0]) <= 0)).size:
        before, after = table[back[0] : back[0] + 2, 0]
        raise UnreadableError(f"expected each x above the one before; {x.show(after)} follows {x.show(before)}")
    return _finite(shapes.through_points(table[:, 0].copy(), table[:, 1].copy()))


def _finite(curve: Curve) -> Curve:
    if not (np.abs(curve.coefficients) < 1e100).all():
        raise UnreadableError("is too steep to compute with")
    return curve
