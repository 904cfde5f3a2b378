import pandas as pd
import pytest


@pytest.fixture(scope="session")
def record(tmp_path_factory):
    """record({year: hourly inflows}) writes a flow record whose years begin on 1 March, and gives the key `inflow`."""

    def record(years):
        rows = [
            (pd.Timestamp(year, 3, 1) + pd.Timedelta(hours=hour), flow)
            for year, flows in years.items()
            for hour, flow in enumerate([*flows, flows[-1]])
        ]
        path = tmp_path_factory.mktemp("record") / "record.csv"
        pd.DataFrame(rows, columns=["time", "flow"]).to_csv(path, index=False)
        return {"file": str(path), "column": "flow", "year": next(iter(years))}

    return record
