"""When training has done enough: the bound has stopped rising, and the policy costs what the bound promises.

A small problem is cheap to finish, and a large one never is. So the tolerance grows with the effort spent.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

LAST_SHARE = 1 / 3
"""Of the passes: those by which training is judged."""

LEAST_TOLERANCE = 1e-6
CHEAP = 2.5
"""The tolerance is the least until so much effort is spent, and then grows with the effort's square."""

MOST_RISE = 5e-3
"""However dear the training, a bound that rose by more than this share has not settled."""

FEWEST_PASSES = (40, 200)
"""For a dear problem and for a cheap one: a bound can stand still for a while before a rare path moves it."""

NOISE = 2.0
"""A simulated cost within so many standard errors of the bound may be above it by chance."""


class Iteration(NamedTuple):
    """`simulated` is the mean cost of the sampled paths that came to their end in it; NaN if none did."""

    seconds: float
    bound: float
    simulated: float
    passes: int
    limits: int


def has_settled(history: Sequence[Iteration], pass_effort: float) -> bool:
    """Hardly a limit may have been found lately either: each shows a path that the policy could not finish."""
    if history[-1].passes < np.clip(CHEAP / pass_effort, *FEWEST_PASSES):
        return False
    now = history[-1]
    first = max(sum(each.passes <= (1 - LAST_SHARE) * now.passes for each in history) - 1, 0)
    tolerance = LEAST_TOLERANCE * max(pass_effort * now.passes / CHEAP, 1.0) ** 2
    scale = max(abs(now.bound), abs(now.bound - history[0].bound))
    return (
        now.bound - history[first].bound <= min(tolerance, MOST_RISE) * scale
        and now.limits - history[first].limits <= min(tolerance, MOST_RISE) * now.passes
        and _least_likely_cost(history[first:]) - now.bound <= tolerance * scale
    )


def _least_likely_cost(history: Sequence[Iteration]) -> float:
    """With many lakes the bound settles early, while the policy still runs into costs that no cut has shown it."""
    costs = np.array([each.simulated for each in history if not np.isnan(each.simulated)])
    return float(costs.mean() - NOISE * costs.std(ddof=1) / np.sqrt(len(costs))) if len(costs) > 1 else np.inf
