"""A table whose times run across the page, unfolded into one with a time in each row."""

import calendar
import dataclasses
import datetime
import re
from collections.abc import Iterator

from hydro.scenario.document.errors import UnreadableError
from hydro.scenario.files.cells import Cell, as_text, check_size
from hydro.scenario.files.layouts.across import Fold, first_months, in_titles, two_years, with_year
from hydro.scenario.files.layouts.layout import PARTS, Layout, Stated
from hydro.scenario.files.layouts.parts import month_in, period_seconds, whole, year_in
from hydro.scenario.files.layouts.texts import water_year_doubt
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.times.stamps import full_year, read_clock
from hydro.scenario.files.words import mentions


def unfold(fold: Fold, stated: Stated) -> Layout:
    """Each row has the cells beside the run, then the parts of its time, then one value."""
    grid, run = fold.grid, fold.run
    width = len(fold.header) or run.columns[-1] + 1
    timed = {*run.columns, *fold.parts.values()}
    flags = {j for j, title in enumerate(fold.header) if mentions(title, "flag") and j > run.columns[0]}
    kept = [j for j in range(width) if j not in timed and j not in flags]
    names = [part for part in PARTS if part in _parts_of(fold)]
    labels, late = _labels(fold), _after_new_year(fold)
    rows: list[list[Cell]] = []
    lines = []
    for index, known in _dated_rows(fold, stated, bool(late)):
        row = grid.rows[index]
        row, fault = row + [""] * (width - len(row)), _ragged(fold, row, known, width)
        beside = [row[j] for j in kept]
        for position, (column, label) in enumerate(zip(run.columns, labels, strict=True)):
            time = known | {fold.part: label} | ({"year": str(int(known["year"]) + 1)} if position in late else {})
            if "day_date" in time:
                time["date"] = with_year(time["day_date"], label)
            if _exists(time) and not _is_padding(fold, position, time, row[column]):
                rows.append([*beside, *(time[name] for name in names), fault or row[column]])
                lines.append(grid.lines[index])
        check_size(len(rows), 0)
    if not rows:
        raise UnreadableError(f"has {fold.description}, and no row with a year or a date")
    titles = [(fold.header[j] if fold.header else "") or f"column {j + 1}" for j in kept]
    titles += [_title(fold, name) for name in names]
    columns = {name: len(kept) + position for position, name in enumerate(names)}
    above = [*grid.rows[: max(run.row, 0)], *([fold.header[j]] for j in fold.parts.values() if fold.header)]
    unfolded = dataclasses.replace(grid, rows=rows, lines=lines)
    return Layout(unfolded, 0, [*titles, run.name], above, [], columns, "date" in fold.parts, fold.description)


def _parts_of(fold: Fold) -> set[str]:
    parts = {fold.part, *fold.parts, *fold.titled}
    if "day_date" in parts:
        return {"date"}
    if "month_date" in parts:
        return parts | ({"year", "month"} if fold.part == "day" else {"date"})
    return parts


def _title(fold: Fold, part: str) -> Cell:
    if part == fold.part:
        return f"{fold.run.name} {part}".strip() if part == "hour" else part
    return (fold.header[fold.parts[part]] if fold.header and part in fold.parts else "") or part


def _labels(fold: Fold) -> list[str]:
    labels = list(fold.run.labels)
    if fold.run.kind == "clocks" and read_clock(labels[-1]) == (0, None):  # midnight at the end of the day
        labels[-1] = "24:00"
    return labels


def _after_new_year(fold: Fold) -> range:
    """The positions of January onwards in a water year."""
    labels = fold.run.labels
    return range(labels.index("1"), len(labels)) if fold.part == "month" and "1" in labels[1:] else range(0)


def _dated_rows(fold: Fold, stated: Stated, water_years: bool) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows of data with their parts of the time. A title holds for the block of rows below it."""
    grid, rows = fold.grid, range(fold.first, len(fold.grid.rows))
    cells = {part: grid.texts(column, rows) for part, column in fold.parts.items()}
    months = first_months(set(cells.get("month_date", ())), grid)
    title = in_titles([*(row for _, row in grid.comments), *grid.rows[: fold.first]], fold.titled)
    for position, index in enumerate(rows):
        row, known = grid.rows[index], {part: texts[position] for part, texts in cells.items()}
        if "month_date" in known and fold.part != "day":
            known["date"] = known["month_date"]
        elif "month_date" in known:
            known |= dict(zip(("year", "month"), map(str, months.get(known["month_date"], ("", ""))), strict=True))
        is_header, numbers = _is_header(fold, index), sum(map(is_number, row)) if fold.titled else len(row)
        if is_header or not all(_is_part(part, text) for part, text in known.items()) or (fold.titled and numbers <= 1):
            if fold.titled and (is_header or numbers <= 1):
                title = in_titles([row], fold.titled) or title
            continue
        known |= title
        if "year" in known:
            known["year"] = str(_first_year(known["year"], stated, water_years))
        yield index, known


def _is_header(fold: Fold, index: int) -> bool:
    """Blocks may follow each other, as long as their columns stand in the same places."""
    row, titles = fold.grid.rows[index], [fold.header[j] for j in fold.run.columns] if fold.header else []
    if not titles or any(title not in row for title in (*titles[:2], titles[-1])):
        return False
    lead = fold.run.columns[0]
    if fold.run.kind == "numbers" and row[:lead] != fold.header[:lead]:  # values that happen to count
        return False
    if [cell for j, cell in enumerate(row) if j in fold.run.columns] != titles:
        raise UnreadableError(f"has another header on line {fold.grid.lines[index]}; keep one table to a file")
    return True


def _is_part(part: str, text: str) -> bool:
    if part == "year":
        return bool(year_in(text) or two_years(text) or (len(text) == 2 and text.isdigit()))
    if part in ("month", "week", "day"):
        return bool(month_in(text) if part == "month" else whole(text))
    return any(character.isdigit() for character in text)


def _first_year(text: str, stated: Stated, water_years: bool) -> int:
    """The calendar year of a row's first value."""
    if (first := two_years(text)) is not None:
        return first
    year = year_in(text) or full_year(int(text))
    if water_years and stated.water_year is None:
        raise water_year_doubt(year)
    return year - (water_years and stated.water_year == "end")


def _exists(time: dict[str, str]) -> bool:
    """Tables have a place for 31 February, and fill it as they please."""
    day = whole(time.get("day", "")) or 0
    if day < 29 or "year" not in time or "week" in time:
        return True
    year, month = int(time["year"]), month_in(time.get("month", ""))
    return day <= (calendar.monthrange(year, month)[1] if month else 365 + calendar.isleap(year))


def _is_padding(fold: Fold, position: int, time: dict[str, str], cell: Cell) -> bool:
    """Whether a cell only keeps the place of a week or an hour that some years or days have."""
    labels = fold.run.labels
    if time.get("week") == "53":
        has_53 = datetime.date(int(time["year"]), 12, 28).isocalendar().week == 53
        return not has_53 and (not is_number(cell) or not re.match(r"[0.,]*[1-9]", as_text(cell)))
    if cell != "":
        return False
    if fold.part not in ("hour", "period") or (seconds := period_seconds(len(set(labels)))) is None:
        return False
    return labels[position] in labels[:position] or len(set(labels[:position])) * seconds >= 23 * 3600


def _ragged(fold: Fold, row: list[Cell], known: dict[str, str], width: int) -> str:
    """What stands for the values of a row whose cells cannot be matched with the header's."""
    if fold.grid.delimiter == " " and len(row) != width:  # a blank leaves no trace, so the cells after it move left
        absent = sum(not _exists(known | {fold.part: label}) for label in fold.run.labels)
        fits = fold.part == "day" and fold.run.columns[-1] == width - 1 and len(row) + absent == width
    else:
        fits = fold.grid.delimiter is None or not any(row[width:])
    return "" if fits else f"a row of {len(row)} cells under a header of {width}"
