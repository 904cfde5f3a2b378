"""Give way on what is only expected of the future, where it would leave the present no schedule."""

from dataclasses import replace

import numpy as np

import solver
from hydro.arrays import Floats
from hydro.model.program import SEA
from hydro.model.windows import Window
from hydro.operate.forecast import Forecast
from hydro.optimising import Effort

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


def least_easing(elastic: Window, effort: Effort) -> tuple[Window, solver.Result]:
    """The window whose own arcs are free of charge, up to the little that it needs; and the solve that found that."""
    is_own = np.arange(elastic.problem.shape[1]) >= len(elastic.arcs)
    costs = elastic.objective
    only_own = replace(costs, weights=0.0, linear=costs.linear * is_own, quadratic=costs.quadratic * is_own)
    least = effort.minimize(replace(elastic, objective=only_own, tiebreak=solver.Tiebreak()))
    upper = np.where(is_own, SPARE * least.x.clip(min=0.0), elastic.problem.upper)
    no_own = replace(costs, linear=costs.linear * ~is_own, quadratic=costs.quadratic * ~is_own)
    return replace(elastic.with_upper(upper), objective=no_own), least
