"""A table within a grid, and what the planner may state about it."""

from dataclasses import dataclass
from typing import NamedTuple

from hydro.scenario.files.cells import Cell, Grid, as_text

HEAD_ROWS = 500  # an agency's notes above a table run to a few hundred lines at most
PARTS: tuple[str, ...] = ("date", "year", "month", "week", "day", "hour", "minute", "period")


class Stated(NamedTuple):
    """The `layout` key."""

    columns: tuple[tuple[str, str], ...] = ()  # for some of PARTS, a header or a column's number
    across: str | None = None
    period_seconds: int | None = None
    weeks: str | None = None
    water_year: str | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    """A table with one time in each row."""

    grid: Grid
    first: int  # the first row of data
    header: list[Cell]
    above: list[list[Cell]]  # the other rows before the data
    below: list[list[Cell]]
    time: dict[str, int]  # the column of each of PARTS that it has, and of `end` and `zone`
    numeric: bool = False  # whether dates are written as numbers
    unfolded: str = ""  # what ran across the page, if anything did; the values are then in the last column

    @property
    def rows(self) -> range:
        return range(self.first, len(self.grid.rows))

    def title(self, column: int) -> str:
        return as_text(self.header[column]) if column < len(self.header) else ""

    def notes(self) -> list[list[Cell]]:
        """The rows and comments around the table, in which a file may speak of itself."""
        width = max((len(row) for row in self.grid.rows[self.first : self.first + 20]), default=0)
        below = [row for row in self.grid.rows[self.first :][-5:] if sum(cell != "" for cell in row) == 1]
        comments = [row for _, row in self.grid.comments]
        return [*comments, *self.above[-HEAD_ROWS:], *([cell] for cell in self.header[width:]), *below]
