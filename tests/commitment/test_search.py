"""What a user sees of the search: references, progress, limits, warm starts, and why there is no schedule."""

import json
import math
import os
import signal
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import hydro
from hydro.basin.commitment import Commitment
from hydro.commitment.patterns import Prices, Spells, as_long

PRODUCER = Path(__file__).resolve().parents[2] / "scenarios" / "producer.yaml"
PAIR = """
load: [50, 100, 20, 100]
thermal:
  coal: {power: {min: 40, max: 100}, cost: 20, commitment: {min_down: 2}}
  oil: {power: {min: 10, max: 100}, cost: 70, commitment: {start_cost: 100}}
"""


@pytest.fixture(scope="module")
def producer():
    return hydro.load(PRODUCER)


@pytest.mark.parametrize("case", ["10", "100", "rts", "producer", "curves-fixed-head"])
def test_the_references(shared, case):
    name = case if "-" in case else f"commit-{case}"
    known = json.loads((shared / "operations" / "expected.json").read_text())[name]["objective"]
    schedule = hydro.solve(hydro.load(shared / "operations" / f"{name}.yaml"))
    search = schedule.summary["commitment"]
    assert schedule.status == "optimal" and search["gap"] <= 1e-3
    assert schedule.objective <= known + 1e-3 * abs(known)
    assert search["proved"] == (case != "producer")
    assert search["bound"] <= known


def test_prices_are_those_with_the_decisions_fixed(loaded):
    """Coal cannot serve 20 MW, and must then rest for a second hour. Its idle hour is the fourth or the second."""
    schedule = hydro.solve(loaded(PAIR, {"load": [50, 90, 20, 80]}))
    assert schedule.objective == approx(20 * 140 + 70 * 100 + 100)
    assert schedule.system["price"].tolist() == approx([20, 20, 70, 70])


def test_progress_has_the_best_objective_and_the_gap(producer):
    heard = []
    schedule = hydro.solve(producer, callback=heard.append)
    told = [each for each in heard if math.isfinite(each.gap)]
    assert {"relaxation", "dispatch", "search"} <= {each.phase for each in heard}
    assert told[-1].objective == approx(schedule.objective, rel=1e-3)
    assert told[-1].gap <= 1e-3 < told[0].gap


@pytest.mark.parametrize("by_signal", [False, True])
def test_ctrl_c_keeps_the_best_so_far(producer, by_signal):
    calls = []

    def interrupt(progress):
        calls.extend([progress] * (progress.phase == "search"))
        if len(calls) == 2 and progress.phase == "search":  # the first comes before HiGHS has begun
            if not by_signal:
                raise KeyboardInterrupt
            os.kill(os.getpid(), signal.SIGINT)

    schedule = hydro.solve(producer, callback=interrupt, gap=1e-6)
    assert (schedule.status, schedule.feasible, schedule.summary["audit"]["passed"]) == ("stopped", True, True)
    assert "interrupted at a gap of" in schedule.summary["solver"]["message"]
    assert set(schedule.plants["on"]) == {0, 1}


def test_a_limit_keeps_the_best_so_far(producer):
    heard = []
    hydro.solve(producer, callback=heard.append)
    before_search = next(each.iterations for each in heard if each.phase == "search")
    schedule = hydro.solve(producer, max_iterations=before_search, gap=1e-5)
    assert (schedule.status, schedule.feasible, schedule.summary["audit"]["passed"]) == ("stopped", True, True)
    assert "iterations was reached at a gap of" in schedule.summary["solver"]["message"]


def test_a_limit_before_any_schedule_says_so(producer, tmp_path):
    schedule = hydro.solve(producer, time_limit=0)
    assert (schedule.status, schedule.feasible) == ("stopped", False)
    assert "before any schedule" in schedule.summary["solver"]["message"]
    assert hydro.read(schedule.save(tmp_path)).summary["commitment"] == {"bound": None, "gap": None, "proved": False}


def test_a_warm_start_reuses_the_decisions(producer, tmp_path):
    """At so wide a gap, a cold solve is content with what rounding gives."""
    best = hydro.solve(producer)
    cold = hydro.solve(producer, gap=0.5)
    warm = hydro.solve(producer, start=hydro.read(best.save(tmp_path, report=False)), gap=0.5)
    assert warm.objective == approx(best.objective, rel=1e-8) and warm.objective < cold.objective - 100
    assert warm.plants["on"].tolist() == best.plants["on"].tolist()


def test_a_warm_start_yields_to_a_new_outage(loaded):
    first = hydro.solve(loaded(PAIR))
    second = hydro.solve(loaded(PAIR, {"thermal.coal.commitment.fixed": [0, None, None, 1]}), start=first)
    assert second.objective == approx(70 * 170 + 20 * 100)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"load": [50, 100, 5, 100]},
            ["`thermal.oil`", "from 2027-01-04 02:00 to 2027-01-04 03:00", "10 to 100 MW", "`load` by 5 MW"],
        ),
        (
            {"load": [50, 150, 20, 150]},
            ["`thermal.coal`", "`min_down` 2 h", "2027-01-04 03:00"],
        ),
        (
            {"thermal.coal.commitment.fixed": [1, 0, 1, None]},
            ["`thermal.coal` must run from 2027-01-04 02:00 to 2027-01-04 03:00", "is out from 2027-01-04 01:00"],
        ),
        (
            {"load": [50, 150, 60, 100], "thermal.oil.commitment.fixed": [1, 0, 1, 1]},
            ["`thermal.oil.commitment.fixed`: the unit is out from 2027-01-04 01:00 to 2027-01-04 02:00", "50 MW"],
        ),
        (
            {"reserves.spin": {"thermal": ["coal", "oil"], "min": [0, 110, 0, 0]}},
            ["`thermal.oil.power.max`: its power plus its upward reserve is at most 100 MW, and it holds no reserve"],
        ),
        (
            {
                "reservoirs.lake.inflow": 50,
                "plants.dam": {"reservoir": "lake", "flow": {"max": 30}, "productivity": 0.5},
                "reserves.spin": {"plants": ["dam"], "min": 16},
            },
            ["`plants.dam.flow.max`: its power plus its upward reserve is at most what 30 m3/s would make"],
        ),
    ],
)
def test_an_infeasible_commitment_names_units_and_hours(loaded, changes, said):
    with pytest.raises(hydro.Infeasible) as caught:
        hydro.solve(loaded(PAIR, changes))
    assert [each for each in said if each not in str(caught.value)] == [], str(caught.value)


def unit(**rules):
    plain = {"start_costs": ((0, 0),), "stop_cost": 0, "min_up": 0, "min_down": 0, "was_on": None, "held": math.inf}
    return Commitment(**plain | rules)


def test_the_least_cost_through_each_state_is_that_of_enumeration():
    """On for at least 2 h, and off since 1 h before; a start within 2 h of a stop costs 1, and any other 4."""
    running = np.array([3.0, -5, 2, -1, 6, -7])
    rules = unit(min_up=2, was_on=False, held=1, fixed=np.full(6, np.nan))
    prices = Prices(running, np.full(6, 0.5), np.array([[1.0] * 6, [4.0] * 6]), np.array([2.0]))
    least = np.full((2, 6), np.inf)
    for states in product((0, 1), repeat=6):
        if "010" not in (text := "10" + "".join(map(str, states))):
            cost = running @ states + 0.5 * text[1:].count("10") + 4 * text.count("01") - 3 * text.count("101")
            least[states, range(6)] = np.minimum(least[states, range(6)], cost)
    assert Spells(rules, np.ones(6), prices).least_through() == approx(least)


def test_a_unit_that_is_a_little_on_throughout_is_rounded_to_as_many_hours():
    rules = unit(min_down=50, was_on=True, held=99, fixed=np.full(40, np.nan))
    assert as_long(rules, np.ones(40), np.full(40, 0.11)).tolist() == [True] * 5 + [False] * 35
