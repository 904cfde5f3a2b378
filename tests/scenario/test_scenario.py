"""A scenario as an object: immutable, portable and easy to look at."""

import dataclasses
import json
import pickle

import jsonschema
import pandas as pd
import pytest
import yaml

from hydro.scenario import describe, from_document, json_schema, load, starter_text, to_document


@pytest.mark.parametrize("protocol", [None, 4, 5])
def test_a_scenario_cannot_be_changed_even_after_pickling(basin, contents, protocol):
    scenario = pickle.loads(pickle.dumps(basin(), protocol)) if protocol else basin()
    assert contents(scenario) == contents(basin())
    for array in (scenario.load, scenario.horizon.hours, scenario.reservoirs["upper"].level.coefficients):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(TypeError):
        scenario.reservoirs["new"] = None
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.name = "other"


def test_a_what_if_leaves_the_original_alone(basin):
    values = pd.Series([1.0, 2.0, 3.0])
    scenario = basin({"load": values})
    values[0] = 99
    changed = scenario.replace({"thermal.gas.cost": 60})
    assert (scenario.replace({}).thermal["gas"].linear[0], changed.thermal["gas"].linear[0], changed.load[0]) == (
        48,
        60,
        1,
    )


def test_a_document_needs_no_file_and_reads_back_to_the_last_bit(basin, contents, tmp_path):
    (tmp_path / "f.csv").write_text("date,q\n2027-03-01,0.1\n2027-03-02,0.7\n2027-03-03,1.3\n")
    from_file = {"file": "f.csv", "unit": "m3/s", "scale": 1 / 3}
    overrides = {
        "units": {"volume": "acre-ft", "flow": "cfs"},
        "horizon.timezone": "Europe/Oslo",
        "reservoirs.upper.inflow": from_file,
        "reservoirs.upper.volume.final": None,
        "reservoirs.upper.volume.min": "400 m",
        "canals.farms.flow.max": from_file,
        "thermal.gas.cost": {"linear": pd.Series([1, 2, 3])},
    }
    scenario = basin(overrides)
    text = json.dumps(to_document(scenario), allow_nan=False)
    (tmp_path / "f.csv").unlink()
    (tmp_path / "stored.json").write_text(text)
    assert scenario.warnings
    for again in (load(json.loads(text)), from_document(json.loads(text)), load(tmp_path / "stored.json")):
        assert contents(again) == contents(scenario)
        assert json.dumps(to_document(again)) == text


def test_a_stored_document_opens_no_file(basin, basin_file, refusal):
    document = to_document(basin())
    assert "cannot name a file" in refusal(from_document, document | {"load": {"file": str(basin_file)}})
    assert "without `extends`" in refusal(from_document, {"extends": str(basin_file)})


def test_every_shared_case_loads_without_a_warning(shared):
    warnings = {path.name: load(path).warnings for path in (shared / "cases").glob("*.yaml")}
    assert warnings and not any(warnings.values())


def test_the_description_is_in_the_scenarios_units(basin):
    text = describe(
        basin({"units.volume": "1e4 m3", "reservoirs.upper.delay": "1 day", "reservoirs.upper.prior_flow": 5})
    )
    for fact in (
        "3 x 24 h",
        "volume 20 to 165 1e4 m3",
        "14 m3/s, 362.88 1e4 m3 in all",
        "to weir in 24 h",
        "7,200 MWh",
    ):
        assert fact in text


def test_names_stay_text(basin):
    scenario = basin({"name": "<script>\x1b", "reservoirs.<img src=x>": {}})
    assert "&lt;img src=x&gt;" in scenario._repr_html_() and "<script>" not in scenario._repr_html_()
    assert "\x1b" not in describe(scenario) + repr(scenario)
    assert repr(basin()) == "<Scenario 'basin': 2 reservoirs, 1 plant, 1 thermal unit, 3 intervals from 2027-03-01>"


def test_the_json_schema_takes_what_load_takes(basin):
    jsonschema.Draft202012Validator.check_schema(json_schema())
    is_valid = jsonschema.Draft202012Validator(json_schema()).is_valid
    starter = json.loads(json.dumps(yaml.safe_load(starter_text()), default=str))
    assert is_valid(starter) and is_valid(to_document(basin({"reservoirs.upper.inflow": {"repeat": ["3 cfs"]}})))
    assert is_valid({"extends": "base.yaml", "plants": {"upper": {"flow": None}, "weir": None}})
    assert not is_valid({"plants": {}})
    assert not is_valid(starter | {"plants": {"upper": {"flow": {"max": 1}}}})
    assert not is_valid({"extends": "base.yaml", "reservoirs": {"upper": {"volume": {"intial": 5}}}})
