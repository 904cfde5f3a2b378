from datetime import datetime

import openpyxl
import pytest

from hydro.report.workbook.book import write_workbook
from hydro.schedule.analysis.figures import Figures


@pytest.fixture
def book(tmp_path):
    def book(schedule):
        write_workbook(Figures(schedule), tmp_path / "schedule.xlsx")
        return openpyxl.load_workbook(tmp_path / "schedule.xlsx")

    return book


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
