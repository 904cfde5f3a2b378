"""Order by approximate minimum fill, on a quotient graph with the approximate degrees of Amestoy, Davis and Duff.

An eliminated unknown becomes an *element*, which stands for the clique of its neighbours. Unknowns with the same
neighbours merge into one of greater weight. The work goes in batches, and counts the cost of the factors as it goes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.arrays import Ints, integers
from solver.compiled import Record, Struct, entry, inlined, kernel

BATCH = 5_000_000
"""Entries of lists that are scanned between two looks at the clock: some hundredths of a second."""

DENSE = 10.0
"""An unknown with more neighbours than this times the root of their number goes last, and is never scanned."""

NONE = -1


class Progress(Record):
    done: int  # unknowns that have their place in the order
    left: int  # and that are still in the graph
    used: int  # entries of the pool
    lowest: int  # no bucket below this holds anything
    scanned: int
    operations: float  # of a factorisation, for the columns so far
    clique: int  # the weight of the latest element


class Quotient(Struct):
    """The list of u is pool[start[u] :][: length[u]]. For an unknown, its first `elements[u]` entries are elements and
    the rest unknowns; an element lists its unknowns. Lists may name what has gone since, whose weight is 0.
    """

    pool: Ints
    start: Ints
    length: Ints
    elements: Ints
    weight: Ints  # of an unknown; 0 once it has been merged or eliminated
    size: Ints  # the weight of an element's unknowns; 0 once it has been absorbed
    degree: Ints  # an upper bound on the weight of an unknown's neighbours
    met_by: Ints  # the latest pivot whose clique holds an unknown, or meets an element
    outside: Ints  # the weight of an element, or of an unknown's neighbours, outside that clique
    next_member: Ints  # chains the unknowns that have merged
    last_member: Ints
    progress: Progress


class Buckets(Struct):
    """Doubly linked lists of the unknowns with each score."""

    score: Ints
    first: Ints
    after: Ints
    before: Ints


class Twins(Struct):
    """Unknowns of a clique, chained by a hash of their lists."""

    key: Ints
    first: Ints
    after: Ints
    listed_by: Ints  # marks the entries of the list that others are compared with


def minimum_fill_order(
    degree: Ints, neighbours: Ints, most_operations: float, check: Callable[[], None]
) -> Ints | None:
    """`neighbours` has the lists of the unknowns one after another. None if the factors would cost too much.

    `check` is called between batches, and may raise.
    """
    count = len(degree)
    is_dense = degree > DENSE * np.sqrt(count)
    graph = _new_quotient(degree, neighbours, is_dense)
    buckets = Buckets(*np.full((4, count + 1), NONE))
    twins = Twins(*np.full((4, count), NONE))
    order = np.empty(count, np.int64)
    progress = graph.progress
    dense = count - progress.left
    order[progress.left :] = np.flatnonzero(is_dense)
    _fill_buckets(graph, buckets)
    while progress.left > 0:
        check()
        if progress.used + count > len(graph.pool):
            graph = _compacted(graph)
        _eliminate_batch(graph, buckets, twins, order)
        if progress.operations + progress.clique**3 / 3 > most_operations:
            return None
    return order if progress.operations + dense**3 / 3 <= most_operations else None


def _new_quotient(degree: Ints, neighbours: Ints, is_dense: np.ndarray) -> Quotient:
    count = len(degree)
    elements, size, outside = np.zeros((3, count), np.int64)
    return Quotient(
        np.concatenate([neighbours, np.empty(len(neighbours) + count, np.int64)]),
        np.cumsum(degree) - degree,
        degree.copy(),
        elements,
        (~is_dense).astype(np.int64),
        size,
        degree.copy(),
        integers(count, NONE),
        outside,
        integers(count, NONE),
        np.arange(count),
        Progress(left=count - int(is_dense.sum()), used=len(neighbours)),
    )


def _compacted(graph: Quotient) -> Quotient:
    """With a new pool, which holds the lists that are still in use and as much room again."""
    length = np.where((graph.weight > 0) | (graph.size > 0), graph.length, 0)
    start = np.cumsum(length) - length
    graph.progress.used = used = int(length.sum())
    pool = np.empty(2 * used + len(length), np.int64)
    pool[:used] = graph.pool[np.repeat(graph.start - start, length) + np.arange(used)]
    return replace(graph, pool=pool, start=start)


@entry
def _fill_buckets(graph: Quotient, buckets: Buckets) -> None:
    for u in range(len(graph.weight) - 1, -1, -1):
        if graph.weight[u] > 0:
            _insert(buckets, u, graph.degree[u])


@entry
def _eliminate_batch(graph: Quotient, buckets: Buckets, twins: Twins, order: Ints) -> None:
    progress = graph.progress
    progress.scanned = 0
    while progress.left > 0 and progress.scanned < BATCH and progress.used + len(order) <= len(graph.pool):
        while buckets.first[progress.lowest] == NONE:
            progress.lowest += 1
        pivot = buckets.first[progress.lowest]
        _remove(buckets, pivot)
        first_column = progress.done
        _place(graph, pivot, order)
        _form_element(graph, buckets, pivot)
        _measure_outside(graph, pivot)
        _prune_lists(graph, twins, pivot, order)
        _merge_twins(graph, twins, pivot)
        _score(graph, buckets, pivot)
        for below in range(progress.clique, progress.clique + progress.done - first_column):
            progress.operations += float(below) ** 2


@inlined
def _entries(graph: Quotient, u: int, begin: int, end: int) -> range:
    """Where part of a list lies in the pool."""
    return range(np.uint64(graph.start[u] + begin), np.uint64(graph.start[u] + end))


@kernel
def _place(graph: Quotient, u: int, order: Ints) -> None:
    """Eliminate an unknown, with those that have merged into it."""
    graph.progress.left -= graph.weight[u]
    graph.weight[u] = 0
    while u != NONE:
        order[graph.progress.done] = u
        graph.progress.done += 1
        u = graph.next_member[u]


@kernel
def _form_element(graph: Quotient, buckets: Buckets, pivot: int) -> None:
    """List the pivot's neighbours at the end of the pool. Its elements are absorbed."""
    begin = graph.progress.used
    for k in _entries(graph, pivot, 0, graph.elements[pivot]):
        element = graph.pool[k]
        if graph.size[element] > 0:
            _gather(graph, buckets, element, 0, pivot)
            graph.size[element] = 0
    _gather(graph, buckets, pivot, graph.elements[pivot], pivot)
    graph.start[pivot] = begin
    graph.length[pivot] = graph.progress.used - begin


@inlined
def _gather(graph: Quotient, buckets: Buckets, source: int, skipped: int, pivot: int) -> None:
    for k in _entries(graph, source, skipped, graph.length[source]):
        u = graph.pool[k]
        if graph.weight[u] > 0 and graph.met_by[u] != pivot:
            graph.met_by[u] = pivot
            graph.pool[graph.progress.used] = u
            graph.progress.used += 1
            _remove(buckets, u)


@kernel
def _measure_outside(graph: Quotient, pivot: int) -> None:
    """For each element that meets the clique, the weight of its unknowns outside it."""
    for i in _entries(graph, pivot, 0, graph.length[pivot]):
        u = graph.pool[i]
        weight = graph.weight[u]
        graph.progress.scanned += graph.length[u]
        for k in _entries(graph, u, 0, graph.elements[u]):
            element = np.uint64(graph.pool[k])
            whole = graph.outside[element] if graph.met_by[element] == pivot else graph.size[element]
            graph.outside[element] = whole - weight
            graph.met_by[element] = pivot


@kernel
def _prune_lists(graph: Quotient, twins: Twins, pivot: int, order: Ints) -> None:
    """An unknown with no neighbour outside the clique goes with the pivot. The others are hashed by their lists."""
    for i in _entries(graph, pivot, 0, graph.length[pivot]):
        u = graph.pool[i]
        key = _prune(graph, u, pivot) % len(twins.first)
        if graph.outside[u] == 0:
            _place(graph, u, order)
        else:
            twins.key[u] = key
            twins.after[u] = twins.first[key]
            twins.first[key] = u


@inlined
def _prune(graph: Quotient, u: int, pivot: int) -> int:
    """Replace all that the new element covers by the element itself. Returns the sum of the other entries."""
    pool = graph.pool
    end = graph.start[u]
    outside = total = 0
    for k in _entries(graph, u, 0, graph.elements[u]):
        element = pool[k]
        if graph.outside[np.uint64(element)] > 0:
            outside += graph.outside[np.uint64(element)]
            total += element
            pool[np.uint64(end)] = element
            end += 1
        else:
            graph.size[element] = 0
    middle = end
    for k in _entries(graph, u, graph.elements[u], graph.length[u]):
        other = pool[k]
        if graph.weight[np.uint64(other)] > 0 and graph.met_by[np.uint64(other)] != pivot:
            outside += graph.weight[np.uint64(other)]
            total += other
            pool[np.uint64(end)] = other
            end += 1
    pool[end] = pool[middle]  # there is room: the list has lost the pivot, or an element that held it
    pool[middle] = pivot
    graph.elements[u] = middle + 1 - graph.start[u]
    graph.length[u] = end + 1 - graph.start[u]
    graph.outside[u] = outside
    return total


@kernel
def _merge_twins(graph: Quotient, twins: Twins, pivot: int) -> None:
    for i in _entries(graph, pivot, 0, graph.length[pivot]):
        if graph.weight[graph.pool[i]] > 0:
            key = twins.key[graph.pool[i]]
            u = twins.first[key]
            twins.first[key] = NONE
            while u != NONE and twins.after[u] != NONE:
                if graph.weight[u] > 0:
                    _merge_into(graph, twins, u)
                u = twins.after[u]


@kernel
def _merge_into(graph: Quotient, twins: Twins, u: int) -> None:
    """Take in the later unknowns of its chain that have the same list."""
    mark = graph.progress.done * len(graph.weight) + u
    for k in _entries(graph, u, 0, graph.length[u]):
        twins.listed_by[graph.pool[k]] = mark
    other = twins.after[u]
    while other != NONE:
        same = graph.weight[other] > 0 and graph.length[other] == graph.length[u]
        for k in _entries(graph, other, 0, graph.length[other] if same else 0):
            same &= twins.listed_by[graph.pool[k]] == mark
        if same:
            graph.weight[u] += graph.weight[other]
            graph.weight[other] = 0
            graph.next_member[graph.last_member[u]] = other
            graph.last_member[u] = graph.last_member[other]
        other = twins.after[other]


@kernel
def _score(graph: Quotient, buckets: Buckets, pivot: int) -> None:
    """Eliminating an unknown of degree d, of which c are in the clique already, fills about (d^2 - c^2) / 2 entries.

    The score is the root of twice that, over the root of its weight: a heavy unknown removes more for the same fill.
    Of the powers 0, 1/2 and 1 of the weight, the root left the fewest operations on basins.
    """
    progress = graph.progress
    clique = 0
    for i in _entries(graph, pivot, 0, graph.length[pivot]):
        clique += graph.weight[graph.pool[i]]
    graph.size[pivot] = progress.clique = clique
    for i in _entries(graph, pivot, 0, graph.length[pivot]):
        u = graph.pool[i]
        weight = graph.weight[u]
        if weight > 0:
            inside = clique - weight
            graph.degree[u] = degree = min(min(graph.degree[u], graph.outside[u]) + inside, progress.left - weight)
            score = int(np.sqrt((degree * degree - inside * inside) / np.sqrt(weight)))
            _insert(buckets, u, score)
            progress.lowest = min(progress.lowest, score)


@inlined
def _insert(buckets: Buckets, u: int, score: int) -> None:
    """The last place of `before` stands for NONE."""
    following = buckets.first[score]
    buckets.score[u] = score
    buckets.after[u] = following
    buckets.before[u] = NONE
    buckets.before[following] = buckets.first[score] = u


@inlined
def _remove(buckets: Buckets, u: int) -> None:
    before, after = buckets.before[u], buckets.after[u]
    buckets.before[after] = before
    if before == NONE:
        buckets.first[buckets.score[u]] = after
    else:
        buckets.after[before] = after
