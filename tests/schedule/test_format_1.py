"""Results that version 0.1.0 saved. Every later version must read them whole: never save the folder anew."""

import csv
import json
import math
import shutil
from pathlib import Path

import pandas as pd
import pytest

import hydro
from hydro.schedule.storage.files import rebuild_report

KEPT = Path(__file__).with_name("format-1")


@pytest.fixture(scope="module")
def kept():
    return hydro.read(KEPT)


def test_the_summary_and_the_scenario_are_read_whole(kept):
    assert kept.summary.items() >= json.loads((KEPT / "summary.json").read_bytes()).items()
    assert list(kept.scenario.horizon.hours) == [24, 23, 24]
    assert kept.scenario.reservoirs["Øvre"].inflow.tolist() == [[10, 11, 9], [18, 24, 21]]


@pytest.mark.parametrize("table", ["reservoirs", "plants", "pumps", "canals", "thermal", "system", "limits"])
def test_every_cell_is_read(kept, table):
    with (KEPT / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for row, read in zip(rows, getattr(kept, table).to_dict("records"), strict=True):
        for column, cell in row.items():
            value = read[column]
            if isinstance(value, pd.Timestamp):
                assert value.isoformat() == cell
            elif isinstance(value, float):
                assert value == float(cell) if cell else math.isnan(value)
            else:
                assert value == cell.removeprefix("'")


def test_its_scenario_still_means_the_same(kept):
    assert hydro.solve(kept.scenario, start=kept).objective == pytest.approx(kept.objective, rel=1e-6)


def test_it_still_gives_a_report(tmp_path):
    folder = shutil.copytree(KEPT, tmp_path / "copy")
    rebuild_report(folder)
    assert "Øvre" in (folder / "report.html").read_text(encoding="utf-8")
