"""A policy as stored data. format-1/ was written when that format was new, and is never written again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import hydro
from hydro.cli import app
from tests.policies.trees import Basin, optimum

FORMAT_1 = Path(__file__).with_name("format-1")
BASIN = Basin(delay=20, owed=20, least_outflow=9, discount=0.2, months_in_stage=2, states=2)


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "policy")


def test_format_1_opens_with_the_optimum_of_its_tree_and_operates(stored, tmp_path):
    policy = hydro.read_policy(stored)
    assert (policy.status, policy.proved) == ("converged", True)
    assert policy.bound == pytest.approx(optimum(BASIN), rel=1e-6)
    start = policy.boundaries[0]
    assert start.cuts[0].heights(start.typical).max() == pytest.approx(optimum(BASIN), rel=1e-6)
    assert {each.kind for each in policy.boundaries[1].carried} == {"volume", "transit", "total"}
    assert hydro.solve(hydro.load(BASIN.write(tmp_path)), policy=stored).status == "optimal"
    assert "Water value against storage" in (policy.save(tmp_path / "again") / "report.html").read_text()


def test_what_is_saved_reads_back_to_the_last_digit(trained):
    policy = trained(Basin(delay=45))
    again = hydro.read_policy(policy.folder)
    assert (again.summary, again.identity) == (policy.summary, policy.identity)
    for table in ("cuts", "water_values", "simulation"):
        pd.testing.assert_frame_equal(
            getattr(again, table), getattr(policy, table), check_dtype=False, check_exact=True
        )


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        ("policy.json", lambda text: text.replace('"format": 1', '"format": 2'), "format 2, which needs a later"),
        ("policy.json", lambda text: text[:200], "policy.json cannot be read as a policy"),
        ("policy.json", lambda text: text.replace('"bound"', '"other"'), "`bound` is missing"),
        ("cuts.csv", lambda text: text[: len(text) // 2], "cuts.csv cannot be read as a policy: it has .* rows"),
        ("water_values.csv", lambda text: "", "water_values.csv cannot be read as a policy"),
        ("resolved-scenario.json", lambda text: "[", "scenario.json cannot be read as a policy"),
    ],
)
def test_a_damaged_or_later_folder_is_a_clear_error(stored, name, damage, words):
    (stored / name).write_text(damage((stored / name).read_text()))
    with pytest.raises(hydro.ScenarioError, match=words):
        hydro.read_policy(stored)


def test_the_command_stops_at_a_limit_with_a_policy_and_a_page_that_keeps_names_as_text(tmp_path, brief):
    path, name = Basin().write(tmp_path), "=<b>lake"
    path.write_text(path.read_text().replace(": upper\n", f": '{name}'\n").replace("  upper:", f"  '{name}':"))
    record = tmp_path / "record.csv"
    record.write_text(record.read_text().replace("upper", name))
    arguments = ["policy", str(path), "--years", "2001-2004", "--iterations", "6", "--out", str(tmp_path / "out")]
    run = CliRunner().invoke(app, arguments)
    assert run.exit_code == 4
    assert "The policy can be used" in " ".join(run.output.split())
    summary = json.loads((tmp_path / "out/policy.json").read_text())
    assert (summary["status"], summary["iterations"], len(summary["history"])) == ("stopped", 6, 6)
    assert summary["bound"] <= optimum(Basin()) * (1 + 1e-9)
    assert name in hydro.read_policy(tmp_path / "out").cuts.columns
    assert f",{name}" not in (tmp_path / "out/cuts.csv").read_text()
    page = (tmp_path / "out/report.html").read_text()
    assert name not in page
    for part in ("=&lt;b&gt;lake", "Bound and simulated", "Water value over time", "Stored water", "Foresight would"):
        assert part in page
