"""The intervals of a scenario."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydro.arrays import Floats


@dataclass(frozen=True, eq=False)
class Horizon:
    """`edges` are the count + 1 boundaries, zone-aware if the scenario has a time zone; `hours` the true lengths."""

    edges: pd.DatetimeIndex
    hours: Floats

    @property
    def count(self) -> int:
        return len(self.hours)

    def has_edges_of(self, other: "Horizon") -> bool:
        """Whether both have the same instants for edges. A horizon without a zone counts as in UTC."""
        mine, theirs = (each.edges.to_numpy("datetime64[s]") for each in (self, other))
        return np.array_equal(mine, theirs)

    def discount_factors(self, rate: float) -> Floats:
        """What money at each edge is worth at the first, at a rate for each year of 365.25 days."""
        return (1 + rate) ** (-np.append(0.0, np.cumsum(self.hours)) / (365.25 * 24))
