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
    """Chain the moving variables of each set through `sibling`, list each chain's start in `arcs`, and count them."""
    net, hessian, p, leader = work.basis.net, work.cost.hessian, work.p, work.leader
    for arc in range(len(leader)):
        leader[arc], work.sibling[arc] = arc, -1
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
            work.arcs[count] = arc
            count += 1
        else:
            work.sibling[arc], work.sibling[first] = work.sibling[first], arc
    return count


@inlined
def _join_node(work: Work, arc: int, node: int) -> None:
    if node % work.run.nodes != work.run.hub and node < len(work.basis.net.supply) - 1:
        _unite(work.leader, arc, work.basis.net.flows + node)


@inlined
def _unite(leader: Ints, moving: int, other: int) -> None:
    """The leader of a set is always a variable that moves."""
    leader[find(leader, other)] = find(leader, moving)


@kernel
def load_set(work: Work, arc: int) -> None:
    """part = p on the chain that starts with an arc."""
    clear(work.part)
    while arc >= 0:
        add(work.part, arc, work.p.value[arc])
        arc = work.sibling[arc]
