"""Give way on what is only expected of the future, where it would leave the present no schedule."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

import solver
from hydro.arrays import Floats
from hydro.errors import Infeasible
from hydro.model.program import SEA
from hydro.model.thresholds import Solved
from hydro.model.windows import Window
from hydro.operate.forecast import Forecast
from hydro.optimising import Effort

Solve = Callable[[Window], Solved]

SPARE = 1.02
"""The easing that a window gets, against the least that would do. With none to spare it would have no interior."""

TRICKLE = 0.01
"""The share of the mean inflow that a reservoir with none of its own counts as having."""


def with_make_up(window: Window, forecast: Forecast, inflow: Floats, seen: int, end: int) -> Window:
    """With arcs that add to the `inflow` that is forecast from `seen` to `end`, and arcs that take from it.

    Each costs its square over the forecast, so that the cheapest change is to scale the forecast evenly.
    """
    lakes = np.searchsorted(window.nodes, forecast.nodes[:, seen:end].ravel())
    if not len(lakes):
        return window
    volumes = np.abs(inflow[0] * window.model.builder.net.volume_per_flow)[:, seen:end].ravel()
    weights = 1 / (volumes + (TRICKLE * volumes.mean() or 1.0))
    sea = np.full(len(lakes), SEA)
    return window.with_arcs(np.append(sea, lakes), np.append(lakes, sea), 0.0, np.inf, quadratic=np.tile(weights, 2))


def solve_easing(window: Window, solve: Solve, elastic: Callable[[], Window], effort: Effort) -> Solved:
    """Solve the window; or if it has no schedule, the `elastic` one, with as little on its added arcs as will do."""
    with suppress(Infeasible):
        solved = solve(window)
        if solved[1].status != "infeasible":
            return solved
    eased, least = _least_easing(elastic(), window.problem.shape[1], effort)
    return solve(eased) if least.feasible else (eased, least)


def _least_easing(elastic: Window, first: int, effort: Effort) -> Solved:
    """The window whose arcs from `first` on are free, up to the little that it needs; and the solve that found that."""
    is_own = np.arange(elastic.problem.shape[1]) >= first
    costs = elastic.objective
    only_own = replace(
        costs, weights=0.0 * costs.weights, linear=costs.linear * is_own, quadratic=costs.quadratic * is_own
    )
    least = effort.optimise(replace(elastic, objective=only_own, constant=0.0, tiebreak=solver.Tiebreak()))[1]
    upper = np.where(is_own, SPARE * least.x.clip(min=0.0), elastic.problem.upper)
    no_own = replace(costs, linear=costs.linear * ~is_own, quadratic=costs.quadratic * ~is_own)
    return replace(elastic.with_upper(upper), objective=no_own), least
