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

    def discount_factors(self, rate: float) -> Floats:
        """What money at each edge is worth at the first, at a rate for each year of 365.25 days."""
        return (1 + rate) ** (-np.append(0.0, np.cumsum(self.hours)) / (365.25 * 24))
