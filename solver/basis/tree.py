"""The spanning trees of all commodities, hung from one root."""

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.compiled import Struct, inlined, kernel
from solver.sparse import Vector, add


class Tree(Struct):
    """`arc` joins a node to its parent, and `sign` is +1 if it points at the parent.

    `after` and `before` link the nodes in a circular preorder, in which the `size` nodes of a subtree run from its top
    node to `last`. The root is the last node.
    """

    parent: Ints
    arc: Ints
    sign: Floats
    after: Ints
    before: Ints
    last: Ints
    size: Ints


def star(nodes: int, first_artificial: int) -> Tree:
    """Every node hung straight from the root by its artificial arc."""
    each = np.arange(nodes + 1)
    tree = Tree(
        integers(nodes + 1, nodes),
        each + first_artificial,
        np.ones(nodes + 1),
        each + 1,
        each - 1,
        each.copy(),
        integers(nodes + 1, 1),
    )
    tree.parent[nodes] = tree.arc[nodes] = -1
    tree.after[nodes], tree.before[0] = 0, nodes
    tree.last[nodes], tree.size[nodes] = tree.before[nodes], nodes + 1
    return tree


@inlined
def apex(tree: Tree, u: int, v: int) -> int:
    """The lowest node above both u and v."""
    while u != v:
        if tree.size[u] < tree.size[v]:
            u = tree.parent[u]
        else:
            v = tree.parent[v]
    return u


@inlined
def is_below(tree: Tree, node: int, top: int) -> bool:
    """Whether a node is in the subtree of `top`."""
    while tree.size[node] < tree.size[top]:
        node = tree.parent[node]
    return node == top


@kernel
def add_path(tree: Tree, source: int, target: int, amount: float, flow: Vector) -> int:
    """Send an amount through the tree from one node to another, and return the number of arcs on the way."""
    length = 0
    while source != target:
        length += 1
        if tree.size[source] < tree.size[target]:
            add(flow, tree.arc[source], amount * tree.sign[source])
            source = tree.parent[source]
        else:
            add(flow, tree.arc[target], -amount * tree.sign[target])
            target = tree.parent[target]
    return length


@kernel
def set_potentials(tree: Tree, cost: Floats, potential: Floats) -> None:
    """Solve potential[tail] - potential[head] = cost on every tree arc, with 0 at the root."""
    node = np.uint64(len(potential) - 1)
    potential[node] = 0.0
    for _ in range(len(potential) - 1):
        node = np.uint64(tree.after[node])
        potential[node] = potential[np.uint64(tree.parent[node])] + tree.sign[node] * cost[np.uint64(tree.arc[node])]


@kernel
def drain(tree: Tree, excess: Floats, flow: Floats) -> None:
    """Add to the tree arcs the flow that carries each node's excess to the root. The excess ends at zero."""
    node = root = np.uint64(len(excess) - 1)
    for _ in range(len(excess) - 1):
        node = np.uint64(tree.before[node])
        flow[np.uint64(tree.arc[node])] += tree.sign[node] * excess[node]
        excess[np.uint64(tree.parent[node])] += excess[node]
        excess[node] = 0.0
    excess[root] = 0.0


@kernel
def shift_subtree(tree: Tree, top: int, amount: float, values: Floats) -> None:
    node = top
    for _ in range(tree.size[top]):
        values[node] += amount
        node = tree.after[node]


@inlined
def link(tree: Tree, first: int, second: int) -> None:
    tree.after[first] = second
    tree.before[second] = first


@kernel
def rehang(tree: Tree, top: int, inner: int, outer: int, arc: int, sign: float) -> None:
    """Cut off the subtree under `top`, and hang it by its node `inner` from the node `outer`, on a new arc."""
    join = apex(tree, top, outer)
    moved = tree.size[top]
    _resize(tree, tree.parent[top], join, -moved)
    _resize(tree, outer, join, moved)

    previous, end = tree.before[top], tree.last[top]
    link(tree, previous, tree.after[end])
    _replace_last(tree, tree.parent[top], end, previous)

    end = _reorder_from(tree, top, inner)
    _reverse_stem(tree, top, inner, outer, arc, sign, end)
    link(tree, end, tree.after[outer])
    link(tree, outer, inner)
    _replace_last(tree, outer, outer, end)


@inlined
def _resize(tree: Tree, node: int, stop: int, change: int) -> None:
    while node != stop:
        tree.size[node] += change
        node = tree.parent[node]


@inlined
def _replace_last(tree: Tree, node: int, old: int, new: int) -> None:
    while node >= 0 and tree.last[node] == old:
        tree.last[node] = new
        node = tree.parent[node]


@inlined
def _reorder_from(tree: Tree, top: int, inner: int) -> int:
    """Thread the subtree as seen from `inner`, and return its new last node.

    After the subtree of `inner` comes each node on the way up to `top`, with what lay before and what lay after the
    child by which we reached it.
    """
    child, end = inner, tree.last[inner]
    ahead, behind = tree.before[child], tree.after[end]
    while child != top:
        node = tree.parent[child]
        next_ahead = tree.before[node]
        link(tree, end, node)
        end = ahead
        if tree.last[node] != tree.last[child]:
            link(tree, end, behind)
            end = tree.last[node]
            behind = tree.after[end]
        child, ahead = node, next_ahead
    return end


@inlined
def _reverse_stem(tree: Tree, top: int, inner: int, outer: int, arc: int, sign: float, end: int) -> None:
    """Turn round the parent links from `inner` up to `top`."""
    node, parent, moved, below = inner, outer, tree.size[top], 0
    while parent != top:
        old_parent, old_arc, old_sign, old_size = tree.parent[node], tree.arc[node], tree.sign[node], tree.size[node]
        tree.parent[node], tree.arc[node], tree.sign[node] = parent, arc, sign
        tree.size[node], tree.last[node] = moved - below, end
        node, parent, arc, sign, below = old_parent, node, old_arc, -old_sign, old_size
