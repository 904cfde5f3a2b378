from dataclasses import replace

import numpy as np
import pytest

from benchmarks import flows, random_flows
from benchmarks.peers import highs
from benchmarks.shared import ABSENT, SHARED

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=ABSENT)


@needs_shared
@pytest.mark.parametrize("name", ["lemon_1", "lemon_9", "netgen-2", "grid1", "planar30", "SSEBLIN"])
def test_highs_finds_the_published_optimum_of_what_is_read(name):
    case = flows.read(name)
    assert highs.solve(case).objective == pytest.approx(case.optimum, rel=1e-9)


@needs_shared
@pytest.mark.parametrize("name", flows.NONLINEAR)
def test_gradients_match_central_differences(name):
    case = flows.read(name)
    rng = np.random.default_rng(0)
    shape = (*case.supply.shape[:-1], len(case.tails))
    width = np.minimum(case.upper - case.lower, 1e6)
    x = case.lower + width * rng.uniform(0.2, 0.8, shape)
    step = 1e-5 * width * rng.uniform(-1, 1, shape)
    difference = (case.objective(x + step)[0] - case.objective(x - step)[0]) / 2
    assert np.sum(case.objective(x)[1] * step) == pytest.approx(difference, rel=1e-6)


def test_a_generated_network_is_feasible_and_repeatable():
    case = flows.generate(200, seed=1)
    assert len(case.tails) == 1600
    assert (case.tails != case.heads).all()
    assert highs.solve(case).status == "optimal"
    assert np.array_equal(case.heads, flows.generate(200, seed=1).heads)


def test_mutual_capacities_bind_in_a_congested_network():
    case = random_flows.congested(16, 3)
    optimum = highs.solve(case).objective
    assert highs.solve(replace(case, mutual=None)).objective < 0.99 * optimum
    for method in ("simplex", "barrier"):
        assert highs.solve_directly(case, method)[:2] == ("optimal", pytest.approx(optimum))


def test_the_kept_peer_follows_the_drifting_supplies():
    case = random_flows.side_constrained(60, 8)
    drifts = list(random_flows.drifts(case.supply, 4))
    optima = [highs.solve(replace(case, supply=supply)).objective for _, supply in drifts]
    assert len(set(optima)) == 4
    assert [answer.objective for answer in highs.solve_again(case, drifts)] == pytest.approx(optima)


@needs_shared
def test_or_tools_honours_lower_bounds():
    pytest.importorskip("ortools", reason="the bench extra is not installed")
    from benchmarks.peers import or_tools

    assert or_tools.solve(flows.read("lemon_9")).objective == 6360
    assert or_tools.solve(flows.read("lemon_8")).status == "infeasible"
