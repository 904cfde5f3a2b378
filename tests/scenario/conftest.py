import dataclasses
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pytest

from hydro.scenario import ScenarioError, load

BASIN = """\
horizon: {start: 2027-03-01, step: 1 day, count: 3}
reservoirs:
  upper:
    volume: {min: 20, max: 165, initial: 110, final: initial}
    level: {points: [[20, 395], [80, 412], [165, 424]]}
    inflow: 14
    downstream: weir
  weir:
    level: 185
plants:
  upper: {reservoir: upper, flow: {max: 70}, efficiency: 0.88, tailrace: 340}
canals:
  farms: {from: weir, flow: {max: 6}}
load: 100
thermal:
  gas: {power: {max: 300}, cost: 48}
"""


@pytest.fixture
def basin_file(tmp_path):
    path = tmp_path / "basin.yaml"
    path.write_text(BASIN, encoding="utf-8")
    return path


@pytest.fixture
def basin(basin_file):
    """basin(overrides) is a small sound scenario, changed."""
    return lambda overrides=None: load(basin_file, overrides)


@pytest.fixture
def refusal():
    """refusal(function, *arguments) is the text of the ScenarioError that the call must raise."""

    def refusal(function, *arguments, **options):
        with pytest.raises(ScenarioError) as caught:
            function(*arguments, **options)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def series():
    """series(form, start, step, count, zone) is the load that a form of series gives."""

    def series(form, start="2027-03-01", step="1 day", count=3, zone=None):
        horizon = {"start": start, "step": step, "count": count, "timezone": zone}
        return load({"horizon": horizon, "reservoirs": {"lake": {}}, "load": form}).load.tolist()

    return series


@pytest.fixture
def from_file(series, tmp_path):
    """from_file(content, ...) is the series in a file's column `flow`; further keys go to the series."""

    def from_file(content, start="2027-03-01", step="1 day", count=3, zone=None, **keys):
        path = tmp_path / "flows.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return series({"file": path, "column": "flow"} | keys, start, step, count, zone)

    return from_file


def flatten(part, key=()):
    if dataclasses.is_dataclass(part):
        part = {field.name: getattr(part, field.name) for field in dataclasses.fields(part) if field.name != "source"}
    if isinstance(part, Mapping):
        return [leaf for name, value in part.items() for leaf in flatten(value, (*key, name))]
    return [(key, part.tolist() if isinstance(part, np.ndarray | pd.Index) else part)]


@pytest.fixture(scope="session")
def contents():
    """contents(scenario) is every value in it, in order, for exact comparison."""
    return flatten
