"""The keys of a series that tell what its file does not: `layout` and `missing`."""

import math
from typing import Annotated, Any, Literal

from hydro.scenario.document.errors import Key, UnreadableError, shown
from hydro.scenario.files.layouts.layout import PARTS, Stated
from hydro.scenario.reading.fields import Amount, Either, Number, Text, choice
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.spec import Spec


class LayoutSpec(Spec):
    """Where a file keeps its times. A column is named by its header, or by its number from 1."""

    date: Text | None = None
    year: Text | None = None
    month: Text | None = None
    week: Text | None = None
    day: Text | None = None
    hour: Text | None = None
    minute: Text | None = None
    period: Text | None = None
    period_length: Amount | None = None
    across: (
        Annotated[Literal["years", "months", "weeks", "days", "hours", "periods", "dates", "none"], choice] | None
    ) = None
    """What runs across the page."""
    weeks: Annotated[Literal["iso", "from-january"], choice] | None = None
    """Whether week 1 is that of ISO 8601, or starts on 1 January."""
    water_year: Annotated[Literal["start", "end"], choice] | None = None
    """Whether a row of months that runs into a second year is named by the year of its start or of its end."""


Missing = Annotated[Any, Either(scalar=Amount, list=list[Number])]


def stated_layout(reader: Reader, spec: LayoutSpec | None, time_column: str | None, key: Key) -> Stated:
    names = {part: getattr(spec, part, None) for part in PARTS} | ({"date": time_column} if time_column else {})
    columns = tuple((part, name) for part, name in names.items() if name is not None)
    if spec is None:
        return Stated(columns)
    if names["date"] and any(names[part] for part in ("year", "month", "week", "day")):
        raise UnreadableError("expected a `layout` with a `date` or with its parts, not both")
    if (spec.month and spec.week) or (spec.minute and not spec.hour):
        raise UnreadableError("expected a `layout` with `month` or `week` but not both, and `minute` only with `hour`")
    seconds = None
    if spec.period_length is not None:
        minutes = 60 * reader.number(spec.period_length, reader.measures.hours, (*key, "period_length"))
        if not (1 <= minutes <= 720 and math.isclose(minutes, round(minutes))):
            found = shown(spec.period_length)
            raise UnreadableError(f"expected a `period_length` of whole minutes, up to 12 h; found {found}")
        seconds = 60 * round(minutes)
    return Stated(columns, spec.across, seconds, spec.weeks, spec.water_year)


def missing_codes(given: Any) -> tuple[float, ...] | None:
    if isinstance(given, str):
        if given.lower() != "none":
            raise UnreadableError(f"expected a number, a list of numbers or `none` for `missing`; found {shown(given)}")
        return ()
    return None if given is None else tuple(given) if isinstance(given, list) else (given,)
