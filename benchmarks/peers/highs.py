"""HiGHS on a linear flow problem in node-arc form: through SciPy, or as a `highspy` model that is kept."""

import math
import time
from collections.abc import Sequence
from typing import Literal

import highspy
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.answer import Answer
from benchmarks.flows import FlowCase
from hydro.arrays import Floats, Ints

METHODS = {"simplex": "highs-ds", "barrier": "highs-ipm"}
STATUSES = {0: "optimal", 1: "stopped", 2: "infeasible", 3: "unbounded"}


def solve(case: FlowCase, method: Literal["simplex", "barrier"] = "simplex") -> Answer:
    """Only the call of `linprog` is timed. Both methods are serial."""
    rows, limits = _inequalities(case, len(np.atleast_2d(case.supply)))
    costs, lower, upper = _columns(case)
    balance = _balance(case)
    bounds = np.c_[lower, upper]
    began = time.perf_counter()
    result = linprog(costs, rows, limits, balance, case.supply.ravel(), bounds, METHODS[method])
    seconds = time.perf_counter() - began
    objective = result.fun if result.success else math.nan
    return Answer(STATUSES.get(result.status, result.message), objective, seconds, result.nit)


def solve_directly(case: FlowCase, method: Literal["simplex", "barrier"], time_limit: float = math.inf) -> Answer:
    """Only `run` is timed, so that SciPy's checks do not count against HiGHS on a small problem."""
    model = _model(case)
    model.setOptionValue("solver", "simplex" if method == "simplex" else "ipm")
    model.setOptionValue("time_limit", time_limit)
    began = time.perf_counter()
    model.run()
    seconds = time.perf_counter() - began
    return Answer(_status(model), model.getObjectiveValue(), seconds, model.getInfo().simplex_iteration_count)


def solve_again(case: FlowCase, drifts: Sequence[tuple[Ints, Floats]]) -> list[Answer]:
    """Re-solves on the kept basis. Each time covers changing the supplies that differ, `run` and `getSolution`."""
    model = _model(case)
    model.run()
    answers = []
    for changed, supply in drifts:
        changes = list(zip(changed.tolist(), supply[changed].tolist(), strict=True))
        began = time.perf_counter()
        for node, amount in changes:
            model.changeRowBounds(node, amount, amount)
        model.run()
        model.getSolution()
        seconds = time.perf_counter() - began
        iterations = model.getInfo().simplex_iteration_count
        answers.append(Answer(_status(model), model.getObjectiveValue(), seconds, iterations))
    return answers


def _model(case: FlowCase) -> highspy.Highs:
    """The nodes' equations are its first rows."""
    rows, limits = _inequalities(case, len(np.atleast_2d(case.supply)))
    costs, lower, upper = _columns(case)
    matrix = sparse.vstack([_balance(case), rows], "csr")
    lowest = np.r_[case.supply.ravel(), np.full(len(limits), -np.inf)]
    highest = np.r_[case.supply.ravel(), limits]
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    model.addVars(len(costs), lower, upper)
    model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    model.addRows(len(lowest), lowest, highest, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    return model


def _status(model: highspy.Highs) -> str:
    status = model.getModelStatus()
    return "stopped" if status == highspy.HighsModelStatus.kTimeLimit else model.modelStatusToString(status).lower()


def _columns(case: FlowCase) -> list[Floats]:
    """The costs, lower bounds and upper bounds of all flows."""
    shape = len(np.atleast_2d(case.supply)), len(case.tails)
    return [np.broadcast_to(np.asarray(values), shape).ravel() for values in (case.objective, case.lower, case.upper)]


def _balance(case: FlowCase) -> sparse.csc_array:
    commodities, nodes = np.atleast_2d(case.supply).shape
    identity = sparse.eye_array(nodes, format="csc")
    return sparse.kron(sparse.eye_array(commodities), identity[:, case.tails] - identity[:, case.heads], "csc")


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
