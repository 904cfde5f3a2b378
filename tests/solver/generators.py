"""Random problems with small whole numbers, so that ties and degenerate vertices are the rule."""

import os

import numpy as np
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

import solver

seeds = st.integers(0, 2**32 - 1)
magnitudes = st.sampled_from([1.0, 1e-3, 0.7, 37.0, 1e6, 1e9])


def examples(count):
    """The same examples on every run. SOLVER_EXAMPLES=50 asks for 50 times as many."""
    count *= int(os.environ.get("SOLVER_EXAMPLES", 1))
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.explicit, Phase.generate],
    )


def random_problem(seed, feasible=False, bounded=False, size=None):
    """A problem, and flows about which it is built. They are feasible unless a spoiling change has been drawn.

    The graph may be disconnected or empty, and has parallel arcs and loops. Flows may be free, fixed or negative.
    """
    rng = np.random.default_rng(seed)
    size = size or rng.choice([3, 6, 14])
    commodities, nodes, arcs = rng.integers(1, 5), rng.integers(1, size + 1), rng.integers(0, 4 * size)
    tails, heads = rng.integers(0, nodes, (2, arcs))
    x = rng.choice([0, 0, 0, 1, 2, 5, -1], (commodities, arcs)).astype(float)
    endless = 7 if bounded or rng.random() < 0.5 else np.inf
    lower = x - rng.choice([0, 0, 0, 0, 1, 2, 3, endless], x.shape)
    upper = x + rng.choice([0, 1, 1, 2, 4, 9, endless], x.shape)
    supply = np.array([np.bincount(tails, flow, nodes) - np.bincount(heads, flow, nodes) for flow in x], float)
    mutual = x.sum(axis=0) + rng.choice([0, 0, 1, 3, np.inf], arcs) if rng.random() < 0.6 else None
    side = _random_side(rng, x.ravel()) if rng.random() < 0.7 else None
    if not feasible and rng.random() < 0.4:
        _spoil(rng, supply, mutual, side)
    if commodities == 1 and rng.random() < 0.7:
        x, supply, lower, upper = x[0], supply[0], lower[0], upper[0]
    return solver.Problem(tails, heads, supply, lower, upper, mutual, side), x


def _random_side(rng, x):
    """Equations, one-sided and two-sided rows. Some are empty, and some are sums of others."""
    count = rng.integers(1, 9)
    matrix = rng.integers(-3, 4, (count, len(x))) * (rng.random((count, len(x))) < rng.choice([0.05, 0.2, 0.6]))
    for row in range(count):
        if rng.random() < 0.25:
            matrix[row] = rng.integers(-1, 2, row) @ matrix[:row]
    below, above = rng.choice([0, 0, 1, 4, np.inf], (2, count))
    return solver.Side(matrix.astype(float), matrix @ x - below, matrix @ x + above)


def _spoil(rng, supply, mutual, side):
    change = rng.integers(4)
    if change < 2:
        commodity, (source, sink) = rng.integers(len(supply)), rng.integers(0, supply.shape[1], 2)
        supply[commodity, source] += 3
        supply[commodity, sink] -= 3 * change
    elif change == 2 and mutual is not None:
        mutual -= rng.integers(0, 3, len(mutual))
    elif side is not None:
        shift = rng.integers(-6, 7, len(side.lb))
        side.lb[:] += shift
        side.ub[:] += shift


def random_costs(seed, problem):
    return np.random.default_rng([seed, 1]).choice([0, 0, 1, 1, 2, 3, 8, -1, -2], problem.shape).astype(float)


def rescaled(problem, flow, seed=0):
    """The same problem with flows `flow` times as large, and each side row in a unit of its own."""
    side = problem.side
    if side is not None:
        unit = np.random.default_rng(seed).choice([1e-3, 1, 1, 50, 1e6], len(side.lb))
        side = solver.Side(side.A.toarray() * unit[:, None], side.lb * unit * flow, side.ub * unit * flow)
    mutual = None if problem.mutual is None else problem.mutual * flow
    scaled = (values * flow for values in (problem.supply, problem.lower, problem.upper))
    return solver.Problem(problem.tails, problem.heads, *scaled, mutual, side)


class Convex:
    """costs . x + the sum of weight * (u^2 / 2 + log cosh u), where each u is a sum of two flows less a target.

    With few terms it is flat in most directions. It notes the flows that it is asked about.
    """

    def __init__(self, seed, problem, flow=1.0, money=1.0):
        rng, size = np.random.default_rng([seed, 2]), problem.lower.size
        count = rng.choice([size // 4, size, 2 * size])
        self.pairs = np.c_[rng.integers(0, size or 1, count), rng.integers(-1, size, count)]
        self.targets, self.weights = rng.integers(-2, 6, count), money * rng.choice([0.1, 1, 1, 4], count)
        self.costs, self.flow, self.asked = random_costs(seed, problem) * money / flow, flow, []

    def __call__(self, x):
        self.asked.append(x.copy())
        values, slopes, _ = self.terms_at(self._sums(x)[:, None])
        gradient = self.costs + self._spread(self.weights * slopes[:, 0])
        return np.sum(self.costs * x) + self.weights @ values, gradient

    def product(self, x, p):
        return self._spread(self.weights * self.terms_at(self._sums(x)[:, None])[2][:, 0, 0] * self._sums(p))

    def terms_at(self, sums):
        u = sums[:, 0] / self.flow - self.targets
        slopes, curvatures = (u + np.tanh(u)) / self.flow, (2 - np.tanh(u) ** 2) / self.flow**2
        return u**2 / 2 + np.logaddexp(u, -u), slopes[:, None], curvatures[:, None, None]

    def as_terms(self, side=None):
        return solver.Terms(self.pairs[:, None, :], self.terms_at, self.weights, self.costs, side=side)

    def rows(self, shares, x):
        """The values and Jacobian of shares @ terms."""
        values, slopes, _ = self.terms_at(self._sums(x)[:, None])
        return shares @ values, np.array([self._spread(share * slopes[:, 0]).ravel() for share in shares])

    def _sums(self, x):
        return np.append(x, 0.0)[self.pairs].sum(axis=1)

    def _spread(self, amounts):
        total = np.zeros(self.costs.size + 1)
        np.add.at(total, self.pairs, amounts[:, None])
        return total[:-1].reshape(self.costs.shape)
