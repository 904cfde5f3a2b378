"""Back onto the equations by the shortest way, which is spread over all variables that have room."""

import numpy as np

from solver.arrays import Floats
from solver.interior.kkt_system import FROZEN, KKTSystem, refactorise, solve_system
from solver.sparse import multiply

RELEASES = 5
REFINEMENTS = 3
RELEASED_ROOM = 1e-3


def restore(system: KKTSystem, x: Floats, on_bound: float) -> None:
    """Minimise the sum of (dx / room) ** 2, where room is the distance to the nearer bound, up to 1.

    Where too many variables are on bounds for that, those that would lessen what is left are let go.
    """
    free = system.free
    lower = system.net.lower[free]
    upper = system.net.upper[free]
    released = np.zeros(len(free), np.bool_)
    for _ in range(RELEASES):
        above, below = x[free] - lower, upper - x[free]
        room = np.clip(np.maximum(np.minimum(above, below), RELEASED_ROOM * released), on_bound, 1.0)
        refactorise(system, np.where(room > on_bound, room**-2, FROZEN), 1e3, 0.0)
        for _ in range(REFINEMENTS):
            move = np.concatenate([np.zeros(len(free)), _shortfall(system, x)])
            solve_system(system, move)
            if not np.isfinite(move.sum()):
                return
            x[free] = np.clip(x[free] + move[: len(free)] * (room > on_bound), lower, upper)
        left = _shortfall(system, x)
        if np.abs(left).max(initial=0.0) <= on_bound:
            return
        pull = _pull(system, left)
        released = np.where(pull > 0, upper - x[free], x[free] - lower) > on_bound
        released &= np.abs(pull) > max(on_bound, 0.03 * np.abs(left).max())


def _shortfall(system: KKTSystem, x: Floats) -> Floats:
    """Of each equation."""
    net = system.net
    sent, received = (np.bincount(end, x * (net.tail != net.head), len(net.supply)) for end in (net.tail, net.head))
    return np.concatenate([(net.supply - sent + received)[system.nodes], net.rhs - multiply(net.rows, x)])


def _pull(system: KKTSystem, shortfall: Floats) -> Floats:
    """How fast half the sum of squared shortfalls falls as each variable rises."""
    net = system.net
    (on_nodes, on_rows) = system.duals(shortfall)
    return (on_nodes[net.tail] - on_nodes[net.head] + multiply(net.columns, on_rows))[system.free]
