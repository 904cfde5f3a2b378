"""An order of elimination that keeps the fill of a symmetric matrix low.

Nine in ten unknowns of a network have few neighbours. They go first, in rounds of unknowns that do not touch each
other, which a processor can overlap. Approximate minimum fill orders the rest. Given everything, it would spend most
of its time scanning the long rows again for each neighbour that they lose.
"""

from collections.abc import Callable

import numpy as np

from solver.arrays import Ints, Places, signed
from solver.compiled import Struct, entry, inlined, kernel
from solver.ldl.minimum_fill import minimum_fill_order

FEW_NEIGHBOURS = 8
WORTH_A_ROUND = 0.05
"""When a round takes less than this share of the unknowns, the next admits one more neighbour."""

NO_CHOICE = 24
"""So few unknowns are left that their order does not matter."""

WAITING, TOUCHED, GONE = range(3)


class Graph(Struct):
    """Unknown u has degree[u] neighbours, listed in `at` from start[u] on."""

    start: Places
    degree: Places
    at: Places


def elimination_order(
    first: Ints, second: Ints, size: int, most_operations: float = np.inf, check: Callable[[], None] = lambda: None
) -> Ints | None:
    """For a matrix with entries at (first[k], second[k]), each pair given once.

    None if a factorisation would take more than `most_operations`. `check` is called now and then, and may raise.
    """
    graph, spare = (Graph(*(np.zeros(n, np.uint32) for n in (size, size, 3 * len(first)))) for _ in range(2))
    order, left, state, seen = np.zeros((4, size), np.int64)
    done = _eliminate_in_rounds(first, second, graph, spare, order, left, state, seen)
    left = left[: size - done]
    if len(left) > NO_CHOICE:
        number = np.empty(size, np.int64)
        number[left] = np.arange(len(left))
        degree = graph.degree[left].astype(np.int64)
        rest = minimum_fill_order(degree, number[graph.at[: degree.sum()]], most_operations, check)
        if rest is None:
            return None
        left = left[rest]
    return np.concatenate([order[:done], left])


@entry
def _eliminate_in_rounds(
    first: Ints, second: Ints, graph: Graph, spare: Graph, order: Ints, left: Ints, state: Ints, seen: Ints
) -> int:
    """Returns how much of `order` is filled. The others are then in `left`, and their lists lie in that order."""
    edges = _link(first, second, graph)
    count = len(order)
    done = 0
    limit = 2
    for u in range(count):
        left[u] = u
    while limit <= FEW_NEIGHBOURS and count > 0:
        for old, new in ((graph, spare), (spare, graph)):
            taken = _choose(old, left[:count], state, min(limit, FEW_NEIGHBOURS), len(new.at) - edges, order[done:])
            edges = _close_up(old, new, left[:count], state, seen)
            limit += taken <= WORTH_A_ROUND * count
            done = done + taken
            count = count - taken
    return done


@kernel
def _link(first: Ints, second: Ints, graph: Graph) -> int:
    for k in range(len(first)):
        if first[k] != second[k]:
            graph.degree[first[k]] += 1
            graph.degree[second[k]] += 1
    edges = 0
    for u in range(len(graph.start)):
        edges += graph.degree[u]
        graph.start[u] = edges
    for k in range(len(first)):
        if first[k] != second[k]:
            for u, v in ((first[k], second[k]), (second[k], first[k])):
                graph.start[u] -= 1
                graph.at[graph.start[u]] = v
    return edges


@kernel
def _choose(graph: Graph, left: Ints, state: Ints, limit: int, room: int, chosen: Ints) -> int:
    """Take unknowns with up to `limit` neighbours, fewest first, while there is room for the edges that they add."""
    taken = 0
    for degree in range(limit + 1):
        growth = max(degree * (degree - 3), 0)
        for u in left:
            if graph.degree[np.uint64(u)] == degree and state[u] == WAITING and growth <= room:
                state[u] = GONE
                chosen[taken] = u
                taken = taken + 1
                room = room - growth
                for k in _neighbours(graph, u):
                    state[graph.at[k]] = TOUCHED
    return taken


@kernel
def _close_up(old: Graph, new: Graph, left: Ints, state: Ints, seen: Ints) -> int:
    """Each unknown that stays inherits the neighbours of those next to it that have gone."""
    edges = kept = 0
    for u in left:
        if state[u] != GONE:
            new.start[u] = edges
            edges = _inherit(old, new, u, state, seen) if state[u] == TOUCHED else _keep(old, new, u)
            new.degree[u] = edges - new.start[u]
            state[u] = WAITING
            left[kept] = u
            kept = kept + 1
    return edges


@inlined
def _keep(old: Graph, new: Graph, u: int) -> int:
    end = signed(new.start[u])
    for k in _neighbours(old, u):
        new.at[np.uint64(end)] = old.at[k]
        end = end + 1
    return end


@inlined
def _inherit(old: Graph, new: Graph, u: int, state: Ints, seen: Ints) -> int:
    """seen[v] == u + 1 marks the neighbours listed so far. An old mark does no harm: a neighbour stays one."""
    end = signed(new.start[u])
    seen[u] = u + 1
    for k in _neighbours(old, u):
        if state[old.at[k]] != GONE:
            new.at[np.uint64(end)] = old.at[k]
            seen[old.at[k]] = u + 1
            end = end + 1
    for k in _neighbours(old, u):
        if state[old.at[k]] == GONE:
            for other in _neighbours(old, old.at[k]):
                if seen[old.at[other]] != u + 1:
                    new.at[np.uint64(end)] = old.at[other]
                    seen[old.at[other]] = u + 1
                    end = end + 1
    return end


@inlined
def _neighbours(graph: Graph, u: int) -> range:
    """Where they are listed."""
    return range(np.uint64(graph.start[u]), np.uint64(graph.start[u] + graph.degree[u]))
