"""The scaled objective that `work.cost` describes, as Python sees it."""

import numpy as np
from scipy.sparse import csr_array

from solver.arrays import Floats
from solver.monitor import Monitor
from solver.partitioning.callback import SIGNATURE
from solver.sparse import Sparse
from solver.state.cost import GENERAL, Cost
from solver.state.evaluation import PRODUCT, VALUE


def as_matrix(matrix: Sparse, width: int) -> csr_array:
    return csr_array((matrix.value, matrix.at, matrix.start), shape=(len(matrix.start) - 1, width))


class Objective:
    """A function of the flows alone. `point` is where the caller's Hessian products are taken."""

    def __init__(self, cost: Cost, point: Floats, lower: Floats, upper: Floats, monitor: Monitor) -> None:
        self.monitor = monitor
        self.cost = cost
        self.point = point
        self.lower = lower
        self.upper = upper
        self.size = len(lower)
        self.is_general = bool(cost.info.kind == GENERAL)
        self.hessian = as_matrix(cost.hessian, len(cost.linear))[: self.size, : self.size]

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        cost = self.cost
        size = self.size
        cost.info.evaluations += 1
        if self.is_general:
            self._ask(VALUE, np.clip(x, self.lower, self.upper))
            return float(cost.info.trial_value), cost.trial_gradient[:size].copy()
        away = x - cost.centre[:size]
        gradient = cost.linear[:size] + self.hessian @ away
        return float(away @ (cost.linear[:size] + gradient) / 2), gradient

    def product(self, x: Floats, p: Floats) -> Floats:
        """H p, of a general objective that offers it."""
        self.cost.info.products += 1
        self.point[: self.size] = x
        self._ask(PRODUCT, p)
        return self.cost.product[: self.size]

    def _ask(self, request: int, vector: Floats) -> None:
        self.cost.argument[: self.size] = vector
        SIGNATURE(int(self.cost.info.address))(request)
        if self.monitor.error is not None:
            raise self.monitor.error
