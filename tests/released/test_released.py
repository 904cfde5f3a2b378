"""Results that version 0.1.0 saved from the files in scenarios/, which work out their figures. Never save them anew."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

import hydro
from hydro.cli import app
from hydro.scenario import from_document
from hydro.scenario.upgrading import upgraded
from hydro.studies.ensemble.storage.fingerprints import released_fingerprint

KEPT = Path(__file__).parent
SCENARIOS = KEPT / "scenarios"
OBJECTIVES = {"hydrologies": (69_000, 69_000), "delay": (-122, -103), "dated-bound": (-105_000, -65_000)}
"""As it was solved then, and as the same file is solved now."""

each_result = pytest.mark.parametrize("name", OBJECTIVES)


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@each_result
def test_it_opens_with_the_rules_that_it_was_solved_with(name, tmp_path):
    kept = hydro.read(KEPT / name)
    again = hydro.read(kept.save(tmp_path, report=False))
    for schedule in (kept, hydro.solve(kept.scenario), hydro.solve(again.scenario)):
        assert schedule.objective == approx(OBJECTIVES[name][0])
    for path in [*(KEPT / name).glob("*.csv"), KEPT / name / "summary.json"]:
        assert (tmp_path / path.name).read_text() == path.read_text()


@each_result
def test_it_serves_as_a_start_and_compares_with_a_new_run(name, tmp_path):
    then, now = OBJECTIVES[name]
    run("solve", SCENARIOS / f"{name}.yaml", "--start", KEPT / name, "--out", tmp_path / "new", "--no-report")
    assert hydro.compare(KEPT / name, tmp_path / "new").change == approx(now - then, abs=1e-6 * abs(then))
    assert "A was solved by version 0.1.0" in run("compare", KEPT / name, tmp_path / "new")


@each_result
def test_it_gives_a_report(name, tmp_path):
    folder = shutil.copytree(KEPT / name, tmp_path / name)
    run("report", folder)
    assert f"{abs(OBJECTIVES[name][0]):,}" in (folder / "report.html").read_text(encoding="utf-8")


def test_only_a_bound_that_changes_inside_an_interval_is_rewritten():
    document = json.loads((KEPT / "dated-bound/resolved-scenario.json").read_bytes())
    lake = upgraded(document)["reservoirs"]["lake"]
    assert lake["volume"]["max"] == approx([720, 360])
    assert lake["safe_volume"] == document["reservoirs"]["lake"]["safe_volume"]
    assert "delays" not in upgraded(document)


def test_a_result_opens_even_if_todays_rule_would_refuse_its_scenario():
    flood_room = {"monthly": [100] * 5 + [10] * 7}
    document = {
        "horizon": {"start": "2027-05-31", "step": "2 days", "count": 1},
        "reservoirs": {"lake": {"volume": {"max": flood_room, "initial": 50, "final": 50}}},
    }
    assert from_document(upgraded(document)).reservoirs["lake"].storage.bounds.max == approx([55])


def resumed(folder, scenario, tmp_path, **options):
    out = shutil.copytree(KEPT / folder, tmp_path / folder)
    return hydro.ensemble(SCENARIOS / scenario, out=out, workers=1, progress=False, **options)


def test_an_ensemble_resumes_without_solving_its_optimal_members_again(tmp_path):
    result = resumed("years", "years.yaml", tmp_path, years="2001-2004")
    assert (result.summary["reused"], result.summary["in_fans"]) == (2, 3)
    assert list(result.members["objective"].fillna(0)) == approx([12_000, 4_800, 0, 9_600])
    assert [result.schedule(year).summary["version"] for year in (2001, 2004)] == ["0.1.0", hydro.__version__]


@pytest.mark.parametrize(("overrides", "reused", "objective"), [({}, 0, -103), ({"delays": "whole"}, 2, -122)])
def test_members_on_which_the_rule_for_delays_bears_are_solved_again(tmp_path, overrides, reused, objective):
    result = resumed("sweep", "delay.yaml", tmp_path, vary={"plants.lower.productivity": [1, 2]}, overrides=overrides)
    assert result.summary["reused"] == reused
    assert list(result.members["objective"]) == approx([objective, 2 * objective])


def test_a_member_that_met_a_negative_head_is_not_kept(tmp_path):
    folder = shutil.copytree(KEPT / "years/members/2001", tmp_path / "member")
    assert released_fingerprint(folder)
    (folder / "plants.csv").write_text((folder / "plants.csv").read_text().replace(",,", ",-1.0,"))
    assert released_fingerprint(folder) is None
