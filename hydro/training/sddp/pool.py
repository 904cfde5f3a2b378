"""The cuts that training has found for one wetness class at one stage's end."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydro.arrays import Flags, Floats, Ints
from hydro.basin.future import CutSet


class Cause(NamedTuple):
    """Why a limit is there: after these outcomes of the next stages, these bounds of the model cannot all hold."""

    path: tuple[int, ...]
    arcs: tuple[int, ...]
    rows: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class CutPool:
    """Optimality cuts and feasibility cuts (`limits`), in the order of the solver's rows. It is never changed."""

    all: CutSet
    is_limit: Flags
    used: Ints  # the last pass in which each had a dual
    causes: tuple[Cause, ...] = ()  # of the limits

    @classmethod
    def empty(cls, width: int) -> "CutPool":
        return cls(CutSet(np.zeros(0), np.zeros((0, width))), np.zeros(0, bool), np.zeros(0, np.int64))

    @classmethod
    def of(cls, cuts: CutSet, now: int, cause: Cause | None = None) -> "CutPool":
        """With a cause, they are limits."""
        causes = () if cause is None else (cause,) * len(cuts)
        return cls(cuts, np.full(len(cuts), cause is not None), np.full(len(cuts), now), causes)

    def __len__(self) -> int:
        return len(self.used)

    def __add__(self, later: "CutPool") -> "CutPool":
        cuts = CutSet(
            np.append(self.all.constants, later.all.constants), np.vstack([self.all.values, later.all.values])
        )
        is_limit, used = np.append(self.is_limit, later.is_limit), np.append(self.used, later.used)
        return CutPool(cuts, is_limit, used, self.causes + later.causes)

    def __getitem__(self, chosen: Flags) -> "CutPool":
        cuts = CutSet(self.all.constants[chosen], self.all.values[chosen])
        causes = tuple(cause for cause, kept in zip(self.causes, chosen[self.is_limit], strict=True) if kept)
        return CutPool(cuts, self.is_limit[chosen], self.used[chosen], causes)

    @property
    def has_cut(self) -> bool:
        return len(self) > len(self.causes)

    def future_cost(self, states: Floats) -> Floats:
        return self.all.heights(states).max(axis=-1, where=~self.is_limit, initial=-np.inf)

    def breach(self, state: Floats) -> float:
        """Of the limit that the state misses most."""
        return float(self.all.heights(state).max(where=self.is_limit, initial=0.0))

    def with_news(self, copy: "CutPool", shared: int) -> "CutPool":
        """With what a worker has added to its copy of the first `shared` cuts, and the use that it made of those."""
        used = np.append(np.maximum(self.used[:shared], copy.used[:shared]), self.used[shared:])
        return replace(self, used=used) + copy[np.arange(len(copy)) >= shared]

    def used_since(self, then: int) -> "CutPool":
        """Limits all stay, and so does the cut that was used last."""
        latest = self.used.max(where=~self.is_limit, initial=0)
        kept = self.is_limit | (self.used >= min(then, latest))
        return self if kept.all() else self[kept]
