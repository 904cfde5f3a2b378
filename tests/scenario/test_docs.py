"""The examples in the pages on scenarios and series files."""

import re
from pathlib import Path

import pytest
import yaml

import hydro
from hydro.scenario.loading import describe_files

ROOT = Path(__file__).resolve().parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


WHOLE, *PARTS = blocks("scenario-format.md", "yaml")


def test_the_first_example_solves(solved):
    assert solved(WHOLE).summary["warnings"] == []


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.partition(":")[0])
def test_each_later_example_loads_over_the_first(tmp_path, part):
    (tmp_path / "whole.yaml").write_text(WHOLE, encoding="utf-8")
    (tmp_path / "part.yaml").write_text("extends: whole.yaml\n" + part, encoding="utf-8")
    own_horizon = {"horizon.step": None, "horizon.count": None, "reservoirs.lake.inflow": 20}
    assert hydro.load(tmp_path / "part.yaml", own_horizon if part.startswith("horizon") else {}).warnings == ()


def test_the_python_example(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(*blocks("scenario-format.md", "python"), names := {})
    assert names["dearer"].thermal["fleet"].linear[0] == 60
    assert (names["steady"].reservoirs["Sau"].inflow == 17).all()


def test_the_messages_are_those_of_today(tmp_path, monkeypatch, refusal):
    monkeypatch.chdir(tmp_path)
    Path("basin.yaml").write_text(WHOLE.replace("initial:", "intial:").replace("90 %", "90"), encoding="utf-8")
    assert [refusal(hydro.load, "basin.yaml") + "\n"] == blocks("scenario-format.md", "text")


*SERIES, CURVE = blocks("series-files.md", "yaml")


@pytest.mark.parametrize("example", SERIES)
def test_the_examples_of_series_files(basin, tmp_path, example):
    inflow = yaml.safe_load(example)["inflow"]
    (tmp_path / inflow["file"]).write_text("year,upper\n" + "".join(f"{year},7\n" for year in range(1990, 2030)))
    scenario = basin({"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.upper.inflow": inflow})
    assert (scenario.reservoirs["upper"].inflow == 7).all()


def test_the_example_of_a_curve_from_a_file(basin, tmp_path):
    (tmp_path / "curves.csv").write_text("volume,level\n0,400\n200,420\n")
    assert basin({"reservoirs.upper.level": yaml.safe_load(CURVE)["level"]}).reservoirs["upper"].level(100) == 410


def test_the_account_of_a_file_is_that_of_today():
    scenario = hydro.load(ROOT / "tests/scenario/files/agencies/closing-stamps/s.yaml")
    assert [describe_files(scenario) + "\n"] == blocks("series-files.md", "text")
