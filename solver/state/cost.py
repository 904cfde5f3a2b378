"""The objective as kernels see it."""

import numpy as np

from solver.arrays import Floats, integers
from solver.compiled import Record, Struct
from solver.sparse import Sparse

LINEAR, QUADRATIC, GENERAL = range(3)
"""Kinds of objective."""


class CostInfo(Record):
    kind: int
    address: int  # of the C function that answers for a general objective
    exact_products: bool  # whether that offers Hessian products
    value: float  # at x
    trial_value: float
    curvature: float  # the latest p'Hp / p'p
    evaluations: int
    products: int


class Cost(Struct):
    """linear' d + d' hessian d / 2 with d = x - centre, or a general function."""

    linear: Floats
    hessian: Sparse
    centre: Floats
    gradient: Floats  # at x; in phase 1, that of the sum of infeasibilities
    argument: Floats  # what a general function is called with
    trial_gradient: Floats  # its gradient there
    product: Floats  # the latest H p
    info: CostInfo


def new_cost(linear: Floats, hessian: Sparse | None = None) -> Cost:
    size = len(linear)
    info = CostInfo(kind=LINEAR if hessian is None else QUADRATIC)
    if hessian is None:
        hessian = Sparse(integers(size + 1), integers(0), np.zeros(0))
    centre, gradient, argument, trial_gradient, product = (np.zeros(size) for _ in range(5))
    return Cost(linear, hessian, centre, gradient, argument, trial_gradient, product, info)
