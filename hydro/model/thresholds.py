"""Outlets that pass water only above a threshold: a turbine needs a head, and a spillway a lake above its crest.

Each is an either-or: no flow, or the surface high enough. One row says so exactly, but from below the threshold it
shows no gain in rising, and from above none in falling. So the problem is solved from both sides, and the better kept.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import solver
from hydro.model.water.capacity import lakes_with_crests
from hydro.model.water.drowning import Turbines
from hydro.model.windows import Window

Solved = tuple[Window, solver.Result]
Solve = Callable[[Window, Any], Solved]
"""From a start, gives a result with the window that it solves, which may be a narrower one."""

GAIN = 1e-9
"""The share of the objective by which a later result must be better to take the place of an earlier one."""


def solve_with_thresholds(window: Window, start: Any, solve: Solve) -> Solved:
    """Heads are left unguarded until a solve turbines against one, which hardly any does. Then they gain their rows."""
    solved = _over_crests(window, solve(window, start), solve)
    turbines, guarded = Turbines(window), window
    while solved[1].status == "optimal" and turbines.guard_drowned(x := solved[1].x):
        guarded = turbines.with_rows()
        solved = solve(guarded, x)
        shut = solve(guarded.with_upper(turbines.shutting()), x)[1]
        if shut.status == "optimal":
            solved = _better(solved, solve(guarded, shut.x))
    return solved if guarded is window else turbines.without_rows(*solved)


def _better(first: Solved, second: Solved) -> Solved:
    old, new = first[1], second[1]
    gains = old.status != "optimal" or new.objective < old.objective - GAIN * abs(old.objective)
    return second if new.status == "optimal" and gains else first


def _over_crests(window: Window, solved: Solved, solve: Solve) -> Solved:
    """Solve again from the schedule that keeps the lakes with a crest as full as can be."""
    lakes = lakes_with_crests(window.model.scenario)
    if not lakes or solved[1].status not in ("optimal", "infeasible"):
        return solved
    columns = window.columns(np.concatenate([window.model.builder.net.storage[lake].ravel() for lake in lakes]))
    costs = np.zeros(window.problem.shape)
    costs[:, columns[columns >= 0]] = -1.0
    filling = replace(window.objective, weights=0.0, linear=costs, quadratic=0.0)
    full = solve(replace(window, objective=filling, tiebreak=solver.Tiebreak()), None)[1]
    return _better(solved, solve(window, full.x)) if full.status == "optimal" else solved
