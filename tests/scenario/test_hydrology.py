import pickle

import pandas as pd
import pytest
from pytest import approx

from hydro.scenario import from_document, to_document, with_year

LEVELS = {"hydrology": {"dry": "50 %", "wet": 0.5}}
INFLOW = "reservoirs.upper.inflow"


def inflow(scenario):
    return scenario.reservoirs["upper"].inflow[:, 0].tolist()


@pytest.fixture
def record(tmp_path):
    """Five years whose monthly flows are 30, 10, 50, 20 and 40."""
    rows = [f"{2001 + i}-{month:02},{flow}\n" for i, flow in enumerate([30, 10, 50, 20, 40]) for month in range(1, 13)]
    (tmp_path / "record.csv").write_text("month,upper\n" + "".join(rows))
    return {"file": "record.csv", "column": "upper"}


def test_a_plain_series_is_the_same_in_each_level(basin):
    assert inflow(basin(LEVELS)) == [14, 14]


def test_levels_are_matched_by_name(basin):
    scenario = basin(
        LEVELS | {INFLOW: {"wet": {"repeat": [9]}, "dry": 2}, "reservoirs.upper.prior_flow": {"wet": 3, "dry": 1}}
    )
    assert inflow(scenario) == [2, 9]
    assert scenario.reservoirs["upper"].route.prior_flow.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"hydrology": {"dry": 0.5, "wet": 0.4}}, "add up to 0.9"),
        ({"hydrology": {"dry": 50, "wet": 50}}, "with `%`"),
        ({"hydrology": {"dry": 0, "wet": 1}}, "above 0"),
        (
            LEVELS | {INFLOW: {"dry": [1, 5, 1], "wet": 4}},
            "upper.inflow.wet: in the interval from 2027-03-02, 4 m3/s is less",
        ),
        (LEVELS | {INFLOW: {"repeat": [1], "dry": 1, "wet": 2}}, "set them to `null`"),
        (LEVELS | {INFLOW: {"dry": 1}}, "none for `wet`"),
        (LEVELS | {INFLOW: {"dry": 1, "wett": 2}}, "did you mean `wet`"),
        ({INFLOW: {"dry": 1, "wet": 2}}, "a top-level `hydrology`"),
    ],
)
def test_levels_that_are_refused(basin, refusal, overrides, words):
    assert words in refusal(basin, overrides)


def test_quantiles_of_a_record(basin, record):
    levels = {"dry": record | {"quantile": 0.1}, "wet": record | {"quantile": "100 %", "years": "2001-2004"}}
    assert inflow(basin(LEVELS | {INFLOW: levels})) == approx([14, 50])


def test_each_level_can_take_the_quantile_in_the_middle_of_its_probability(basin, record, contents):
    scenario = basin(LEVELS | {INFLOW: record | {"quantile": "hydrology"}})
    assert inflow(scenario) == [20, 40]
    assert contents(from_document(to_document(scenario))) == contents(scenario)
    assert inflow(with_year(scenario, 2003)) == [50, 50]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"quantile": 10}, "from 0 to 1"),
        ({"quantile": 0.5, "year": 2001}, "not both"),
        ({"quantile": 0.5, "years": "1990-2005"}, "within 2001-2005"),
        ({"quantile": 0.5, "years": "2001-2002"}, "at least 3"),
        ({"quantile": "hydrology"}, "has `hydrology`"),
    ],
)
def test_quantiles_that_are_refused(basin, record, refusal, keys, words):
    assert words in refusal(basin, {INFLOW: record | keys})


def test_with_year_changes_inflows_only_and_needs_no_disk(basin, record, tmp_path):
    sent = pickle.dumps(basin({INFLOW: record | {"year": 2001}, "load": record | {"year": 2001}}))
    (tmp_path / "record.csv").unlink()
    member = with_year(pickle.loads(sent), 2002)
    assert (inflow(member), member.load[0]) == ([10], 30)


def test_with_year_needs_a_file(basin, refusal):
    assert "no inflow comes from a file" in refusal(with_year, basin(), 2002)


def test_a_dataframe_with_a_column_for_each_level(basin):
    scenario = basin(LEVELS | {INFLOW: pd.DataFrame({"wet": [9] * 3, "dry": [2] * 3})})
    assert inflow(scenario) == inflow(from_document(to_document(scenario))) == [2, 9]
