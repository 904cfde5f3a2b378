"""Convex problems of the kinds that the literature on nonlinear networks uses, as plain Python callables."""

import numpy as np

import solver


def grid(side):
    """The arcs of a square grid, both ways."""
    node = np.arange(side * side).reshape(side, side)
    first, second = np.r_[node[:, :-1].ravel(), node[:-1].ravel()], np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    return np.r_[first, second], np.r_[second, first]


def _trips(rng, side, origins):
    """One commodity for each origin, bound for every node."""
    supply = -rng.uniform(0, 10, (origins, side * side))
    supply[np.arange(origins), rng.choice(side * side, origins, replace=False)] -= supply.sum(axis=1)
    return supply


def traffic(side=4, origins=6):
    """Beckmann's objective for the travel times of the Bureau of Public Roads: t (1 + 0.15 (y / capacity)^4)."""
    rng, (tails, heads) = np.random.default_rng(1), grid(side)
    free, capacity = rng.uniform(1, 5, len(tails)), rng.uniform(0.4, 1.5, len(tails)) * origins * side

    def beckmann(x):
        y = x.sum(axis=0)
        load = (y / capacity) ** 4
        return free @ (y * (1 + 0.03 * load)), np.tile(free * (1 + 0.15 * load), (len(x), 1))

    return beckmann, solver.Problem(tails, heads, _trips(rng, side, origins))


def delay(side=4, origins=4):
    """Kleinrock's y / (capacity - y), which has a pole just beyond each mutual capacity."""
    rng, (tails, heads) = np.random.default_rng(2), grid(side)
    capacity = rng.uniform(3.5, 5, len(tails)) * side**2

    def kleinrock(x):
        y = x.sum(axis=0)
        return np.sum(y / (capacity - y)), np.tile(capacity / (capacity - y) ** 2, (len(x), 1))

    return kleinrock, solver.Problem(tails, heads, _trips(rng, side, origins), mutual=0.999 * capacity)


def _transport(size, **bounds):
    rng = np.random.default_rng(3)
    table = rng.uniform(0.1, 2, (size, size))
    tails, heads = np.divmod(np.arange(size * size), size)
    return rng, table.ravel(), solver.Problem(tails, size + heads, np.r_[table.sum(1), -table.sum(0)], **bounds)


def entropy(size=8, lower=1e-9):
    """Matrix balancing, x log(x / prior). Nearly every arc is superbasic, so there are more of them than nodes."""
    rng, _, problem = _transport(size, lower=lower)
    prior = rng.lognormal(0, 1.5, size * size)
    return lambda x: (x @ np.log(np.maximum(x, 1e-300) / prior), np.log(x / prior) + 1), problem


def three_halves(size=8):
    """x^1.5, whose curvature is infinite on the lower bound."""
    rng, _, problem = _transport(size)
    costs, weights = rng.uniform(0, 5, (2, size * size))
    return lambda x: (costs @ x + weights @ x**1.5, costs + 1.5 * weights * np.sqrt(x)), problem


def quadratic_transport(size=12):
    rng, _, problem = _transport(size, upper=3)
    costs, weights = rng.uniform(0, 10, size * size), rng.uniform(0.5, 5, size * size)
    return lambda x: (costs @ x + weights @ x**2 / 2, costs + weights * x), problem


def exact_fit(size=8, power=2):
    """The distance from a feasible flow, so that the objective and its gradient vanish at the optimum."""
    _, target, problem = _transport(size)
    return lambda x: (np.sum((x - target) ** power), power * (x - target) ** (power - 1)), problem


def resistors(side=6):
    """Free flows, with resistances from 1e-2 to 1e2."""
    rng, (tails, heads) = np.random.default_rng(4), grid(side)
    resistance = 10 ** rng.uniform(-2, 2, len(tails))
    problem = solver.Problem(tails, heads, _trips(rng, side, 1)[0], lower=-np.inf)
    return lambda x: (resistance @ x**2 / 2, resistance * x), problem
