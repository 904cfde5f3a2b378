"""The intervals of a scenario."""

from dataclasses import dataclass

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
