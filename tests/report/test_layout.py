"""The geometry of the charts and of the diagram."""

import re

import numpy as np
import pandas as pd
import pytest

import hydro
from hydro.report.graphics.chart import Chart, Mark, quantile_fan
from hydro.report.graphics.svg import ChartWriter
from hydro.report.graphics.ticks import time_ticks
from hydro.report.schedule.diagram import river_systems

DAYS = pd.DatetimeIndex(["2027-03-01", "2027-03-02", "2027-03-05"])


def path(mark, most_points=2000):
    return ChartWriter(most_points).lay_out(Chart("", "MW", [mark], (0, 100)))["marks"][0][1]


def test_steps_are_as_wide_as_their_intervals():
    assert path(Mark("", "red", DAYS, np.array([25.0, 100]))) == "M0 750h1000v-750h3000"
    assert path(Mark("", "red", DAYS, np.array([0.0, 50, 100]))) == "M0 1000l1000 -500l3000 -500"
    assert path(Mark("", "red", DAYS, np.array([np.inf, 50]))) == "M1000 500h3000"


def test_a_long_series_is_thinned_without_losing_a_spike():
    values = 50 + 10 * np.sin(np.arange(8760.0))
    values[4321], values[77] = 100, 0
    drawn = path(Mark("", "red", pd.date_range("2027", periods=8761, freq="h"), values), most_points=100)
    heights = 500 + np.cumsum([int(step) for step in re.findall(r"v(-?\d+)", drawn)])
    assert len(heights) <= 102
    assert (heights.min(), heights.max()) == (0, 1000)


def test_quantiles_nest_from_the_outside_in():
    marks = quantile_fan("red", DAYS, {q: np.full(2, q) for q in (0.5, 0.05, 0.95, 0.25, 0.75)})
    assert [(mark.label, mark.values[0]) for mark in marks] == [
        ("5 to 95 %", 0.95),
        ("25 to 75 %", 0.75),
        ("Median", 0.5),
    ]


@pytest.mark.parametrize("length", ["1min", "15min", "1h", "5h", "1D", "3D", "9D", "31D", "84D", "400D", "30000D"])
def test_any_horizon_has_a_few_dates(length, recwarn):
    start = pd.Timestamp("2027-01-30", tz="America/Sao_Paulo")
    places, labels = zip(*time_ticks(start, start + pd.Timedelta(length)), strict=True)
    assert 2 <= len(places) <= 9
    assert np.diff(places).min() > 0.09
    assert all(labels)
    assert not recwarn


def test_ticks_are_on_the_local_clock():
    start = pd.Timestamp("2027-06-01", tz="Asia/Kolkata")
    ticks = {label: place for place, label in time_ticks(start, start + pd.Timedelta("1D"))}
    assert (ticks["01 Jun"], ticks["12:00"]) == pytest.approx((0, 0.5), abs=1e-6)


def test_tributaries_run_beside_the_river_and_a_canal_joins_two_rivers():
    below = {"mouth": "sea", "side": "mouth", "mid": "mouth", "top": "mid", "apart": "sea", "far": "sea"}
    scenario = hydro.load(
        {
            "horizon": {"start": "2027-01-01", "step": "1 day", "count": 1},
            "reservoirs": {name: {"downstream": to} for name, to in below.items()},
            "canals": {"transfer": {"from": "far", "to": "mid", "flow": {"max": 1}}},
            "objective": "energy",
        }
    )
    joined, apart = river_systems(scenario)
    rows = [(row.reservoir, row.lane) for row in joined.rows]
    assert rows == [("far", 0), (None, 0), ("top", 0), ("mid", 0), ("side", 1), ("mouth", 0), (None, 0)]
    assert [row.reservoir for row in joined.rows if row.arrows] == ["mid"]
    assert (joined.left, apart.left, apart.reservoirs) == (1, 0, ["apart"])
