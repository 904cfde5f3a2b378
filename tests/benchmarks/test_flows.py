import numpy as np
import pytest

from benchmarks import flows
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


@needs_shared
def test_or_tools_honours_lower_bounds():
    pytest.importorskip("ortools", reason="the bench extra is not installed")
    from benchmarks.peers import or_tools

    assert or_tools.solve(flows.read("lemon_9")).objective == 6360
    assert or_tools.solve(flows.read("lemon_8")).status == "infeasible"
