import numpy as np
import pytest

from benchmarks.shared import ABSENT, SHARED
from benchmarks.variants import overrides, stresses, variant

pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason=ABSENT)


@pytest.mark.parametrize("case", ["small-4x12", "levels-small"])
def test_every_inflow_moves_by_two_percent(case):
    usual, wetter = variant(case), variant(case, "wetter")
    for name, reservoir in usual.reservoirs.items():
        np.testing.assert_allclose(wetter.reservoirs[name].inflow, 1.02 * reservoir.inflow)


def test_a_five_year_drought_stays_within_the_record():
    assert overrides("small-4x12", "drought")["reservoirs.piraju.inflow.year"] == 2014
    assert overrides("large-monthly", "drought")["reservoirs.piraju.inflow.year"] == 2013


def test_kinds_that_mean_nothing_for_a_case_are_left_out():
    assert "surplus" not in stresses("medium-energy")
    assert stresses("levels-small") == ["surplus", "full", "empty", "ramps", "valued"]


@pytest.mark.parametrize("kind", ["flood", "drought", "surplus", "full", "empty", "ramps", "valued"])
def test_softened_rules_leave_a_feasible_case(kind):
    pytest.importorskip("casadi", reason="the bench extra is not installed")
    from benchmarks.peers import ipopt

    assert ipopt.solve(variant("small-4x12", kind)).status == "optimal"
