"""Phase 0: the network simplex method on the trees alone, with the side rows left out.

It starts from artificial arcs at a high cost. The tree stays strongly feasible (every node can send flow to the root),
which rules out cycling. For one commodity with linear costs and no side rows, this phase does all the work.
"""

import numpy as np

from solver.arrays import Floats, Ints
from solver.basis.partition import AT_LOWER, AT_UPPER, BASIC, FIXED, Basis
from solver.basis.tree import Tree, apex, rehang, shift_subtree
from solver.compiled import Record, Struct, entry, inlined

ROUNDING = 1e-14
"""As a share of the artificial cost, which the potentials hold. A smaller reduced cost is their rounding error."""

BLOCK_FACTOR, LEAST_BLOCK = 2.5, 10
"""A block has this multiple of the root of the number of arcs, which balances pricing against pivoting."""


class BlockSearch(Record):
    next: int  # the place at which the next block begins
    block: int
    threshold: float
    pivots: int


class Simplex(Struct):
    """Arcs are shuffled for pricing, so that a block samples the whole network: place k holds the arc `arc[k]`."""

    tree: Tree
    x: Floats
    lower: Floats
    upper: Floats
    potential: Floats
    arc: Ints
    tail: Ints
    head: Ints
    cost: Floats
    sense: Floats  # +1 if the arc may rise, -1 if it may fall, 0 if it is basic or fixed
    place: Ints  # of each arc; -1 for an artificial one
    search: BlockSearch


def start_simplex(basis: Basis, cost: Floats) -> Simplex:
    """Set up from a new basis. An arc that starts between its bounds may only rise here; later phases let it fall."""
    net = basis.net
    x = basis.x
    flows = net.flows
    nodes = len(net.supply) - 1
    tail = net.tail[:flows]
    head = net.head[:flows]
    state = basis.state[:flows]
    excess = net.supply[:-1] - np.bincount(tail, x[:flows], nodes) + np.bincount(head, x[:flows], nodes)
    artificial = slice(flows, net.first_slack)
    spare = excess >= 0
    lower, upper = net.lower.copy(), net.upper.copy()
    lower[:flows] = np.where(state == AT_UPPER, lower[:flows], x[:flows])
    x[artificial] = excess
    lower[artificial] = np.where(spare, 0, -np.inf)
    upper[artificial] = np.where(spare, np.inf, 0)
    high = 2.0 ** np.ceil(np.log2((np.abs(cost).max(initial=0.0) or 1.0) * (nodes + 1)))
    basis.potential[:-1] = np.where(spare, high, -high)

    block = max(int(BLOCK_FACTOR * np.sqrt(flows)), LEAST_BLOCK)
    arc = np.arange(-(-flows // block) * block).reshape(block, -1).T.ravel()
    arc = arc[arc < flows]
    place = np.full(net.first_slack, -1)
    place[arc] = np.arange(flows)
    sense = np.where(state == AT_UPPER, -1.0, 1.0) * (state != FIXED)
    search = BlockSearch(block=block, threshold=ROUNDING * high)
    return Simplex(
        basis.tree, x, lower, upper, basis.potential, arc, tail[arc], head[arc], cost[arc], sense[arc], place, search
    )


def finish_simplex(basis: Basis) -> None:
    basis.state[: basis.net.first_slack] = AT_LOWER
    basis.state[basis.tree.arc[:-1]] = BASIC


@entry
def run_simplex(simplex: Simplex, most_pivots: int) -> bool:
    """Pivot until the count reaches `most_pivots`. Returns True once there is nothing more for this phase to do."""
    while simplex.search.pivots < most_pivots:
        place = _price_block(simplex)
        if place < 0 or not _pivot(simplex, place):
            return True
        simplex.search.pivots += 1
    return False


@inlined
def _price_block(simplex: Simplex) -> int:
    """The best arc of the next block that has an attractive one, or -1."""
    search = simplex.search
    potential = simplex.potential
    arcs = len(simplex.arc)
    best = -search.threshold
    chosen = -1
    seen = 0
    while chosen < 0 and seen < arcs:
        begin = search.next
        end = min(begin + search.block, arcs)
        for k in range(np.uint64(begin), np.uint64(end)):
            rise = potential[np.uint64(simplex.head[k])] - potential[np.uint64(simplex.tail[k])]
            slope = simplex.sense[k] * (simplex.cost[k] + rise)
            if slope < best:
                best = slope
                chosen = np.int64(k)  # type: ignore[assignment]
        seen += end - begin
        search.next = end if end < arcs else 0
    return chosen


@inlined
def _headroom(simplex: Simplex, arc: int, sense: float) -> float:
    return simplex.upper[arc] - simplex.x[arc] if sense > 0 else simplex.x[arc] - simplex.lower[arc]


@inlined
def _pivot(simplex: Simplex, place: int) -> bool:
    """Push flow round an arc's cycle until an arc blocks it, and swap the two. Returns False if none does."""
    tree = simplex.tree
    arc = simplex.arc[place]
    sense = simplex.sense[place]
    tail, head = simplex.tail[place], simplex.head[place]
    source, target = (tail, head) if sense > 0 else (head, tail)
    join = apex(tree, source, target)
    step, top, upward = _find_blocker(simplex, source, target, join, _headroom(simplex, arc, sense))
    if step == np.inf:
        return False
    if step > 0.0:
        simplex.x[arc] += sense * step
        _push_up(simplex, source, join, -step)
        _push_up(simplex, target, join, step)
    if top < 0:
        _rest_on_bound(simplex, arc, sense)
        return True
    _rest_on_bound(simplex, tree.arc[top], tree.sign[top] if upward else -tree.sign[top])
    simplex.sense[place] = 0.0
    inner, outer = (target, source) if upward else (source, target)
    sign = 1.0 if inner == tail else -1.0
    rehang(tree, top, inner, outer, arc, sign)
    shift = simplex.potential[outer] + sign * simplex.cost[place] - simplex.potential[inner]
    _shift_smaller_side(tree, inner, shift, simplex.potential)
    return True


@inlined
def _shift_smaller_side(tree: Tree, top: int, amount: float, potential: Floats) -> None:
    """Only differences of potential matter, so the nodes outside a subtree may move the other way instead."""
    if 2 * tree.size[top] <= len(potential):
        shift_subtree(tree, top, amount, potential)
        return
    node = tree.after[tree.last[top]]
    while node != top:
        potential[node] -= amount
        node = tree.after[node]


@inlined
def _find_blocker(simplex: Simplex, source: int, target: int, join: int, step: float) -> tuple[float, int, bool]:
    """The longest step, the node under the last arc to block it going round from the apex, and on which side."""
    tree = simplex.tree
    top = -1
    upward = False
    while source != join:
        limit = _headroom(simplex, tree.arc[source], -tree.sign[source])
        if limit < step:
            step = limit
            top = source
        source = tree.parent[source]
    while target != join:
        limit = _headroom(simplex, tree.arc[target], tree.sign[target])
        if limit <= step:
            step = limit
            top = target
            upward = True
        target = tree.parent[target]
    return step, top, upward


@inlined
def _push_up(simplex: Simplex, node: int, join: int, amount: float) -> None:
    while node != join:
        arc = simplex.tree.arc[node]
        flow = simplex.x[arc] + simplex.tree.sign[node] * amount
        simplex.x[arc] = min(max(flow, simplex.lower[arc]), simplex.upper[arc])
        node = simplex.tree.parent[node]


@inlined
def _rest_on_bound(simplex: Simplex, arc: int, sense: float) -> None:
    simplex.x[arc] = simplex.upper[arc] if sense > 0 else simplex.lower[arc]
    if simplex.place[arc] >= 0:
        simplex.sense[simplex.place[arc]] = -sense
