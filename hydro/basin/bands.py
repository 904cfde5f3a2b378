"""Bounds, on a series or on one number."""

from dataclasses import dataclass, replace

from hydro.arrays import Flags, Floats
from hydro.basin.curves import Curve


@dataclass(frozen=True, eq=False)
class Band:
    """Bounds in every interval. A penalty softens `min` and `max`; the ramp is always hard."""

    min: Floats
    max: Floats
    penalty: float | None = None
    ramp: float | None = None  # per hour, between the midpoints of neighbouring intervals
    initial: float | None = None  # the value in an interval as long as the first, just before the horizon
    capacity: Curve | None = None  # of an outlet: the most m3/s at a surface of its reservoir, where that is above 0

    def where(self, intervals: Flags) -> "Band":
        return replace(self, min=self.min[intervals], max=self.max[intervals])


@dataclass(frozen=True)
class Range:
    """Bounds on one number."""

    min: float
    max: float
    penalty: float | None = None
