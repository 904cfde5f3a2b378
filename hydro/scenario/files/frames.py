"""A pandas Series or DataFrame in place of a file."""

from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import Floats, Ints
from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError, listed, shown, suggestion
from hydro.scenario.files.record import Doubt, Record, Request, span_values
from hydro.scenario.files.times.stamps import NONE, Stamps, read_stamps, tidy
from hydro.scenario.files.times.timeline import Timeline, make_timeline
from hydro.scenario.files.words import fold, means
from hydro.scenario.values import clock
from hydro.scenario.values.resampling import Spans


def frame_record(frame: "pd.Series[Any] | pd.DataFrame", request: Request, edges: Ints) -> Record:
    """With times for an index it is read as a file is; with a plain count it has one value for each interval."""
    name = f"the {type(frame).__name__}"
    try:
        series = _column(frame, request.column) if isinstance(frame, pd.DataFrame) else frame
        timeline = _timeline(series.index, request, edges)
        by_row = _numbers(series, nullable=request.blank is not None)
    except UnreadableError as error:
        raise UnreadableError(f"{name} {error}") from None
    if request.blank is not None:
        by_row[series.isna().to_numpy()] = request.blank
    by_row[np.isin(by_row, request.missing or ())] = np.nan
    lines = np.arange(len(series))
    values, faults = span_values(
        timeline, by_row, lines, lambda row: f"expected a number; found {series.iloc[row]!s:.60}"
    )
    return Record(name, timeline, values, lines, faults, doubts=(Doubt(timeline.doubt, None),) * bool(timeline.doubt))


def _column(frame: pd.DataFrame, name: str | None) -> "pd.Series[Any]":
    titles = dict(enumerate(map(str, frame.columns)))
    index = frame.index
    if pd.api.types.is_integer_dtype(index):
        times = [j for j in titles if frame.dtypes.iloc[j].kind == "M" or means(titles[j], "date")]
        index = pd.Index(frame.iloc[:, times[0]]) if times else index
        titles = {j: title for j, title in titles.items() if j not in times}
    if name is None and len(titles) != 1:
        example = "`{values: frame, column: ...}`"
        raise UnreadableError(f"has the columns {listed(titles.values(), 'and')}; pass one, or write {example}")
    exact = [j for j, title in titles.items() if name in (None, title)]
    columns = exact or [j for j, title in titles.items() if fold(title) == fold(name or "")]
    if len(columns) != 1:
        problem = "more than one column" if columns else "no column"
        raise UnreadableError(f"has {problem} {shown(name)}; {suggestion(name or '', titles.values())}")
    return frame.iloc[:, columns[0]].set_axis(index)


def _numbers(series: "pd.Series[Any]", nullable: bool) -> Floats:
    if series.dtype.kind not in "iufO" + "b" * nullable:
        raise UnreadableError(f"holds {series.dtype} values; expected numbers")
    values = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.abs(values) <= limits.LARGEST_NUMBER, values, np.nan)


def _timeline(index: "pd.Index[Any]", request: Request, edges: Ints) -> Timeline:
    count, rows = len(edges) - 1, np.arange(len(index))
    by_interval = Timeline(Spans(edges[:-1], edges[1:]), rows, np.empty((0, 2), int), rows < 0, True, request.zone)
    if pd.api.types.is_integer_dtype(index) or not len(index):
        if len(index) != count:
            raise UnreadableError(f"has {len(index)} values and no times; expected {count}, or an index of times")
        return by_interval
    if isinstance(index, pd.MultiIndex) or index.hasnans:
        raise UnreadableError("needs an index with one time in every row")
    stamps, zone = _stamps(index, request.own_zone()), request.own_zone()
    if (
        request.stamps in (None, "start")
        and isinstance(index, pd.DatetimeIndex)
        and (zone is not None or index.tz is None)
    ):
        instants = clock.from_index(index) if index.tz else clock.to_instants(stamps.wall, zone)
        if np.array_equal(instants, edges[:-1]):  # the horizon's own intervals, however uneven
            return by_interval
    return make_timeline(stamps, zone, request.stamps, request.zone, request.from_noon)


def _stamps(index: "pd.Index[Any]", zone: clock.Zone) -> Stamps:
    length = None
    if isinstance(index, pd.PeriodIndex):
        length = clock.from_index((index + 1).to_timestamp()) - clock.from_index(index.to_timestamp())
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        stamps, found = read_stamps([tidy(str(label)) for label in index], range(len(index)), None, zone)
        if len(found) < len(index):
            raise UnreadableError("has an index that is neither times nor a count")
        return stamps
    wall = clock.from_index(index.tz_localize(None))
    offset = np.full(len(index), NONE) if index.tz is None else wall - clock.from_index(index)
    return Stamps(wall - wall % clock.DAY, wall % clock.DAY, offset, length)
