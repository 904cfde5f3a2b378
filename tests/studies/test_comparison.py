import dataclasses
import math

import pandas as pd
import pytest
from typer.testing import CliRunner

import hydro
from hydro.cli import app

# The lake's 50 m3/s-days go to the dearer second day: 24 h x (100 MW x 10 + 50 MW x 50) = 84,000 EUR.
BASIN = """
name: Two days
currency: EUR
horizon: {start: 2027-03-01, step: 1 day, count: 2}
reservoirs:
  lake: {volume: {max: 10, initial: 4.32, final: 0}}
plants:
  station: {reservoir: lake, flow: {max: 80}, productivity: 1}
load: 100
thermal:
  gas: {power: {max: 200}, cost: {linear: {changes: {2027-01-01: 10, 2027-03-02: 50}}}}
"""
WETTER = {"reservoirs.lake.volume.initial": 6.48}  # 25 MW more on the second day saves 30,000 EUR


@pytest.fixture(scope="module")
def base(solved):
    return solved(BASIN)


@pytest.fixture
def against(base, solved, tmp_path):
    """against(overrides) compares the base with a variant, and makes sure that every view of that can be drawn."""

    def against(overrides):
        comparison = hydro.compare(base, solved(BASIN, overrides))
        views = [str(comparison), comparison._repr_html_(), comparison.save(tmp_path / "page.html").read_text("utf-8")]
        assert not [view for view in views if " nan" in view or ">nan" in view]
        return comparison

    return against


def changes(comparison):
    return {(row.name, row.column): row.change for row in comparison.schedules.itertuples()}


def test_inputs_costs_and_schedules(against):
    comparison = against(WETTER)
    assert comparison.inputs.to_numpy().tolist() == [
        ["reservoirs.lake.volume.initial", 4.32, 6.48, "from 4.32 to 6.48"]
    ]
    assert comparison.change == pytest.approx(-30000)
    assert comparison.costs.loc["thermal"].tolist() == pytest.approx([84000, 54000, -30000])
    assert comparison.totals.loc["Hydro", "change"] == pytest.approx(600)
    assert changes(comparison) == pytest.approx(
        {
            ("lake", "volume"): 2.16,
            ("lake", "outflow"): 25,
            ("station", "power"): 25,
            ("gas", "power"): -25,
            ("", "hydro"): 25,
            ("", "thermal"): -25,
        }
    )
    assert comparison.schedules.set_index("name").loc["station", "start"] == pd.Timestamp("2027-03-02")
    assert "B costs 30,000 EUR less than A (35.7 %)." in str(comparison)
    assert comparison.notes == []


def test_a_run_is_the_same_as_itself(against):
    comparison = against({})
    assert (len(comparison.inputs), len(comparison.schedules), comparison.change) == (0, 0, 0)
    assert repr(comparison) == "<Comparison: B costs the same as A>"


def test_other_units_make_no_difference(against):
    comparison = against(
        {
            "units": {"volume": "1e4 m3", "flow": "l/s"},
            "reservoirs.lake.volume": {"max": 1000, "initial": 432},
            "plants.station": {"flow": {"max": 80000}, "productivity": 0.001, "reservoir": "lake"},
        }
    )
    assert changes(comparison) == {}
    assert not comparison.totals["change"].any()
    assert "converted to hm3 and m3/s" in comparison.notes[0]


@pytest.mark.parametrize("other", [{"currency": "USD"}, {"objective": "energy", "thermal": None, "load": None}])
def test_money_is_never_converted(against, other):
    comparison = against(WETTER | other)
    assert math.isnan(comparison.change)
    assert comparison.costs["change"].isna().all()
    assert not {"price", "water_value"} & set(comparison.schedules["column"])


def test_horizons_are_compared_where_they_overlap(against):
    later = against({"horizon": {"start": "2027-03-02 12:00", "step": "12 h", "count": 1}, **WETTER})
    row = later.schedules.set_index("name").loc["station"]  # the turbine runs flat out, at 80 MW against 50
    assert (row["change"], row["start"]) == (pytest.approx(30), pd.Timestamp("2027-03-02 12:00"))
    assert "horizons differ" in later.notes[0]
    apart = against({"horizon.start": "2028-03-01"})
    assert changes(apart) == {}
    assert "at no time" in apart.notes[0]


def test_a_run_without_a_zone_is_read_on_the_others_clock(against):
    comparison = against({"horizon.timezone": "Asia/Tokyo"})
    assert changes(comparison) == changes(hydro.compare(comparison.b, comparison.a)) == {}


def test_hydrologies_are_compared_by_their_expectation(against):
    comparison = against({"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.lake.inflow": {"dry": 0, "wet": 10}})
    assert changes(comparison)["station", "power"] == pytest.approx(10)


def test_elements_that_only_one_run_has(against):
    comparison = against({"thermal": {"coal": {"power": {"max": 200}, "cost": 20}}})
    assert comparison.notes == ["Only A has the thermal unit gas.", "Only B has the thermal unit coal."]
    said = dict(zip(comparison.inputs["key"], comparison.inputs["change"], strict=True))
    assert said["thermal.coal"] == "added: {power: {max: 200}, cost: 20}"
    assert said["thermal.gas"].startswith("removed")


def test_a_change_inside_a_series_file_shows(solved, tmp_path):
    runs = []
    for fourth in (3, 9):
        flows = "".join(f"2027-03-0{day},{fourth if day == 4 else 3}\n" for day in range(1, 7))
        (tmp_path / "in.csv").write_text(f"date,q\n{flows}")
        inflow = {"file": str(tmp_path / "in.csv"), "column": "q"}
        runs.append(solved(BASIN, {"horizon.count": 6, "reservoirs.lake.inflow": inflow}))
    assert hydro.compare(*runs).inputs["change"].tolist() == ["value 4 from 3 to 9"]


def test_a_stopped_run_is_flagged(base):
    stopped = dataclasses.replace(base, summary=base.summary | {"status": "stopped", "feasible": False})
    assert "stopped, NOT feasible" in str(hydro.compare(base, stopped))


def test_the_command(base, solved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    base.save("results/a", report=False)
    solved(BASIN, WETTER | {"name": "[bold]=三峡 $x$"}).save("results/b", report=False)

    def run(*arguments):
        return CliRunner().invoke(app, ["compare", *arguments])

    assert run("results/a", "results/b", "--no-report").exit_code == 0
    assert not list(tmp_path.rglob("*.html"))
    said = run("results/a", "results/b").output
    assert "B: b ([bold]=三峡 $x$), optimal" in said
    assert "reservoirs.lake.volume.initial: from 4.32 to 6.48" in said
    run("results/a", "results/b", "--out", "pages")
    run("results/a", "results/b", "--out", "mine.html")
    pages = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.html")}
    assert pages == {"results/a-vs-b.html", "pages/comparison.html", "mine.html"}

    for arguments, message in (
        (("results/a", "results"), "holds no saved results"),
        (("results/a", "results/b", "--out", "results/a/summary.json"), "Cannot write"),
    ):
        refused = run(*arguments)
        assert (refused.exit_code, message in refused.output) == (2, True)
    assert hydro.read("results/a").objective == base.objective
