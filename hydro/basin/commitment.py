"""The rules by which a thermal unit, plant or pump is switched on and off."""

from dataclasses import dataclass

from hydro.arrays import Floats

COMMITTED = ("thermal", "plants", "pumps")
"""The sections whose elements can have a `commitment`."""


@dataclass(frozen=True, eq=False)
class Commitment:
    """Times are in hours."""

    start_costs: tuple[tuple[float, float], ...]  # (time off, money), by time; never empty
    stop_cost: float
    min_up: float
    min_down: float
    was_on: bool | None  # just before the horizon; None leaves the first interval free
    held: float  # for how long it had been so
    fixed: Floats  # 1, 0 or NaN (free) in each interval
    not_with: tuple[str, ...] = ()  # plants that have no flow while this pump is on
