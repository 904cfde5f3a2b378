"""A chart of states over time: a row for each thing, filled while it is on, congested or the like."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Track(NamedTuple):
    label: str
    states: Mapping[str, NDArray[np.bool_]]  # for each state, the intervals in which it holds


@dataclass(frozen=True, eq=False)
class Timeline:
    title: str
    edges: pd.DatetimeIndex
    colours: Mapping[str, str]  # of each state
    tracks: Sequence[Track]
    note: str = ""

    def legend(self) -> dict[str, str]:
        seen = {state for track in self.tracks for state, holds in track.states.items() if holds.any()}
        return {state: colour for state, colour in self.colours.items() if state in seen}


def stretches(holds: NDArray[np.bool_]) -> list[list[int]]:
    """The start and the end of each stretch of True."""
    return np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2).tolist()
