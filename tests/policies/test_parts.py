"""The model of the inflows, the weights of risk and the stopping rule, by hand."""

import numpy as np
import pytest

from hydro.policies.record import count_chain
from hydro.training.sddp.sweep import Risk
from hydro.training.stopping import Iteration, has_settled

WETNESS = np.array([[1, 10], [2, 20], [3, 50], [4, 30], [5, 40]], float)


def test_chances_are_counted_from_class_to_class():
    """Of the three dry years two stay dry. Of the two wet years one stays wet."""
    chain = count_chain(WETNESS, 2)
    assert chain.thresholds.tolist() == [[3.5], [35]]
    after_dry, after_wet = [2 / 9, 2 / 9, 1 / 6, 2 / 9, 1 / 6], [1 / 6, 1 / 6, 1 / 4, 1 / 6, 1 / 4]
    assert chain.chances[1] == pytest.approx(np.array([after_dry, after_wet]))
    paths = chain.sample(20_000, np.random.default_rng(0))
    followed = paths[paths[:, 0] >= 3, 1]
    assert np.bincount(followed) / len(followed) == pytest.approx(after_wet, abs=0.015)


def test_by_default_there_are_classes_only_if_a_long_record_persists():
    years = np.arange(60.0)
    persistent, fickle = np.column_stack([years, years]), np.column_stack([years, -years])
    counts = [count_chain(each, None).count for each in (persistent, persistent[:30], persistent[:29], fickle)]
    assert counts == [3, 2, 1, 1]


def test_the_tail_may_end_within_an_outcome():
    """The dearest 0.4 is all of the outcome that costs 9, and 0.15 of the next."""
    weights = Risk(0.5, 0.4).weigh(np.full((1, 4), 0.25), np.array([5.0, 9.0, 1.0, 7.0]))
    assert weights[0] == pytest.approx([0.125, 0.125 + 0.3125, 0.125, 0.125 + 0.1875])


def history(passes=300, rise=0.0, gap=0.0, noise=0.0, limits=0):
    """The bound ends at 100, having risen evenly by `rise` over each third."""
    return [
        Iteration(0.0, 100 - 3 * rise * (1 - done / passes), 100 + gap + noise * (-1) ** done, done, limits * done)
        for done in range(1, passes + 1)
    ]


@pytest.mark.parametrize(
    ("course", "effort", "settled"),
    [
        ({}, 1e-3, True),
        ({"passes": 100}, 1e-3, False),
        ({"rise": 0.005}, 1e-3, False),
        ({"rise": 0.005}, 0.1, True),
        ({"rise": 1.0}, 100, False),
        ({"gap": 1.0}, 0.1, False),
        ({"gap": 1.0, "noise": 10}, 0.1, True),
        ({"gap": 1.0}, 1.0, True),
        ({"limits": 1}, 1.0, False),
    ],
)
def test_the_stopping_rule(course, effort, settled):
    assert has_settled(history(**course), effort) == settled
