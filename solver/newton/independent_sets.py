"""Escudero's independent sets: parts of a direction that share no node, no row and no curvature.

Each part is a feasible direction of its own and the objective adds up over them, so each takes its own step length,
and each may reach a bound. One node of each commodity, the hub, joins nothing: its balance follows from the others.
"""

from solver.arrays import Ints
from solver.basis.spanning import find
from solver.compiled import inlined, kernel
from solver.sparse import add, clear, support
from solver.state.work import Work


@kernel
def split(work: Work) -> int:
    """Chain the moving variables of each set through `sibling`, list each chain's start in `first`, and count them."""
    net = work.basis.net
    hessian = work.cost.hessian
    p = work.p
    leader = work.subspace.sets.leader
    sibling = work.subspace.sets.sibling
    for arc in range(len(leader)):
        leader[arc] = arc
        sibling[arc] = -1
    for arc in support(p):
        if net.tail[arc] != net.head[arc]:
            _join_node(work, arc, net.tail[arc])
            _join_node(work, arc, net.head[arc])
        for k in range(net.columns.start[arc], net.columns.start[arc + 1]):
            _unite(leader, arc, net.first_slack + net.columns.at[k])
        for other in hessian.at[hessian.start[arc] : hessian.start[arc + 1]]:
            if p.listed[other]:
                _unite(leader, arc, other)
    count = 0
    for arc in support(p):
        first = find(leader, arc)
        if first == arc:
            work.subspace.sets.first[count] = arc
            count += 1
        else:
            sibling[arc] = sibling[first]
            sibling[first] = arc
    return count


@inlined
def _join_node(work: Work, arc: int, node: int) -> None:
    if node % work.settings.nodes != work.settings.hub and node < len(work.basis.net.supply) - 1:
        _unite(work.subspace.sets.leader, arc, work.basis.net.flows + node)


@inlined
def _unite(leader: Ints, moving: int, other: int) -> None:
    """The leader of a set is always a variable that moves."""
    leader[find(leader, other)] = find(leader, moving)


@kernel
def load_set(work: Work, arc: int) -> None:
    """aux = p on the chain that starts with an arc."""
    clear(work.aux)
    while arc >= 0:
        add(work.aux, arc, work.p.value[arc])
        arc = work.subspace.sets.sibling[arc]
