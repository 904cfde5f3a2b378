"""The planner's units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """A unit of the planner's: `size` is one of it in hm3, m3/s or m."""

    label: str
    size: float


@dataclass(frozen=True)
class Units:
    volume: Unit
    flow: Unit
    level: Unit
    currency: str
