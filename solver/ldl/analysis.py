"""What one factorisation's symbolic work can save the next."""

from typing import Any

import numpy as np

from solver.arrays import Ints, Places
from solver.compiled import entry
from solver.ldl.pattern import Pattern, analyse


class Ordering:
    """Any order is correct. One that was found for a matrix of the same size and entry count is likely good too.

    The pattern of the factors is twenty times as large, so it is kept only once the order has been used again. No
    answer depends on whether it was kept.
    """

    def __init__(self, order: Ints, entries: int) -> None:
        self.order = order
        self.entries = entries
        self._analysed: tuple[Pattern, Places] | None = None

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Ordering, (self.order, self.entries)

    def suits(self, size: int, entries: int) -> bool:
        return (len(self.order), self.entries) == (size, entries)

    def analyse(self, first: Ints, second: Ints) -> tuple[Pattern, Places]:
        """As the function of that name, for a matrix that it suits."""
        analysed = self._analysed
        if analysed is None or not _has_entries(*analysed, first, second, np.empty_like(self.order)):
            analysed = self._analysed = analyse(first, second, self.order)
        return analysed


@entry
def _has_entries(pattern: Pattern, slot: Places, first: Ints, second: Ints, rank: Ints) -> bool:
    """Whether each entry's slot is in its own row and column."""
    for j, unknown in enumerate(pattern.order):
        rank[unknown] = j
    same = True
    for k in range(len(slot)):
        i, j = rank[np.uint64(first[k])], rank[np.uint64(second[k])]
        column = np.uint64(min(i, j))
        same &= (pattern.at[slot[k]] == max(i, j)) & (pattern.start[column] <= slot[k] < pattern.start[min(i, j) + 1])
    return same
