"""Finds, in a header, the runs of columns that may be times: Jan to Dec, Vazao01 to Vazao31, 00:00 to 23:00."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from hydro.scenario.files.cells import Cell, Grid, as_text
from hydro.scenario.files.layouts.layout import HEAD_ROWS
from hydro.scenario.files.layouts.parts import is_date, year_in
from hydro.scenario.files.times.stamps import read_clock, tidy
from hydro.scenario.files.words import ROMAN_MONTHS, mentions, month_number

_SHORTEST = 3  # two columns in a row may be chance, unless they are years
_CLOCK = re.compile(r"\d\d?[:h]\d\d(?::\d\d)?(?: ?[ap]m)?(?: ?[-–] ?\d\d?[:h]\d\d)?|\d\d? ?[-–] ?\d\d?|\d\d? ?[ap]m")
_NUMBERED = re.compile(r"(\D*?)(\d{1,4})(?:[abx*]| ?bis)?((?![^\W\d_])\D*|\D{2,}|[hH])", re.IGNORECASE)
_INITIALS = ("jfmamjjasond", "efmamjjasond", "gfmamglasond")


class Run(NamedTuple):
    row: int  # of the header
    kind: str  # months, numbers, years, clocks or dates
    name: str  # what its headers have in common
    columns: list[int]
    labels: list[str]


def find_runs(grid: Grid) -> list[Run]:
    """Those of the first row that has any, but for runs of flags."""
    rows_of_data = 0
    for index, row in enumerate(grid.rows[:HEAD_ROWS]):
        numbers = sum(as_text(cell)[:1].isdigit() for cell in row)
        if len(row) >= _SHORTEST and (runs := list(_runs(index, row))):
            return runs
        rows_of_data = rows_of_data + 1 if numbers > max(1, len(row) / 2) else 0
        if rows_of_data == 3:
            break
    return []


def _runs(index: int, row: list[Cell]) -> Iterator[Run]:
    texts = [as_text(cell) for cell in row]
    groups: dict[tuple[str, str], list[tuple[int, str]]] = {}
    for column, text in enumerate(texts):
        if 0 < len(text) < 60 and (label := _label(text)):
            groups.setdefault(label[:2], []).append((column, label[2]))
    initials = "".join(text.lower() if len(text) == 1 else " " for text in texts)
    for start in [initials.find(each) for each in _INITIALS if each in initials]:
        groups["months", ""] = [(start + month, str(month + 1)) for month in range(12)]
    for (kind, name), members in groups.items():
        columns, labels = [column for column, _ in members], [label for _, label in members]
        others = [text for column, text in enumerate(texts) if column not in columns] if len(members) > 1 else []
        is_data = kind != "months" and any(is_date(text) or year_in(text) for text in others[:4])
        if (
            len(members) >= _SHORTEST - (kind == "years")
            and not is_data
            and not mentions(name, "flag")
            and _counts_on(kind, labels)
        ):
            yield Run(index, kind, name, columns, labels)


def _label(text: str) -> tuple[str, str, str] | None:
    """The kind of time in a header, what else it says, and the time."""
    plain = tidy(text)
    if plain == "1900-01-01":  # how a workbook holds 24:00 as a time of day
        return "clocks", "", "24:00"
    if _CLOCK.fullmatch(plain) and read_clock(re.split(" ?[-–] ?", plain)[0]):
        return "clocks", "", plain
    if is_date(text):
        return "dates", "", plain
    if plain in ROMAN_MONTHS:
        return "months", "", str(ROMAN_MONTHS.index(plain) + 1)
    if numbered := _NUMBERED.fullmatch(text) or re.fullmatch(r"(\D*?)(\d{1,4})( ?[(\[].*)", text):
        return "years" if year_in(numbered[2]) else "numbers", _joined(numbered[1], numbered[3]), str(int(numbered[2]))
    for word in re.finditer(r"[^\W\d_]{3,}", text):
        if month := month_number(word[0]):
            return "months", _joined(text[: word.start()], text[word.end() :]), str(month)
    return None


def _joined(before: str, after: str) -> str:
    return f"{before.strip(' _-.')} {after.strip(' _-.')}".strip()


def _counts_on(kind: str, labels: list[str]) -> bool:
    if kind in ("dates", "clocks"):
        return len(set(labels)) >= 0.9 * len(labels)
    numbers = list(map(int, labels))
    steps = [after - before for before, after in pairwise(numbers)]
    if kind == "years":
        return set(steps) in ({1}, {-1})
    if max(numbers) <= 12:
        return len(numbers) <= 12 and all(step % 12 == 1 for step in steps)
    return numbers[0] <= 1 and set(steps) <= {0, 1} and steps.count(0) <= 1
