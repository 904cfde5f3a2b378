"""The trust region: a box round the centre of a local model, on the flows that the terms hold."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from solver.arrays import Floats
from solver.sqp.local_model import LocalModel

WIDE = 10.0
"""In typical flows. A model that is good over this much is nearly linear, so the radius then grows faster."""

SHRINKING, GROWTH, WIDE_GROWTH = 0.25, 2.0, 10.0
"""The usual factors. Growth is slower than shrinking, so that a rejected radius is not tried again at once."""

AT_THE_EDGE = 0.99
"""A step of this share of the radius was stopped by it."""

ENDLESS = 1e8
"""In typical flows. Beyond this a flow has too few digits left for the tolerances, and counts as unbounded."""


class TrustRegion:
    """The radius is infinite until a step fails."""

    def __init__(self, model: LocalModel) -> None:
        self.net = model.form.net
        flows = model.terms.flows
        self.boxed = np.flatnonzero(np.bincount(flows[flows >= 0], minlength=1))
        self.lower, self.upper = self.net.lower[self.boxed], self.net.upper[self.boxed]
        self.radius = np.inf

    def length(self, step: Floats) -> float:
        return float(np.abs(step[self.boxed]).max(initial=0.0))

    def confine(self, x: Floats) -> None:
        """After a model that was unbounded."""
        self.radius = max(WIDE, np.abs(x).max())

    def shrink(self, rejected_length: float) -> None:
        self.radius = SHRINKING * rejected_length

    def grow(self, accepted_length: float) -> None:
        if accepted_length >= AT_THE_EDGE * self.radius:
            self.radius *= GROWTH if self.radius < WIDE else WIDE_GROWTH

    def runs_away(self, step: Floats) -> bool:
        """Whether some flow has leapt far towards a bound that is not there."""
        step = step[self.boxed]
        return bool((np.abs(step) > ENDLESS)[np.isinf(np.where(step > 0, self.upper, self.lower))].any())

    @contextmanager
    def around(self, x: Floats) -> Iterator[None]:
        """Narrow the network's bounds to the box for a while."""
        if self.radius == np.inf:
            yield
            return
        self.net.lower[self.boxed] = np.clip(x[self.boxed] - self.radius, self.lower, self.upper)
        self.net.upper[self.boxed] = np.clip(x[self.boxed] + self.radius, self.lower, self.upper)
        try:
            yield
        finally:
            self.net.lower[self.boxed], self.net.upper[self.boxed] = self.lower, self.upper
