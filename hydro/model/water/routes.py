"""Where released water arrives, and when."""

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.water import Route
from hydro.model.builder import Builder
from hydro.model.network import RiverNetwork
from hydro.model.program import SEA


def destination(builder: Builder, route: Route) -> Ints:
    """The node that each interval's release reaches. Those before the first are given the prior flow."""
    net = builder.net
    if route.to is None:
        return np.full(builder.count, SEA)
    nodes = net.nodes[route.to]
    if route.delay == 0:
        return nodes
    arrival = net.arrival(route.delay)
    early = slice(0, arrival[0])
    builder.program.add_supply(nodes[early], route.prior_flow[:, None] * net.volume_per_flow[early])
    return np.append(nodes, net.end_nodes[route.to])[arrival]


def arrivals(net: RiverNetwork, flows: Floats) -> Floats:
    """hm3 that reach each reservoir in each interval, and last those that come after the horizon."""
    count = net.scenario.horizon.count
    place = {name: number for number, name in enumerate(net.nodes)}
    arriving = np.zeros((len(flows), len(place), count + 1))
    for route, parts in net.releases:
        if route.to is None:
            continue
        into, arrival = arriving[:, place[route.to]], net.arrival(route.delay)
        into[:, : arrival[0]] += route.prior_flow[:, None] * net.volume_per_flow[: arrival[0]]
        for arcs in parts:
            for hydrology, x in enumerate(flows):
                into[hydrology] += np.bincount(arrival, x[arcs], count + 1)
    return arriving
