"""One column of values with the times at which they hold, and the words for what is missing from it."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.scenario.document.errors import UnreadableError, figure
from hydro.scenario.files.layouts.layout import Stated
from hydro.scenario.files.times.timeline import Timeline
from hydro.scenario.files.times.zones import abbreviations
from hydro.scenario.values import clock
from hydro.scenario.values.resampling import Overlap


class Request(NamedTuple):
    """The keys of a series that say how to read its file, and the horizon's zone."""

    zone: clock.Zone = None
    column: str | None = None
    sheet: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    layout: Stated = Stated()
    stamps: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    timezone: str | None = None
    encoding: str | None = None
    blank: float | None = None  # the value of a blank, where that is no gap
    missing: tuple[float, ...] | None = None  # further codes for a missing value; empty if there is none at all
    kind: str = ""  # `limit` or `price`, in which a run of nines may be meant
    from_noon: bool = False  # whether the horizon's own intervals start at midday

    def own_zone(self) -> clock.Zone:
        """The zone of stamps without an offset, unless the file names another."""
        if self.zone is None and self.timezone is not None:
            raise UnreadableError("has a `timezone`, so the `horizon` needs one too")
        if self.timezone is None:
            return self.zone
        try:
            return clock.parse_zone(self.timezone)
        except UnreadableError:
            if (seconds := abbreviations(self.zone).get(self.timezone.lower())) is None:
                raise
            return datetime.timezone(datetime.timedelta(seconds=seconds))


class Marks(NamedTuple):
    """What a file says that may be a column's unit or currency."""

    title: str = ""
    own: tuple[str, ...] = ()  # in or under its header
    beside: tuple[str, ...] = ()  # in a column of units or of currencies
    around: tuple[str, ...] = ()  # in titles and notes, which may be about something else


class Doubt(NamedTuple):
    """A reading that is likely and not certain, and so gets a warning."""

    text: str
    spans: np.ndarray | None  # whether it bears on each span; None for all


@dataclass(frozen=True, eq=False)
class Record:
    name: str  # the file and the column, for messages
    timeline: Timeline
    values: Floats  # one for each span; NaN where there is none
    lines: Ints  # of each row; for a pandas object, its position
    faults: dict[int, str]  # by span, why it has no value; a plain blank is not listed
    marks: Marks = field(default_factory=Marks)
    note: str = ""  # about a row whose time could not be read
    doubts: tuple[Doubt, ...] = ()
    file: str = ""
    account: tuple[str, ...] = ()  # how the file was read
    codes: tuple[str, ...] = ()  # those for a missing value that it holds

    def check_covers(self, overlap: Overlap, year: int | None) -> None:
        """Raise, naming the first time in the horizon for which there is no value."""
        spans, zone = self.timeline.spans, self.timeline.zone
        lacking = np.flatnonzero(np.isnan(np.append(self.values, np.nan)[overlap.span]))
        if not len(lacking):
            return

        def show(instant: np.integer) -> str:
            return clock.show(instant, zone)

        first, last = overlap.start.min(), overlap.end.max()
        outside = [(first, min(spans.start[0], last))] if first < spans.start[0] else []
        outside += [(max(spans.end[-1], first), last)] if last > spans.end[-1] else []
        if outside:
            uncovered = ", nor ".join(f"{show(start)} to {show(end)}" for start, end in outside)
            advice = "; to use another year's values, give that `year`" if outside == [(first, last)] else ""
            raise UnreadableError(
                f"{self.name} runs from {show(spans.start[0])} to {show(spans.end[-1])} and does not cover {uncovered}"
                + (advice if year is None else f", which `year: {year}` needs")
                + self.note
            )
        span, start = overlap.span[lacking[0]], overlap.start[lacking[0]]
        if span < 0:
            after = np.searchsorted(spans.end, start, side="right") - 1
            gap = f"{show(spans.end[after])} to {show(spans.start[after + 1])}"
            line = self.lines[self.timeline.rows[after]]
            raise UnreadableError(f"{self.name} has no row for {gap}, after the one on line {line}{self.note}")
        others = len(set(overlap.span[lacking])) - 1
        raise UnreadableError(
            f"{self.name}, line {self.lines[self.timeline.rows[span]]}: at {show(spans.start[span])}, "
            + self.faults.get(span, "the value is blank; expected a number")
            + (f" (the horizon has {others:,} more such rows or gaps)" if others else "")
        )


def span_values(
    timeline: Timeline, by_row: Floats, lines: Sequence[int] | Ints, explain: Callable[[int], str | None]
) -> tuple[Floats, dict[int, str]]:
    """The value of each span, and the faults. `explain` says why a row has no value, or None if it is blank."""
    values = by_row[timeline.rows]
    reasons = ((span, explain(timeline.rows[span])) for span in np.flatnonzero(np.isnan(values)).tolist())
    faults = {span: reason for span, reason in reasons if reason}
    for span, row in timeline.twins.tolist():
        if np.isnan(values[span]) or by_row[row] == values[span] or (timeline.skipped[row] and np.isnan(by_row[row])):
            continue
        if timeline.skipped[row]:
            faults[span] = (
                f"line {lines[row]} has a value for a time that does not exist in {timeline.zone}; "
                "if the file keeps one offset all year, give the series that `timezone`, such as `UTC+01:00`; "
                f"to leave that row out, give it `timezone: {timeline.zone}`"
            )
        else:
            other = "none" if np.isnan(by_row[row]) else figure(by_row[row])
            faults[span] = (
                f"the value is {figure(values[span])}, and line {lines[row]} has {other} for the same time; "
                "keep one, pick rows with `where`, name the rest of the time with `layout`, "
                "or give the `timezone` in which that hour is repeated"
            )
        values[span] = np.nan
    return values, faults
