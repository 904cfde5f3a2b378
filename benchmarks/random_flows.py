"""Seeded linear flow problems in which many rows bind, so that the working matrix does most of the work."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

from benchmarks.flows import FlowCase
from hydro.arrays import Floats, Ints


def congested(nodes: int, commodities: int, seed: int = 0) -> FlowCase:
    """Eight arcs a node, of which all commodities want the cheap and narrow ones.

    Each commodity has sqrt(nodes) sources and as many sinks, of 1,000 units each.
    """
    rng = np.random.default_rng([seed, nodes, commodities])
    tails, heads, on_ring = _graph(rng, nodes, 8 * nodes)
    capacity = np.where(on_ring, 1e7, rng.integers(1, 1000, len(tails)))
    costs = np.where(on_ring, 1e4, rng.integers(1, 10_000, len(tails)))
    ends = int(np.sqrt(nodes))
    amounts = np.repeat([1000.0, -1000.0, 0.0], [ends, ends, nodes - 2 * ends])
    supply = np.array([rng.permutation(amounts) for _ in range(commodities)])
    return FlowCase(tails, heads, supply, np.zeros(len(tails)), capacity, costs, mutual=capacity)


def side_constrained(arcs: int, rows: int, seed: int = 0) -> FlowCase:
    """One commodity, five arcs a node, and rows of some ten or twenty positive entries.

    The supplies are those of a random flow. Half of the rows must reach 80 % of their value at that flow, and the
    others must stay below 60 %.
    """
    rng = np.random.default_rng([seed, arcs, rows])
    nodes = arcs // 5
    tails, heads, on_ring = _graph(rng, nodes, arcs)
    upper = np.where(on_ring, 1e4, rng.integers(10, 100, arcs))
    costs = np.where(on_ring, 300.0, rng.integers(1, 100, arcs))
    flow = rng.uniform(0.0, np.minimum(upper / 2, 25.0))
    supply = np.zeros(nodes)
    np.add.at(supply, tails, flow)
    np.subtract.at(supply, heads, flow)
    entries = rows * (10 if arcs <= 500 else 20)
    places = np.divmod(rng.choice(rows * arcs, entries, replace=False), arcs)
    matrix = sparse.csr_array((rng.uniform(0.5, 2.0, entries), places), shape=(rows, arcs))
    lowest, highest = np.outer([0.8, 0.6], matrix @ flow)
    lowest[::2] = -np.inf
    highest[1::2] = np.inf
    return FlowCase(tails, heads, supply, np.zeros(arcs), upper, costs, side=LinearConstraint(matrix, lowest, highest))


def drifts(supply: Floats, count: int, seed: int = 0) -> Iterator[tuple[Ints, Floats]]:
    """A random walk of one commodity's supplies: the four nodes that change in each step, and all supplies after it."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        changed = rng.choice(len(supply), 4, replace=False)
        amounts = rng.uniform(1.0, 10.0, 2)
        supply = supply + np.bincount(changed, np.r_[amounts, -amounts], len(supply))
        yield changed, supply


def _graph(rng: np.random.Generator, nodes: int, arcs: int) -> tuple[Ints, Ints, np.ndarray]:
    """Tails, heads, and which arcs form a ring through all nodes. Wide and dear, it carries any supplies."""
    on_ring = np.arange(arcs) < nodes
    tails = np.where(on_ring, np.arange(arcs), rng.integers(nodes, size=arcs))
    ahead = np.where(on_ring, 1, rng.integers(1, nodes, arcs))
    return tails, (tails + ahead) % nodes, on_ring
