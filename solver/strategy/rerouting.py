"""Send an arc's flow another way: cheapest paths in the residual network, at the secant slopes of the local model.

At a local optimum no cycle pays for a small flow. Where the cost is concave, one may still pay for a large flow.
"""

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.compiled import Struct, entry, inlined, kernel
from solver.form.network import Network
from solver.sparse import Sparse, add_line, compress, fill

LEAST_ROOM = 1 / 30
"""Paths avoid arcs that cannot take this share of the flow to be moved."""

TOLL = 2e-5
"""Added for each arc, as a share of the dearest path, so that the shortest wins among paths that cost nothing."""


class Router(Struct):
    net: Network
    hessian: Sparse
    curvature: Floats  # its diagonal
    incident: Sparse  # the arcs at each node: +1 if they leave it, -1 if they enter
    x: Floats
    slope: Floats  # of the Lagrangian at x
    distance: Floats
    via: Ints  # the entry of `incident` by which each node was reached
    queue: Ints
    queued: Flags


def new_router(net: Network, hessian: Sparse, curvature: Floats) -> Router:
    """The caller sets `x` and `slope`."""
    x, slope = np.empty((2, len(curvature)))
    nodes = len(net.supply)
    arcs = np.flatnonzero((net.tail != net.head) & (net.lower < net.upper))
    incident, slot = compress(np.concatenate([net.tail[arcs], net.head[arcs]]), np.tile(arcs, 2), (nodes, len(x)))
    incident.value[slot] = np.repeat([1.0, -1.0], len(arcs))
    via, queue = np.empty((2, nodes), np.int64)
    return Router(net, hessian, curvature, incident, x, slope, np.empty(nodes), via, queue, np.zeros(nodes, np.bool_))


@entry
def reroute(router: Router, arc: int, dearest: float) -> float:
    """Move as much of an arc's flow as fits to the cheapest other path between its ends.

    Returns the rise of the Lagrangian's model, or infinity if every path costs more than `dearest` for a unit.
    """
    net = router.net
    incident = router.incident
    amount = _room(router, arc, -1.0)
    if not amount > 0.0 or not _find_path(router, arc, amount, dearest):
        return np.inf
    node = net.head[arc]
    while node != net.tail[arc]:
        link = incident.at[router.via[node]]
        sign = incident.value[router.via[node]]
        amount = min(amount, _room(router, link, sign))
        node = _other_end(net, link, node)
    node = net.head[arc]
    rise = _move(router, arc, -amount)
    while node != net.tail[arc]:
        link = incident.at[router.via[node]]
        sign = incident.value[router.via[node]]
        rise = rise + _move(router, link, sign * amount)
        node = _other_end(net, link, node)
    return rise


@kernel
def _find_path(router: Router, arc: int, amount: float, dearest: float) -> bool:
    """Correct labels, first in and first out. A secant slope counts only if positive, so no cycle is negative."""
    net = router.net
    incident = router.incident
    distance = router.distance
    queue = router.queue
    queued = router.queued
    fill(distance, dearest)
    distance[net.tail[arc]] = 0.0
    queue[0] = net.tail[arc]
    taken = 0
    added = 1
    while taken < added:
        node = queue[taken % len(queue)]
        taken = taken + 1
        queued[node] = False
        for k in range(incident.start[node], incident.start[node + 1]):
            link = incident.at[k]
            other = _other_end(net, incident.at[k], node)
            reach = distance[node] + max(_secant_slope(router, link, incident.value[k], amount), 0.0) + TOLL * dearest
            if link != arc and reach < min(distance[other], distance[net.head[arc]]):
                distance[other] = reach
                router.via[other] = k
                if not queued[other]:
                    queue[added % len(queue)] = other
                    queued[other] = True
                    added = added + 1
    return distance[net.head[arc]] < dearest


@inlined
def _secant_slope(router: Router, arc: int, sign: float, amount: float) -> float:
    room = _room(router, arc, sign)
    if room <= LEAST_ROOM * amount:
        return np.inf
    return sign * router.slope[arc] + router.curvature[arc] * min(amount, room) / 2.0


@inlined
def _room(router: Router, arc: int, sign: float) -> float:
    return router.net.upper[arc] - router.x[arc] if sign > 0.0 else router.x[arc] - router.net.lower[arc]


@inlined
def _other_end(net: Network, arc: int, node: int) -> int:
    return net.tail[arc] + net.head[arc] - node


@inlined
def _move(router: Router, arc: int, change: float) -> float:
    """Returns the rise of the model, and keeps its slopes up to date."""
    rise = change * (router.slope[arc] + router.curvature[arc] * change / 2.0)
    router.x[arc] += change
    add_line(router.hessian, arc, change, router.slope)
    return rise
