"""A few splits on true head, for a problem so large that HiGHS would take longer over its root alone.

It serves where the relaxation leaves only a unit or two partly on, as with a large plant at the margin.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

import solver
from hydro.arrays import Floats
from hydro.commitment.patterns import TILT, as_long
from hydro.commitment.task import Task

LEAST_COLUMNS, MOST_UNITS, MOST_SPLITS = 40_000, 3, 12
"""The problems for which it is tried, by their size and their units that are partly on; and for how long."""

Relax = Callable[[solver.Problem, solver.Result], tuple[solver.Result, float]]
"""From a problem and a start, the relaxation and its bound: infinite if it is infeasible."""


@dataclass(order=True)
class Part:
    """The schedules that have some states, where those are not NaN."""

    bound: float
    states: Floats = field(compare=False)
    relaxed: solver.Result = field(compare=False)


def splits(task: Task, whole: Part, relax: Relax) -> Iterator[Part]:
    """Split the part with the least bound, again and again. Yields the one that then has it."""
    parts = [whole]
    for _ in range(MOST_SPLITS * (task.size >= LEAST_COLUMNS)):
        part = heapq.heappop(parts)
        if part.relaxed.status != "optimal" or (place := _place_to_split(task, part.relaxed)) is None:
            return
        for state in (0.0, 1.0):
            states = part.states.copy()
            states[place] = state
            relaxed, bound = relax(task.holding(states), part.relaxed)
            heapq.heappush(parts, Part(max(bound, part.bound), states, relaxed))
        if parts[0].bound == math.inf:
            return
        yield parts[0]


def _place_to_split(task: Task, relaxed: solver.Result) -> tuple[int, int] | None:
    """The unit that is most in doubt, in the last interval that rounding by hours would switch on."""
    shares = relaxed.x.ravel()[task.on]
    doubt = np.minimum(shares, 1.0 - shares)
    if not 0 < (doubt.max(axis=1) > TILT).sum() <= MOST_UNITS:
        return None
    unit = int((doubt @ task.hours).argmax())
    states = as_long(task.units[unit].rules, task.hours, shares[unit])
    raised = np.flatnonzero((doubt[unit] > TILT) & (False if states is None else states))
    return unit, int(raised[-1] if len(raised) else doubt[unit].argmax())
