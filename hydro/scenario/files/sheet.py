"""Chooses, for each series, between reading a grid down the page and across it."""

import dataclasses
from collections.abc import Collection

from hydro.scenario.document.errors import UnreadableError, listed, shown, suggestion
from hydro.scenario.files.cells import RECALCULATE, Grid, as_text
from hydro.scenario.files.layouts.across import Fold, find_folds
from hydro.scenario.files.layouts.down import find_layout
from hydro.scenario.files.layouts.layout import Stated
from hydro.scenario.files.layouts.unfolding import unfold
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.record import Doubt, Record, Request
from hydro.scenario.files.table import NoSuchColumnError, Table
from hydro.scenario.files.words import before_bracket, fold


@dataclasses.dataclass(frozen=True)
class Choice:
    table: Table
    request: Request  # as that table takes it
    doubt: str = ""

    def record(self, label: str) -> Record:
        record = self.table.record(label, self.request)
        return dataclasses.replace(record, doubts=(*record.doubts, Doubt(self.doubt, None))) if self.doubt else record


class Sheet:
    def __init__(self, grid: Grid, stated: Stated, filters: Collection[str]) -> None:
        self._stated = stated
        self._unfolded: dict[Fold, Table] = {}
        self._down: Table | None = None
        self._refusal = ""
        try:
            self._down = Table(find_layout(grid, stated, filters))
        except UnreadableError as error:
            self._refusal = f"holds {RECALCULATE}" if grid.uncalculated else str(error)
        self._folds = find_folds(grid, stated, self._down.layout if self._down else None) if grid.rows else []

    def choose(self, request: Request) -> Choice:
        """A `column` that is one of the headers is read down the page, whatever else the headers may be."""
        name, folds = request.column, self._folds
        if name is None and (sure := [each for each in folds if each.sure]):
            if len(sure) > 1:
                names = listed(each.run.name for each in sure)
                raise UnreadableError(f"has several series across the page; say which with `column`: {names}")
            return Choice(self._across(sure[0]), request)
        for each in folds if name else ():
            if fold(name or "") in (fold(each.run.name), fold(before_bracket(each.run.name))) and not self._has(name):
                return Choice(self._across(each), request._replace(column=None))
        if name and folds and (folds[0].part == "date" or self._stated.across or not self._has(name)):
            return self._by_row(folds[0], name, request)
        return self._by_column(request)

    def _has(self, name: str | None) -> bool:
        try:
            return self._down is not None and self._down.find(name) >= 0
        except UnreadableError as error:
            return not isinstance(error, NoSuchColumnError)

    def _across(self, each: Fold) -> Table:
        if each not in self._unfolded:
            self._unfolded[each] = Table(unfold(each, self._stated))
        return self._unfolded[each]

    def _by_column(self, request: Request) -> Choice:
        if self._down is None:
            raise UnreadableError(self._refusal)
        try:
            column = self._down.find(request.column)
        except UnreadableError as error:
            if not self._folds:
                raise
            part = self._folds[0].part
            raise type(error)(f"{error}; if they are {part}s, write `layout: {{across: {part}s}}`") from None
        for each in self._folds:
            if each.sure and column in each.run.columns:
                doubt = (
                    f"the file seems to have {each.description}, and this one alone is read; leave `column` out to "
                    "read them all as one series, or write `layout: {across: none}`"
                )
                return Choice(self._down, request, doubt)
        return Choice(self._down, request)

    def _by_row(self, each: Fold, name: str, request: Request) -> Choice:
        """Where times run across the page, a series has its name in its rows."""
        table = self._across(each)
        layout, labels = table.layout, list[str]()
        for column in range(min(layout.time.values())):
            cells = list(dict.fromkeys(layout.grid.texts(column, layout.rows)))
            for cell in cells:
                if fold(name) in (fold(cell), fold(before_bracket(cell))):
                    where = (*request.where, (layout.title(column), cell))
                    return Choice(table, request._replace(column=None, where=where))
            labels += [cell for cell in cells[:1000] if cell and not is_number(cell)]
        labels += [as_text(title) for title in layout.header[-1:] if title]
        hint = (
            suggestion(name, labels)
            if labels
            else "leave `column` out" + ", and choose with `year`" * (each.part == "year")
        )
        raise NoSuchColumnError(f"has {each.description}, and no series {shown(name)}; {hint}")
