"""The years of a record, as a planner lists them."""

import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any

from hydro.scenario.document.errors import ScenarioError, shown

LAST_YEAR = 9000

_YEARS = re.compile(r"(\d{1,4})(?:\s*(?:-|–|\.\.|to)\s*(\d{1,4}))?")


def list_years(given: Iterable[int] | int | str, option: str = "years") -> list[int]:
    """Each once, in the order given. A mistake is reported under the name of the `option`."""
    years: list[Any] = (
        parse_years(given, option) if isinstance(given, str) else [*given] if isinstance(given, Iterable) else [given]
    )
    for year in years or [None]:
        if not isinstance(year, Integral) or not 1 <= int(year) <= LAST_YEAR:
            raise ScenarioError(f"{option}: expected whole years such as 1995; found {shown(year)}")
    return list(dict.fromkeys(map(int, years)))


def parse_years(text: str, option: str = "years") -> list[int]:
    """`1991-1993,2005` is 1991, 1992, 1993 and 2005."""
    years: list[int] = []
    for part in text.split(","):
        span = _YEARS.fullmatch(part.strip())
        if span is None:
            raise ScenarioError(
                f"{option}: expected such as `1991-2020` or `1953,2001-2003`; found {shown(part.strip())}"
            )
        first, last = int(span[1]), int(span[2] or span[1])
        if last < first:
            raise ScenarioError(
                f"{option}: {shown(span[0])} runs backwards; write both years in full, the earlier first"
            )
        years += range(first, last + 1)
    return years
