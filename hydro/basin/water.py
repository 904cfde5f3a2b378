"""Reservoirs, and the ways by which water leaves them."""

from dataclasses import dataclass

from hydro.arrays import Floats
from hydro.basin.bands import Band, Range
from hydro.basin.curves import Curve


@dataclass(frozen=True, eq=False)
class Route:
    """Where released water goes, and when it gets there."""

    to: str | None
    delay: float  # hours
    prior_flow: Floats  # (hydrologies,): what arrives before the first release does


@dataclass(frozen=True, eq=False)
class Storage:
    bounds: Band  # at the end of each interval
    initial: float
    final: Range | None
    safe: Band | None  # its penalty is per hm3 and hour


@dataclass(frozen=True, eq=False)
class Reservoir:
    name: str
    storage: Storage | None  # None is run of river, whose volume is 0
    water_value: Curve | None  # money per hm3 at a volume; what is left earns its integral from 0
    level: Curve | None
    inflow: Floats  # (hydrologies, intervals); each one's whole inflow
    route: Route
    spill: Band
    spill_cost: Floats  # per hm3
    outflow: Band | None


@dataclass(frozen=True, eq=False)
class Canal:
    name: str
    source: str
    route: Route
    flow: Band
    value: Floats  # per hm3
