"""HiGHS, through SciPy, on a linear flow problem in node-arc form."""

import math
import time
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.answer import Answer
from benchmarks.flows import FlowCase

METHODS = {"simplex": "highs-ds", "barrier": "highs-ipm"}
STATUSES = {0: "optimal", 1: "stopped", 2: "infeasible", 3: "unbounded"}


def solve(case: FlowCase, method: Literal["simplex", "barrier"] = "simplex") -> Answer:
    """Only the call of `linprog` is timed. Both methods are serial."""
    commodities, nodes = np.atleast_2d(case.supply).shape
    arcs = len(case.tails)
    identity = sparse.eye_array(nodes, format="csc")
    balance = sparse.kron(sparse.eye_array(commodities), identity[:, case.tails] - identity[:, case.heads], "csc")
    rows, limits = _inequalities(case, commodities)
    costs, lower, upper = (
        np.broadcast_to(np.asarray(values), (commodities, arcs)).ravel()
        for values in (case.objective, case.lower, case.upper)
    )
    bounds = np.c_[lower, upper]
    began = time.perf_counter()
    result = linprog(costs, rows, limits, balance, case.supply.ravel(), bounds, METHODS[method])
    seconds = time.perf_counter() - began
    objective = result.fun if result.success else math.nan
    return Answer(STATUSES.get(result.status, result.message), objective, seconds, result.nit)


def _inequalities(case: FlowCase, commodities: int) -> tuple[sparse.csr_array, np.ndarray]:
    """Mutual capacities and side constraints as A x <= b."""
    arcs = len(case.tails)
    rows, limits = [sparse.csr_array((0, commodities * arcs))], [np.empty(0)]
    if case.mutual is not None:
        rows.append(sparse.hstack([sparse.eye_array(arcs)] * commodities))
        limits.append(case.mutual)
    if case.side is not None:
        rows += [case.side.A, -case.side.A]
        limits += [case.side.ub, -case.side.lb]
    limit = np.concatenate(limits)
    return sparse.vstack(rows, "csr")[np.isfinite(limit)], limit[np.isfinite(limit)]
