"""Keep a surplus from being burnt in the losses of lines that would carry power both ways at once.

A solve leaves those either-or choices open until it has a schedule. An infeasible one never gets there, so its
conflict would show too small a surplus, and remedies that work only by burning the rest.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

import solver
from hydro.arrays import Flags, Floats
from hydro.conflicts.limits import MAX, Limits
from hydro.conflicts.trials import Easing, Trials, UndecidedError
from hydro.model.blocks import Kind
from hydro.model.choices import closing, lesser_ways
from hydro.model.formulation import Formulation
from hydro.model.windows import whole


def one_way_trials(model: Formulation, result: solver.Result, options: Mapping[str, Any]) -> Trials:
    """On the model in which the schedule with the least imbalance takes no choice both ways, if it has a surplus."""
    trials = Trials(Limits(model), result, options)
    if not model.builder.choices:
        return trials
    window = whole(model)
    closed: Flags = np.zeros((), bool)
    with suppress(UndecidedError):
        while (flows := _least_surplus(trials)) is not None and (lesser := lesser_ways(window, flows)).any():
            closed = closed | lesser
            trials = trials.on(Limits(closing(window, closed).model))
    return trials


def _least_surplus(trials: Trials) -> Floats | None:
    """The flows, shape (hydrologies, arcs), that miss the loads least. None if they leave no surplus."""
    limits = trials.limits
    loads = [limit for limit in limits.all if limit.kind == Kind.LOAD]
    easing = Easing(np.flatnonzero(limits.of(loads)), np.concatenate([limits.sizes(limit) for limit in loads]))
    trial = trials.run(np.ones(len(limits), bool), easing)
    has_surplus = trial.holds and trial.weights[(limits.kind == Kind.LOAD) & (limits.side == MAX)].any()
    return trial.x.reshape(limits.stack.hydrologies, -1) if has_surplus else None
