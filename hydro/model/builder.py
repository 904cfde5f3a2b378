"""Collect nodes, arcs and rows for one hydrology level, and replicate them into a multicommodity problem.

Commodity k is the extra water of level k, so a level's flow on a water arc is the sum of the commodities up to its own.
Power is not water: a loop holds one level's whole value in each commodity.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

import solver
from hydro.arrays import Floats, Ints

SEA = 0


class Columns:
    """Equally long columns that grow by blocks. A number stands for a block of equal values."""

    def __init__(self, width: int) -> None:
        self._values, self.count = np.empty((width, 256)), 0

    def append(self, size: int, *blocks: ArrayLike) -> Ints:
        begin, self.count = self.count, self.count + size
        if self.count > self._values.shape[1]:
            larger = np.empty((len(blocks), 2 * self.count))
            larger[:, :begin] = self._values[:, :begin]
            self._values = larger
        for column, block in enumerate(blocks):
            self._values[column, begin : self.count] = block
        return np.arange(begin, self.count)

    @property
    def values(self) -> Floats:
        return self._values[:, : self.count]


@dataclass(frozen=True, eq=False)
class Entries:
    """weight * (an arc or a term) in a row."""

    row: Ints
    place: Ints
    weight: Floats

    @classmethod
    def of(cls, columns: Columns) -> "Entries":
        row, place, weight = columns.values
        return cls(row.astype(np.int64), place.astype(np.int64), weight)


class Builder:
    """Water arcs carry hm3. A loop at the sea is any other quantity: MW of a thermal unit, or a rule's breach."""

    def __init__(self, probabilities: tuple[float, ...]) -> None:
        self.probabilities = np.array(probabilities)
        self.node_count = 1
        self.constant = 0.0  # the part of the objective that no flow changes
        self.arcs = Columns(6)
        self.rows = Columns(2)
        self.arc_entries, self.term_entries = Columns(3), Columns(3)
        self._supplies: list[tuple[Ints, Floats]] = []

    def add_nodes(self, count: int) -> Ints:
        self.node_count += count
        return np.arange(self.node_count - count, self.node_count)

    def add_supply(self, nodes: Ints, volumes: Floats) -> None:
        """Each level's whole volume, shape (levels, nodes)."""
        self._supplies.append((nodes, volumes))

    def add_arcs(
        self, tails: Ints, heads: ArrayLike, lower: ArrayLike, upper: ArrayLike, cost: ArrayLike = 0.0
    ) -> Ints:
        return self.arcs.append(len(tails), tails, heads, lower, upper, cost, 0.0)

    def add_loops(
        self, rows: Ints, weight: float, lower: ArrayLike, upper: ArrayLike, cost: ArrayLike, curvature: ArrayLike = 0.0
    ) -> Ints:
        """One variable in each of some rows, at cost * x + curvature * x ** 2 / 2."""
        loops = self.arcs.append(len(rows), SEA, SEA, lower, upper, cost, curvature)
        self.put(rows, loops, weight)
        return loops

    def add_rows(self, lower: Floats, upper: Floats) -> Ints:
        return self.rows.append(len(lower), lower, upper)

    def put(self, rows: ArrayLike, arcs: Ints, weight: ArrayLike) -> None:
        self.arc_entries.append(len(arcs), rows, arcs, weight)

    def put_terms(self, rows: Ints, terms: Ints, weight: ArrayLike) -> None:
        self.term_entries.append(len(terms), rows, terms, weight)

    @property
    def is_water(self) -> np.ndarray:
        return self.arcs.values[0] != SEA

    def problem(self) -> solver.Problem:
        """The driest level meets each lower bound, and the wettest each upper one, as a mutual capacity."""
        tails, heads, lower, upper = self.arcs.values[:4]
        levels, water = len(self.probabilities), self.is_water
        supply = np.zeros((levels, self.node_count))
        for nodes, volumes in self._supplies:
            supply[:, nodes] += volumes
        supply[1:] = np.diff(supply, axis=0)
        supply[:, SEA] = -supply.sum(axis=1)
        lowers, uppers = np.tile(lower, (levels, 1)), np.tile(upper, (levels, 1))
        lowers[1:, water] = 0.0
        uppers[1:, water & (lower == upper)] = 0.0
        mutual = np.where(water, upper, np.inf) if levels > 1 else None
        side = solver.Side(self._side_matrix(), *np.tile(self.rows.values, levels))
        return solver.Problem(tails, heads, supply, lowers, uppers, mutual, side)

    def _side_matrix(self) -> coo_array:
        entries, levels = Entries.of(self.arc_entries), len(self.probabilities)
        shared = np.flatnonzero(self.is_water[entries.place])
        blocks = [
            (level, commodity, shared if commodity < level else slice(None))
            for level in range(levels)
            for commodity in range(level + 1)
        ]
        row = np.concatenate([entries.row[kept] + level * self.rows.count for level, _, kept in blocks])
        column = np.concatenate([entries.place[kept] + commodity * self.arcs.count for _, commodity, kept in blocks])
        weight = np.concatenate([entries.weight[kept] for _, _, kept in blocks])
        return coo_array((weight, (row, column)), shape=(levels * self.rows.count, levels * self.arcs.count))

    def term_matrix(self, terms: int) -> coo_array:
        """Each level has its own copy of the terms."""
        entries, level = Entries.of(self.term_entries), np.arange(len(self.probabilities))[:, None]
        places = ((entries.row + level * self.rows.count).ravel(), (entries.place + level * terms).ravel())
        shape = (len(level) * self.rows.count, len(level) * terms)
        return coo_array((np.tile(entries.weight, len(level)), places), shape=shape)

    def expected(self, cost: Floats) -> Floats:
        """The commodities' costs, from a cost that every level pays on its whole flow."""
        this_or_wetter = np.cumsum(self.probabilities[::-1])[::-1]
        return cost * np.where(self.is_water, this_or_wetter[:, None], self.probabilities[:, None])

    def level_flows(self, x: Floats) -> Floats:
        return np.where(self.is_water, np.cumsum(x, axis=0), x)

    def commodity_flows(self, flows: Floats) -> Floats:
        return np.where(self.is_water, np.diff(flows, axis=0, prepend=0.0), flows)

    def level_margins(self, margins: Floats) -> Floats:
        """From the worth of more water in a commodity, which all wetter levels get too, to that in one level alone."""
        alone = margins.copy()
        alone[:-1] -= margins[1:]
        return alone / self.probabilities[:, None]
