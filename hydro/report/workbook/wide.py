"""Sheets with time down the side and things across. One that would pass Excel's limits is cut into parts."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from hydro import words
from hydro.arrays import Floats
from hydro.report.workbook.cells import Cells, write_text
from hydro.schedule.analysis.catalogue import describe
from hydro.schedule.analysis.figures import Figures

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
LONGEST_NAME = 25
"""Of Excel's 31 letters, the rest are for a part's number."""


class Wide(NamedTuple):
    name: str
    description: str
    headers: list[str]
    values: Floats  # (hydrologies, columns, intervals)
    first: int = 0  # the interval of its first row


def table_sheets(figures: Figures) -> Iterator[Wide]:
    """The system, then a sheet for each column of each other table that has anything to show."""
    columns = figures.columns["system"] if figures.has_balance else ["hours", "hydro", "pumping", "cost"]
    titles = {} if figures.has_balance else {"cost": "Net energy"}
    headers = [_header(figures, titles.get(name, describe("system", name).title), "system", name) for name in columns]
    values = np.stack([figures.system(column) for column in columns], axis=1)
    yield Wide("System", "Power and the objective in each interval", headers, values)
    for table, columns in figures.columns.items():
        if table == "system" or (table == "thermal" and not figures.has_balance):
            continue
        for column in columns:
            grid, (_, title, description) = figures.grid(table, column), describe(table, column)
            known = np.asarray(np.isfinite(grid).any(axis=(0, 2)))
            if title and known.any() and (table != "areas" or grid.any()):
                names = itertools.compress(figures.names(table), known)
                yield Wide(
                    title, description, [_header(figures, name, table, column) for name in names], grid[:, known]
                )


def _header(figures: Figures, name: str, table: str, column: str) -> str:
    unit = figures.labels[describe(table, column).quantity]
    return f"{name} ({unit})" if unit else name


def side_headers(figures: Figures) -> list[str]:
    return ["Start", "End", *["UTC offset"] * bool(figures.edges.tz), *["Hydrology"] * bool(figures.scenario.hydrology)]


def parts(figures: Figures, wide: Wide) -> Iterator[Wide]:
    """The sheet itself if it fits. An interval's hydrologies stay together, and every part has the times."""
    hydrologies, columns, intervals = wide.values.shape
    width = MOST_COLUMNS - len(side_headers(figures))
    length = (MOST_ROWS - 1) // hydrologies
    corners = list(itertools.product(range(0, columns, width), range(0, intervals, length)))
    for left, first in corners:
        values = wide.values[:, left : left + width, first : first + length]
        period = words.period(figures.edges[first], figures.edges[first + values.shape[2]])
        part = f": columns {left + 1:,} to {left + values.shape[1]:,}, {period}" if len(corners) > 1 else ""
        yield Wide(wide.name, wide.description + part, wide.headers[left : left + width], values, first)


def named_apart(sheets: Iterable[Wide], taken: Iterable[str]) -> Iterator[Wide]:
    """With names that Excel accepts. The second of a name is `Volume (2)`."""
    used = {name.casefold() for name in taken}
    for sheet in sheets:
        stem = re.sub(r"[^\w ]", " ", sheet.name)[:LONGEST_NAME]
        names = itertools.chain([stem], (f"{stem} ({count})" for count in itertools.count(2)))
        name = next(name for name in names if name.casefold() not in used)
        used.add(name.casefold())
        yield sheet._replace(name=name)


def add_wide(cells: Cells, figures: Figures, wide: Wide) -> Any:
    sheet, side = cells.workbook.add_worksheet(wide.name), side_headers(figures)
    hydrologies = list(figures.scenario.hydrology)
    cells.headings(sheet, side, wide.headers)
    sheet.freeze_panes(1, len(side))
    sheet.set_column(0, len(side) - 1, 17)
    edges = list(figures.edges[wide.first :])
    for row, (interval, case) in enumerate(np.ndindex(wide.values.shape[2], len(wide.values)), start=1):
        cells.time(sheet, row, 0, edges[interval])
        cells.time(sheet, row, 1, edges[interval + 1])
        texts = [edges[interval].isoformat()[19:]] * bool(figures.edges.tz) + hydrologies[case : case + 1]
        for column, text in enumerate(texts, start=2):
            write_text(sheet, row, column, text)
    columns = wide.values.transpose(1, 2, 0).reshape(len(wide.headers), -1)
    states = bool(np.isin(columns, (0, 1)).all())
    for column, (header, values) in enumerate(zip(wide.headers, columns, strict=True), start=len(side)):
        cells.column(sheet, column, header, values, whole=states)
    if hydrologies:
        sheet.autofilter(0, 0, columns.shape[1], len(side) - 1)
    return sheet
