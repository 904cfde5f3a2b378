"""Time zones by their abbreviations, and as files name them."""

import datetime
import functools
import re
from collections.abc import Sequence

from hydro.scenario.values.clock import HOUR, Zone, parse_zone

ZONE_HOURS: dict[str, float] = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2}
ZONE_HOURS |= {"eet": 2, "eest": 3, "mez": 1, "mesz": 2, "msk": 3, "brt": -3, "jst": 9, "kst": 9}
ZONE_HOURS |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
ZONE_HOURS |= {"akst": -9, "akdt": -8, "hst": -10, "ast": -4, "adt": -3, "nst": -3.5, "ndt": -2.5, "ist": 5.5}
ZONE_HOURS |= {"awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
"""What an abbreviation means unless the scenario's zone uses it too."""

# A place whose clocks change with each. Files often write the winter abbreviation all year.
_PLACES = {"wet": "Europe/Lisbon", "cet": "Europe/Brussels", "mez": "Europe/Brussels", "eet": "Europe/Athens"}
_PLACES |= {"est": "America/New_York", "cst": "America/Chicago", "mst": "America/Denver", "pst": "America/Los_Angeles"}
_PREVAILING = {"ept": "est", "cpt": "cst", "mpt": "mst", "ppt": "pst"}
_BOTH_SEASONS = re.compile(r"(?i)\b(wet|cet|mez|eet|[ecmp]st) ?/ ?(?:[wce]est|mesz|[ecmp]dt)\b")
_UTC = re.compile(r"(?i)(?:\b|_|(?<=time)|(?<=hour)|(?<=\bTZ))(?:UTC|GMT)(?: ?[-+]\d\d?(?::\d\d)?)?(?![a-z/])")
_ZONE_NOTE = re.compile(
    r"(?i)(?:time ?zone|zeitzone|zona horaria|fuso|fuseau|tidssone|tidszon|all times)(.{0,40})|(\bTZUTC\S*)"
)


@functools.lru_cache(maxsize=64)
def abbreviations(zone: Zone) -> dict[str, int]:
    """Those that a zone has used since 2005, with their offsets in seconds: CST is 8 hours in Shanghai."""
    days = [datetime.datetime(year, month, 15, tzinfo=zone) for year in range(2005, 2031) for month in (1, 7)]
    return {
        name.lower(): int(offset.total_seconds())
        for day in days
        if (name := day.tzname()) and name.isalpha() and (offset := day.utcoffset()) is not None
    }


def offset_of(abbreviation: str, zone: Zone) -> int:
    return abbreviations(zone).get(abbreviation, int(ZONE_HOURS[abbreviation] * HOUR))


def stated_zones(title: str, notes: Sequence[str], home: Zone) -> list[datetime.tzinfo]:
    """The zone in a header such as `Time (UTC)`, or in a note; two if it may or may not keep summer time.

    An abbreviation counts only beside a `home` zone, and means that zone if it is one of its own.
    """
    said = [match[1] or match[2] for note in notes if (match := _ZONE_NOTE.search(note))]
    for text in (title, *said):
        if both := _BOTH_SEASONS.search(text):
            return [home if home and both[1].lower() in abbreviations(home) else parse_zone(_PLACES[both[1].lower()])]
        if utc := _UTC.search(text):
            return [parse_zone(utc[0].lstrip("_").upper())]
        for word in map(str.lower, re.findall(r"(?<![A-Za-z])[A-Z]{3,4}(?![A-Za-z])", text) if home else ()):
            name = {"mez": "cet"}.get(word, _PREVAILING.get(word, word))
            if name in abbreviations(home):
                return []
            if word in _PREVAILING:
                return [parse_zone(_PLACES[name])]
            if name in _PLACES or name in ("aest", "awst", "nzst", "jst", "msk", "brt"):
                fixed = datetime.timezone(datetime.timedelta(hours=ZONE_HOURS[name]))
                return [fixed, *([parse_zone(_PLACES[name])] if name in _PLACES else [])]
    return []
