"""What a dated series gives other than its mean: its last value, its extremes, and states that may be null."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter, ValidationError

from hydro.scenario import load
from hydro.scenario.document.tree import Branch, Origin, Place, from_python
from hydro.scenario.document.yaml_tree import parse_yaml
from hydro.scenario.files.library import Library
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import Series, read_extremes, read_series
from hydro.scenario.reading.switches import Switches, read_switches
from hydro.scenario.values.measures import Measures

DAYS = pd.date_range("2027-03-22", periods=21)
LIMITS = [100] * 10 + [60] * 11  # from 1 April, the fourth day of the second week


@pytest.fixture
def reader(tmp_path):
    scenario = load({"horizon": {"start": "2027-03-22", "step": "1 week", "count": 3}, "reservoirs": {"a": {}}})
    reader = Reader(Branch(), Origin("", (tmp_path,)), Library(), set())
    reader.measures = Measures(scenario.units)
    reader.set_horizon(scenario.horizon)
    pd.DataFrame({"max": LIMITS, "fixed": [None] * 7 + [1] * 7 + [0] * 7}, DAYS).to_csv(tmp_path / "f.csv")
    return reader


@pytest.mark.parametrize(
    "form",
    [
        {"monthly": [0, 0, 100, 60, *[0] * 8]},
        {"changes": {"2027-01-01": 100, "2027-04-01": 60, "2027-04-12": 5}},
        {"file": "f.csv", "column": "max"},
        pd.Series(LIMITS, DAYS),
    ],
)
def test_the_last_value_and_the_extremes_of_each_interval(reader, form):
    series = TypeAdapter(Series).validate_python(form)
    arguments = (reader, series, reader.measures.volume, ("max",))
    assert read_series(*arguments) == pytest.approx([100, (3 * 100 + 4 * 60) / 7, 60])
    assert read_series(*arguments, at_end=True).tolist() == [100, 60, 60]
    assert np.array(read_extremes(*arguments)).tolist() == [[100, 60, 60], [100, 100, 60]]
    assert list(reader.inlined.get(("max",), [100, 60, 60])) == [100, 60, 60]


def switches(reader, form):
    form = from_python(form, Place(reader.origin), ("fixed",))
    return read_switches(reader, TypeAdapter(Switches).validate_python(form), ("fixed",))


@pytest.mark.parametrize(
    "form",
    [
        [None, 1, 0],
        np.array([math.nan, 1, 0]),
        {"repeat": ["free", True, "off"]},
        {"changes": {"2027-03-22": None, "2027-03-29": 1, "2027-04-05": 0}},
        parse_yaml("fixed: {changes: {2027-03-22: ~, 2027-03-29: 1, 2027-04-05: 0}}", Origin("", ()), [])["fixed"],
        {"file": Path("f.csv"), "column": "fixed"},
        pd.Series([None, 1, 0], DAYS[::7]),
    ],
)
def test_switches_may_be_null_in_every_form(reader, form):
    np.testing.assert_array_equal(switches(reader, form), [math.nan, 1, 0])
    assert reader.inlined["fixed",] == [None, 1, 0]
    assert not reader.mistakes + reader.warnings


def test_a_switch_inside_an_interval_holds_for_all_of_it(reader):
    np.testing.assert_array_equal(switches(reader, {"monthly": [None] * 3 + [0] * 9}), [math.nan, 0, 0])
    assert "inside the interval from 2027-03-29" in reader.warnings[0]


def test_a_switch_is_no_other_number(reader):
    with pytest.raises(ValidationError, match="expected 1, 0 or `null`"):
        switches(reader, [1, 0.5, 0])
    switches(reader, {"file": "f.csv", "column": "max"})
    assert "found 100 in the interval from 2027-03-22" in reader.mistakes[0].message
