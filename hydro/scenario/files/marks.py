"""What a file says of its values' unit and currency, and whether the scenario agrees."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydro.scenario.document.errors import UnreadableError, listed, shown
from hydro.scenario.files.cells import Cell, as_text
from hydro.scenario.files.layouts.layout import Layout
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.record import Marks, Record
from hydro.scenario.files.words import mentions
from hydro.scenario.values.measures import Measure
from hydro.scenario.values.units import HOUR, METRE, SECOND, Size, currencies_in, is_currency, parse_unit

_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_UNIT_SUFFIX = re.compile(
    r"(?i)(?:^|[ _,])(k?cfs|cumecs?|cms|[kmgt]wh?|hm[3³]|mcm|[kt]?af|acre[-_ ]f(?:ee)?t|[^ _,(\[]+/\w+)$"
)
_SPELT_OUT = re.compile(r"(?i)(?:, |\b(?:in|en|em|i) )([^,;()\[\]|]{1,40}?)\.?(?: ?[,;()\]|]|$)")
_JOINED = re.compile(r"(?i)_(m3|ft3|l|ml|[a-z]{3}|ct)_?(?:per_)?(s|d|day|[kmg]wh)$")
_PLAINLY_A_UNIT = re.compile(r"(?i)k?cfs|cumecs?|\S{1,6}/(?:s|sec|d|day|[km]wh)")
_LABELLED = re.compile(
    r"(?i)(?:units?(?: of measure(?:ment)?| name)?|einheit|unidade?s?|unité|enhet|eenheid)\b:? *(.*)"
)
_IN_CUBIC_FEET = re.compile(r"(?i)(?:\bin |[(\[])(?:cfs\b|cubic feet per second)")
_USGS_DISCHARGE = re.compile(r"(?:^|_)00060(?:_\d{5})?$")  # that agency's code for cubic feet per second


class Heading:
    """What is said around a table, which is the same for all of its columns."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        first = [as_text(cell) for cell in layout.grid.rows[layout.first]]
        self.labels = [j for j, cell in enumerate(first) if j not in layout.time.values() and not is_number(cell)]
        self.columns = (
            [j for j in self.labels if mentions(layout.title(j), "unit") or _PLAINLY_A_UNIT.fullmatch(first[j])],
            [j for j in self.labels if mentions(layout.title(j), "currency")],
        )
        self.lines = [" ".join(as_text(cell) for cell in row if cell != "")[:1000] for row in layout.notes()]
        self.labelled = [row for row in layout.above if _LABELLED.fullmatch(as_text(row[0]))]
        self.in_cubic_feet = bool(_IN_CUBIC_FEET.search(" ".join(as_text(row[0]) for row in layout.above)))
        self.hints = tuple(dict.fromkeys(self._hints()))

    def _hints(self) -> Iterator[str]:
        for line in self.lines:
            yield from (*_BRACKETS.findall(line), *_SPELT_OUT.findall(line), *re.findall(r"CUNIT([^|]+)", line))
            yield from (label[1] for label in [_LABELLED.search(line)] if label and label[1])
            yield from re.findall(r"(?<!\S)[^\s\d(\[][^\s/]*/[^\W\d]+(?!\S)", line)
            if re.match(r"(?i)(?:currency|währung|moneda|moeda|devise|valuta)\b", line):
                yield line

    def marks(self, column: int, rows: list[int]) -> Marks:
        layout, title = self.layout, self.layout.title(column)
        texts = [as_text(row[column]) for row in layout.below if column < len(row)]
        for row in self.labelled:
            texts.append(_LABELLED.sub(r"\1", as_text(row[0])) or as_text(row[min(column, len(row) - 1)]))
        texts = [text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text for text in texts]
        texts += _BRACKETS.findall(title) + _UNIT_SUFFIX.findall(title) + _SPELT_OUT.findall(title)
        texts += [f"{amount}/{per}" for amount, per in _JOINED.findall(title)]
        if _USGS_DISCHARGE.search(title) or (not any(texts) and self.in_cubic_feet):
            texts.append("cfs")
        in_rows = [text for j in self.labels for text in _BRACKETS.findall(layout.grid.texts(j, rows[:1])[0])]
        own = tuple(dict.fromkeys(filter(None, texts + in_rows * bool(layout.unfolded))))
        return Marks(title, own, self._beside(column, rows), (*self.hints, *in_rows))

    def _beside(self, column: int, rows: list[int]) -> tuple[str, ...]:
        """The entries of the columns of units and of currencies that follow the values, or else precede them."""
        cells: dict[Cell, None] = {}
        for columns in self.columns:
            for nearest in sorted(set(columns) - {column}, key=lambda j: (j < column, abs(j - column)))[:1]:
                cells |= dict.fromkeys(self.layout.grid.column(nearest, rows))
        return tuple(as_text(cell) for cell in list(cells)[:100] if cell != "" and not is_number(cell))


class Reading(NamedTuple):
    """How the scenario takes a file's numbers."""

    measure: Measure
    unit: str
    scale: float
    currency_is_named: bool  # or is the default


def heed_marks(record: Record, reading: Reading) -> list[str]:
    """Raises if the file names another unit or currency than the scenario's; gives warnings if it only may."""
    marks, measure = record.marks, reading.measure
    if len({_size(text, measure) for text in marks.beside if _meaning(text, record, measure)}) > 1:
        raise UnreadableError(f"{record.name} has rows in {listed(marks.beside, 'and')}; pick one kind with `where`")
    may_be_foreign = measure.inside.money and not currencies_in(reading.unit, measure.currency)
    money = _heed_currency(record, reading) if may_be_foreign else None
    return list(filter(None, (money, None if reading.unit else _heed_unit(record, reading))))


def _heed_unit(record: Record, reading: Reading) -> str | None:
    marks, measure = record.marks, reading.measure
    for texts in (marks.own, marks.beside):
        if found := [(text, *meaning) for text in texts if (meaning := _meaning(text, record, measure))]:
            return _compare(record, reading, found, firm=True)
    sizes = {text: _size(text, measure) for text in marks.own + marks.beside}
    others = [shown(text) for text, size in sizes.items() if size and (size.length or size.power)]
    if others and not measure.inside.money and reading.scale == 1:
        return f"{record.name} is marked {others[0]}, which is not {measure.noun}, and is read in {measure.label}"
    found = [(text, *meaning) for text in marks.around if (meaning := _meaning(text, record, measure))]
    found = [each for each in found if each[1] == each[0] and each[2] is not None]
    return None if any(_agrees(factor, measure) for *_, factor in found) else _compare(record, reading, found, False)


def _heed_currency(record: Record, reading: Reading) -> str | None:
    marks, ours = record.marks, reading.measure.currency
    for texts in ((marks.title, *marks.own), marks.beside, marks.around):
        named = list(dict.fromkeys(name for text in texts for name in currencies_in(text, ours)))
        foreign = [name for name in named if not is_currency(name, ours)]
        if texts is marks.beside and foreign and len(named) > 1:
            raise UnreadableError(f"{record.name} has rows in {listed(named, 'and')}; pick one with `where`")
        if named and (len(foreign) < len(named) or reading.scale != 1):
            return None
        if named:
            message = (
                f"{record.name} is in {foreign[0]}, and the scenario's `currency` is {ours}; money is never converted, "
                "so give the rate as `scale`, change `currency`, "
                f"or overrule the file with `unit: {reading.measure.label}`"
            )
            if texts is not marks.around and reading.currency_is_named and currencies_in(ours.upper()):
                raise UnreadableError(message)
            return message
    return None


def _size(text: str, measure: Measure) -> Size | None:
    """Foreign money counts as the scenario's here, so that a price per kWh is noticed in any currency."""
    for currency in (measure.currency, *currencies_in(text)):
        try:
            return parse_unit(text, currency, everyday_only=True)
        except UnreadableError:
            continue
    return None


def _meaning(text: str, record: Record, measure: Measure) -> tuple[str, float | None] | None:
    """The `unit` that a mark stands for, and its factor if it has one. None for a mark of some other quantity."""
    if is_number(text) or (size := _size(text, measure)) is None:
        return None
    for foreign in currencies_in(text):
        text = text if is_currency(foreign, measure.currency) else text.replace(foreign, measure.currency)
    if measure.factor(size) is not None:
        return text, measure.factor(size)
    is_level = measure.level is not None and size.dimensions == METRE.dimensions
    if is_level or (size.months == -1 and measure.factor(size._replace(months=0).per(SECOND))):
        return text, None
    if measure.factor(size.per(HOUR)) is None:
        return None
    spans = record.timeline.spans  # an amount in each row
    seconds = float(np.median(spans.end - spans.start))
    period = {3600: "h", 86400: "day", 604800: "week"}.get(int(seconds), f"({seconds / 60:g} min)")
    period = "month" if 28 <= seconds / 86400 <= 31 else period
    return f"{text}/{period}", (measure.factor(size.per(SECOND)) or 0) / seconds


def _agrees(factor: float | None, measure: Measure) -> bool:
    return factor is not None and math.isclose(factor, measure.plain, rel_tol=1e-9)


def _compare(record: Record, reading: Reading, found: list[tuple[str, str, float | None]], firm: bool) -> str | None:
    measure, scale = reading.measure, abs(reading.scale)
    for stated, meant, factor in found:
        if _agrees(factor, measure):
            continue
        message = (
            f"{record.name} is marked {shown(stated)}, and plain numbers here are in {measure.label}; "
            f"say which is right with `unit: {meant}` or `unit: {measure.label}`"
        )
        if factor and scale:  # `scale` may be what converts it
            rest = abs(math.log(scale * measure.plain / factor))
            if rest < 0.01:
                return None
            firm = firm and rest >= abs(math.log(scale))
        if firm:
            raise UnreadableError(message)
        return message
    return None
