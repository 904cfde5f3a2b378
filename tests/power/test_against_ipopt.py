"""Random power systems against IPOPT, and the shared cases against their references."""

import json

import pytest
from pytest import approx

import hydro
from benchmarks.crosscheck import HARMLESS, check
from benchmarks.random_grids import random_grid


@pytest.mark.parametrize("seed", range(24))
def test_a_random_grid_agrees(seed):
    kind, detail = check(random_grid(seed))
    assert kind in HARMLESS - {"IPOPT has no verdict"}, detail


@pytest.mark.parametrize("name", ["grid-small", "grid-monthly", "grid-hourly"])
def test_the_shared_cases(shared, name):
    known = json.loads((shared / "operations" / "expected.json").read_text())[name]
    schedule = hydro.solve(hydro.load(shared / "operations" / f"{name}.yaml"))
    assert (schedule.status, schedule.objective) == ("optimal", approx(known["objective"], rel=known["tolerance"]))
