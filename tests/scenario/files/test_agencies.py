"""Files in agencies' published layouts, with made-up values. `right.json` has the values, or the words of a refusal."""

import json
from pathlib import Path

import pytest
from pytest import approx

from hydro.scenario import ScenarioError, load
from hydro.scenario.loading import describe_files

AGENCIES = Path(__file__).parent / "agencies"


@pytest.mark.parametrize("name", sorted(folder.name for folder in AGENCIES.iterdir() if folder.is_dir()))
def test_each_layout_gives_its_values_or_its_message(name):
    right = json.loads((AGENCIES / name / "right.json").read_text())
    try:
        scenario = load(AGENCIES / name / "s.yaml")
    except ScenarioError as error:
        assert "message" in right, error
        assert all(word.lower() in error.mistakes[0].message.lower() for word in right["message"])
    else:
        values = scenario.market.price if right["column"] == "price" else scenario.reservoirs["a"].inflow[0]
        assert values == approx(right["values"], rel=1e-9)
        assert not [warning for warning in scenario.warnings if "layout" in warning or "missing" in warning]


@pytest.mark.parametrize(
    ("name", "overrides", "facts"),
    [
        ("closing-stamps", {}, ["time in `SETTLEMENTDATE`", "in steps of 5 min; each time closes its period"]),
        ("month-by-day", {}, ["days across the page, in the columns `Vazao01` to `Vazao31`", "120 values"]),
        ("no-header", {}, ["text with semicolons", "hour in column 4", "times are in Europe/Madrid"]),
        ("midday-stamps", {}, ["each row stands for its calendar day"]),
        ("skipped-hour-filled", {}, ["left out: line 4"]),
        ("unit-column", {"reservoirs.a.inflow.unit": "cfs"}, ["`VALUE`: marked `CFS`, read in cfs"]),
        ("missing-code", {"horizon.count": 3}, ["1 gap outside what is used (taking `998877` as missing)"]),
    ],
)
def test_check_says_how_a_file_was_read(name, overrides, facts):
    text = describe_files(load(AGENCIES / name / "s.yaml", overrides))
    assert [fact for fact in facts if fact not in text] == []
