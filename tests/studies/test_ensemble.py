"""Members and their statistics. The figures are worked in conftest.py."""

import gc
import json
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hydro
from hydro.studies.ensemble import plan, statistics
from hydro.studies.ensemble.progress import Progress

DRY_YEARS = Path(__file__).resolve().parents[2] / "scenarios" / "dry-years.yaml"
COSTS = {"2001": 12_000, "2002": 4_800, "2003": 110_417.28, "2006": 9_600, "2007": 62_400}
ONE_YEAR = {"reservoirs.lake.inflow.year": 2001}


def test_each_year_has_its_cost_or_its_reason(study):
    result = study("2001-2007")
    members = pd.read_csv(result.folder / "members.csv", dtype={"member": str}).set_index("member")
    assert list(members["status"]) == ["optimal"] * 3 + ["infeasible", "invalid"] + ["optimal"] * 2
    assert members["objective"].dropna().to_dict() == approx(COSTS)
    assert list(members["reason"].dropna().index) == ["2004", "2005"]
    assert "inflows.csv" in members.loc["2005", "reason"]
    assert members.loc["2004", "inflow"] == approx(-0.1728)
    dry = members.loc["2003", ["hydro", "thermal", "shortage", "final_volume", "mean_price", "rules_breached"]]
    assert list(dry) == approx([96, 288, 96, 5, 1000, 1])
    assert hydro.read(result.folder / members.loc["2002", "folder"]).objective == approx(4_800)
    assert result.schedule(2003).system["shortage"].mean() == approx(2)
    with pytest.raises(hydro.ScenarioError, match="infeasible"):
        result.schedule(2004)


def test_statistics_are_over_the_optimal_members_and_say_how_many_they_leave_out(study):
    result = study("2001-2007")
    summary = json.loads((result.folder / "ensemble.json").read_text())
    assert (summary["members"], summary["left_out"], summary["in_fans"]) == (7, 2, 5)
    spread = [summary["objective"][name] for name in ("min", "p10", "p50", "mean")]
    assert spread == approx([4_800, 4_800 + 0.4 * 4_800, 12_000, sum(COSTS.values()) / 5])
    inflow = result.quantiles.query("quantity == 'inflow'")[["min", "p25", "p50", "p90", "max", "mean"]]
    assert inflow.to_numpy() == approx(np.array([[2, 3, 5, 7.2, 8, 4.8]] * 2))
    breaches = result.breaches.set_index("key")[["members", "members_breached", "worst_member"]]
    assert list(breaches.loc["load"]) == [5, 2, "2003"]
    assert list(breaches.loc["reservoirs.lake.outflow"]) == [5, 1, "2003"]


def test_quantiles_are_the_same_when_read_in_small_blocks(study, monkeypatch):
    whole = study("2001-2003").quantiles
    monkeypatch.setattr(statistics, "BLOCK_BYTES", 8 * 3 * 5)
    pd.testing.assert_frame_equal(study("2001-2003").quantiles, whole)


def test_years_and_a_sweep_combine(study):
    members = study([2001, 2002], {"thermal.gas.cost": [10, 70]}).members
    assert list(members["objective"]) == approx([48 * cost * mw for cost in (10, 70) for mw in (5, 2)])
    assert list(members["thermal.gas.cost"]) == [10, 10, 70, 70]


def test_a_sweep_starts_from_its_middle_and_years_start_cold(study, solves):
    members = study(None, {"load": [6, 7, 8, 9]}, overrides=ONE_YEAR).members
    assert list(members["objective"]) == approx([2400, 4800, 7200, 9600])
    assert [(s.load[0], start and start.scenario.load[0]) for s, start in solves] == [(8, None), (6, 8), (7, 8), (9, 8)]
    solves.clear()
    study("2001-2003")
    assert [start for _, start in solves] == [None] * 3


def test_a_sweep_goes_on_if_its_middle_is_infeasible(study):
    members = study(None, {"load": [6, 12, 7]}, overrides=ONE_YEAR | {"shortage_cost": None}).members
    assert list(members["status"]) == ["optimal", "infeasible", "optimal"]


def test_hydrologies_are_weighted_and_a_breach_in_any_counts(study):
    hydrologies = {"hydrology": {"dry": 0.25, "wet": 0.75}, "reservoirs.lake.inflow": {"dry": 3, "wet": 8}}
    result = study(None, {"thermal.gas.cost": [50, 100, 150]}, overrides=hydrologies)
    costs = [0.25 * 48 * (6 * gas + 1000) + 0.75 * 48 * 2 * gas for gas in (50, 100, 150)]
    assert list(result.members["objective"]) == approx(costs)
    assert list(result.members["shortage"]) == approx([12] * 3)
    assert list(result.quantiles.query("quantity == 'inflow'")["p50"]) == approx([6.75] * 2)
    assert list(result.breaches.set_index("key").loc["load", ["members_breached", "intervals"]]) == [3, 6]


def test_each_hydrology_takes_the_year(study):
    record = {"file": "inflows.csv", "column": "lake"}
    hydrologies = {
        "hydrology": {"dry": 0.5, "wet": 0.5},
        "reservoirs.lake.inflow": {"dry": record, "wet": record | {"scale": 1.2}},
    }
    assert list(study([2001, 2006], overrides=hydrologies).members["objective"]) == approx([2400 * 4.5, 2400 * 3.4])


def test_members_on_another_horizon_are_left_out_of_the_fans_and_the_page_says_so(study):
    result = study(None, {"horizon.count": [1, 2], "load": [8, 9]}, overrides=ONE_YEAR, report=True)
    assert (result.summary["left_out"], result.summary["in_fans"]) == (0, 2)
    assert "leave out 2 optimal members" in (result.folder / "report.html").read_text(encoding="utf-8")


def test_members_match_single_solves_whoever_builds_them_and_in_any_order(study, tmp_path, monkeypatch):
    forward = study("2001-2006", scenario=DRY_YEARS)
    monkeypatch.setattr(plan, "LARGEST_PAYLOAD", 0)
    backward = study(range(2006, 2000, -1), scenario=hydro.load(DRY_YEARS), out=tmp_path / "other", workers=4)
    pd.testing.assert_frame_equal(backward.members[::-1].reset_index(drop=True), forward.members, check_exact=True)
    for year in (2001, 2004, 2006):
        single = hydro.solve(
            hydro.load(DRY_YEARS, {f"reservoirs.{lake}.inflow.year": year for lake in ("upper", "lower")})
        )
        pd.testing.assert_frame_equal(forward.schedule(year).reservoirs, single.reservoirs)


def test_warm_members_do_not_depend_on_which_were_solved_before(study, tmp_path):
    key, prices = "thermal.gas.cost.linear", [20, 30, 45, 60, 90]
    forward = study(None, {key: prices}, scenario=DRY_YEARS).members
    backward = study(None, {key: prices[::-1]}, scenario=DRY_YEARS, out=tmp_path / "other", workers=3).members
    pd.testing.assert_frame_equal(backward[::-1].reset_index(drop=True), forward, check_exact=True)
    assert forward["objective"][0] == approx(hydro.solve(hydro.load(DRY_YEARS, {key: 20})).objective, rel=1e-6)


def test_a_member_that_raises_is_recorded_and_the_others_go_on(study, monkeypatch):
    solve = hydro.solve
    monkeypatch.setattr(hydro, "solve", lambda s: 1 / 0 if s.reservoirs["lake"].inflow[0, 0] == 8 else solve(s))
    members = study("2001-2003").members
    assert list(members["status"]) == ["optimal", "failed", "optimal"]
    assert "ZeroDivisionError" in members["reason"][1]


@pytest.mark.parametrize(
    ("years", "vary", "overrides", "words"),
    [
        ("1900-1902", None, {}, "does not cover"),
        ("2001", {"thermal.gas.cots": [1, 2]}, {}, "cost"),
        ("2001-2002", None, {"reservoirs.lake.inflow": 5}, "no inflow comes from a file"),
        (None, None, {}, "needs `years`"),
    ],
)
def test_nothing_is_written_if_no_member_is_valid(study, tmp_path, years, vary, overrides, words):
    with pytest.raises(hydro.ScenarioError, match=words):
        study(years, vary, overrides=overrides)
    assert not (tmp_path / "out").exists()


def test_without_a_folder_results_last_as_long_as_the_ensemble(study):
    result = study([2001], out=None)
    folder = result.folder
    assert result.schedule("2001").objective == approx(12_000)
    del result
    gc.collect()
    assert not folder.exists()


def test_a_member_leaves_only_its_row_in_memory(basin, monkeypatch):
    """Each member's series are 16 kB, and its payload and tables more. The worker's own memory is not traced."""
    held = []
    monkeypatch.setattr(Progress, "advance", lambda *_: held.append(tracemalloc.get_traced_memory()[0]))
    monkeypatch.setattr(Progress, "tick", lambda *_: gc.collect(1))
    overrides = ONE_YEAR | {"horizon.count": 220}
    tracemalloc.start()
    try:
        hydro.ensemble(basin, vary={"load": np.linspace(6, 9, 24)}, overrides=overrides, workers=1)
    finally:
        tracemalloc.stop()
    assert (min(held[-6:-2]) - min(held[2:6])) / 16 < 8_000
