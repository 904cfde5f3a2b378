import dataclasses
from datetime import datetime

import pytest

from hydro.report.workbook import wide


def summary(workbook):
    return {row[0].strip(): row[1] for row in workbook["Summary"].values if row[0]}


def test_a_summary_then_wide_sheets_with_dates_numbers_and_units(by_hand, book):
    workbook = book(by_hand)
    assert workbook.sheetnames[:3] == ["Summary", "System", "Volume"]
    assert not {"Pump flow", "Plant head", "Level"} & set(workbook.sheetnames)
    lines = summary(workbook)
    assert lines["Status"].startswith("Optimal")
    assert [lines[label] for label in ("Cost", "Hydro", "Thermal", "farm")] == pytest.approx([78000, 1800, 3000, 2.16])
    sheet = workbook["Plant power"]
    assert list(sheet.values) == [
        ("Start", "End", "station (MW)"),
        (datetime(2027, 3, 1), datetime(2027, 3, 2), pytest.approx(25)),
        (datetime(2027, 3, 2), datetime(2027, 3, 3), pytest.approx(50)),
    ]
    assert sheet.freeze_panes == "C2"
    assert list(workbook["Binding rules"].values)[1][3:5] == pytest.approx((960, 480))


def test_each_hydrology_has_its_rows(hydrologies, book):
    workbook = book(hydrologies)
    rows = [row[2:] for row in workbook["Plant flow"].values]
    assert [row[0] for row in rows] == ["Hydrology", "dry", "wet", "dry", "wet"]
    assert [row[1] for row in rows[1:]] == pytest.approx([0, 0, 25, 75], abs=1e-6)
    assert summary(workbook)["Hydro"] == pytest.approx(24 * (0.25 * 25 + 0.75 * 75))


def test_names_stay_text_and_times_stay_local(odd, book):
    workbook = book(odd)
    header, *rows = workbook["Volume"].values
    assert list(header[3:]) == [f"{name} (hm3)" for name in odd.scenario.reservoirs]
    assert set(odd.scenario.irrigation) <= summary(workbook).keys()
    assert not [cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink]
    assert [(row[0], row[2]) for row in rows[1:]] == [
        (datetime(2027, 3, 28), "+01:00"),
        (datetime(2027, 3, 29), "+02:00"),
    ]


def test_a_stopped_schedule_says_so(stopped, book):
    lines = summary(book(stopped(False)))
    assert "NOT feasible" in lines["Status"]
    assert "not reliable" in lines["Prices"]


def test_dates_that_excel_lacks_are_text(variant, book):
    assert book(variant({"horizon.start": "1890-01-01"}))["System"]["A2"].value == "1890-01-01 00:00"


def test_a_sheet_past_excels_rows_is_split_between_intervals(hydrologies, book, monkeypatch):
    monkeypatch.setattr(wide, "MOST_ROWS", 4)
    workbook = book(hydrologies)
    parts = [list(workbook[name].values) for name in ("Plant flow", "Plant flow (2)")]
    assert [[(row[0].day, row[2], round(row[3])) for row in part[1:]] for part in parts] == [
        [(1, "dry", 0), (1, "wet", 0)],
        [(2, "dry", 25), (2, "wet", 75)],
    ]
    assert summary(workbook)["Plant flow (2)"].endswith("2 Mar 2027")


def test_a_sheet_past_excels_columns_is_split_and_each_part_has_the_times(many, book, monkeypatch):
    monkeypatch.setattr(wide, "MOST_COLUMNS", 14)
    workbook = book(many)
    headers = [next(workbook[name].values) for name in ("Volume", "Volume (2)", "Volume (3)")]
    assert {header[:2] for header in headers} == {("Start", "End")}
    assert [name for header in headers for name in header[2:]] == [f"{name} (hm3)" for name in many.scenario.reservoirs]


def test_a_table_of_a_later_version_gets_its_sheets(by_hand, book):
    batteries = by_hand.system[["start", "end"]].assign(battery="big", charge=[3.0, 4.0])
    later = dataclasses.replace(by_hand, tables={**by_hand.tables, "batteries": batteries, "odd": batteries[:1]})
    assert [row[2] for row in book(later)["Batteries charge"].values] == ["big", 3, 4]
