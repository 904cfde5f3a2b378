"""Collect nodes, arcs and rows for one hydrology, and replicate them into a multicommodity problem.

Commodity k is the extra water of hydrology k, so a hydrology's flow on a water arc is the sum of the commodities up to
its own. Power is not water: a variable holds one hydrology's whole value in each commodity.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.model.expression import Expression

SEA = 0


class Columns:
    """Equally long columns that grow by blocks. A number stands for a block of equal values."""

    def __init__(self, width: int) -> None:
        self._values = np.empty((width, 256))
        self.count = 0

    def append(self, size: int, *blocks: ArrayLike) -> Ints:
        begin = self.count
        self.count += size
        if self.count > self._values.shape[1]:
            larger = np.empty((len(blocks), 2 * self.count))
            larger[:, :begin] = self._values[:, :begin]
            self._values = larger
        for column, block in enumerate(blocks):
            self._values[column, begin : self.count] = block
        return np.arange(begin, self.count)

    def copy(self) -> "Columns":
        """It shares the present values. Having no room for more, it moves them before it grows."""
        twin = copy(self)
        twin._values = self.values
        return twin

    @property
    def values(self) -> Floats:
        return self._values[:, : self.count]


@dataclass(frozen=True, eq=False)
class Entries:
    """weight * (an arc or a term) in a row."""

    row: Ints
    place: Ints
    weight: Floats


class Program:
    """Water arcs carry hm3. An arc from the sea to itself is a variable: MW of a thermal unit, or a rule's breach.

    Every node, arc and row belongs to an interval: a row to the last that it looks at, and what comes after the
    horizon to the count of intervals.
    """

    def __init__(self, probabilities: tuple[float, ...]) -> None:
        self.probabilities = np.array(probabilities)
        self.nodes = Columns(1)  # interval
        self.nodes.append(1, -1)  # the sea
        self.arcs = Columns(5)  # tail, head, lower, upper, interval
        self.rows = Columns(3)  # lower, upper, interval
        self._entries = Columns(3)
        self._supplies: list[tuple[Ints, Floats]] = []

    def add_nodes(self, intervals: Ints) -> Ints:
        return self.nodes.append(len(intervals), intervals)

    def add_supply(self, nodes: Ints, volumes: Floats) -> None:
        """Each hydrology's whole volume, shape (hydrologies, nodes)."""
        self._supplies.append((nodes, volumes))

    def add_arcs(self, tails: ArrayLike, heads: ArrayLike, lower: ArrayLike, upper: ArrayLike, intervals: Ints) -> Ints:
        return self.arcs.append(len(intervals), tails, heads, lower, upper, intervals)

    def add_rows(self, value: Expression, lower: Floats, upper: Floats, intervals: Ints) -> Ints:
        rows = self.rows.append(len(value), lower - value.constant, upper - value.constant, intervals)
        self.put(rows, value)
        return rows

    def put(self, rows: Ints, value: Expression) -> None:
        """Add all of an expression but its constant to some rows."""
        self._entries.append(len(value.entry), rows[value.entry], value.place, value.weight)

    @property
    def entries(self) -> Entries:
        """With places as in an expression."""
        row, place, weight = self._entries.values
        kept = weight != 0
        return Entries(row[kept].astype(np.int64), place[kept].astype(np.int64), weight[kept])

    @property
    def is_water(self) -> Flags:
        return self.arcs.values[0] != SEA

    def problem(self, entries: Entries) -> solver.Problem:
        """The driest hydrology meets each lower bound, and the wettest each upper one, as a mutual capacity.

        No water falls as the hydrology gets wetter, save on an arc that has no lower bound.
        """
        tails, heads, lower, upper, _ = self.arcs.values
        count, water = len(self.probabilities), self.is_water
        supply = np.zeros((count, self.nodes.count))
        for nodes, volumes in self._supplies:
            supply[:, nodes] += volumes
        supply[1:] = np.diff(supply, axis=0)
        supply[:, SEA] = -supply.sum(axis=1)
        lowers, uppers = np.tile(lower, (count, 1)), np.tile(upper, (count, 1))
        lowers[1:, water & (lower > -np.inf)] = 0.0
        uppers[1:, water & (lower == upper)] = 0.0
        mutual = np.where(water, upper, np.inf) if count > 1 else None
        side = solver.Side(self._side_matrix(entries), *np.tile(self.rows.values[:2], count))
        return solver.Problem(tails, heads, supply, lowers, uppers, mutual, side)

    def _side_matrix(self, entries: Entries) -> coo_array:
        count = len(self.probabilities)
        shared = np.flatnonzero(self.is_water[entries.place])
        blocks = [
            (hydrology, commodity, shared if commodity < hydrology else slice(None))
            for hydrology in range(count)
            for commodity in range(hydrology + 1)
        ]
        row = np.concatenate([entries.row[kept] + hydrology * self.rows.count for hydrology, _, kept in blocks])
        column = np.concatenate([entries.place[kept] + commodity * self.arcs.count for _, commodity, kept in blocks])
        weight = np.concatenate([entries.weight[kept] for _, _, kept in blocks])
        return coo_array((weight, (row, column)), shape=(count * self.rows.count, count * self.arcs.count))

    def term_matrix(self, entries: Entries, terms: int) -> coo_array:
        """Each hydrology has its own copy of the terms."""
        copy = np.arange(len(self.probabilities))[:, None]
        places = ((entries.row + copy * self.rows.count).ravel(), (entries.place + copy * terms).ravel())
        shape = (len(copy) * self.rows.count, len(copy) * terms)
        return coo_array((np.tile(entries.weight, len(copy)), places), shape=shape)

    def expected(self, cost: Floats) -> Floats:
        """The commodities' costs, from a cost that every hydrology pays on its whole flow."""
        this_or_wetter = np.cumsum(self.probabilities[::-1])[::-1]
        return cost * np.where(self.is_water, this_or_wetter[:, None], self.probabilities[:, None])

    def whole_flows(self, x: Floats) -> Floats:
        return np.where(self.is_water, np.cumsum(x, axis=0), x)

    def commodity_flows(self, flows: Floats) -> Floats:
        return np.where(self.is_water, np.diff(flows, axis=0, prepend=0.0), flows)

    def water_margins(self, margins: Floats) -> Floats:
        """From the worth of more water in a commodity, which all wetter hydrologies get too, to that in one alone."""
        alone = margins.copy()
        alone[:-1] -= margins[1:]
        return alone / self.probabilities[:, None]

    def arc_margins(self, margins: Floats) -> Floats:
        """The same for arcs, of which the variables belong to one hydrology each."""
        return np.where(self.is_water, self.water_margins(margins), margins / self.probabilities[:, None])
