"""The time-expanded network: a node for each reservoir and interval, and an arc for each way out of it."""

from dataclasses import dataclass, field

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats, Ints
from hydro.basin.bands import Band
from hydro.basin.water import Reservoir, Route, Storage
from hydro.model.builder import SEA, Builder
from hydro.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Bundle:
    """Parallel arcs, shape (pieces, intervals), whose sum is one quantity with a convex piecewise-linear cost.

    The first piece costs nothing, and carries the hard lower bound. A soft band adds a piece that earns the penalty
    for filling up to its minimum, and one that pays it beyond its maximum.
    """

    arcs: Ints
    lower: Floats
    upper: Floats


@dataclass(eq=False)
class RiverNetwork:
    """Where each part of the basin is in the problem: an array of nodes or arcs, one for each interval."""

    scenario: Scenario
    builder: Builder
    volume_per_flow: Floats
    nodes: dict[str, Ints] = field(default_factory=dict)
    end_nodes: dict[str, int] = field(default_factory=dict)  # where water goes that is left, if it is worth anything
    left: dict[str, int] = field(default_factory=dict)  # the arc from there to the sea
    storage: dict[str, Bundle] = field(default_factory=dict)
    gauges: dict[str, Bundle] = field(default_factory=dict)  # the outflows that have bounds
    spill: dict[str, Ints] = field(default_factory=dict)
    outflow: dict[str, list[Ints]] = field(default_factory=dict)  # the spill, and the plants that join it
    plants: dict[str, Ints] = field(default_factory=dict)
    pumps: dict[str, Ints] = field(default_factory=dict)
    canals: dict[str, Ints] = field(default_factory=dict)
    releases: list[tuple[Route, list[Ints]]] = field(default_factory=list)

    def arrival(self, delay: float) -> Ints:
        """The interval that holds each midpoint plus a delay; the count of intervals if that is past the horizon."""
        hours = self.scenario.horizon.hours
        if delay == 0:
            return np.arange(len(hours))
        ends = np.cumsum(hours)
        return np.searchsorted(ends, ends - hours / 2 + delay + 1e-9, side="right")


def build_network(scenario: Scenario, builder: Builder) -> RiverNetwork:
    net = RiverNetwork(scenario, builder, scenario.horizon.hours * HM3_PER_FLOW_HOUR)
    for reservoir in scenario.reservoirs.values():
        _add_nodes(net, reservoir)
    tailwater = {name: _add_releases(net, reservoir) for name, reservoir in scenario.reservoirs.items()}
    for name, plant in scenario.plants.items():
        if plant.route is None:
            net.plants[name] = _add_flow(net, plant.reservoir, tailwater[plant.reservoir], plant.flow)
            net.outflow[plant.reservoir].append(net.plants[name])
        else:
            net.plants[name] = _add_diversion(net, plant.reservoir, plant.route, plant.flow)
    for name, canal in scenario.canals.items():
        net.canals[name] = _add_diversion(net, canal.source, canal.route, canal.flow, -canal.value)
    for name, pump in scenario.pumps.items():
        route = Route(pump.to, 0.0, np.zeros(len(builder.probabilities)))
        net.pumps[name] = _add_diversion(net, pump.source, route, pump.flow)
    return net


def _add_nodes(net: RiverNetwork, reservoir: Reservoir) -> None:
    builder, name, value = net.builder, reservoir.name, reservoir.water_value
    nodes = net.nodes[name] = builder.add_nodes(net.scenario.horizon.count)
    supply = reservoir.inflow * net.volume_per_flow
    net.end_nodes[name] = SEA
    if value is not None:
        end = builder.add_nodes(1)
        net.end_nodes[name] = int(end[0])
        worth = value.coefficients[0, 0] if value.is_constant else 0.0
        net.left[name] = int(builder.add_arcs(end, SEA, -np.inf, np.inf, -worth)[0])
    if reservoir.storage is not None:
        supply[:, 0] += reservoir.storage.initial
        net.storage[name] = _add_storage(net, name, reservoir.storage)
    builder.add_supply(nodes, supply)


def _add_storage(net: RiverNetwork, name: str, storage: Storage) -> Bundle:
    lower, upper = storage.bounds.min.copy(), storage.bounds.max.copy()
    if storage.final is not None:
        lower[-1], upper[-1] = max(lower[-1], storage.final.min), min(upper[-1], storage.final.max)
    tails, heads = net.nodes[name], np.append(net.nodes[name][1:], net.end_nodes[name])
    safe = storage.safe
    if safe is None or safe.penalty is None:
        return Bundle(net.builder.add_arcs(tails, heads, lower, upper)[None], lower, upper)
    return _add_soft(
        net.builder, tails, heads, lower, upper, safe.min, safe.max, safe.penalty * net.scenario.horizon.hours
    )


def _add_releases(net: RiverNetwork, reservoir: Reservoir) -> Ints:
    """Add the spillway, and return the nodes that it and the plants discharge to.

    Bounds on the outflow need a gauge: a node below the dam, with the bounded arcs from there on.
    """
    builder, name, band = net.builder, reservoir.name, reservoir.outflow
    tailwater = heads = _destination(net, reservoir.route)
    if band is not None and (band.min.any() or band.max.min() < np.inf):
        tailwater = builder.add_nodes(len(heads))
        least, most = band.min * net.volume_per_flow, band.max * net.volume_per_flow
        if band.penalty is None:
            net.gauges[name] = Bundle(builder.add_arcs(tailwater, heads, least, most)[None], least, most)
        else:
            lower, upper = np.zeros(len(heads)), np.full(len(heads), np.inf)
            net.gauges[name] = _add_soft(builder, tailwater, heads, lower, upper, least, most, band.penalty + lower)
    net.spill[name] = _add_flow(net, name, tailwater, reservoir.spill, reservoir.spill_cost)
    net.outflow[name] = [net.spill[name]]
    net.releases.append((reservoir.route, net.outflow[name]))
    return tailwater


def _add_soft(
    builder: Builder,
    tails: Ints,
    heads: Ints,
    lower: Floats,
    upper: Floats,
    least: Floats,
    most: Floats,
    penalty: Floats,
) -> Bundle:
    """Hard bounds lower..upper, with a penalty for each hm3 outside least..most."""
    low, high = np.minimum(np.maximum(least, lower), upper), np.minimum(np.maximum(most, lower), upper)
    pieces = [builder.add_arcs(tails, heads, lower, lower + (high - low))]
    if (low > lower).any():
        pieces.append(builder.add_arcs(tails, heads, 0.0, low - lower, -penalty))
    if (high < upper).any():
        pieces.append(
            builder.add_arcs(
                tails, heads, 0.0, np.where(high < upper, upper, 0) - np.where(high < upper, high, 0), penalty
            )
        )
    builder.constant += penalty @ (np.maximum(least - lower, 0.0) + np.maximum(lower - most, 0.0))
    return Bundle(np.array(pieces), lower, upper)


def _add_flow(net: RiverNetwork, source: str, heads: Ints, band: Band, cost: Floats | float = 0.0) -> Ints:
    per_flow = net.volume_per_flow
    return net.builder.add_arcs(net.nodes[source], heads, band.min * per_flow, band.max * per_flow, cost)


def _add_diversion(net: RiverNetwork, source: str, route: Route, band: Band, cost: Floats | float = 0.0) -> Ints:
    arcs = _add_flow(net, source, _destination(net, route), band, cost)
    net.releases.append((route, [arcs]))
    return arcs


def _destination(net: RiverNetwork, route: Route) -> Ints:
    """The node that each interval's release reaches. Those before the first are given the prior flow."""
    if route.to is None:
        return np.full(net.scenario.horizon.count, SEA)
    nodes = net.nodes[route.to]
    if route.delay == 0:
        return nodes
    arrival = net.arrival(route.delay)
    early = slice(0, arrival[0])
    net.builder.add_supply(nodes[early], route.prior_flow[:, None] * net.volume_per_flow[early])
    return np.append(nodes, net.end_nodes[route.to])[arrival]
