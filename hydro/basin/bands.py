"""Bounds, on a series or on one number."""

from dataclasses import dataclass

from hydro.arrays import Floats


@dataclass(frozen=True, eq=False)
class Band:
    """Bounds in every interval. A penalty softens `min` and `max`; the ramp is always hard."""

    min: Floats
    max: Floats
    penalty: float | None = None
    ramp: float | None = None  # m3/s per hour, between the midpoints of neighbouring intervals
    initial: float | None = None  # the flow in an interval as long as the first, just before the horizon


@dataclass(frozen=True)
class Range:
    """Bounds on one number."""

    min: float
    max: float
    penalty: float | None = None
