"""Lossy lines at negative prices, against a linear program for every choice of their directions."""

from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import hydro

AREAS = "abcd"
PAIRS = list(combinations(range(4), 2))


def least_cost(load, price, purchase, most, loss):
    costs = []
    for turned in product((False, True), repeat=len(PAIRS)):
        lines = np.zeros((4, len(PAIRS)))
        for line, (pair, is_turned) in enumerate(zip(PAIRS, turned, strict=True)):
            lines[list(pair[::-1] if is_turned else pair), line] = -1, 1 - loss[line]
        bounds = [(0, each) for each in (*purchase, *most)]
        result = linprog([*price, *[0] * len(PAIRS)], A_eq=np.c_[np.eye(4), lines], b_eq=load, bounds=bounds)
        costs += [result.fun] * result.success
    return min(costs)


@pytest.mark.parametrize("seed", range(6))
def test_the_directions_are_the_best(loaded, seed):
    random = np.random.default_rng(seed)
    load, price, purchase = (random.uniform(*ends, 4).tolist() for ends in ((5, 60), (-40, 5), (60, 300)))
    most, loss = (random.uniform(*ends, len(PAIRS)).tolist() for ends in ((20, 150), (0.02, 0.2)))
    areas = {
        name: {"load": load[i], "market": {"price": price[i], "max_purchase": purchase[i], "max_sale": 0}}
        for i, name in enumerate(AREAS)
    }
    lines = {
        AREAS[a] + AREAS[b]: {"from": AREAS[a], "to": AREAS[b], "max": most[i], "loss": loss[i]}
        for i, (a, b) in enumerate(PAIRS)
    }
    schedule = hydro.solve(loaded("{}", {"horizon.count": 1, "areas": areas, "lines": lines}))
    assert (schedule.status, schedule.summary["warnings"]) == ("optimal", [])
    assert schedule.objective == approx(least_cost(load, price, purchase, most, loss), rel=2e-6)
