from functools import cache

import pytest

import hydro
from hydro.training import course
from tests.policies.trees import YEARS
from tests.studies.test_cluster import dask, scheduler  # noqa: F401


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """trained(basin) is its policy, saved beside its basin.yaml. Each is trained once."""

    @cache
    def trained(basin):
        folder = tmp_path_factory.mktemp("policy")
        saving = {"out": folder / "policy", "report": False}
        return hydro.policy(basin.write(folder), YEARS, workers=1, progress=False, **saving, **basin.options())

    return trained


@pytest.fixture
def brief(monkeypatch):
    """Less exploring after the last iteration, for tests that do not ask how good the policy is."""
    for name in ("EXPLORING_PASSES", "NUDGED_PASSES"):
        monkeypatch.setattr(course, name, course.Budget(0, 4, 4))
