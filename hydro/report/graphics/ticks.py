"""Round values and dates for an axis."""

from datetime import tzinfo
from functools import lru_cache

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.ticker import MaxNLocator

from hydro import words


def value_ticks(low: float, high: float) -> list[float]:
    """Four to six round values that take in the range."""
    ticks = np.asarray(MaxNLocator(nbins=5, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    slack = 1e-6 * (high - low)
    first = max(int(np.searchsorted(ticks, low + slack, "right")) - 1, 0)
    return ticks[first : int(np.searchsorted(ticks, high - slack)) + 1].tolist()


def value_label(tick: float, _position: int | None = None) -> str:
    return words.number(round(tick, 10), digits=9)


def date_axis(zone: tzinfo | None, most: int = 8) -> tuple[dates.AutoDateLocator, dates.ConciseDateFormatter]:
    """Ticks on the scenario's own clock, whose labels can be read without their neighbours."""
    locator = dates.AutoDateLocator(tz=zone or "UTC", minticks=3, maxticks=most)
    locator.intervald[dates.DAILY] = [1, 2, 4, 7, 14, 21]
    locator.intervald[dates.YEARLY] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    formats = ["%Y", "%b %Y", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
    at_zero = ["", "%b %Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    formatter = dates.ConciseDateFormatter(locator, zone or "UTC", formats, zero_formats=at_zero, show_offset=False)
    return locator, formatter


def day_numbers(times: pd.DatetimeIndex) -> np.ndarray:
    """Times as Matplotlib counts them."""
    return np.asarray(dates.date2num((times.tz_convert(None) if times.tz else times).to_numpy()))


def time_ticks(start: pd.Timestamp, end: pd.Timestamp) -> tuple[tuple[float, str], ...]:
    """Each tick's place, from 0 at `start` to 1 at `end`, and its label."""
    first, last = day_numbers(pd.DatetimeIndex([start, end]))
    return _time_ticks(first, last, start.tzinfo)


@lru_cache(maxsize=16)
def _time_ticks(first: float, last: float, zone: tzinfo | None) -> tuple[tuple[float, str], ...]:
    locator, formatter = date_axis(zone)
    found = locator.tick_values(*dates.num2date([first, last], zone or "UTC"))
    ticks = [tick for tick in found if first - 1e-9 <= tick <= last + 1e-9] or [first, last]
    usual = float(np.median(np.diff(ticks))) if len(ticks) > 1 else 0.0
    ticks = [tick for tick, after in zip(ticks, [*ticks[1:], np.inf], strict=True) if after - tick > 0.7 * usual]
    labels = formatter.format_ticks(ticks)
    return tuple(((tick - first) / (last - first), label) for tick, label in zip(ticks, labels, strict=True))
