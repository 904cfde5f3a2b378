"""Either-or decisions that seldom bind, such as which way a line carries power.

They are left out of the first solve. Where its answer takes both ways, one is closed and the problem solved again.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.model.blocks import Kind
from hydro.model.formulation import Formulation

USED = 1e-9
"""A way is taken if it carries this share of the greatest flow on any way, or of 1."""

MOST_FLIPS = 5
"""Rounds of opening the other way where the open one is idle. Each is a solve, and the first gains nearly all."""

Minimize = Callable[[Formulation, solver.Result], solver.Result]
"""Solves a formulation from an earlier result."""


def settle_choices(model: Formulation, result: solver.Result, minimize: Minimize) -> tuple[Formulation, solver.Result]:
    """From the result of a solve that may take both ways, one that does not, with the formulation that it solves."""
    if not model.builder.choices:
        return model, result
    ways = _ways(model)
    closed = np.zeros((len(result.x), *ways.shape), bool)
    narrowed, result = _close_lesser_ways(model, model, result, closed, minimize)
    for _ in range(MOST_FLIPS):
        if not (better := _better_ways(result, ways, closed)).any():
            break
        flipped = closed ^ better[:, None, :]
        other = closing(model, flipped)
        other, rival = _close_lesser_ways(model, other, minimize(other, result), flipped, minimize)
        if rival.status != "optimal" or (result.status == "optimal" and rival.objective >= result.objective):
            break
        narrowed, result, closed = other, rival, flipped
    return narrowed, result


def _ways(model: Formulation) -> Ints:
    """The arcs of all choices, shape (2, entries)."""
    return np.hstack([[choice.first.value.place, choice.second.value.place] for choice in model.builder.choices])


def _taken(flows: Floats) -> Flags:
    return flows > USED * max(flows.max(), 1.0)


def _close_lesser_ways(
    model: Formulation, narrowed: Formulation, result: solver.Result, closed: Flags, minimize: Minimize
) -> tuple[Formulation, solver.Result]:
    """Until no choice is taken both ways. `closed` is updated, and each round adds to it, so this ends."""
    ways = _ways(model)
    while result.status in ("optimal", "unbounded"):
        flows = (result.x if result.ray is None else result.ray)[:, ways]
        if not (both := np.asarray(_taken(flows).all(axis=1))).any():
            break
        is_lesser = np.arange(2)[:, None] == result.x[:, ways][:, ::-1].argmax(axis=1)[:, None]
        closed |= both[:, None] & is_lesser
        narrowed = closing(model, closed)
        result = minimize(narrowed, result)
    return narrowed, result


def _better_ways(result: solver.Result, ways: Ints, closed: Flags) -> Flags:
    """The choices whose open way is idle, while the closed one would lower the cost or the breach."""
    if result.status not in ("optimal", "infeasible"):
        return np.zeros(0, bool)
    margins = (result.reduced_costs if result.conflict is None else result.conflict.bound_duals)[:, ways]
    would_gain = closed & _taken(-margins)
    return np.asarray(would_gain.any(axis=1) & ~_taken(result.x[:, ways]).any(axis=1))


def closing(model: Formulation, closed: Flags) -> Formulation:
    """The formulation with some ways closed. Each gains a block, so that a conflict can name it."""
    problem, builder = model.problem, copy(model.builder)
    upper, ways = problem.upper.copy(), _ways(model)
    upper[:, ways] = np.where(closed, 0.0, upper[:, ways])
    builder.blocks = list(builder.blocks)
    for choice, flags in zip(builder.choices, np.split(closed, len(builder.choices), axis=2), strict=True):
        for side, way in enumerate((choice.first, choice.second)):
            meaning = replace(way.meaning, kinds=(Kind.LAW, Kind.LAW), words=("", ""), law=choice.law, growth=("", ""))
            builder.blocks.append(replace(way, meaning=meaning, max=np.where(flags[:, side], 0.0, np.inf), source=None))
    narrowed = solver.Problem(
        problem.tails, problem.heads, problem.supply, problem.lower, upper, problem.mutual, problem.side
    )
    return replace(model, builder=builder, problem=narrowed)
