"""Times as whole seconds since 1970.

A *wall* time is what a local clock shows. An *instant* counts seconds that really passed. Without a time zone the two
are the same.
"""

import datetime
import re
import zoneinfo

import numpy as np
import pandas as pd

from hydro.arrays import Ints
from hydro.scenario.document.errors import UnreadableError, nearest, shown

Zone = datetime.tzinfo | None

HOUR, DAY = 3600, 86400


def parse_zone(name: str) -> datetime.tzinfo:
    if name.upper() in ("UTC", "GMT", "Z"):
        return datetime.UTC
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        sign = -1 if offset[1] == "-" else 1
        return datetime.timezone(sign * datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        return zoneinfo.ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        zones = sorted(zoneinfo.available_timezones())
    spelt = name.strip().replace(" ", "_").casefold()
    if same := [zone for zone in zones if zone.casefold() == spelt]:
        return zoneinfo.ZoneInfo(same[0])
    close = next((zone for zone in zones if zone.casefold().endswith("/" + spelt)), None) or nearest(name, zones)
    hint = f"did you mean `{close}`?" if close else "expected a name such as `Europe/Oslo`, or `UTC+01:00`"
    raise UnreadableError(f"{shown(name)} is not a time zone; {hint}")


def to_index(instants: Ints, zone: Zone) -> pd.DatetimeIndex:
    index = pd.DatetimeIndex(instants.astype("datetime64[s]"))
    return index if zone is None else index.tz_localize("UTC").tz_convert(zone)


def from_index(index: pd.DatetimeIndex) -> Ints:
    utc = index if index.tz is None else index.tz_convert(None)
    return utc.to_numpy().astype("datetime64[s]").astype(np.int64)


def to_wall(instants: Ints, zone: Zone) -> Ints:
    return instants if zone is None else from_index(to_index(instants, zone).tz_localize(None))


def readings(wall: Ints, zone: Zone) -> tuple[Ints, Ints, np.ndarray]:
    """The first and the last instant at which clocks show each wall time, and whether they ever do.

    A time that clocks skip is read with the offset from before the change: 02:30 becomes 03:30.
    """
    if zone is None:
        return wall, wall, np.ones(len(wall), dtype=bool)
    early, late = (wall - (to_wall(wall + shift, zone) - (wall + shift)) for shift in (-DAY, DAY))
    early_holds, late_holds = to_wall(early, zone) == wall, to_wall(late, zone) == wall
    first = np.where(late_holds & ~early_holds, late, early)
    return first, np.where(late_holds, late, early), early_holds | late_holds


def to_instants(wall: Ints, zone: Zone) -> Ints:
    return readings(wall, zone)[0]


def month_of(wall: Ints) -> Ints:
    """Months since January 1970."""
    return wall.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def month_start(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def add_months(wall: Ints, count: Ints | int) -> Ints:
    """The same day and hour `count` months on, or the last day of a month that is too short."""
    month = month_of(wall)
    day, time = np.divmod(wall - month_start(month), DAY)
    start, following = month_start(month + count), month_start(month + count + 1)
    return np.minimum(start + day * DAY, following - DAY) + time


def show(instant: int | np.integer, zone: Zone = None) -> str:
    """A time for a message: the bare date at midnight."""
    wall = to_wall(np.array([instant], dtype=np.int64), zone)[0]
    return str(np.datetime64(int(wall), "s")).replace("T", " ").removesuffix(":00").removesuffix(" 00:00")
