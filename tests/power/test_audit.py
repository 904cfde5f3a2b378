"""The audit of a power system, on the shipped one."""

from pathlib import Path

import numpy as np
import pytest

import hydro
from hydro.schedule.audit import Totals, audit

PATH = Path(__file__).resolve().parents[2] / "scenarios" / "three-areas.yaml"
FIGURES = {
    "areas": "load hydro pumping thermal renewables market shortage imports price",
    "lines": "flow loss",
    "renewables": "power curtailed",
    "reserves": "power",
    "system": "renewables losses price",
}


@pytest.fixture(scope="module")
def schedule():
    return hydro.solve(hydro.load(PATH))


def findings(scenario, schedule):
    summary = schedule.summary
    in_transit = np.array([[summary["in_transit"].get(name, 0.0) for name in scenario.reservoirs]])
    return audit(scenario, schedule.tables.columns, Totals(schedule.objective, summary["costs"], in_transit))


@pytest.mark.parametrize(("table", "column"), [(table, each) for table in FIGURES for each in FIGURES[table].split()])
def test_any_one_wrong_figure_fails(schedule, table, column):
    figures = schedule.tables.columns[table][column]
    for row in range(figures.shape[1]):
        right = figures[0, row, 5]
        figures[0, row, 5] += 0.5
        passed = findings(schedule.scenario, schedule).passed
        figures[0, row, 5] = right
        assert not passed, row
    assert findings(schedule.scenario, schedule).passed


@pytest.mark.parametrize(
    ("change", "where"),
    [
        ({"lines.shore.max": 160}, "lines.shore"),
        ({"lines.ridge.reactance": 0.31}, "lines."),
        ({"lines.cable.loss": 0.031}, "lines.cable"),
        ({"lines.cable.cost": 5}, ""),
        ({"renewables.wind.available.scale": 0.9}, "renewables.wind"),
        ({"thermal.coal.power.ramp": 14}, "thermal.coal.power.ramp"),
        ({"thermal.coal.cost.points": [[50, 2900], [130, 6900], [190, 10600]]}, ""),
        ({"reserves.spinning.min": 71, "reserves.spinning.penalty": None}, "reserves.spinning"),
        ({"reserves.spinning.direction": "both"}, ""),
        ({"reserves.spinning.thermal": {"gas": 1}}, "reserves.spinning.thermal.gas"),
        ({"constraints.banks.each.ramp": 0.11}, "constraints.banks.each.ramp"),
        ({"constraints.carbon.total.max": 4000}, ""),
        ({"plants.valley.cost": 2}, ""),
        ({"plants.valley.area": "coast"}, "areas."),
        ({"discount": 0.5}, ""),
    ],
    ids=str,
)
def test_the_schedule_of_another_system_fails(schedule, change, where):
    found = findings(schedule.scenario.replace(change), schedule)
    assert not found.passed
    assert found.worst.where.startswith(where)
