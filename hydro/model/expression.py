"""Linear expressions in the problem's arcs and terms, a vector at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from hydro.arrays import Floats, Ints


@dataclass(eq=False, slots=True)
class Expression:
    """Entry i is constant[i] + the sum of weight[k] * (what stands at place[k]), over all k with entry[k] == i.

    A place of 0 or more is an arc, and place -1 - e is term e. Most expressions have an entry for each interval.
    They share their arrays, so none may be changed.
    """

    entry: Ints
    place: Ints
    weight: Floats
    constant: Floats

    __array_ufunc__ = None  # so that array * expression is ours to work out, not NumPy's

    @classmethod
    def of(cls, places: Ints, per: Floats | None = None) -> "Expression":
        """From shape (entries,); or (addends, entries), for their sums. Each entry is divided by its `per`."""
        entry, ones, zeros = _plain_sums(places.size, places.shape[-1])
        return cls(entry, places.ravel(), ones if per is None else ones / per[entry], zeros)

    @classmethod
    def fixed(cls, values: Floats) -> "Expression":
        nowhere = np.zeros(0, np.int64)
        return cls(nowhere, nowhere, np.zeros(0), np.asarray(values, float))

    def __len__(self) -> int:
        return len(self.constant)

    def __add__(self, other: "Expression | Floats | float") -> "Expression":
        if not isinstance(other, Expression):
            return Expression(self.entry, self.place, self.weight, self.constant + other)
        return total((self, other), len(self)) if len(self.entry) else other + self.constant

    def __mul__(self, factor: Floats | float) -> "Expression":
        each = factor[self.entry] if isinstance(factor, np.ndarray) else factor
        return Expression(self.entry, self.place, self.weight * each, self.constant * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Expression":
        return Expression(self.entry, self.place, -self.weight, -self.constant)

    def __sub__(self, other: "Expression | Floats | float") -> "Expression":
        return self + -other

    def __rsub__(self, other: Floats | float) -> "Expression":
        return -self + other

    def __truediv__(self, divisor: Floats | float) -> "Expression":
        return self * (1.0 / divisor)

    def __getitem__(self, entries: Ints) -> "Expression":
        return self.mapped(np.arange(len(entries)), entries, 1.0, len(entries))

    def earlier(self, first: "Expression | float") -> "Expression":
        """Each entry takes the one before it, and entry 0 takes `first`."""
        start = first if isinstance(first, Expression) else Expression.fixed(np.array([first]))
        kept = self.entry < len(self) - 1
        return Expression(
            np.concatenate([self.entry[kept] + 1, start.entry]),
            np.concatenate([self.place[kept], start.place]),
            np.concatenate([self.weight[kept], start.weight]),
            np.concatenate([start.constant, self.constant[:-1]]),
        )

    def mapped(self, target: Ints, source: Ints, share: ArrayLike, count: int) -> "Expression":
        """`count` new entries, of which target[j] gains share[j] * the entry source[j]."""
        shares = np.broadcast_to(share, target.shape)
        order = np.argsort(self.entry, kind="stable")
        starts = np.searchsorted(self.entry[order], np.arange(len(self) + 1))
        sizes = starts[source + 1] - starts[source]
        link = np.repeat(np.arange(len(source)), sizes)
        item = order[np.arange(len(link)) + (starts[source] - np.cumsum(sizes) + sizes)[link]]
        constant = np.bincount(target, shares * self.constant[source], count).astype(float)
        return Expression(target[link], self.place[item], self.weight[item] * shares[link], constant)

    def at(self, values: Floats) -> Floats:
        """Shape (hydrologies, entries). Each row of `values` has the flows, and then the terms from last to first."""
        sums = np.empty((len(values), len(self.constant)))
        for hydrology in range(len(values)):
            sums[hydrology] = np.bincount(self.entry, self.weight * values[hydrology][self.place], len(self.constant))
        return sums + self.constant


def total(parts: Iterable[Expression], count: int) -> Expression:
    """The sum of any number of expressions with `count` entries each."""
    each = list(parts) or [Expression.fixed(np.zeros(count))]
    if len(each) == 1:
        return each[0]
    return Expression(
        np.concatenate([part.entry for part in each]),
        np.concatenate([part.place for part in each]),
        np.concatenate([part.weight for part in each]),
        sum((part.constant for part in each[1:]), each[0].constant),
    )


@lru_cache(maxsize=16)
def _plain_sums(size: int, count: int) -> tuple[Ints, Floats, Floats]:
    """The entries, weights and constants of sums without weights. A model has thousands, of a few shapes."""
    arrays = np.arange(size) % max(count, 1), np.ones(size), np.zeros(count)
    for array in arrays:
        array.flags.writeable = False
    return arrays
