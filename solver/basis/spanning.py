"""Grow the spanning trees from a list of arcs in order of preference (Kruskal's method)."""

import numpy as np

from solver.arrays import Flags, Ints, integers
from solver.basis.tree import Tree, link
from solver.compiled import entry, inlined, kernel
from solver.form.network import Network
from solver.sparse import compress


def choose_forest(net: Network, preferred: Ints) -> Ints:
    """The arcs of a spanning tree: the earliest of `preferred` that close no cycle, then artificial arcs.

    Each part of the graph hangs from the root by its busiest node. In a basin that is the sea.
    """
    nodes = len(net.supply) - 1
    tails, heads = net.tail[: net.flows], net.head[: net.flows]
    degree = np.bincount(np.concatenate([tails, heads]), minlength=nodes)
    arcs = np.concatenate([preferred, net.flows + np.argsort(-degree, kind="stable")])
    chosen = np.zeros(len(arcs), np.bool_)
    _join(net.tail, net.head, arcs, np.arange(nodes + 1), chosen)
    return arcs[chosen]


def hang(net: Network, arcs: Ints, tree: Tree) -> None:
    """Make the tree that of the given arcs."""
    ends = np.concatenate([net.tail[arcs], net.head[arcs]])
    incident, _ = compress(ends, np.concatenate([arcs, arcs]), (len(net.supply), net.first_slack))
    _thread(net.tail, net.head, incident.start, incident.at, tree, integers(len(net.supply)))


@inlined
def find(leader: Ints, member: int) -> int:
    """The leader of a member's set, halving the path to it."""
    while leader[member] != member:
        leader[member] = leader[leader[member]]
        member = leader[member]
    return member


@entry
def _join(tail: Ints, head: Ints, arcs: Ints, leader: Ints, chosen: Flags) -> None:
    for place, arc in enumerate(arcs):
        u, v = find(leader, tail[arc]), find(leader, head[arc])
        chosen[place] = u != v
        leader[u] = v


@entry
def _thread(tail: Ints, head: Ints, start: Ints, incident: Ints, tree: Tree, stack: Ints) -> None:
    root = len(tree.parent) - 1
    stack[0], height, previous = root, 1, root
    while height > 0:
        height -= 1
        node = stack[height]
        link(tree, previous, node)
        previous, tree.size[node], tree.last[node] = node, 1, node
        for arc in incident[start[node] : start[node + 1]]:
            if arc != tree.arc[node]:
                child = tail[arc] + head[arc] - node
                tree.parent[child], tree.arc[child] = node, arc
                tree.sign[child] = 1.0 if tail[arc] == child else -1.0
                stack[height] = child
                height += 1
    link(tree, previous, root)
    _measure_subtrees(tree)


@kernel
def _measure_subtrees(tree: Tree) -> None:
    root = len(tree.parent) - 1
    node = tree.before[root]
    while node != root:
        parent = tree.parent[node]
        if tree.size[parent] == 1:
            tree.last[parent] = tree.last[node]
        tree.size[parent] += tree.size[node]
        node = tree.before[node]
