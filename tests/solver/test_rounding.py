"""A node that gathers very many flows must not turn their rounding errors into a breach."""

import math

import numpy as np
import pytest

import solver

BROOKS, RIVER = 50_000, 3e6


@pytest.mark.parametrize("brook", [0.1, 0.3, 0.7])
@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize("cold_start", ["phases", "interior"])
def test_many_brooks_and_one_river_reach_the_sea(brook, fixed, cold_start):
    flows = np.append(np.full(BROOKS, brook), RIVER)
    supply = np.append(-math.fsum(flows), flows)
    lower = np.append(flows[:-1] * fixed, 0.0)
    problem = solver.Problem(np.arange(1, len(supply)), np.zeros(len(flows), int), supply, lower, flows)
    result = solver.minimize(np.ones(len(flows)), problem, cold_start=cold_start)
    assert result.status == "optimal" and result.feasible
    assert result.objective == pytest.approx(BROOKS * brook + RIVER, rel=1e-10)


def test_a_true_shortfall_is_still_found_among_them():
    flows = np.append(np.full(BROOKS, 0.1), RIVER)
    upper = flows - 1e-5 * (np.arange(len(flows)) == 7)
    supply = np.append(-math.fsum(flows), flows)
    problem = solver.Problem(np.arange(1, len(supply)), np.zeros(len(flows), int), supply, 0.0, upper)
    assert solver.minimize(np.ones(len(flows)), problem).status == "infeasible"
