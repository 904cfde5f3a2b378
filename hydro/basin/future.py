"""What a policy knows: the cost still to come at each stage's end, as a function of what is carried over."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hydro.arrays import Floats


class Carried(NamedTuple):
    """One thing that a stage hands on, in hm3 or MWh.

    It is a lake's `volume`; the water in `transit` to a reservoir, which arrives `number` intervals after the next; or
    what has been counted so far towards the `total` of water, or of `energy`, whose key is `name`.
    """

    kind: Literal["volume", "transit", "total", "energy"]
    name: str
    number: int = 0

    @property
    def is_water(self) -> bool:
        return self.kind in ("volume", "transit")


@dataclass(frozen=True, eq=False)
class CutSet:
    """The greatest of constants[i] - values[i] . state."""

    constants: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.constants)

    def heights(self, states: Floats) -> Floats:
        """Of each cut at each of the states. No BLAS, whose sums depend on its number of threads."""
        return self.constants - np.einsum("...j,ij->...i", states, self.values)

    def highest(self, states: Floats) -> "CutSet":
        """The cut that counts at each of the states."""
        best = self.heights(states).argmax(axis=-1)
        return CutSet(self.constants[best], self.values[best])

    def times(self, factor: float) -> "CutSet":
        return CutSet(self.constants * factor, self.values * factor)


@dataclass(frozen=True, eq=False)
class Boundary:
    """A stage's end, or the horizon's start. Money is that of its own time, and is always a cost.

    For each wetness class of the stage that ends here, `cuts` give the future cost. Where any of the `limits` is above
    0, some later inflow would leave a hard rule unmet.
    """

    time: pd.Timestamp
    carried: tuple[Carried, ...]
    typical: Floats  # the mean state, over the simulated paths
    chances: Floats  # of each class
    cuts: tuple[CutSet, ...]
    limits: tuple[CutSet, ...]

    def on_water(self, wetness: int, names: Sequence[str]) -> CutSet:
        """The cuts over the water in or on its way to these reservoirs. All else that is carried is as typical.

        Water on its way to a lake counts as in it. At a weir, it counts as that which arrives next.
        """
        cuts = self.cuts[wetness]
        water = [(place, each) for place, each in enumerate(self.carried) if each.is_water]
        first = {each.name: place for place, each in reversed(water)}
        held = self.typical.copy()
        held[[place for place, each in water if each.name in names]] = 0.0
        padded = np.column_stack([cuts.values, np.zeros(len(cuts))])
        return CutSet(cuts.heights(held), padded[:, [first.get(name, -1) for name in names]])

    def typical_water(self, names: Sequence[str]) -> Floats:
        is_own = [[each.is_water and each.name == name for each in self.carried] for name in names]
        return np.reshape(is_own, (len(names), len(self.carried))) @ self.typical


def weighted_cuts(
    boundaries: Sequence[Boundary], time: pd.Timestamp, wetness: int | None, names: Sequence[str]
) -> list[CutSet]:
    """Sets that add up to the future cost at any time: interpolated, and by default weighted over the classes."""
    return [
        boundary.on_water(each, names).times(share * chance)
        for boundary, share in _around(boundaries, time)
        for each, chance in _classes(boundary, wetness)
    ]


def _around(boundaries: Sequence[Boundary], time: pd.Timestamp) -> list[tuple[Boundary, float]]:
    """The boundary at a time, or those on either side of it, each with its share."""
    after = next(place for place, boundary in enumerate(boundaries) if boundary.time >= time)
    if boundaries[after].time == time:
        return [(boundaries[after], 1.0)]
    earlier, later = boundaries[after - 1], boundaries[after]
    share = (time - earlier.time) / (later.time - earlier.time)
    return [(earlier, 1 - share), (later, share)]


def _classes(boundary: Boundary, wetness: int | None) -> list[tuple[int, float]]:
    if len(boundary.cuts) == 1:
        return [(0, 1.0)]
    if wetness is not None:
        return [(wetness, 1.0)]
    return [(each, float(chance)) for each, chance in enumerate(boundary.chances) if chance > 0]
