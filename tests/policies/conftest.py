from functools import cache

import pytest

import hydro
from tests.policies.trees import YEARS


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """trained(basin) is its policy, saved beside its basin.yaml. Each is trained once."""

    @cache
    def trained(basin):
        folder = tmp_path_factory.mktemp("policy")
        saving = {"out": folder / "policy", "report": False}
        return hydro.policy(basin.write(folder), YEARS, workers=1, progress=False, **saving, **basin.options())

    return trained
