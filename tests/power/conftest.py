"""Small power systems whose answers can be worked out by hand."""

import pytest
import yaml

import hydro

BARE = {"horizon": {"start": "2027-01-04", "step": "1 h", "count": 2}, "reservoirs": {"lake": {}}}


def load(text, overrides=None):
    return hydro.load(BARE | yaml.safe_load(text), overrides)


class Solved:
    """An optimal schedule, which the audit has passed."""

    def __init__(self, text, overrides=None):
        self.scenario = load(text, overrides)
        self.schedule = hydro.solve(self.scenario)
        assert self.schedule.status == "optimal", self.schedule.summary["warnings"]
        self.objective, self.costs = self.schedule.objective, self.schedule.summary["costs"]

    def __call__(self, table, column, name=None):
        """A column, for the rows that go by a name."""
        frame = self.schedule.tables[table]
        if name is not None:
            frame = frame[frame.select_dtypes(exclude=["number", "datetime", "datetimetz"]).eq(name).any(axis=1)]
        return frame[column].tolist()


@pytest.fixture(scope="session")
def system():
    """system(yaml_text, overrides) is solved. Unless it says more, it has two hours and an empty river."""
    return Solved


@pytest.fixture(scope="session")
def loaded():
    return load


@pytest.fixture(scope="session")
def refusal():
    def refusal(text, overrides=None, error=hydro.Infeasible):
        with pytest.raises(error) as caught:
            hydro.solve(load(text, overrides))
        return str(caught.value)

    return refusal
