"""Text with separators between its cells."""

import csv
import re
from collections.abc import Iterator
from typing import Any

from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError
from hydro.scenario.files.cells import Grid, check_size
from hydro.scenario.files.times.stamps import read_period, tidy

_DELIMITERS = "\t;,|"
_SAMPLE = 50
_FIELD = re.compile(r'"[^"]*"|\S+')


def read_text(text: str) -> Grid:
    if re.match(r"(?i)\s*<(?:\?xml|!doctype|html|table|head|meta)\b", text[:200]):
        raise UnreadableError("is a web page or XML; open it in a spreadsheet program, and save it as .xlsx or as CSV")
    check_size(text.count("\n"), max(map(text.count, _DELIMITERS)))
    lines = text.split("\n")
    if max(map(len, lines)) > limits.LINE_LENGTH:
        raise UnreadableError(f"has a line past the limit of {limits.LINE_LENGTH:,} characters")
    comments = [(n, line.lstrip("# \t")) for n, line in enumerate(lines, 1) if _is_comment(line)]
    for number, _ in comments:
        lines[number - 1] = ""
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(lines)
    if delimiter == " ":
        check_size(0, sum(text.count(space + digit) for space in " \t" for digit in "0123456789-"))
    rows, numbers, cells = [], [], 0
    for number, row in _split(lines, delimiter):
        check_size(0, cells := cells + len(row), len(row))
        if any(row):
            rows.append(row)
            numbers.append(number)
    heads = [(n, row) for n, line in comments[:1000] for _, row in _split([line[:100_000]], delimiter)]
    return Grid(rows, numbers, delimiter, tuple(heads))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not re.match(r"#(?:N/A|[A-Z/0]+[!?])", line)


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[Any]]]:
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            yield number, [field.strip('"') for field in _FIELD.findall(line)]
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            yield number, list(map(str.strip, row))
            number = reader.line_num + 1
    except csv.Error:
        raise UnreadableError(f"has a cell on line {number} that does not end; check its quotes") from None


def _delimiter(lines: list[str]) -> str:
    """The one that sets dates apart as cells; failing that, the first that most lines hold; failing that, spaces."""
    filled = [line for line in lines if line.strip()]
    sample = [line[:5000] for line in filled[:: len(filled) // _SAMPLE + 1]]

    def dated_rows(delimiter: str) -> int:
        rows = [row for line in sample for _, row in _split([line], delimiter) if len(row) > 1]
        return sum(any(read_period(tidy(cell)) for cell in row[:20] + row[20:][-5:]) for row in rows)

    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in sample)]
    if len(present) > 1 and dated_rows(best := max(present, key=dated_rows)) > len(sample) / 4:
        return best
    common = [each for each in present if sum(each in line for line in sample) >= len(sample) / 2]
    return common[0] if common else max([*present, " "], key=dated_rows)
