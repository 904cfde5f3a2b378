import pytest
import yaml

import hydro

BARE = {"horizon": {"start": "2027-01-04", "step": "1 h", "count": 4}, "reservoirs": {"lake": {}}}


@pytest.fixture(scope="session")
def document():
    """document(yaml_text) has four hours and an empty river, unless it says more."""
    return lambda text: BARE | yaml.safe_load(text)


@pytest.fixture(scope="session")
def loaded(document):
    return lambda text, overrides=None: hydro.load(document(text), overrides)


@pytest.fixture(scope="session")
def states():
    """states(schedule, table) maps each name to its states, as in "0110"."""

    def states(schedule, table):
        frame = schedule.tables[table]
        names = frame.select_dtypes(exclude=["number", "datetime", "datetimetz"]).iloc[:, -1]
        return {name: "".join(f"{on:.0f}" for on in part["on"]) for name, part in frame.groupby(names, observed=True)}

    return states
