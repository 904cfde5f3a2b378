"""The series files of a scenario, each read once however many series use it."""

import os
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError, listed, shown, suggestion
from hydro.scenario.document.text import is_guessed, read_bytes
from hydro.scenario.document.tree import Origin
from hydro.scenario.files.account import Use
from hydro.scenario.files.cells import Grid
from hydro.scenario.files.formats import read_grids
from hydro.scenario.files.listing import Column, Listing, PointsRequest
from hydro.scenario.files.record import Record, Request
from hydro.scenario.files.sheet import Choice, Sheet
from hydro.scenario.files.table import NoSuchColumnError
from hydro.scenario.files.words import fold

T = TypeVar("T")

_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874")
_CODE_PAGES_OF_EAST_ASIA = ("gbk", "cp932", "cp949", "cp950")


class Library:
    """Remembers files as they were when first read. A pickle keeps only the columns that were used."""

    def __init__(self) -> None:
        self.refusals: set[str] = set()
        self.uses: list[Use] = []  # by the series of one scenario; a copy starts without
        self.remarks: list[tuple[str, str]] = []  # likewise, how each file of a curve was read
        self._records: dict[tuple[str, Origin, Hashable], Any] = {}
        self._paths: dict[Path, None] = {}
        self._steps: dict[Hashable, Any] = {}

    def copy(self) -> "Library":
        twin = Library()
        twin._records, twin._paths, twin._steps = dict(self._records), dict(self._paths), dict(self._steps)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_steps": {}}

    def paths(self) -> tuple[Path, ...]:
        return tuple(self._paths)

    def record(self, name: str, origin: Origin, request: Request) -> Record:
        return self._kept(name, origin, request, lambda path: self._record(name, path, request))

    def points(self, name: str, origin: Origin, request: PointsRequest) -> list[Column]:
        def read(listing: Listing) -> list[Column]:
            return listing.points(request.columns, request.where, request.decimal)

        return self.extract(name, origin, request, request.columns, request.sheet, request.encoding, read)

    def extract(
        self,
        name: str,
        origin: Origin,
        request: Hashable,
        columns: Sequence[str],
        sheet: str | None,
        encoding: str | None,
        read: Callable[[Listing], T],
    ) -> T:
        """What `read` takes from the table that has these columns. `request` tells it from other readings."""
        return self._kept(name, origin, request, lambda path: read(self._listing(path, columns, sheet, encoding)[1]))

    def _kept(self, name: str, origin: Origin, request: Hashable, read: Callable[[Path], T]) -> T:
        if (name, origin, request) not in self._records:
            try:
                path = self._once((name, origin), lambda: _real(origin.find(name)))
                self._records[name, origin, request] = read(path)
            except UnreadableError as error:
                self.refusals.add(message := f"{name}: {error}")
                raise UnreadableError(message) from None
            self._paths[path] = None
        return cast(T, self._records[name, origin, request])

    def _once(self, key: Hashable, step: Callable[[], T]) -> T:
        """The result of a step, or its refusal, from the first time it was taken."""
        if key not in self._steps:
            try:
                self._steps[key] = step()
            except UnreadableError as error:
                self._steps[key] = error
        if isinstance(result := self._steps[key], UnreadableError):
            raise type(result)(*result.args)
        return result

    def _record(self, name: str, path: Path, request: Request) -> Record:
        content = self._content(path)
        try:
            sheet, choice = self._choice(path, request)
        except NoSuchColumnError as error:
            if request.encoding or (request.column or "").isascii() or not is_guessed(content):
                raise
            if (encoding := _code_page(content, request.column or "")) is None:
                raise NoSuchColumnError(f"{error} (it is not UTF-8: its `encoding` may need naming)") from None
            sheet, choice = self._choice(path, request._replace(encoding=encoding))
        return choice.record(sheet_label(name, sheet))

    def _content(self, path: Path) -> bytes:
        return self._once(path, lambda: read_bytes(path, limits.SERIES_BYTES))

    def _grids(self, path: Path, encoding: str | None) -> dict[str, Grid]:
        return self._once((path, encoding), lambda: read_grids(self._content(path), encoding))

    def _choice(self, path: Path, request: Request) -> tuple[str, Choice]:
        filters = tuple(name for name, _ in request.where)

        def choose(grid: Grid) -> Choice:
            return self._once((grid, request.layout, filters), lambda: Sheet(grid, request.layout, filters)).choose(
                request
            )

        return one_sheet(self._grids(path, request.encoding), request.sheet, choose)

    def _listing(
        self, path: Path, columns: Sequence[str], sheet: str | None, encoding: str | None
    ) -> tuple[str, Listing]:
        return one_sheet(self._grids(path, encoding), sheet, lambda grid: Listing(grid, columns))


def one_sheet(grids: dict[str, Grid], wanted: str | None, read: Callable[[Grid], T]) -> tuple[str, T]:
    """The one sheet that `read` does not refuse, and what it gives."""
    found, refusals = {}, {}
    for sheet, grid in _candidates(grids, wanted).items():
        try:
            found[sheet] = read(grid)
        except UnreadableError as error:
            refusals[sheet] = error
    if len(found) > 1:
        raise UnreadableError(f"has that column in {listed(found, 'and')}; say which to use with `sheet`")
    if found:
        return found.popitem()
    if list(refusals) == [""]:
        raise refusals[""]
    raise UnreadableError("; ".join(f"sheet {shown(sheet)} {why}" for sheet, why in list(refusals.items())[:5]))


def sheet_label(name: str, sheet: str) -> str:
    return f"{name}, sheet {shown(sheet)}" if sheet else name


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path)) if os.path.exists(path) else path


def _candidates(grids: dict[str, Grid], sheet: str | None) -> dict[str, Grid]:
    if not grids:
        raise UnreadableError("is empty")
    if sheet is None:
        return {name: grid for name, grid in grids.items() if grid.rows and not grid.hidden} or grids
    if "" in grids:
        raise UnreadableError("is not a workbook, so it has no `sheet`")
    names = [sheet] if sheet in grids else [name for name in grids if fold(name) == fold(sheet)]
    if not names:
        raise UnreadableError(f"has no sheet {shown(sheet)}; {suggestion(sheet, grids)}")
    return {name: grids[name] for name in names}


def _code_page(content: bytes, column: str) -> str | None:
    """A Windows code page in which the head of the file spells the column's name."""
    for encoding in (*_CODE_PAGES, *_CODE_PAGES_OF_EAST_ASIA):
        if fold(column) in fold(content[:100_000].decode(encoding, "replace")):
            return encoding
    return None
