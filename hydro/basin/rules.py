"""Rules that span several parts of the basin."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from hydro.arrays import Floats
from hydro.basin.bands import Band, Range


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
