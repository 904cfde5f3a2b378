"""The shared cases, against the optima that an independent solver found."""

import json
from pathlib import Path

import pytest

import hydro

SCENARIOS = Path(__file__).resolve().parents[1] / "scenarios"
CASES = [
    "classic-single-plant",
    "classic-four-reservoir",
    "classic-cascade",
    "small-4x12",
    "small-6x13",
    "medium-thermal",
    "medium-energy",
    "medium-hourly",
    "levels-small",
]


@pytest.mark.parametrize("name", CASES)
def test_case_reaches_its_optimum(shared, name):
    expected = json.loads((shared / "cases" / "expected.json").read_text())[name]
    schedule = hydro.solve(hydro.load(shared / "cases" / f"{name}.yaml"))
    assert schedule.status == "optimal", schedule.summary["audit"]
    assert schedule.objective == pytest.approx(expected["objective"], rel=expected["tolerance"])


def test_one_iteration_is_stopped_not_optimal_or_infeasible():
    scenario = hydro.load(SCENARIOS / "classic-cascade.yaml", {"solver.max_iterations": 1})
    assert hydro.solve(scenario).status == "stopped"
