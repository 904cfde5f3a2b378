"""A generated national basin and its what-ifs. The objectives are IPOPT's, from `benchmarks.peers.ipopt.solve`."""

import pytest

import hydro
from benchmarks.variants import KINDS
from tests import large_basin

OBJECTIVES = {
    "plain": 4_518_352_438.2,
    "flood": 334_813_166.1,
    "drought": 11_825_061_030.8,
    "valued": -1_885_180_554.6,
    "wetter": 4_264_015_621.6,
}


@pytest.fixture(scope="module")
def variant(tmp_path_factory):
    document = large_basin.write(tmp_path_factory.mktemp("large"))
    plain = hydro.load(document)
    return lambda kind: plain if kind == "plain" else plain.replace(dict(KINDS[kind](document)))


@pytest.mark.parametrize("kind", OBJECTIVES)
def test_the_answer_is_ipopts(variant, kind):
    schedule = hydro.solve(variant(kind), max_iterations=1000)
    assert (schedule.status, schedule.objective) == ("optimal", pytest.approx(OBJECTIVES[kind], rel=2e-6))


def test_a_saved_schedule_starts_a_what_if(variant, tmp_path):
    start = hydro.read(hydro.solve(variant("plain")).save(tmp_path, report=False))
    schedule = hydro.solve(variant("wetter"), start, max_iterations=1000)
    assert (schedule.status, schedule.objective) == ("optimal", pytest.approx(OBJECTIVES["wetter"], rel=2e-6))


def test_one_impossible_rule_is_found_among_all_the_rest(variant):
    with pytest.raises(hydro.Infeasible, match="r3d0") as refusal:
        hydro.solve(variant("plain").replace({"reservoirs.r3d0.outflow": {"min": 500}}))
    assert "r4d" not in str(refusal.value)
