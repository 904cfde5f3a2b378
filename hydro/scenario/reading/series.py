"""Every form of series becomes one value per interval."""

import re
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from hydro.arrays import Floats
from hydro.scenario.document import limits
from hydro.scenario.document.errors import Key, UnreadableError, figure, listed, shown
from hydro.scenario.files.account import Use
from hydro.scenario.files.frames import frame_record
from hydro.scenario.files.marks import Reading, heed_marks
from hydro.scenario.files.record import Record, Request
from hydro.scenario.reading.fields import Amount, Amounts, Count, Either, Frame, Text, choice, shape
from hydro.scenario.reading.layouts import LayoutSpec, Missing, missing_codes, stated_layout
from hydro.scenario.reading.reader import Reader, split_word_or_amount, tamed
from hydro.scenario.reading.spec import Spec
from hydro.scenario.values import clock
from hydro.scenario.values.measures import Measure
from hydro.scenario.values.resampling import Overlap, Resampler, Spans


class SeriesSpec(Spec):
    """A series in one of the forms `values`, `repeat`, `monthly`, `changes` and `file`."""

    values: Annotated[Any, Either(scalar=Amount, list=Amounts, frame=Frame)] = None
    """A constant, or one value per interval."""
    repeat: Amounts | None = None
    """One value per interval, repeated."""
    monthly: Amounts | None = None
    """Twelve values, from January."""
    changes: dict[str, Amount] | None = None
    """Each value holds from its time on."""
    file: Text | None = None
    """A CSV or TSV file or a workbook, relative to this file."""
    column: Text | None = None
    sheet: Text | None = None
    where: dict[str, Text] | None = None
    """Keep only the rows with these values in these columns."""
    time_column: Text | None = None
    layout: LayoutSpec | None = None
    missing: Missing = None
    """The file's codes for a missing value, or `none` if every number in it is real."""
    year: Count | None = None
    """The year of the file that stands for the horizon's first year."""
    quantile: Amount | None = Field(None, json_schema_extra={"examples": [0.1, "hydrology"]})
    """The quantile, interval by interval, of all years in the file; `hydrology` takes one for each hydrology."""
    years: Text | None = None
    """The years of the record for `quantile`, such as 1991-2020."""
    stamps: Annotated[Literal["start", "middle", "end"], choice] | None = None
    """Whether a row's time opens its period, stands in its middle, or closes it."""
    date_order: Annotated[Literal["day-first", "month-first", "year-first"], choice] | None = None
    decimal: Annotated[Literal["point", "comma"], choice] | None = None
    timezone: Text | None = None
    """The zone of the file's times, if not the horizon's."""
    encoding: Text | None = None
    scale: Amount | None = None
    unit: Text | None = None


FORMS = ("values", "repeat", "monthly", "changes", "file")


Series = Annotated[Any, Either(scalar=Amount, list=Amounts, frame=Frame, mapping=SeriesSpec)]


def series_or(tag: str) -> Any:
    """Tells a series from another mapping by its keys."""
    return lambda value: tag if shape(value) == "mapping" and not value.keys() & SeriesSpec.model_fields else "series"


_RECORD_KEYS = {"column", "year", "quantile", "years", "stamps", "timezone", "missing"}


_FILE_KEYS = {"sheet", "where", "time_column", "layout", "date_order", "decimal", "encoding"}
_PASSED_ON = ("column", "sheet", "stamps", "date_order", "decimal", "timezone", "encoding")


_FEWEST_YEARS = 3


def read_series(
    reader: Reader, series: Any, measure: Measure, key: Key, default: float = 0.0, at_end: bool = False
) -> Floats:
    """`default` stands for a series that is left out; if it is infinite, also for values too large to be meant.

    A dated series gives its mean over each interval or, with `at_end`, the value in force just before the end.
    """
    if series is None:
        return reader.constant(default)
    if isinstance(series, int | float):
        return reader.constant(reader.number(series, measure, key, beyond=default))
    return read_by_hydrology(reader, series, measure, key, default, one=True, at_end=at_end)[0]


def read_extremes(
    reader: Reader, series: Any, measure: Measure, key: Key, default: float = 0.0
) -> tuple[Floats, Floats]:
    """The least and the greatest value in each interval of a series that `read_series` has read without a mistake.

    They differ where a dated series changes inside an interval, and so was averaged.
    """
    if isinstance(series, SeriesSpec | pd.Series | pd.DataFrame) and reader.resampler:
        least, greatest = SeriesReader(reader, reader.resampler, series, measure, key).extremes()
        return _tamed(least, default), _tamed(greatest, default)
    values = read_series(reader, series, measure, key, default)
    return values, values


def read_by_hydrology(
    reader: Reader,
    series: Any,
    measure: Measure,
    key: Key,
    beyond: float = 0.0,
    one: bool = False,
    at_end: bool = False,
) -> Floats:
    """A series as (1, intervals); or as (hydrologies, intervals), if it takes a quantile for each."""
    if reader.resampler and not reader.is_damaged(key):
        with reader.at(*key):
            source = SeriesReader(reader, reader.resampler, series, measure, key, at_end)
            values = source.read(one)
            source.report()
            return _tamed(values, beyond)
    return reader.constant(np.nan)[None]


def _tamed(values: Floats, beyond: float) -> Floats:
    return np.vectorize(tamed)(values, beyond) if (np.abs(values) > limits.LARGEST_VALUE).any() else values


class SeriesReader:
    """Reads one series. `blank` is the value of a blank in a file, where that is no gap."""

    def __init__(
        self,
        reader: Reader,
        resampler: Resampler,
        series: Any,
        measure: Measure,
        key: Key,
        at_end: bool = False,
        blank: float | None = None,
    ) -> None:
        self.reader = reader
        self.resampler = resampler
        self.measure = measure
        self.key = key
        self.take = Overlap.last if at_end else Overlap.mean
        self.blank = blank
        self.laid: list[tuple[Overlap, Floats]] = []  # the dated values, as they were laid over the horizon
        self.inlined: dict[Key, Any] = {}
        self.doubts: list[str] = []
        self.uses: list[Use] = []
        self.is_short = not isinstance(series, SeriesSpec)
        self.spec: SeriesSpec = _PLAIN.model_copy(update={"values": series}) if self.is_short else series
        self.unit = self.spec.unit or ""
        self.scale = 1.0
        if self.spec.scale is not None:
            self.scale = reader.number(self.spec.scale, reader.measures.fraction, (*key, "scale"))

    def read(self, one: bool) -> Floats:
        form = self.form()
        given = getattr(self.spec, form)
        if form != "file" and not isinstance(given, pd.Series | pd.DataFrame):
            self.refuse_keys(_RECORD_KEYS | _FILE_KEYS, f"`file`, not with `{form}`")
            return getattr(self, form)(given)[None]
        if self.spec.quantile == "hydrology" and (one or not self.reader.hydrologies):
            raise UnreadableError("`quantile: hydrology` is for a whole `inflow`, in a scenario that has `hydrology`")
        plain = self.recorded(given) / self.measure.plain
        by_name = dict(zip(self.reader.hydrologies, plain, strict=False))
        self.inlined[self.key] = by_name if self.spec.quantile == "hydrology" else plain[0]
        return plain * self.measure.plain  # to the last bit what the resolved scenario will give

    def report(self) -> None:
        """Hand the scenario what was read. A doubt about a file is told once, however many series share it."""
        self.reader.inlined |= self.inlined
        self.reader.library.uses += self.uses
        for doubt in self.doubts:
            if not any(warning.endswith(doubt) for warning in self.reader.warnings):
                self.reader.warn(self.key, doubt)

    def extremes(self) -> tuple[Floats, Floats]:
        values = self.read(one=True)[0]
        if not self.laid:
            return values, values
        overlap, dated = self.laid[-1]
        return overlap.extremes(dated)

    def lay(self, overlap: Overlap, values: Floats) -> Floats:
        self.laid.append((overlap, values))
        return self.take(overlap, values)

    def form(self) -> str:
        forms = [form for form in FORMS if getattr(self.spec, form) is not None]
        if not forms:
            raise UnreadableError(f"expected one of {listed(FORMS)}")
        if len(forms) > 1:
            advice = "; to drop one that `extends` brings in, set it to `null`"
            raise UnreadableError(f"a series has one form, and this has {listed(forms, 'and')}{advice}")
        return forms[0]

    def refuse_keys(self, keys: set[str], goes_with: str) -> None:
        for name in sorted(keys & self.spec.model_fields_set):
            self.reader.refuse((*self.key, name), f"goes with {goes_with}")

    def numbers(self, amounts: list[Any], form: str, seconds: Floats | None = None, pick: Any = slice(None)) -> Floats:
        """`amounts[pick]` converted, each from its own unit or the series'; `seconds` are their months' lengths."""
        numbers, units = np.empty(len(amounts)), np.full(len(amounts), self.unit, dtype=object)
        if not any(isinstance(amount, str) for amount in amounts):
            numbers[:] = amounts
        else:
            key = self.key if self.is_short else (*self.key, form)
            for index, amount in enumerate(amounts):
                numbers[index] = np.nan
                with self.reader.at(*key, *([index] if len(amounts) > 1 and form != "changes" else [])):
                    split = split_word_or_amount(amount, key) if isinstance(amount, str) else (amount, self.unit)
                    numbers[index], units[index] = split
        numbers, units = numbers[pick] * self.scale, units[pick]
        for unit in dict.fromkeys(units):
            chosen = units == unit
            numbers[chosen] = self.measure.convert(numbers[chosen], unit, None if seconds is None else seconds[chosen])
        return numbers

    def month_seconds(self) -> Floats:
        """For each interval, the length of month that turns an amount per month into its mean rate."""
        months = self.resampler.months
        return 1 / self.resampler.overlap(months).mean(1 / (months.end - months.start))

    def values(self, given: Any) -> Floats:
        count = self.reader.count
        if not isinstance(given, list):
            return self.numbers([given], "values", self.month_seconds(), np.zeros(count, dtype=int))
        if len(given) != count:
            advice = "; to repeat them, write `{repeat: [...]}`" if 0 < len(given) < count else ""
            raise UnreadableError(f"expected {count} values, one for each interval; found {len(given)}{advice}")
        return self.numbers(given, "values", self.month_seconds())

    def repeat(self, given: list[Any]) -> Floats:
        if not given:
            raise UnreadableError("expected at least one value to `repeat`")
        return self.numbers(given, "repeat", self.month_seconds(), np.arange(self.reader.count) % len(given))

    def monthly(self, given: list[Any]) -> Floats:
        if len(given) != 12:
            raise UnreadableError(f"expected 12 `monthly` values, from January; found {len(given)}")
        months = self.resampler.months
        values = self.numbers(given, "monthly", (months.end - months.start) * 1.0, self.resampler.month_of_year)
        return self.lay(self.resampler.overlap(months), values)

    def changes(self, given: dict[str, Any]) -> Floats:
        written: dict[int, str] = {}
        for text in given:
            with self.reader.at(*self.key, "changes", text):
                if (other := written.setdefault(self.reader.instant(text), text)) != text:
                    raise UnreadableError(f"is the same time as {shown(other)}")
        if len(written) < len(given):
            return self.reader.constant(np.nan)
        times, edges, months = np.array(sorted(written), dtype=np.int64), self.resampler.edges, self.resampler.months
        if not given or times[0] > edges[0]:
            begin = f"begin on {clock.show(times[0], self.reader.zone)}" if given else "are empty"
            raise UnreadableError(f"the `changes` {begin}; expected a value from {self.reader.when(0)} or before")
        cuts = np.union1d(np.r_[times, months.start].clip(edges[0], edges[-1]), edges[[0, -1]])
        seconds = (months.end - months.start)[np.searchsorted(months.start, cuts[:-1], side="right") - 1] * 1.0
        holding = np.searchsorted(times, cuts[:-1], side="right") - 1
        values = self.numbers([given[written[time]] for time in times], "changes", seconds, holding)
        return self.lay(self.resampler.overlap(Spans(cuts[:-1], cuts[1:])), values)

    def recorded(self, given: Any) -> Floats:
        """A file's column or a pandas object, as (1 or hydrologies, intervals)."""
        spec = self.spec
        request = self.request()
        if spec.quantile is None:
            self.refuse_keys({"years"}, "`quantile`; for one year, write `year`")
        elif spec.year is not None:
            raise UnreadableError("expected `year` or `quantile`, not both")
        if spec.year is not None and not 1 <= spec.year <= 9000:
            raise UnreadableError(f"expected a `year` such as 1995; found {spec.year}")
        if isinstance(given, str):
            record = self.reader.library.record(given, self.reader.place((*self.key, "file")).origin, request)
        else:
            self.refuse_keys(_FILE_KEYS, "`file`, not with a pandas object")
            record = frame_record(given, request, self.resampler.edges)
        reading = Reading(self.measure, self.unit, self.scale, bool(self.reader.tree.get("currency")))
        doubts = heed_marks(record, reading)
        if spec.quantile is not None:
            values = self.quantiles(record)
        else:
            overlap = self.resampler.overlap(record.timeline.spans, spec.year)
            record.check_covers(overlap, spec.year)
            values = self.lay(overlap, self.converted(record, overlap.span))[None]
        self.note(record, doubts)
        return values

    def converted(self, record: Record, used: Any = slice(None)) -> Floats:
        values = np.full(len(record.values), np.nan)
        seconds = record.timeline.month_seconds()[used] if self.measure.is_monthly(self.unit) else None
        values[used] = self.measure.convert(record.values[used] * self.scale, self.unit, seconds)
        return values

    def request(self) -> Request:
        spec = self.spec
        is_limit = any(str(part).startswith(("max", "capacity")) for part in self.key[-2:])
        return Request(
            zone=self.reader.zone,
            where=tuple((spec.where or {}).items()),
            layout=stated_layout(self.reader, spec.layout, spec.time_column, (*self.key, "layout")),
            blank=self.blank,
            missing=missing_codes(spec.missing),
            kind="limit" if is_limit else "price" if self.measure.inside.money else "",
            from_noon=self.resampler.from_noon,
            **{name: getattr(spec, name) for name in _PASSED_ON},
        )

    def note(self, record: Record, doubts: list[str]) -> None:
        """Keep how the file was read, and warn of what is uncertain in the rows that were used."""
        for text, spans in record.doubts:
            if spans is None or not self.laid or spans[self.laid[-1][0].span].any():
                doubts.append(f"{record.file or record.name}: {text}")
        self.doubts = doubts
        year, quantile = self.spec.year, self.spec.quantile
        years = "a quantile of its years" if quantile is not None else f"from {year}" if year else ""
        self.uses = [Use(record, self.unit or self.measure.label, self.scale, years)] if record.file else []

    def quantiles(self, record: Record) -> Floats:
        """Interval by interval, over the years of the record that have no gap in that interval."""
        if self.spec.quantile == "hydrology":
            chances = np.array(list(self.reader.hydrologies.values()))
            shares = np.cumsum(chances) - chances / 2
        else:
            key = (*self.key, "quantile")
            shares = np.array([self.reader.number(self.spec.quantile or 0, self.reader.measures.fraction, key)])
            if shares[0] < 0 or shares[0] > 1:
                raise UnreadableError(f"expected a `quantile` from 0 to 1, or in %; found {figure(shares[0])}")
        values = self.converted(record)
        overlaps = (self.resampler.overlap(record.timeline.spans, year) for year in self.years(record))
        years = np.array([self.take(overlap, values) for overlap in overlaps])
        known = np.isfinite(years).sum(axis=0)
        if known.min() < _FEWEST_YEARS:
            raise UnreadableError(
                f"{record.name} has {known.min()} years with a value for the interval from "
                f"{self.reader.when(known.argmin())}; a `quantile` needs at least {_FEWEST_YEARS}"
            )
        if not ((shares >= 0) & (shares <= 1)).all():  # already reported
            return np.full((len(shares), self.reader.count), np.nan)
        return (np.quantile if known.min() == len(years) else np.nanquantile)(years, shares, axis=0)

    def years(self, record: Record) -> range:
        first, last = record.timeline.years
        if self.spec.years is None and last - first > limits.HORIZON_YEARS:
            raise UnreadableError(f"{record.name} runs from {first} to {last}; mend its dates, or give `years`")
        if self.spec.years is None:
            return range(first, last + 1)
        span = re.fullmatch(r"(\d{1,4}) *(?:-|–|\.\.|to) *(\d{1,4})", self.spec.years.strip())
        if span is None or not first <= int(span[1]) <= int(span[2]) <= last:
            raise UnreadableError(f"expected `years` within {first}-{last}; found {shown(self.spec.years)}")
        return range(int(span[1]), int(span[2]) + 1)


_PLAIN = SeriesSpec.model_construct()
