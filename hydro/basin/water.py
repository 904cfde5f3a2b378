"""Reservoirs, and the ways by which water leaves them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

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
    initial: float | None  # None is a cycle: it starts with what it ends with, and has no `final`
    final: Range | None
    safe: Band | None  # its penalty is per hm3 and hour


@dataclass(frozen=True, eq=False)
class Evaporation:
    depth: Floats  # mm a day
    area: Curve  # km2 at a volume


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
    evaporation: Evaporation | None = None


@dataclass(frozen=True, eq=False)
class Canal:
    name: str
    source: str
    route: Route
    flow: Band
    value: Floats  # per hm3


@dataclass(frozen=True, eq=False)
class Cuts:
    """A future cost: the greatest of constants[i] - values[i] . the hm3 left in, or on their way to, `reservoirs`."""

    reservoirs: tuple[str, ...]
    constants: Floats
    values: Floats  # (cuts, reservoirs)


def delayed_routes(
    reservoirs: Mapping[str, Reservoir], plants: Mapping[str, Any], canals: Mapping[str, Canal]
) -> dict[tuple[str, str], Route]:
    """The routes on which water takes time to reach a reservoir, by the section and name of what releases it."""
    sections: dict[str, Mapping[str, Any]] = {"reservoirs": reservoirs, "plants": plants, "canals": canals}
    return {
        (section, name): part.route
        for section, parts in sections.items()
        for name, part in parts.items()
        if part.route is not None and part.route.to is not None and part.route.delay > 0
    }
