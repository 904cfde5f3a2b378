import pytest
import yaml

import hydro

BARE = {"horizon": {"start": "2027-01-04", "step": "1 h", "count": 4}, "reservoirs": {"lake": {}}}


@pytest.fixture(scope="session")
def loaded():
    """loaded(yaml_text, overrides) has four hours and an empty river, unless it says more."""
    return lambda text, overrides=None: hydro.load(BARE | yaml.safe_load(text), overrides)
