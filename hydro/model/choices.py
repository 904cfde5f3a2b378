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
from hydro.model.builder import Choice
from hydro.model.windows import Window

USED = 1e-9
"""A way is taken if it carries this share of the greatest flow on any way, or of 1."""

MOST_FLIPS = 5
"""Rounds of opening the other way where the open one is idle. Each is a solve, and the first gains nearly all."""

Minimize = Callable[[Window, solver.Result], solver.Result]
"""Solves a window from an earlier result."""


def settle_choices(window: Window, result: solver.Result, minimize: Minimize) -> tuple[Window, solver.Result]:
    """From the result of a solve that may take both ways, one that does not, with the window that it solves."""
    ways = _ways(window)
    if not ways.size:
        return window, result
    closed = np.zeros((len(result.x), *ways.shape), bool)
    narrowed, result = _close_lesser_ways(window, window, result, closed, minimize)
    for _ in range(MOST_FLIPS):
        if not (better := _better_ways(result, ways, closed)).any():
            break
        flipped = closed ^ better[:, None, :]
        other = closing(window, flipped)
        other, rival = _close_lesser_ways(window, other, minimize(other, result), flipped, minimize)
        if rival.status != "optimal" or (result.status == "optimal" and rival.objective >= result.objective):
            break
        narrowed, result, closed = other, rival, flipped
    return narrowed, result


def _ways(window: Window) -> Ints:
    """The window's arcs of the choices that it decides, shape (2, entries)."""
    ways = [
        window.columns(np.array([choice.first.value.place, choice.second.value.place])[:, _decided(window, choice)])
        for choice in window.model.builder.choices
    ]
    return np.hstack([np.zeros((2, 0), np.int64), *ways])


def _decided(window: Window, choice: Choice) -> Flags:
    return (window.first <= choice.first.last) & (choice.first.last < window.decided)


def _taken(flows: Floats) -> Flags:
    return flows > USED * max(flows.max(), 1.0)


def lesser_ways(window: Window, x: Floats, growth: Floats | None = None) -> Flags:
    """Of each choice that is taken both ways by x, or by its `growth` along a ray, the way that x takes less."""
    ways = _ways(window)
    both = np.asarray(_taken((x if growth is None else growth)[:, ways]).all(axis=1))
    return both[:, None] & (np.arange(2)[:, None] == x[:, ways][:, ::-1].argmax(axis=1)[:, None])


def _close_lesser_ways(
    window: Window, narrowed: Window, result: solver.Result, closed: Flags, minimize: Minimize
) -> tuple[Window, solver.Result]:
    """Until no choice is taken both ways. `closed` is updated, and each round adds to it, so this ends."""
    while result.status in ("optimal", "unbounded") and (lesser := lesser_ways(window, result.x, result.ray)).any():
        closed |= lesser
        narrowed = closing(window, closed)
        result = minimize(narrowed, result)
    return narrowed, result


def _better_ways(result: solver.Result, ways: Ints, closed: Flags) -> Flags:
    """The choices whose open way is idle, while the closed one would lower the cost or the breach."""
    if result.status not in ("optimal", "infeasible"):
        return np.zeros(0, bool)
    margins = (result.reduced_costs if result.conflict is None else result.conflict.bound_duals)[:, ways]
    would_gain = closed & _taken(-margins)
    return np.asarray(would_gain.any(axis=1) & ~_taken(result.x[:, ways]).any(axis=1))


def closing(window: Window, closed: Flags) -> Window:
    """The window with some ways closed. Each gains a block in its model, so that a conflict can name it."""
    builder, upper, ways = copy(window.model.builder), window.problem.upper.copy(), _ways(window)
    upper[:, ways] = np.where(closed, 0.0, upper[:, ways])
    builder.blocks = list(builder.blocks)
    decided = [_decided(window, choice) for choice in builder.choices]
    each = np.split(closed, np.cumsum(np.sum(decided, axis=1))[:-1], axis=2)
    for choice, entries, flags in zip(builder.choices, decided, each, strict=True):
        for side, way in enumerate((choice.first, choice.second)):
            meaning = replace(way.meaning, kinds=(Kind.LAW, Kind.LAW), words=("", ""), law=choice.law, growth=("", ""))
            most = np.full((len(closed), len(entries)), np.inf)
            most[:, entries] = np.where(flags[:, side], 0.0, np.inf)
            builder.blocks.append(replace(way, meaning=meaning, max=most, source=None))
    return replace(window.with_upper(upper), model=replace(window.model, builder=builder))
