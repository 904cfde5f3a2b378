"""Rules that span several parts of the basin."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band, Range
from hydro.basin.units import Quantity


@dataclass(frozen=True)
class Share:
    """One weighted flow in an irrigation rule."""

    kind: Literal["plants", "canals", "pumps", "spill", "outflow"]
    name: str
    weight: float


@dataclass(frozen=True, eq=False)
class Irrigation:
    name: str
    water: tuple[Share, ...]
    start: pd.Timestamp  # the window, cut to the horizon
    end: pd.Timestamp
    covered: Floats  # the fraction of each interval that lies in the window
    flow: Band | None  # holds where covered > 0; its penalty is per hm3 over the whole interval
    volume: Range | None


@dataclass(frozen=True, eq=False)
class GenerationLimit:
    name: str
    plants: tuple[str, ...]
    band: Band


@dataclass(frozen=True, eq=False)
class Periods:
    """The stretches of time in each of which a total holds. Period[k] covers share[k] of interval[k], in time order."""

    period: Ints
    interval: Ints
    share: Floats
    kept: Floats  # (periods,): the share of each that lies in the window, and so of its bounds


@dataclass(frozen=True, eq=False)
class Constraint:
    """Bounds on the sum of weight * quantity, where a quantity goes by a key such as ("plants", "dam", "power")."""

    name: str
    weights: Mapping[tuple[str, str, str], float]
    quantity: Quantity  # of the sum
    start: pd.Timestamp  # the window, cut to the horizon
    end: pd.Timestamp
    covered: Floats  # the fraction of each interval that lies in the window
    each: Band | None  # holds where covered > 0; its penalty is per unit and hour
    total: Range | None
    per: Literal["day", "week", "month"] | None
    periods: Periods

    @property
    def is_state(self) -> bool:
        """Whether it adds up only what stands at an interval's end."""
        return all(key[2] in ("volume", "level") for key in self.weights)
