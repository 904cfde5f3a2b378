"""Count identical thermal units together, so that the search does not try each of them in the others' places.

Such units have the same columns and the same rows of their own. The sum of n copies of those rows is one copy with n
times the bounds, and where no ramp binds, any counts that obey it can be dealt out to the units at the same cost
(Knueven, Ostrowski and Watson, "Exploiting identical generators in unit commitment").
"""

from collections import defaultdict

import numpy as np
from scipy import sparse

from hydro.arrays import Flags, Floats, Ints
from hydro.basin.commitment import Commitment
from hydro.commitment.mixed import MixedProgram
from hydro.commitment.task import Task
from hydro.model.switching.states import INSTANT


class Fleets:
    """`program` has the columns of the first unit of each fleet, which stand for the sums over its units."""

    def __init__(self, task: Task, apart: MixedProgram) -> None:
        self._task = task
        matrix = apart.matrix()
        row_owner = _row_owners(matrix, apart.owner)
        self._own = _members(apart.owner, len(task.units))
        own_rows = _members(row_owner, len(task.units))
        self.fleets = self._alike(apart, matrix, own_rows, row_owner < 0)

        column_size, row_size = np.ones(len(apart.cost)), np.ones(len(apart.least))
        stand_in = np.arange(len(apart.cost))
        is_whole = apart.is_whole.copy()
        for fleet in self.fleets:
            for unit in fleet:
                column_size[self._own[unit]] = row_size[own_rows[unit]] = len(fleet) * (unit == fleet[0])
                stand_in[self._own[unit]] = self._own[fleet[0]]
            if (start := task.units[fleet[0]].switch.start) is not None:
                is_whole[task.columns(start)[task.decided]] = True
        columns, rows = np.flatnonzero(column_size), np.flatnonzero(row_size)
        self.leaders = [unit for unit, on in enumerate(task.on) if column_size[on[0]]]  # the units that it has
        self.row_owner = row_owner[rows]
        self.place = np.searchsorted(columns, stand_in)  # of each column of the program apart
        lower, upper = (bound[columns] * column_size[columns] for bound in (apart.lower, apart.upper))
        self.program = MixedProgram(
            apart.cost[columns], lower, upper, is_whole[columns], apart.owner[columns], apart.constant
        )
        least, most = (bound[rows] * row_size[rows] for bound in (apart.least, apart.most))
        self.program.add_rows(len(rows), least, most, matrix[rows][:, columns])

    def _alike(self, apart: MixedProgram, matrix: sparse.csr_array, rows: list[Ints], shared: Flags) -> list[list[int]]:
        by_column, kinds = matrix.tocsc(), defaultdict(list)
        for number, unit in enumerate(self._task.units):
            if unit.switch.key[0] == "thermal" and not unit.switch.ramps:
                columns, own = self._own[number], rows[number]
                block = by_column[:, columns]
                row = np.where(shared[block.indices], block.indices, -1 - np.searchsorted(own, block.indices))
                bounds = apart.lower[columns], apart.upper[columns], apart.least[own], apart.most[own]
                parts = (block.indptr, row, block.data, apart.cost[columns], *bounds)
                kinds[tuple((part + 0).tobytes() for part in parts)].append(number)
        return [fleet for fleet in kinds.values() if len(fleet) > 1]

    def summed(self, columns: Ints, values: Floats) -> tuple[Ints, Floats]:
        """Values of some columns of the program apart, as values of this one's."""
        places, which = np.unique(self.place[columns], return_inverse=True)
        return places, np.bincount(which, values).astype(float)

    def dealt(self, x: Floats) -> Floats:
        """A point of the program apart, in which the states are dealt out and all else is shared evenly."""
        task, apart = self._task, x[self.place]
        for fleet in self.fleets:
            first = task.units[fleet[0]]
            running = np.rint(apart[first.on]).astype(np.int64)
            if first.switch.start is None:
                states = np.arange(len(fleet))[:, None] < running
            else:
                starts = np.rint(apart[task.columns(first.switch.start)[task.decided]]).astype(np.int64)
                states = deal(first.rules, task.hours, len(fleet), running, starts)
            for unit, own in zip(fleet, states, strict=True):
                apart[self._own[unit]] /= len(fleet)
                apart[task.on[unit]] = own
        return apart


def _row_owners(matrix: sparse.csr_array, owner: Ints) -> Ints:
    """The unit that owns all of a row's columns, or -1."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    some = np.full(matrix.shape[0], -1)
    some[rows] = owner[matrix.indices]
    return np.where(np.bincount(rows, owner[matrix.indices] != some[rows], len(some)) == 0, some, -1)


def _members(owner: Ints, count: int) -> list[Ints]:
    order = np.argsort(owner, kind="stable")
    return np.split(order, np.searchsorted(owner[order], np.arange(count)))[1:]


def start_cost(rules: Commitment, off: Floats) -> Floats:
    """After so many hours off."""
    times, costs = np.array(rules.start_costs).T
    return costs[np.maximum(np.searchsorted(times, off + INSTANT, side="right") - 1, 0)]


def deal(rules: Commitment, hours: Floats, size: int, running: Ints, starts: Ints) -> Flags:
    """The states of `size` units, of which so many run and so many start in each interval.

    The unit that has run longest stops first. Which spell off each start ends is an assignment problem.
    """
    from scipy.optimize import linear_sum_assignment

    begins = np.cumsum(hours) - hours
    before = running[0] if rules.was_on is None else size * rules.was_on
    stops = starts - np.diff(running, prepend=before)
    off_since = np.append(np.full(size - before, -rules.held), np.repeat(begins, stops))
    off = np.repeat(begins, starts)[:, None] - off_since
    is_rested = off >= rules.min_down - INSTANT
    is_rested[:, size - before :] &= off[:, size - before :] > 0
    ended = iter(linear_sum_assignment(np.where(is_rested, start_cost(rules, off), np.inf))[1])

    on, resting = list(range(before)), list(range(before, size))  # the unit of each spell off, in their order
    states = np.zeros((size, len(hours)), bool)
    for interval, (stopping, starting) in enumerate(zip(stops, starts, strict=True)):
        resting += on[:stopping]
        on = on[stopping:] + [resting[next(ended)] for _ in range(starting)]
        states[on, interval] = True
    return states
