"""The filter, which judges a step by the Lagrangian and by the breach of the rows.

By the objective itself, a good step along a curved row would look bad.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.sqp.local_model import Point

ROUNDING = 1e-12
"""The relative error of an objective that adds up some thousands of terms."""

NOISE_MARGIN = 10.0
"""A loss or a breach within this multiple of its own error proves nothing."""

FAIR_SHARE, GOOD_SHARE = 0.1, 0.5
"""Of the gain that the model promised. A step must deliver the first, and the second shows the model to be sound."""

SMALL_BREACH = 1e-3
"""In typical flows, over all rows: what the basic variables can make up without reaching their bounds."""

MENDABLE_BREACH = 0.1
"""In typical flows, for each row: what one more model will mend. Along a nearly flat valley the gains are far below the
filter's margin, and steps that had to keep the breach small would crawl.
"""

BREACH_SHARE, MARGIN = 0.9, 1e-3
"""The envelope of an entry: a point must cut its breach to this share, or gain this share of what its own is worth."""


class Step(NamedTuple):
    """From the centre of a local model to the model's solution."""

    point: Point
    trial: Point
    duals: Floats  # with which the model was built
    new_duals: Floats
    promised: float  # the gain in the model


class Filter:
    def __init__(self, least_slope: float) -> None:
        self.least_slope = least_slope
        self.entries: list[tuple[float, float]] = []  # breach and Lagrangian

    def add(self, step: Step) -> None:
        self.entries.append((step.trial.breach, step.trial.lagrangian(step.new_duals)))

    def accepts(self, step: Step, row_tolerance: float) -> bool:
        """A step taken for the objective must deliver some of it, and no entry may be better on both counts.

        Close to the rows the Lagrangian alone decides, or an old entry could keep the trust region small for ever.
        """
        point, trial, duals, new_duals, promised = step
        if not np.isfinite(trial.breach + trial.objective):
            return False
        if not self.entries:
            return True
        noise = ROUNDING * abs(point.objective) + row_tolerance * np.abs(duals).max(initial=0.0)
        fall = point.lagrangian(new_duals) - trial.lagrangian(new_duals)
        if promised > noise + abs(duals @ point.residual):
            if point.objective - trial.lagrangian(duals) < FAIR_SHARE * promised - noise:
                return False
            if fall >= GOOD_SHARE * promised and trial.worst_breach <= MENDABLE_BREACH:
                return True
        breach = max(trial.breach, point.breach)
        if breach <= SMALL_BREACH and fall >= -NOISE_MARGIN * noise:
            return True
        if breach <= NOISE_MARGIN * row_tolerance:
            return bool(point.objective - trial.objective >= -NOISE_MARGIN * noise)
        return self._is_undominated(step)

    def _is_undominated(self, step: Step) -> bool:
        breach = step.trial.breach
        margin = MARGIN * breach * max(np.abs(step.duals).mean(), self.least_slope)
        lagrangian = step.trial.lagrangian(step.new_duals)
        return all(breach < BREACH_SHARE * other or lagrangian < value - margin for other, value in self.entries)
