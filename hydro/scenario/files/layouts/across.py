"""A table whose times run across the page, unfolded into one with a time in each row."""

import calendar
import dataclasses
import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hydro.scenario.document.errors import UnreadableError, shown
from hydro.scenario.files.cells import Cell, Grid, as_text, check_size
from hydro.scenario.files.layouts.down import dated_columns, stated_parts
from hydro.scenario.files.layouts.layout import PARTS, Layout, Stated
from hydro.scenario.files.layouts.parts import (
    SAMPLE_ROWS,
    is_date,
    month_in,
    named_parts,
    period_seconds,
    sound_parts,
    whole,
    year_in,
)
from hydro.scenario.files.layouts.runs import Run, find_runs
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.stamps import from_number, read_clock, read_period, tidy
from hydro.scenario.files.words import before_bracket, means, mentions

_TWO_YEARS = re.compile(r"(\d{4}) ?[-/–] ?(?:\d\d)?(\d\d)")
_A_YEAR = re.compile(r"(?<![\d./-])(?:19|20)\d\d(?![\d./-])")
_SHORT_WORDS = {"month": "m", "week": "w s u v", "day": "d", "hour": "h t", "period": "p q t h hh qh"}
_COUNTS = {"month": (12,), "week": (52, 53), "day": (28, 29, 30, 31, 365, 366)}


@dataclass(frozen=True, eq=False)
class Fold:
    """One way to read a grid across the page."""

    grid: Grid
    run: Run
    first: int  # the first row of data
    header: list[Cell]
    part: str  # of the time, that the run gives
    parts: dict[str, int]  # the columns of the others; `month_date` has a year and a month in one
    sure: bool  # False if the columns may as well be so many stations or units

    @property
    def description(self) -> str:
        first, last = (self.header[j] if self.header else j + 1 for j in (self.run.columns[0], self.run.columns[-1]))
        return f"{self.part}s across the page, in the columns {shown(first)} to {shown(last)}"


def find_folds(grid: Grid, stated: Stated, down: Layout | None) -> list[Fold]:
    """`down` is the table as read down the page, if it can be."""
    if stated.across == "none":
        return []
    folds = []
    for run in (runs := find_runs(grid)):
        taken = {column for each in runs if len(each.columns) >= len(run.columns) for column in each.columns}
        parts = _row_parts(grid, run, taken, stated)
        if (part := _part(run, parts, stated)) and _holds_numbers(grid, run):
            sure = bool(stated.across) or _is_sure(run, part)
            folds.append(Fold(grid, run, run.row + 1, grid.rows[run.row], part, parts, sure))
    if not folds and down is not None and (stated.across or not any(map(down.title, range(1, len(down.header))))):
        folds = list(_by_position(down, stated))
    if stated.across and not folds:
        raise UnreadableError(f"has no {stated.across} across the page that fit its rows; check `layout`")
    return folds


def _holds_numbers(grid: Grid, run: Run) -> bool:
    rows = range(run.row + 1, len(grid.rows))
    return any(is_number(cell) for j in run.columns for cell in grid.column(j, rows[:: len(rows) // 50 + 1]))


def _row_parts(grid: Grid, run: Run, taken: set[int], stated: Stated) -> dict[str, int]:
    """What the rows say of the time."""
    header, rows = grid.rows[run.row], range(run.row + 1, min(len(grid.rows), run.row + SAMPLE_ROWS))
    free = [j for j in range(len(header)) if j not in taken]

    def mostly(column: int, test: Callable[[str], object]) -> bool:
        texts = [text for text in grid.texts(column, rows[:200]) if text]
        return 2 * sum(bool(test(text)) for text in texts) > len(texts)

    def first(part: str, columns: list[int], test: Callable[[str], object]) -> dict[str, int]:
        return next(({part: column} for column in columns if mostly(column, test)), {})

    if given := stated_parts(grid, stated):
        return _with_resolution(grid, rows, given)
    if run.kind == "dates":
        named = first("hour", [j for j in free if means(header[j], "hour")], whole)
        return named or first("hour", free, lambda text: re.match(r"\d\d? ?[-:–]", text) and not is_date(text))
    dated = [j for j in dated_columns(grid, rows[:: len(rows) // 40 + 1]) if j in free and not mostly(j, _two_years)]
    dated += [j for j in free if mentions(header[j], "date") and mostly(j, re.compile(r"\d{5,8}").fullmatch)]
    if dated:
        return _with_resolution(grid, rows, {"date": dated[0]})
    parts = sound_parts(grid, rows, named_parts(header, taken), ())
    unnamed = [j for j in reversed(free) if j not in parts.values() and j < run.columns[0]]
    if run.kind != "years":
        parts = first("year", unnamed, lambda text: year_in(text) or _two_years(text)) | parts
    if run.kind != "months":
        parts = first("month", unnamed, lambda text: not text.isdigit() and month_in(text)) | parts
    if not parts and run.kind == "months" and unnamed and {"1", "28"} <= set(grid.texts(unnamed[0], rows)):
        return {"day": unnamed[0]}
    return parts


def _two_years(text: str) -> int | None:
    """The first year of a water year such as `1990/91`."""
    match = _TWO_YEARS.fullmatch(text)
    return int(match[1]) if match and (int(match[1]) + 1) % 100 == int(match[2]) else None


def _with_resolution(grid: Grid, rows: range, parts: dict[str, int]) -> dict[str, int]:
    """A column of dates that are all the first of a month is one of months."""
    if "date" in parts:
        texts = {text for text in grid.texts(parts["date"], rows) if text[:1].isalnum()}
        if len(_months(texts, grid)) > max(1, len(texts) / 2) or all(map(_is_bare_month, texts)):
            return {"month_date": parts["date"]}
    return parts


def _is_bare_month(text: str) -> bool:
    period = read_period(tidy(text))
    return period is not None and period[0].day == 0


def _months(texts: set[str], grid: Grid) -> dict[str, tuple[int, int]]:
    """The year and the month of each date; nothing unless all are the first of their month."""
    periods = {text: read_period(from_number(tidy(text), grid.epoch)) for text in texts if not year_in(text)}
    dates = {text: period[0] for text, period in periods.items() if period}
    if all(date.day <= 1 for date in dates.values()):
        return {text: (date.year, date.month) for text, date in dates.items()}
    if all(date.loose and date.month == 1 for date in dates.values()):
        return {text: (date.year, date.day) for text, date in dates.items()}
    return {}


def _part(run: Run, parts: dict[str, int], stated: Stated) -> str | None:
    """The part of the time that a run gives, if it completes what the rows say."""
    known = set(parts)
    daily = "date" in known or {"year", "month", "day"} <= known
    count = int(run.labels[-1]) - int(run.labels[0]) + 1 if run.kind == "numbers" else len(run.labels)
    wanted = stated.across[:-1] if stated.across else None
    fitting = []
    if run.kind == "dates":
        fitting = ["date"]
    elif run.kind == "years":
        fitting = ["year"] if known in ({"month"}, {"week"}, {"day"}, {"month", "day"}) else []
    elif run.kind == "months":
        fitting = ["month"] if known in ({"year"}, {"day"}, {"year", "day"}) else []
    elif run.kind == "clocks":
        fitting = ["hour"] if daily or "month_date" in known else []
    elif known in ({"year"}, {"day"}, {"year", "day"}) and len(run.labels) == 12:
        fitting = ["month"]
    elif known == {"year"}:
        fitting = [part for part in ("week", "day") if wanted == part or (count > 31 and count in _COUNTS[part])]
    elif known in ({"year", "month"}, {"month_date"}) and (wanted == "day" or 28 <= count <= 31):
        fitting = ["day"]
    elif daily and wanted in ("hour", "period"):
        fitting = [wanted]
    elif daily and (seconds := period_seconds(count)):
        fitting = ["hour" if seconds == 3600 else "period"]
    return next((part for part in fitting if wanted in (None, part)), None)


def _is_sure(run: Run, part: str) -> bool:
    """`H1` to `H24` are hours, and `Unit 1` to `Unit 24` need not be. Thirty-one values to a month can only be days."""
    name = before_bracket(run.name).strip().casefold()
    if run.kind != "numbers" or not name or name in _SHORT_WORDS[part].split():
        return True
    return mentions(run.name, part) or mentions(run.name, "hour") or (part == "day" and len(run.labels) == 31)


def _by_position(down: Layout, stated: Stated) -> Iterator[Fold]:
    """Without headers, the values that follow the time, if there are as many as a day, a month or a year has."""
    grid, rows = down.grid, down.rows[:SAMPLE_ROWS]
    parts = _with_resolution(grid, rows, dict(down.time))
    if down.numeric and all(year_in(text) for text in grid.texts(down.time["date"], rows[:3])):
        parts = {"year": down.time["date"]}
    width = max(max((j + 1 for j, cell in enumerate(grid.rows[i]) if cell != ""), default=0) for i in rows)
    columns = list(range(max(parts.values()) + 1, width))
    if columns and not parts.keys() & {"hour", "period", "end"}:
        run = Run(down.first - 1, "numbers", "", columns, [str(n + 1) for n in range(len(columns))])
        if part := _part(run, parts, stated):
            yield Fold(grid, run, down.first, down.header if len(down.header) >= width else [], part, parts, True)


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
    parts = {fold.part, *fold.parts}
    if "month_date" in parts:
        return parts | ({"year", "month"} if fold.part == "day" else {"date"})
    return parts if "date" in parts else parts | {"year"}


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
    """The rows of data with their parts of the time. A yearbook writes the year above each block of rows."""
    grid, rows = fold.grid, range(fold.first, len(fold.grid.rows))
    cells = {part: grid.texts(column, rows) for part, column in fold.parts.items()}
    months = _months(set(cells.get("month_date", ())), grid)
    needs_year = not {"year", "date", "month_date"} & {fold.part, *fold.parts}
    year = _year_above([*(row for _, row in grid.comments), *grid.rows[: fold.first]], None) if needs_year else None
    for position, index in enumerate(rows):
        known = {part: texts[position] for part, texts in cells.items()}
        if _is_header(fold, index):
            year = _year_above([grid.rows[index]], year)
            continue
        if "month_date" in known and fold.part != "day":
            known["date"] = known["month_date"]
        elif "month_date" in known:
            known |= dict(zip(("year", "month"), map(str, months.get(known["month_date"], ("", ""))), strict=True))
        if not all(_is_part(part, text) for part, text in known.items()):
            year = _year_above([grid.rows[index][: fold.run.columns[0] + 1]], year) if needs_year else None
            continue
        if needs_year and year is None:
            raise UnreadableError(f"has {fold.description}, and no year in a column or in a line above them")
        if needs_year or "year" in known:
            known["year"] = str(_first_year(known.get("year") or str(year), stated, water_years))
        yield index, known


def _is_header(fold: Fold, index: int) -> bool:
    """Blocks may follow each other, as long as their columns stand in the same places."""
    row, titles = fold.grid.rows[index], [fold.header[j] for j in fold.run.columns] if fold.header else []
    if not titles or titles[0] not in row or titles[1] not in row or titles[-1] not in row:
        return False
    if fold.run.kind == "numbers" and any(
        is_date(cell) or year_in(as_text(cell)) for cell in row[: fold.run.columns[0]]
    ):
        return False
    if [cell for j, cell in enumerate(row) if j in fold.run.columns] != titles:
        raise UnreadableError(f"has another header on line {fold.grid.lines[index]}; keep one table to a file")
    return True


def _year_above(rows: list[list[Cell]], year: str | None) -> str | None:
    for row in rows:
        text = " ".join(map(as_text, row))
        if len(found := set(_A_YEAR.findall(text))) == 1 and sum(map(is_number, row)) <= 1:
            year = found.pop()
    return year


def _is_part(part: str, text: str) -> bool:
    if part == "year":
        return bool(year_in(text) or _two_years(text) or (len(text) == 2 and text.isdigit()))
    if part in ("month", "week", "day"):
        return bool(month_in(text) if part == "month" else whole(text))
    return any(character.isdigit() for character in text)


def _first_year(text: str, stated: Stated, water_years: bool) -> int:
    """The calendar year of a row's first value."""
    if (first := _two_years(text)) is not None:
        return first
    year = year_in(text) or int(text) + (2000 if int(text) < 69 else 1900)
    if water_years and stated.water_year is None:
        raise UnreadableError(
            f"has months that run into a second year; say whether {year} is the year in which a row starts or ends: "
            "`layout: {water_year: start}` or `layout: {water_year: end}`"
        )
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
