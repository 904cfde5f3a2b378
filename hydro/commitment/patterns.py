"""One unit's cheapest run of states, by dynamic programming over its starts and stops."""

from dataclasses import replace

import numpy as np

from hydro.arrays import Flags, Floats, Ints
from hydro.basin.commitment import Commitment
from hydro.commitment.task import Task
from hydro.model.switching.states import INSTANT


def start_cost(rules: Commitment, off: Floats) -> Floats:
    """After so many hours off."""
    times, costs = np.array(rules.start_costs).T
    return costs[np.maximum(np.searchsorted(times, off + INSTANT, side="right") - 1, 0)]


def cheapest_states(rules: Commitment, hours: Floats, running: Floats) -> Flags | None:
    """Being on in interval t costs running[t], beside the starts and stops. None if the unit's own rules conflict.

    A spell in one state lasts from edge t to a later one. ahead[state, t] is the least cost from the beginning of such
    a spell to the horizon's end.
    """
    count = len(hours)
    edges, paid = np.append(0.0, np.cumsum(hours)), np.append(0.0, np.cumsum(running))
    last = [_next_of(rules.fixed == 1 - state) for state in (0, 1)]
    ahead, ends = np.zeros((2, count + 1)), np.zeros((2, count), np.int64)

    def spell(state: int, first: int, began: float, soonest: int) -> tuple[float, int]:
        free = int(np.searchsorted(edges, began + (rules.min_up if state else rules.min_down) - INSTANT))
        end = np.arange(min(max(free, soonest), count), last[state][first] + 1)
        if not len(end):
            return np.inf, count
        change = rules.stop_cost if state else start_cost(rules, edges[end] - began)
        cost = state * (paid[end] - paid[first]) + change * (end < count) + ahead[1 - state, end]
        return float(cost.min()), int(end[cost.argmin()])

    for first in range(count - 1, -1, -1):
        for state in (0, 1):
            ahead[state, first], ends[state, first] = spell(state, first, edges[first], first + 1)
    if rules.was_on is None:
        (cost, end), state = min((spell(state, 0, -np.inf, 1), state) for state in (0, 1))
    else:
        state = int(rules.was_on)
        cost, end = spell(state, 0, -rules.held, 0)
    if cost == np.inf:
        return None
    states = np.full(count, bool(state))
    while end < count:
        state = 1 - state
        states[end:] = state
        end = int(ends[state, end])
    return states


def _next_of(flags: Flags) -> Ints:
    """For each interval, the first from there on that is flagged, or else their count."""
    return np.minimum.accumulate(np.where(flags, np.arange(len(flags)), len(flags))[::-1])[::-1]


def nearest_states(task: Task, shares: Floats, threshold: float) -> Flags | None:
    """States that obey each unit's own rules, and are on where the `shares` pass a threshold, as nearly as can be."""
    states = np.zeros(shares.shape, bool)
    barred: dict[tuple[str, ...], Flags] = {}
    for row in np.argsort([not unit.rules.not_with for unit in task.units], kind="stable"):
        unit = task.units[row]
        fixed = np.where(barred.get(unit.switch.key, False), 0.0, unit.rules.fixed)
        rules = replace(unit.rules, start_costs=((0.0, 0.0),), stop_cost=0.0, fixed=fixed)
        if (own := cheapest_states(rules, task.hours, (threshold - shares[row]) * task.hours)) is None:
            return None
        states[row] = own
        for plant in rules.not_with:
            barred["plants", plant] = barred.get(("plants", plant), False) | own
    return states
