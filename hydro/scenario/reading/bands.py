"""Bands, wherever they stand."""

import math
from typing import Any

import numpy as np

from hydro.arrays import Floats
from hydro.basin.bands import Band, Range
from hydro.scenario.document.errors import Key
from hydro.scenario.reading.fields import Amount
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.reading.spec import Spec
from hydro.scenario.values.measures import Measure

_ROUNDING = 1e-12


class BandSpec(Spec):
    min: Series = None
    max: Series = None


class SoftBandSpec(BandSpec):
    penalty: Amount | None = None
    """Makes the band soft: the cost of each unit of breach."""


class FlowSpec(BandSpec):
    ramp: Amount | None = None
    """The greatest change per hour."""
    initial: Amount | None = None
    """The value just before the horizon, from which the ramp starts."""


class RangeSpec(Spec):
    min: Amount | None = None
    max: Amount | None = None


class SoftRangeSpec(RangeSpec):
    penalty: Amount | None = None
    """Makes the band soft: the cost of each unit of breach."""


def read_band(
    reader: Reader,
    spec: BandSpec | None,
    measure: Measure,
    key: Key,
    floor: float = 0.0,
    per: Measure | None = None,
    at_end: bool = False,
) -> Band:
    """`floor` is the least that the quantity can be, and `per` the measure of the band's penalty.

    A dated bound is its mean over each interval or, with `at_end`, the one in force just before the end.
    """
    if spec is None:
        return Band(reader.constant(floor), reader.constant(math.inf))
    low = read_bound(reader, spec.min, measure, (*key, "min"), floor, floor, at_end)
    high = read_bound(reader, spec.max, measure, (*key, "max"), floor, math.inf, at_end)
    if (crossed := np.flatnonzero(exceeds(low, high))).size:
        at = crossed[0]
        message = f"`min` {measure.show(low[at])} is above `max` {measure.show(high[at])}"
        reader.refuse(key, message + _from(reader, crossed))
        low = high = reader.constant(math.nan)
    penalty = reader.optional(getattr(spec, "penalty", None), per, (*key, "penalty")) if per else None
    ramp = initial = None
    if hasattr(spec, "ramp") and hasattr(spec, "initial"):
        ramp = reader.optional(spec.ramp, measure.per_hour(), (*key, "ramp"))
        initial = reader.optional(spec.initial, measure, (*key, "initial"))
        if initial is not None and ramp is None:
            reader.lacks((*key, "initial"), "is the value from which a ramp starts; give `ramp` too, or leave it out")
    return Band(np.minimum(low, high), high, penalty, ramp, initial)


def read_bound(
    reader: Reader, series: Any, measure: Measure, key: Key, floor: float, default: float, at_end: bool = False
) -> Floats:
    bound = read_series(reader, series, measure, key, default, at_end)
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
    reader: Reader,
    spec: RangeSpec,
    measure: Measure,
    key: Key,
    words: dict[Any, float] | None = None,
    per: Measure | None = None,
) -> Range:
    """Bounds on one number. `words` stand for numbers, and `per` measures the penalty if it is not per volume."""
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
    penalty = reader.optional(getattr(spec, "penalty", None), per or reader.measures.per_volume, (*key, "penalty"))
    return Range(min(low, high), high, penalty)
