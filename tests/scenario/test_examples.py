"""The scenarios that come with the project."""

from pathlib import Path

import pytest
from pytest import approx

import hydro
from hydro.scenario import load, starter_text

FOLDER = Path(__file__).resolve().parents[2] / "scenarios"
PUBLISHED = {"classic-single-plant": 709_862.05, "classic-four-reservoir": -401.3, "classic-cascade": 925_866.41}


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_solves_without_a_warning(path):
    schedule = hydro.solve(load(path))
    assert (schedule.status, schedule.summary["warnings"]) == ("optimal", [])
    if path.stem in PUBLISHED:
        assert schedule.objective == approx(PUBLISHED[path.stem], abs=0.01)


def test_the_starter_solves_without_a_warning(solved):
    assert solved(starter_text()).summary["warnings"] == []


@pytest.mark.parametrize(("name", "size"), [("ter", (4, 12, 5)), ("ebro", (6, 13, 4))])
def test_the_spanish_basins_have_the_papers_sizes(name, size):
    scenario = load(FOLDER / f"{name}.yaml")
    assert (len(scenario.reservoirs), scenario.horizon.count, len(scenario.irrigation)) == size
