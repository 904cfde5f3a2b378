"""The concave envelope of a plant's power: a straight line from its least flow to its best, and then the curve."""

from dataclasses import replace

import numpy as np

import solver
from hydro.arrays import Floats, Ints
from hydro.commitment.linear.curves import sample
from hydro.commitment.linear.polygons import with_apexes
from hydro.commitment.task import Task
from hydro.model.terms.physics import FLOW

TRIALS = 16
ZOOMS = 4
"""The best point is sought among so many flows, and then again between the neighbours of the best: to 1 in 8,000."""

FLATTERY = 1e-4
"""Of the greatest MW. An envelope that is no further above its curve is as good as true."""


def with_envelopes(task: Task) -> solver.Terms:
    """The objective, in which no plant loses by running gently.

    Below the best flow b, MW is the parabola through the least flow a that meets the true curve at b with its slope.
    That is the envelope's line at the head for which b was found, and stays smooth at any other.
    """
    objective, turbines, column = task.objective, task.turbines, task.flow_column
    if not turbines.rises[column].any():
        return objective
    terms = np.flatnonzero(turbines.rises[column])
    least, most = task.range_of(terms)
    middle = task.arguments(_middle(task))
    best = _best_flows(objective, middle, terms, least, most)
    kept = best > least
    terms, least, best, is_at_top = terms[kept], least[kept], best[kept], (best >= most)[kept]

    def evaluate(arguments: Floats) -> tuple[Floats, Floats, Floats]:
        below = (arguments[terms, FLOW] < best) | is_at_top
        chosen, a, b = terms[below], least[below], best[below]
        moved = arguments.copy()
        moved[chosen, FLOW] = a
        start = [part[chosen] for part in objective.evaluate(moved)] if a.any() else None
        moved[chosen, FLOW] = b
        value, slope, curvature = objective.evaluate(moved)
        end = value[chosen], slope[chosen], curvature[chosen]
        share = (arguments[chosen, FLOW] - a) / (b - a)
        bridge = _bridge(start or [0.0 * part for part in end], end, share, b - a, 1.0 * ~is_at_top[below])
        value[chosen], slope[chosen], curvature[chosen] = bridge
        return value, slope, curvature

    return replace(objective, evaluate=evaluate)


def flattered(task: Task, relaxed: solver.Terms, x: Floats) -> int:
    """How many flows of a point lie under the straight part of their envelope, and so have yet to be decided."""
    arguments = task.arguments(x)
    envelope, true = (objective.evaluate(arguments)[0] for objective in (relaxed, task.objective))
    return int((envelope - true > FLATTERY * np.abs(true).max(initial=0.0)).sum())


def _bridge(
    start: list[Floats], end: tuple[Floats, Floats, Floats], share: Floats, width: Floats, bends: Floats
) -> tuple[Floats, Floats, Floats]:
    """(1 - s) f(a) + s f(b) + s (s - 1) e, where e = (b - a) f'(b) - f(b) + f(a) is all but 0.

    The second derivatives of e in the head would take third ones of f, and are left out.
    """
    rise, rise_slope = end[0] - start[0], end[1] - start[1]
    excess = bends * (width * end[1][:, FLOW] - rise)
    excess_slope = bends[:, None] * (width[:, None] * end[2][:, FLOW] - rise_slope)
    bow, bow_slope = share * (share - 1), 2 * share - 1
    value = start[0] + share * rise + bow * excess
    slope = start[1] + share[:, None] * rise_slope + bow[:, None] * excess_slope
    slope[:, FLOW] = (rise + bow_slope * excess) / width
    curvature = start[2] + share[:, None, None] * (end[2] - start[2])
    curvature[:, FLOW] = curvature[:, :, FLOW] = (rise_slope + bow_slope[:, None] * excess_slope) / width[:, None]
    curvature[:, FLOW, FLOW] = 2 * excess / width**2
    return value, slope, curvature


def _best_flows(objective: solver.Terms, arguments: Floats, terms: Ints, least: Floats, most: Floats) -> Floats:
    """Those at which the line from the least flow is steepest. `least` itself where the curve is concave from there."""

    def power(flows: Floats) -> Floats:
        arguments[terms, FLOW] = flows
        return objective.evaluate(arguments)[0][terms]

    base, low, high = power(least), least, most
    for _ in range(ZOOMS):
        flows = np.linspace(low, high, TRIALS + 1)
        gains = [(power(each) - base) / np.where(each > least, each - least, np.inf) for each in flows]
        index = np.argmax(gains, axis=0)
        low, best, high = (flows[np.clip(index + step, 0, TRIALS), np.arange(len(terms))] for step in (-1, 0, 1))
    return np.where(low > least, best, least)


def _middle(task: Task) -> Floats:
    """Lakes half full, and nothing else flowing that need not."""
    lower, upper = task.problem.lower.ravel(), task.problem.upper.ravel()
    x = np.clip(0.0, lower, upper)
    for arcs in task.builder.net.storage.values():
        columns = task.columns_of(arcs.ravel())
        columns = columns[(columns >= 0) & np.isfinite(upper[columns])]
        x[columns] = (lower[columns] + upper[columns]) / 2
    return x


def lagrangian_bound(task: Task, relaxed: solver.Terms, result: solver.Result) -> float:
    """The relaxation's cost, less all that any term could gain at its prices by moving to any other flow by itself.

    That is nothing where the curves are concave and power is worth something. At fixed heads no schedule costs less.
    """
    terms = np.flatnonzero(task.flow_column >= 0)
    if not len(terms):
        return result.objective
    arguments = task.arguments(result.x.ravel())
    value, slope, _ = relaxed.evaluate(arguments)
    flow = arguments[terms, FLOW, None]
    x, y = with_apexes(*sample(task, arguments, terms, task.range_of(terms), flow))
    benefit = (result.side_duals @ relaxed.side - relaxed.weights)[terms, None]
    is_one_arc = (task.objective.flows[terms, FLOW] >= 0).sum(axis=1) == 1
    margin = result.reduced_costs.ravel()[task.flow_column[terms]] * is_one_arc
    gain = benefit * (y - value[terms, None] - slope[terms, FLOW, None] * (x - flow)) - margin[:, None] * (x - flow)
    return result.objective - float(gain.max(axis=1).clip(min=0.0).sum())
