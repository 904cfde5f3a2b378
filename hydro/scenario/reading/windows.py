"""The stretch of time in which a rule holds."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.scenario.document.errors import Key
from hydro.scenario.reading.reader import Reader
from hydro.scenario.values import clock


class Window(NamedTuple):
    """Cut to the horizon."""

    start: pd.Timestamp
    end: pd.Timestamp
    covered: Floats  # the fraction of each interval that lies in it


def read_window(reader: Reader, since: str | None, until: str | None, key: Key, total: str | None) -> Window | None:
    """None if it lies outside the horizon. `total` is the key of a total that is not cut with the window."""
    first, last = int(reader.edges[0]), int(reader.edges[-1])
    start = end = None
    with reader.at(*key, "from"):
        start = first if since is None else reader.instant(since)
    with reader.at(*key, "until"):
        end = last if until is None else reader.instant(until)
    if start is None or end is None:
        return None
    if end <= start and since is not None and until is not None:
        reader.refuse((*key, "until"), f"expected a time after `from`, {since}; a bare date means 00:00")
        return None
    horizon = f"the horizon, {reader.when(0)} to {reader.when(-1)}"
    if end <= first or start >= last:
        reader.warn(key, f"its window lies outside {horizon}, so the rule is left out")
        return None
    if total is not None and (start < first or end > last):
        reader.warn(key, f"its window reaches outside {horizon}; the whole `{total}` applies to the part inside")
    ends = np.array([max(start, first), min(end, last)])
    times = clock.to_index(ends, reader.zone).as_unit("us")
    return Window(times[0], times[1], np.diff(reader.edges.clip(*ends)) / np.diff(reader.edges))
