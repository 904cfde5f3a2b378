"""For how long a row holds: gaps, time zones, hour-ending stamps and other years."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hydro.scenario import load

OSLO = "Europe/Oslo"


def rows(times, values=None):
    values = range(len(times)) if values is None else values
    return "time,flow\n" + "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))


def days(first, count, step="D"):
    return pd.date_range(first, periods=count, freq=step).strftime("%Y-%m-%d %H:%M").tolist()


def test_usgs_flow_in_september_2012(shared):
    inflow = {"file": shared / "data/series/usgs-daily-flow.rdb", "column": "01_00060_00003", "unit": "cfs"}
    scenario = load(
        {"horizon": {"start": "2012-09-01", "step": "1 month", "count": 1}, "reservoirs": {"a": {"inflow": inflow}}}
    )
    assert scenario.reservoirs["a"].inflow[0, 0] * 720 * 0.0036 == approx(28.2139, abs=5e-5)


@pytest.mark.parametrize(("day", "hours", "energy"), [("2019-03-31", 23, 150_253), ("2019-10-27", 25, 149_684)])
@pytest.mark.parametrize("column", ["Actual Total Load [MW] - BZN|CH", "actual total load"])
def test_entsoe_load_on_the_days_when_clocks_change(shared, series, column, day, hours, energy):
    form = {"file": shared / "data/series/entsoe-load-2019.csv", "column": column}
    assert series(form, day, "1 day", 1, "Europe/Zurich")[0] * hours == approx(energy, rel=1e-12)


@pytest.mark.parametrize(("stamps", "energy"), [(None, 862_656.97), ("end", 866_292.26)])
def test_ons_load_of_4_june_2018(shared, series, stamps, energy):
    form = {"file": shared / "data/series/ons-hourly-load.csv", "column": "Carga", "stamps": stamps}
    assert series(form, "2018-06-04", "1 day", 1)[0] * 24 == approx(energy, abs=0.005)


@pytest.mark.parametrize(
    ("header", "suffix", "keys"),
    [
        ("time", "Z", {}),
        ("time", "+00:00", {}),
        ("time", " UTC", {}),
        ("Time (UTC)", "", {}),
        ("time", "", {"timezone": "UTC"}),
    ],
)
def test_a_peak_at_17_utc_is_at_18_in_oslo_in_winter(from_file, header, suffix, keys):
    text = rows(
        [time + suffix for time in days("2027-01-09", 72, "h")], [(hour % 24 == 17 and 9) or 1 for hour in range(72)]
    )
    assert np.argmax(from_file(text.replace("time", header), "2027-01-10", "1 h", 24, OSLO, **keys)) == 18


def test_data_of_2024_do_not_cover_2025(from_file, refusal):
    message = refusal(from_file, rows(days("2024-01-01", 366)), "2025-01-01", "1 month", 12)
    assert "flows.csv" in message and "does not cover 2025-01-01 to 2026-01-01" in message and "`year`" in message


@pytest.mark.parametrize("cell", ["", "Eqp", "NaN", "inf", "#N/A", "-9999", "12 (e)", "1e999"])
def test_a_hole_matters_only_inside_the_horizon(from_file, refusal, cell):
    text = rows(days("2027-03-01", 4), [1, 2, 3, cell])
    assert from_file(text) == [1, 2, 3]
    assert "flows.csv, column `flow`, line 5: at 2027-03-04" in refusal(from_file, text, count=4)


@pytest.mark.parametrize(("step", "word"), [("h", "1 h"), ("D", "1 day"), ("7D", "1 week"), ("MS", "1 month")])
def test_a_row_missing_from_an_even_file_is_a_gap(from_file, refusal, step, word):
    times = days("2027-03-01", 6, step)
    text = rows(times[:3] + times[4:])
    assert from_file(text, step=word) == [0, 1, 2]
    assert f"no row for {times[3].removesuffix(' 00:00')} to" in refusal(from_file, text, step=word, count=4)


def test_the_last_row_holds_for_one_more_step_and_no_longer(from_file, refusal):
    text = rows(days("2027-01-01", 3, "MS"))
    assert from_file(text, "2027-03-31", count=1) == [2]
    assert "does not cover 2027-04-01 to 2027-04-02" in refusal(from_file, text, "2027-03-31", count=2)


def test_rows_of_an_uneven_file_hold_until_the_next(from_file):
    text = rows(["2027-03-01 00:00", "2027-03-01 06:00", "2027-03-02 15:00", "2027-03-03 23:00"], [4, 8, 0, 24])
    assert from_file(text) == approx([7, 5, 1])


def test_a_file_may_change_its_spacing(from_file):
    assert from_file(rows(days("2027-03-01", 24, "h") + days("2027-03-02", 4), [1] * 24 + [2, 3, 4, 5]), count=5) == [
        1,
        2,
        3,
        4,
        5,
    ]


def test_a_mistyped_date_is_never_passed_over(from_file, refusal):
    even = rows([*days("2027-02-25", 5), "2027-03-O2", *days("2027-03-03", 3)])
    uneven = rows(["2027-02-01", "2027-02-30", "2027-03-03", "2027-03-20", "2027-05-01"])
    assert "line 7 cannot be read" in refusal(from_file, even)
    assert "line 3 cannot be read" in refusal(from_file, uneven)


@pytest.mark.parametrize(
    "text",
    [
        rows([f"2027-03-01 {hour:02}:00" for hour in range(1, 25)]),
        rows([f"2027-03-01,{hour}" for hour in range(1, 25)]).replace("time", "Date,Hour"),
        rows([f"2027-03-01,{hour}" for hour in range(24)]).replace("time", "Date,Hour"),
        rows([f"2027-03-01,{hour}:00" for hour in range(1, 25)]).replace("time", "Date,Hour Ending"),
        rows([f"2027-03-01,{hour:02} - {(hour + 1) % 24:02}" for hour in range(24)]).replace("time", "Date,Hours"),
        rows([f"2027-03-01 {hour:02}:00-{hour + 1:02}:00" for hour in range(24)]),
        rows([f"2027,3,1,{hour}" for hour in range(1, 25)]).replace("time", "year,month,day,hour"),
        rows([f"{46447 + hour / 24:.5f}" for hour in range(24)]),
        rows([f"2027-03-01 {(hour - 1) % 12 + 1}:00 {'AP'[hour // 12]}M" for hour in range(24)]),
    ],
    ids=range(9),
)
def test_ways_to_write_the_hours_of_a_day(from_file, text):
    assert from_file(text, step="1 h", count=24) == list(range(24))


@pytest.mark.parametrize(
    ("day", "hours", "stamps"),
    [
        ("2025-03-30", [0, 1, *range(3, 24)], None),
        ("2025-03-30", [1, *range(3, 25)], "end"),
        ("2025-03-30", [1, 2, *range(4, 25)], "end"),
        ("2025-10-26", [0, 1, 2, *range(2, 24)], None),
        ("2025-10-26", [1, 2, *range(2, 25)], "end"),
        ("2025-10-26", [1, 2, 3, *range(3, 25)], "end"),
        ("2025-10-26", list(range(1, 26)), None),
    ],
)
def test_hours_of_the_days_when_clocks_change(from_file, day, hours, stamps):
    text = rows([f"{day} {hour:02}:00" for hour in hours])
    assert from_file(text, day, "1 h", len(hours), OSLO, stamps=stamps) == list(range(len(hours)))


def test_an_hour_that_does_not_exist_may_be_blank_but_not_filled(from_file, refusal):
    times = days("2025-03-30", 5, "h")
    assert from_file(rows(times, [0, 1, "", 3, 4]), "2025-03-30", "1 h", 4, OSLO) == [0, 1, 3, 4]
    assert "does not exist in Europe/Oslo" in refusal(from_file, rows(times), "2025-03-30", "1 h", 4, OSLO)
    assert from_file(rows(times), "2025-03-30", "1 h", 4, OSLO, timezone="UTC+01:00") == [0, 1, 2, 3]


def test_a_repeated_hour_that_is_written_once_is_a_gap(from_file, refusal):
    assert "no row for" in refusal(from_file, rows(days("2025-10-26", 24, "h")), "2025-10-26", "1 day", 1, OSLO)


def test_daily_rows_follow_the_local_calendar(from_file):
    assert from_file(rows(days("2025-03-28", 3)), "2025-03-28", zone=OSLO) == [0, 1, 2]
    assert from_file(rows(days("2025-10-24", 3)), "2025-10-24", zone=OSLO) == [0, 1, 2]


@pytest.mark.parametrize("zone", [None, OSLO])
def test_year_keeps_month_and_day(from_file, zone):
    times = pd.date_range("1995-01-01", "1997-12-31")
    text = rows(times.date, times.strftime("%y%m%d"))
    assert from_file(text, "2027-02-28", count=2, zone=zone, year=1996) == [960228, 960301]
    assert from_file(text, "2028-02-28", zone=zone, year=1995) == [950228, 950228, 950301]
    assert from_file(text, "2028-02-28", zone=zone, year=1996) == [960228, 960229, 960301]
    assert from_file(text, "2027-12-31", count=2, zone=zone, year=1995) == [951231, 960101]
    assert from_file(text, "2027-03-26", zone=zone, year=1995) == [950326, 950327, 950328]


def test_a_29_february_is_filled_hour_by_hour(from_file):
    assert from_file(rows(days("1995-02-28", 4, "12h")), "2028-02-28", "12 h", 6, year=1995) == [0, 1, 0, 1, 2, 3]


def test_a_year_that_the_file_does_not_have(from_file, refusal):
    assert "1990-03-01 to 1990-03-04, which `year: 1990` needs" in refusal(
        from_file, rows(days("1995-01-01", 9)), year=1990
    )
