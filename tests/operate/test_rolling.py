"""Rolling horizons: what each window knows, what it hands on, and how it ends."""

import datetime
import os
import signal

import numpy as np
import pytest

import hydro
from hydro.operate import outlook

LAKE = """
    horizon: {start: 2027-01-01, step: 1 h, count: 2}
    units: {flow: hm3/h}
    reservoirs:
      lake: {volume: {max: 100, initial: 4}, inflow: [0, 4], water_value: 0}
    plants:
      dam: {reservoir: lake, flow: {max: 10}, productivity: 1}
    load: 10
    thermal:
      gas: {cost: {quadratic: 1}}
"""

RIVER = """
    horizon: {start: 2027-03-01, step: 1 h, count: 24}
    reservoirs:
      upper:
        volume: {min: 2, max: 9, initial: 6, final: {min: 5.5}}
        safe_volume: {min: 5.8, penalty: 40}
        level: {points: [[2, 395], [5, 412], [9, 424]]}
        inflow: 30
        downstream: lower
        delay: 3 h
        prior_flow: 20
        outflow: {min: 4, ramp: 15}
      lower:
        volume: {max: 1, initial: 0.5}
        water_value: 9000
    plants:
      upper: {reservoir: upper, flow: {max: 70, ramp: 12}, efficiency: 0.88, tailrace: 340}
      lower: {reservoir: lower, flow: {max: 60}, productivity: 0.4}
    canals:
      farms: {from: lower, flow: {max: 9}}
    irrigation:
      day: {water: {canals: [farms]}, from: 2027-03-01 02:00, until: 2027-03-01 21:00, volume: {min: 0.4}}
    constraints:
      drawdown: {sum: {reservoirs.upper.level: 1}, each: {ramp: 0.4}}
      fuel: {sum: {thermal.coal.power: 1}, total: {max: 1100}}
    load: {repeat: [70, 60, 80, 140, 170, 150, 120, 90]}
    thermal:
      coal: {power: {max: 80, ramp: 10}, cost: 20}
      gas: {cost: {linear: 48, quadratic: 0.3}}
"""


def flows(schedule):
    return schedule.plants["flow"].tolist()


def test_a_window_shares_its_water_with_a_future_like_the_past(scenario_from):
    """Having seen no inflow it expects none, and keeps half: 8 ** 2 + 4 ** 2. Foresight gives 6 ** 2 + 6 ** 2."""
    schedule = hydro.solve(scenario_from(LAKE), rolling="1 h")
    assert flows(schedule) == pytest.approx([2, 6])
    assert (schedule.status, schedule.objective) == ("optimal", pytest.approx(80))
    assert schedule.system["price"].tolist() == pytest.approx([16, 8])
    assert schedule.reservoirs["water_value"].tolist() == pytest.approx([16, 8])
    assert schedule.summary["operation"] == {
        "method": "rolling",
        "policy": None,
        "rolling": "1 h",
        "lookahead": "1 h",
        "forecast": "recent",
        "windows": 2,
        "solved": 2,
        "foresight": [],
    }


@pytest.mark.parametrize("foresight", [{"lookahead": datetime.timedelta(hours=2)}, {"forecast": "known"}])
def test_a_window_that_knows_the_rest_finds_the_optimum(scenario_from, foresight):
    assert hydro.solve(scenario_from(LAKE), rolling="1 h", **foresight).objective == pytest.approx(72)


def test_the_forecast_may_be_the_mean_of_some_years(scenario_from, tmp_path):
    """The second day brings 1 and 3 in the record, so the first takes (4 + 2) / 2 of the 24 hours' worth."""
    record = tmp_path / "record.csv"
    record.write_text(
        "day,q\n2001-01-01,0\n2001-01-02,1\n2001-01-03,0\n2002-01-01,0\n2002-01-02,3\n2003-01-01,0\n2003-01-02,5\n"
    )
    changes = {
        "horizon.step": "1 day",
        "reservoirs.lake.volume.initial": 96,
        "reservoirs.lake.inflow": {"file": str(record), "column": "q", "year": 2003},
    }
    assert flows(hydro.solve(scenario_from(LAKE, changes), rolling="1 day", forecast="2001-2002")) == pytest.approx(
        [3, 6]
    )


@pytest.mark.parametrize("reach", [168, 6])
@pytest.mark.parametrize(("rolling", "lookahead"), [("1 h", None), ("5 h", "7 h")])
def test_every_kind_of_state_is_handed_on(scenario_from, monkeypatch, rolling, lookahead, reach):
    """A steady river is forecast without error, so the windows must find the optimum between them."""
    monkeypatch.setattr(outlook, "REACH", reach)
    scenario = scenario_from(RIVER)
    schedule = hydro.solve(scenario, rolling=rolling, lookahead=lookahead)
    assert schedule.status == "optimal"
    assert schedule.objective == pytest.approx(hydro.solve(scenario).objective, rel=1e-7)


def test_each_hydrology_is_rolled_at_once(scenario_from):
    changes = {"hydrology": {"dry": 0.4, "wet": 0.6}, "reservoirs.upper.inflow": {"dry": 25, "wet": 40}}
    scenario = scenario_from(RIVER, changes)
    schedule = hydro.solve(scenario, rolling="8 h")
    assert schedule.status == "optimal"
    assert schedule.objective == pytest.approx(hydro.solve(scenario).objective, rel=1e-7)


@pytest.mark.parametrize("reach", [168, 6])
def test_no_window_sees_a_later_inflow(scenario_from, monkeypatch, reach):
    """The window from hour 8 is the first to see hour 13."""
    monkeypatch.setattr(outlook, "REACH", reach)
    inflow = 30 + 5 * np.sin(np.arange(24))
    flooded = np.where(np.arange(24) >= 13, 3 * inflow, inflow)
    usual, other = (
        hydro.solve(scenario_from(RIVER, {"reservoirs.upper.inflow": each.tolist()}), rolling="4 h", lookahead="6 h")
        for each in (inflow, flooded)
    )
    assert usual.status == other.status == "optimal"
    assert flows(usual)[: 2 * 8] == flows(other)[: 2 * 8]
    assert flows(usual)[2 * 8 : 2 * 12] != pytest.approx(flows(other)[2 * 8 : 2 * 12], abs=0.1)


def test_a_forecast_too_dry_for_the_rules_saves_what_it_can(scenario_from):
    """On no inflow the lake cannot reach 6, so the first hour releases nothing. Then 4 + 4 - 6 are to spare."""
    schedule = hydro.solve(scenario_from(LAKE, {"reservoirs.lake.volume.final": {"min": 6}}), rolling="1 h")
    assert flows(schedule) == pytest.approx([0, 2], abs=0.05)
    assert schedule.summary["operation"]["foresight"] == []


def test_a_final_volume_that_goes_out_of_reach_is_met_with_foresight_and_a_warning(scenario_from):
    """The first hour passes its 4 on. The second would count on 4 more, and draw the lake down for its peak."""
    changes = {
        "horizon.count": 3,
        "load": [10, 14, 6],
        "reservoirs.lake.inflow": [4, 4, 0],
        "reservoirs.lake.volume.final": "initial",
    }
    schedule = hydro.solve(scenario_from(LAKE, changes), rolling="1 h")
    assert (schedule.status, flows(schedule)) == ("optimal", pytest.approx([4, 4, 0], abs=1e-6))
    assert schedule.summary["operation"]["foresight"] == [2]
    (warning,) = schedule.summary["warnings"]
    assert "from 2027-01-01 01:00 to 2027-01-01 02:00 were made knowing the later inflows" in warning


def test_an_unforeseen_drought_is_explained_with_when_and_which(scenario_from):
    """Expecting 4 more, the first hour takes 6 of its 8 and leaves 2."""
    changes = {"reservoirs.lake.inflow": [4, 0], "reservoirs.lake.outflow": {"min": 3}}
    with pytest.raises(hydro.Infeasible) as refusal:
        hydro.solve(scenario_from(LAKE, changes), rolling="1 h")
    text = str(refusal.value)
    assert text.startswith("Window 2 of 2, from 2027-01-01 01:00 to 2027-01-01 02:00, has no schedule.")
    assert "`lake` is 1 hm3 short" in text
    assert "`reservoirs.lake.outflow.min`: at least 3 hm3/h" in text
    assert "`reservoirs.lake.volume`: was left by the earlier windows at 2 hm3" in text
    assert "A longer `lookahead`" in text


def test_a_rule_that_no_inflow_could_meet_is_named_at_once(scenario_from):
    changes = {
        "irrigation": {"all": {"water": {"plants": ["dam"]}, "volume": {"min": 25}}},
        "reservoirs.lake.inflow": 20,
    }
    with pytest.raises(hydro.Infeasible, match=r"(?s)Window 1 of 2.*later rules.*irrigation\.all\.volume") as refusal:
        hydro.solve(scenario_from(LAKE, changes), rolling="1 h")
    assert "lookahead" not in str(refusal.value)


def test_what_earns_without_limit_is_named(scenario_from):
    with pytest.raises(hydro.ScenarioError, match="earns without limit"):
        hydro.solve(scenario_from(LAKE, {"thermal.gas.cost": 5, "market": {"price": [1, 9]}}), rolling="1 h")


def test_a_lossy_line_carries_power_one_way_in_every_window(scenario_from):
    """At a negative price, power sent both ways would be paid for being lost."""
    changes = {
        "load": None,
        "thermal": None,
        "plants.dam.area": "north",
        "areas": {"north": {"load": 9}, "south": {"market": {"price": -10, "max_purchase": 100}}},
        "lines": {"link": {"from": "south", "to": "north", "max": 50, "loss": 0.1}},
    }
    schedule = hydro.solve(scenario_from(LAKE, changes), rolling="1 h")
    assert (schedule.status, schedule.objective) == ("optimal", pytest.approx(-200))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rolling": "soon"}, "rolling: `soon` is not a unit of time"),
        ({"rolling": "24"}, "rolling: expected a length such as"),
        ({"rolling": "0 h"}, "rolling: expected a whole number of seconds, at least one"),
        ({"rolling": "90 min"}, "ends inside the interval from 2027-03-01 01:00 to 2027-03-01 02:00"),
        ({"rolling": "2 h", "lookahead": "150 min"}, "lookahead: `150 min` ends inside"),
        ({"rolling": "2 h", "lookahead": "1 h"}, "lookahead: `1 h` is shorter than the part of a window that is kept"),
        ({"lookahead": "2 h"}, "lookahead: needs `rolling`"),
        ({"rolling": "2 h", "forecast": "wet"}, "forecast: expected `recent`, `known` or years"),
        ({"rolling": "2 h", "forecast": "1999-1990"}, "forecast: `1999-1990` runs backwards"),
        ({"rolling": "2 h", "forecast": 1999}, "no inflow comes from a file"),
    ],
)
def test_bad_options_are_refused(scenario_from, options, message):
    with pytest.raises(hydro.ScenarioError, match=message):
        hydro.solve(scenario_from(RIVER), **options)


@pytest.mark.parametrize(
    ("horizon", "rolling", "windows"),
    [
        ({"start": "2027-03-27", "step": "1 h", "count": 71, "timezone": "Europe/Madrid"}, "1 day", 3),
        ({"start": "2027-01-31", "step": "1 month", "count": 4}, "1 month", 4),
        ({"start": "2027-01-01", "steps": [{"step": "1 h", "count": 12}, {"step": "1 day", "count": 2}]}, "6 h", 4),
        ({"start": "2027-01-01", "step": "1 h", "count": 5}, "2 h", 3),
        ({"start": "2027-01-01", "step": "1 h", "count": 5}, "999999999 years", 1),
    ],
)
def test_windows_follow_the_calendar(scenario_from, horizon, rolling, windows):
    changes = {"horizon": {"step": None, "count": None} | horizon, "reservoirs.lake.inflow": 1}
    assert hydro.solve(scenario_from(LAKE, changes), rolling=rolling).summary["operation"]["windows"] == windows


def test_limits_hold_for_the_whole_run(scenario_from):
    scenario = scenario_from(RIVER)
    limit = hydro.solve(scenario, rolling="2 h").summary["solver"]["iterations"] - 3
    summary = hydro.solve(scenario, rolling="2 h", max_iterations=limit).summary
    assert (summary["status"], summary["solver"]["iterations"]) == ("stopped", limit)
    assert f"the limit of {limit} iterations was reached in window" in summary["solver"]["message"]


def test_ctrl_c_keeps_what_was_decided(scenario_from):
    heard = []

    def press(progress):
        if progress.phase.startswith("window 3 of 6") and not heard:
            heard.append(progress)
            os.kill(os.getpid(), signal.SIGINT)

    scenario = scenario_from(RIVER, {"reservoirs.upper.inflow": {"repeat": [20, 30, 40, 35, 25]}})
    schedule = hydro.solve(scenario, rolling="4 h", callback=press)
    assert (schedule.status, schedule.feasible) == ("stopped", False)
    assert schedule.summary["solver"]["message"] == "it was interrupted in window 3 of 6"
    assert any("Only the intervals before" in warning for warning in schedule.summary["warnings"])
    assert flows(schedule)[:16] == flows(hydro.solve(scenario, rolling="4 h"))[:16]


def test_the_command_saves_an_ordinary_schedule(run_hydro, tmp_path):
    (tmp_path / "lake.yaml").write_text(LAKE)
    assert run_hydro("solve", "lake.yaml", "--rolling", "1h", "--no-report").returncode == 0
    schedule = hydro.read(tmp_path / "results" / "lake")
    assert (schedule.objective, schedule.summary["operation"]["rolling"]) == (pytest.approx(80), "1h")


UNIT = {
    "horizon.count": 6,
    "load": [10, 10, 3, 3, 10, 10],
    "reservoirs.lake": {"volume": {"initial": 0}, "inflow": 0},
    "thermal.gas.cost": 50,
    "thermal.coal": {"power": {"min": 5, "max": 10}, "cost": 10, "commitment": {"min_down": "3 h", "start_cost": 7}},
}


@pytest.mark.parametrize("rolling", ["1 h", "2 h"])
def test_the_time_that_a_unit_has_been_off_is_handed_on(scenario_from, rolling):
    """The load of 3 is under coal's least, and then coal must rest for three hours."""
    schedule = hydro.solve(scenario_from(LAKE, UNIT), rolling=rolling)
    assert schedule.thermal.query("unit == 'coal'")["on"].tolist() == [1, 1, 0, 0, 0, 1]
    assert (schedule.status, schedule.objective) == ("optimal", pytest.approx(30 * 10 + 16 * 50 + 7))
    assert schedule.summary["commitment"]["gap"] <= 1e-3


def test_a_window_that_whole_decisions_make_impossible_is_named(scenario_from):
    with pytest.raises(hydro.Infeasible, match=r"(?s)^Window 2 of 3, from 2027-01-01 02:00.*`thermal.coal`"):
        hydro.solve(
            scenario_from(LAKE, UNIT | {"thermal.gas": None, "thermal.coal.commitment.min_down": None}), rolling="2 h"
        )
