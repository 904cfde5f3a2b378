"""A basin that can be worked by hand.

Two days, and a lake that must end as it began, so each m3/s of inflow gives 1 MW for 48 hours. The load is 10 MW, gas
costs 50 and gives at most 6 MW, and unserved load costs 1000. The river wants 3 m3/s, and each hm3 it lacks costs 100.

    inflow q >= 4:   cost = 48 * 50 * (10 - q)
    q = 3:           cost = 48 * (50 * 6 + 1000 * 1)
    q = 2:           cost = 48 * (50 * 6 + 1000 * 2) + 100 * 0.1728, with the river 1 m3/s short
    q = -1:          infeasible
"""

from concurrent.futures import Future

import pytest

import hydro
from hydro.studies import workers

BASIN = """
name: One lake
currency: EUR
horizon: {start: 2027-01-01, step: 1 day, count: 2}
reservoirs:
  lake:
    volume: {max: 10, initial: 5, final: initial}
    inflow: {file: inflows.csv, column: lake}
    outflow: {min: 3, penalty: 100}
plants:
  dam: {reservoir: lake, flow: {max: 20}, productivity: 1}
load: 10
thermal:
  gas: {power: {max: 6}, cost: 50}
shortage_cost: 1000
"""
INFLOWS = {2001: 5, 2002: 8, 2003: 2, 2004: -1, 2005: "", 2006: 6, 2007: 3, 2008: 9}


@pytest.fixture
def basin(tmp_path):
    """The scenario's file. It names no `year`, so it is valid only as a member. 2005 is a gap in its record."""
    rows = "".join(f"{year}-01-01,{inflow}\n" for year, inflow in INFLOWS.items())
    (tmp_path / "inflows.csv").write_text(f"date,lake\n{rows}")
    (tmp_path / "basin.yaml").write_text(BASIN)
    return tmp_path / "basin.yaml"


class InProcess:
    """A pool that starts no process. It solves a member only when asked for its outcome, in no set order."""

    def __init__(self, workers):
        self.size, self.jobs = workers or 1, {}

    def capacity(self):
        return self.size

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(None)
        self.jobs[future] = function, arguments
        return future

    def result(self, future):
        function, arguments = self.jobs.pop(future)
        return function(*arguments)

    def close(self):
        pass


@pytest.fixture
def study(basin, tmp_path, monkeypatch):
    """study(years, vary, ...) is the ensemble of the basin, solved in this process and saved in `out`."""
    monkeypatch.setattr(workers, "LocalPool", InProcess)

    def study(*arguments, scenario=basin, **options):
        return hydro.ensemble(scenario, *arguments, **{"out": tmp_path / "out", "report": False, **options})

    return study


@pytest.fixture
def solves(monkeypatch):
    """The scenario and start of each solve in this process."""
    calls, solve = [], hydro.solve

    def counted(scenario, start=None):
        calls.append((scenario, start))
        return solve(scenario, start)

    monkeypatch.setattr(hydro, "solve", counted)
    return calls
