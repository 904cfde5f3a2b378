"""Horizons, and series that are written in the scenario."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hydro.scenario import load


def horizon(**keys):
    return load({"horizon": keys, "reservoirs": {"lake": {}}}).horizon


def test_one_cumec_through_february_2024_is_2_5056_hm3():
    scenario = load(
        {
            "horizon": {"start": "2024-01-29", "step": "1 week", "count": 6},
            "reservoirs": {"lake": {"inflow": {"monthly": [0, 1] + [0] * 10}}},
        }
    )
    assert scenario.reservoirs["lake"].inflow[0] @ scenario.horizon.hours * 0.0036 == approx(2.5056, rel=1e-12)


@pytest.mark.parametrize("form", [{"monthly": [1, 1] + [5] * 10}, {"changes": {"2024-01-01": 1, "2024-03-01": 5}}])
def test_a_change_on_1_march_falls_on_1_march_in_a_leap_year(series, form):
    assert series(form, start="2024-02-28") == [1, 1, 5]


@pytest.mark.parametrize(("day", "energy"), [("2025-03-30", 2300), ("2025-10-26", 2500), ("2025-06-01", 2400)])
def test_a_day_in_oslo_lasts_as_long_as_its_clocks_say(day, energy):
    assert 100 * horizon(start=day, step="1 day", count=1, timezone="Europe/Oslo").hours[0] == energy


def test_hours_are_real_hours_where_clocks_change():
    found = horizon(start="2025-10-26 01:00", step="1 h", count=3, timezone="Europe/Oslo")
    assert found.edges.strftime("%H%z").tolist() == ["01+0200", "02+0200", "02+0100", "03+0100"]


def test_days_end_at_midnight_after_one_whose_midnight_is_skipped():
    assert horizon(start="2018-11-04", step="day", count=2, timezone="America/Sao_Paulo").hours.tolist() == [23, 24]


def test_months_from_the_31st_return_to_the_31st():
    assert horizon(start="2027-01-31", step="1 month", count=2).edges.day.tolist() == [31, 28, 31]


def test_uneven_steps():
    steps = [{"step": "30 min", "count": 2}, {"step": "1 day", "count": 1}, {"step": "1 month", "count": 1}]
    assert horizon(start="2027-01-31 23:00", steps=steps).hours.tolist() == [0.5, 0.5, 24, 28 * 24]


@pytest.mark.parametrize(
    ("step", "hours"),
    [("1 Hour", 1), ("2h", 2), ("15 minutes", 0.25), ("1.5 days", 36), ("weekly", 168), ("0.5 H", 0.5)],
)
def test_steps_as_people_write_them(step, hours):
    assert horizon(start="2027-03-01", step=step, count=1).hours[0] == hours


@pytest.mark.parametrize("start", ["2027-03-13", "13/03/2027", "3/13/2027", "13 March 2027", "2027-03-13T00:00:00"])
def test_dates_that_can_be_read_in_one_way(start):
    assert horizon(start=start, step="1 h", count=1).edges[0] == pd.Timestamp(2027, 3, 13)


def test_a_start_with_an_offset_is_converted_to_the_zone():
    assert horizon(start="2027-01-01T00:00Z", step="1 h", count=1, timezone="europe/oslo").edges[0].hour == 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"step": "1 m"}, "`min` or `month`"),
        ({"step": 1}, "such as `15 min`"),
        ({"step": "1.5 months"}, "whole number of months"),
        ({"step": "0 h"}, "at least one"),
        ({"count": 0}, "at least 1"),
        ({"count": 2.5}, "whole number"),
        ({"start": "2027-02-30"}, "expected a date"),
        ({"start": "01/03/2027"}, "`2027-01-03` or `2027-03-01`"),
        ({"timezone": "Oslo"}, "did you mean `Europe/Oslo`"),
        ({"timezone": "Europe/Oslo", "start": "2025-03-30 02:30"}, "does not exist"),
        ({"steps": [{"step": "1 h", "count": 1}]}, "either `step` and `count`"),
    ],
)
def test_horizons_that_are_refused(refusal, keys, words):
    assert words in refusal(horizon, **{"start": "2027-03-01", "step": "1 h", "count": 1} | keys)


@pytest.mark.parametrize(
    ("form", "values"),
    [
        (14, [14, 14, 14]),
        ("2 GW", [2000, 2000, 2000]),
        ([1, "2 GW", "3e0"], [1, 2000, 3]),
        ({"repeat": [1, 2], "scale": "50 %"}, [0.5, 1, 0.5]),
        ({"values": [1, 2, 3], "unit": "GW"}, [1000, 2000, 3000]),
        ({"changes": {"2027-03-02 06:00": 8, "2026-01-01": 4, "2030-01-01": 0}}, [4, 7, 8]),
        ({"repeat": [48], "unit": "MWh/day"}, [2, 2, 2]),
        ({"monthly": [0, 0, 7.44] + [0] * 9, "unit": "GWh/month"}, [10, 10, 10]),
    ],
)
def test_forms_of_series(series, form, values):
    assert series(form) == approx(values, rel=1e-14)


def test_an_amount_per_month_is_spread_over_each_calendar_month(series):
    for form in ("672 MWh/month", {"changes": {"2027-01-01": 672}, "unit": "MWh per month"}):
        assert series(form, start="2027-02-01", step="1 month", count=2) == approx([1, 672 / 744], rel=1e-14)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ([1, 2], "expected 3 values, one for each interval; found 2"),
        ({"monthly": [1] * 11}, "expected 12"),
        ({"repeat": []}, "at least one"),
        ({"changes": {"2027-03-02": 1}}, "begin on 2027-03-02; expected a value from 2027-03-01"),
        ({"changes": {"2027-03-01": 1, "2027-03-01 00:00": 2}}, "same time"),
        ({"changes": {"2027-03-01T00:00Z": 1}}, "`timezone`"),
        ({"repeat": [1], "monthly": [1] * 12}, "one form"),
        ({"repeat": [1], "year": 1995}, "load.year: goes with `file`"),
        ({"scale": 2}, "expected one of"),
        ({"repeat": [1], "unit": "GWh"}, "`GWh/month`"),
        ([1, "two", 3], "load.1: expected a number"),
        ([1, None, 3], "load.1: expected a number"),
        ([1, float("nan"), 3], "finite"),
    ],
)
def test_series_that_are_refused(series, refusal, form, words):
    assert words in refusal(series, form)


DAYS = pd.date_range("2027-03-01", periods=3)


@pytest.mark.parametrize(
    "form",
    [
        np.array([1, 2, 3]),
        pd.Series([1, 2, 3]),
        pd.Series([1, 2, 3], DAYS),
        pd.Series([3, 2, 1], DAYS[::-1]),
        pd.Series([1, 2, 3], DAYS.to_period()),
        pd.Series([1, 2, 3], DAYS.date),
        pd.Series([0, 2, 2, 2, 1, 5], pd.date_range("2027-03-01", periods=6, freq="12h")),
        pd.DataFrame({"load": [1, 2, 3]}, DAYS),
        pd.DataFrame({"date": DAYS, "load": [1, 2, 3]}),
        {"values": pd.DataFrame({"a": 0, "b": [2, 4, 6]}, DAYS), "column": "b", "scale": 0.5},
        {"values": pd.Series([1, 2, 3], pd.date_range("1995-03-01", periods=3)), "year": 1995},
    ],
)
def test_pandas_objects_stand_for_series(series, form):
    assert series(form) == [1, 2, 3]


def test_a_series_on_the_horizons_own_uneven_intervals_is_taken_as_it_is():
    keys = {"start": "2027-03-01", "steps": [{"step": "1 h", "count": 4}, {"step": "1 day", "count": 2}]}
    values = pd.Series(range(6), horizon(**keys).edges[:-1])
    assert load({"horizon": keys, "reservoirs": {"lake": {}}, "load": values}).load.tolist() == list(range(6))


def test_a_zone_aware_index_is_converted(series):
    values = pd.Series(range(4), pd.date_range("2027-01-01", periods=4, freq="h", tz="UTC"))
    assert series(values, "2027-01-01 01:00", "1 h", 2, "Europe/Oslo") == [0, 1]


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (pd.Series([1, 2]), "2 values and no times"),
        (pd.Series([1, None, 3], DAYS), "2027-03-02"),
        (pd.Series([1, 2], DAYS[:2]), "does not cover 2027-03-03 to 2027-03-04"),
        (pd.Series([1, 2, 3], DAYS.tz_localize("UTC")), "`timezone`"),
        (pd.Series([1, 2, 3], list("abc")), "neither times nor a count"),
        (pd.DataFrame({"a": 1, "b": 2}, DAYS), "`a` and `b`"),
    ],
)
def test_pandas_objects_that_are_refused(series, refusal, form, words):
    assert words in refusal(series, form)
