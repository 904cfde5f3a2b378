"""A file as it is really saved gives the same series as a clean one."""

import datetime
import io
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from hydro.scenario import load, series_files

CLEAN = "date,flow,other\n2027-03-12,1234.5,1\n2027-03-13,987.25,2\n2027-03-14,-3,3\n"
VALUES = [1234.5, 987.25, -3]


def table(separator=",", dates=("2027-03-12", "2027-03-13", "2027-03-14"), values=("1234.5", "987.25", "-3")):
    return "".join(f"{a}{separator}{b}\n" for a, b in [("date", "flow"), *zip(dates, values, strict=True)])


def dated(form):
    return table(";", [form.format(day=day) for day in (12, 13, 14)])


KINDS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": ("Año hidrológico – río\n" + CLEAN).encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": table("\t"),
    "bars": table("|"),
    "aligned with spaces": table("   "),
    "spaces after commas": table(", "),
    "declared separator": "sep=;\n" + table(";"),
    "decimal commas": table(";", values=("1234,5", "987,25", "-3")),
    "quoted decimal commas": table(values=('"1234,5"', '"987,25"', "-3")),
    "thousands commas": table(values=('"1,234.5"', "987.25", "-3")),
    "thousands points": table(";", values=("1.234,5", "987,25", "-3")),
    "thousands spaces": table(";", values=("1\u00a0234,5", "987,25", "−3")),
    "thousands apostrophes": table(";", values=("1'234.5", "987.25", "-3")),
    "exponents": table(values=("1.2345E+03", "9.8725e2", "-3e0")),
    "title and details": "Inflows, as of 2027-04-01\n\nStation,other\nExported,2027-04-01\n2027-04-01\n\n" + CLEAN,
    "comments": '# a "note\n' + CLEAN.replace("\n2027-03-13", "\n# checked; twice\n2027-03-13"),
    "header in a comment": "# " + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,,\n\n" for line in CLEAN.splitlines()),
    "units row": CLEAN.replace("other\n", "other\n-,MW,m3/s\n"),
    "unit in the header": CLEAN.replace("flow", "Flow [MW]"),
    "group names above": "Time,Measured,Measured\n" + CLEAN,
    "case and spacing": CLEAN.replace("date,flow", " DATE , F L O W "),
    "rows in any order": table(dates=("2027-03-14", "2027-03-12", "2027-03-13"), values=("-3", "1234.5", "987.25")),
    "columns in any order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
    "two downloads joined": CLEAN + "date,flow,other\n2027-03-14,-3,3\n2027-03-15,0,4\n",
    "total and notes below": CLEAN + "Total,2218.75,6\nSource: the agency\n",
    "semicolons in a note": CLEAN.replace(",1\n", ",a;b\n").replace(",2\n", ",a;b\n").replace(",3\n", ",a;b\n"),
    "day first": dated("{day}/03/2027"),
    "month first": dated("3/{day}/2027 12:00:00 AM"),
    "dots": dated("{day}.03.2027 00:00"),
    "two-digit years": dated("{day}/03/27"),
    "year first": dated("2027/03/{day}"),
    "month names": dated("{day}-Mar-27"),
    "month names first": dated("March {day}, 2027"),
    "Spanish": dated("{day} de marzo de 2027"),
    "compact": dated("202703{day}"),
    "ISO with fractions": dated("2027-03-{day}T00:00:00.000"),
    "spreadsheet serials": table(dates=(46458, 46459, 46460)),
    "year, month and day": "Year,Month,Day,flow\n2027,3,12,1234.5\n2027,3,13,987.25\n2027,3,14,-3\n",
    "start and end": "start,end,flow\n"
    + "".join(f"2027-03-{12 + i},2027-03-{13 + i},{value}\n" for i, value in enumerate(VALUES)),
    "date of export beside": "".join(f"{'made' if not i else '2027-04-01'},{x}\n" for i, x in enumerate(CLEAN.split())),
}


@pytest.mark.parametrize("kind", KINDS)
def test_kinds_of_text_file(from_file, kind):
    assert from_file(KINDS[kind], "2027-03-12") == VALUES


@pytest.mark.parametrize(
    ("name", "encoding"), [("Río Ter", "cp1252"), ("Приток", "cp1251"), ("Dopływ", "cp1250"), ("流量", "gbk")]
)
def test_a_column_is_found_in_any_windows_code_page(from_file, name, encoding):
    assert from_file(CLEAN.replace("flow", name).encode(encoding), "2027-03-12", column=name) == VALUES


def test_the_only_column_needs_no_name(from_file):
    assert from_file(table(), "2027-03-12", column=None) == VALUES
    assert from_file(table().partition("\n")[2], "2027-03-12", column=None) == VALUES


def test_where_picks_rows_of_a_long_table(from_file, refusal):
    text = "month,area,flow\n2027-03,N,1\n2027-03,S,2\n2027-04,N,3\n2027-04,S,4\n"
    assert from_file(text, step="1 month", count=2, where={"area": "s"}) == [2, 4]
    assert "line 3 has 2 for the same time" in refusal(from_file, text)
    assert "`N` or `S`" in refusal(from_file, text, where={"area": "West"})


def workbook(sheets, **settings):
    book = openpyxl.Workbook()
    book.remove(book.active)
    vars(book).update(settings)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


ROWS = [["date", "flow"], *([datetime.datetime(2027, 3, 12 + i), value] for i, value in enumerate(VALUES))]
WORKBOOKS = {
    "plain": {"Data": ROWS},
    "notes first": {"Notes": [["Made on", datetime.date(2027, 4, 1)]], "Data": ROWS},
    "title and offset": {"Data": [["Inflows"], [], *([None, *r] for r in [ROWS[0], ["", "MW"], *ROWS[1:]])]},
    "text cells": {"Data": [ROWS[0], ["12.03.2027", "1.234,5"], ["13.03.2027", 987.25], ["14.03.2027", "-3"]]},
    "serials": {"Data": [ROWS[0], *([46458 + i, value] for i, value in enumerate(VALUES))]},
}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_kinds_of_workbook(from_file, kind):
    assert from_file(workbook(WORKBOOKS[kind]), "2027-03-12") == VALUES


def test_a_workbook_of_the_1904_date_system(from_file):
    assert from_file(workbook({"Data": ROWS}, _epoch=datetime.datetime(1904, 1, 1)), "2027-03-12") == VALUES


def test_a_workbook_with_hours_in_a_column_of_their_own_and_the_date_once(from_file):
    rows = [
        [None if hour > 1 else datetime.date(2027, 3, 1), datetime.timedelta(hours=hour), hour] for hour in range(1, 25)
    ]
    assert from_file(workbook({"Data": [["Date", "Time", "flow"], *rows]}), step="12 h", count=2) == approx([6.5, 18.5])


def test_two_sheets_with_the_column_need_sheet(from_file, refusal):
    content = workbook({"Wet": [ROWS[0], *([day, 0] for day, _ in ROWS[1:])], "Dry": ROWS})
    assert "`Wet` and `Dry`; say which to use with `sheet`" in refusal(from_file, content, "2027-03-12")
    assert from_file(content, "2027-03-12", sheet="dry") == VALUES
    assert "did you mean `Dry`" in refusal(from_file, content, sheet="Drry")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"date,flow\n", "no rows with dates"),
        (b"flow\n1\n2\n3\n", "no rows with dates"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "not a readable workbook"),
        (workbook({"Data": ROWS})[:900], "not a readable workbook"),
        (bytes(2000) + b"x", "flows.csv"),
        (CLEAN.replace("flow", "flows"), "did you mean `flows`"),
        (CLEAN.replace("other", "flow"), "2 columns"),
        ("<html><table><tr><td>2027-03-01", "is a web page"),
    ],
    ids=range(9),
)
def test_files_that_are_refused(from_file, refusal, content, words):
    assert words in refusal(from_file, content)


def test_a_missing_file_gets_the_nearest_name(series, refusal, tmp_path):
    (tmp_path / "flows.csv").write_text(CLEAN)
    assert "no such file; did you mean `flows.csv`" in refusal(series, {"file": tmp_path / "flow.csv"})
    assert "is a folder" in refusal(series, {"file": tmp_path})


def test_a_file_is_read_once_for_all_series_and_what_ifs(tmp_path, monkeypatch):
    path, opened, open_file = tmp_path / "flows.csv", [], Path.open
    path.write_text(CLEAN)
    monkeypatch.setattr(Path, "open", lambda file, *mode: opened.append(file) or open_file(file, *mode))
    lakes = {name: {"inflow": {"file": path, "column": "flow", "scale": 2}} for name in "abc"}
    scenario = load({"horizon": {"start": "2027-03-12", "step": "1 day", "count": 3}, "reservoirs": lakes})
    changed = scenario.replace({"reservoirs.a.inflow.column": "other"})
    assert changed.reservoirs["a"].inflow.tolist() == [[2, 4, 6]]
    assert opened == list(series_files(changed)) == [path.resolve()]
