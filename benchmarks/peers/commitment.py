"""What a user would write for on and off: IPOPT on the relaxation, HiGHS on the model linearised there, IPOPT again.

With linear physics the first is left out. A quadratic cost becomes tangents in the linear model.
"""

import math
import time
from typing import Any

import casadi as ca
import highspy
import numpy as np
from scipy import sparse

from benchmarks.answer import Answer
from benchmarks.peers import ipopt
from benchmarks.peers.formulation import formulate
from benchmarks.peers.program import Program
from hydro.arrays import Floats
from hydro.scenario.scenario import Scenario

TANGENTS = 5
"""For each quadratic cost. With fewer, Kazarlis's units miss the gap by the model's error alone."""


class Model:
    """The seconds of `solve` are those of the three solvers, without building any model or its derivatives."""

    def __init__(self, scenario: Scenario, gap: float = 1e-3, time_limit: float = math.inf, **settings: Any) -> None:
        self._gap, self._time_limit = gap, time_limit
        self._ipopt = ipopt.Model(scenario, **settings)
        program, cost = formulate(scenario, program=Program(tangents=TANGENTS))
        self._limits, self._is_whole = program.limits(), program.is_whole()
        self._is_own = ~program.is_for_tangents()
        x, rows = ca.vertcat(*program.symbols), ca.vertcat(*program.rows)
        self._is_linear = bool(ca.is_linear(ca.vertcat(cost, rows), x))
        self._linearise = ca.Function("linearise", [x], [cost, ca.gradient(cost, x), rows, ca.jacobian(rows, x)])

    def solve(self) -> Answer:
        x, seconds = self._limits["x0"].copy(), 0.0
        if not self._is_linear:
            relaxed = self._ipopt.solve()
            if relaxed.status != "optimal":
                return relaxed
            x[self._is_own], seconds = self._ipopt.x, relaxed.seconds
        highs = self._linear_model(x)
        began = time.perf_counter()
        highs.run()
        seconds += time.perf_counter() - began
        status = highs.modelStatusToString(highs.getModelStatus()).lower()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return Answer(status, math.nan, seconds)
        x = np.array(highs.getSolution().col_value)
        x = np.where(self._is_whole, np.rint(x), x)
        lower, upper = (np.where(self._is_whole, x, self._limits[name])[self._is_own] for name in ("lbx", "ubx"))
        final = self._ipopt.solve(x0=x[self._is_own], lbx=lower, ubx=upper)
        return Answer(final.status if status == "optimal" else "stopped", final.objective, seconds + final.seconds)

    def _linear_model(self, x: Floats) -> highspy.Highs:
        cost, gradient, rows, jacobian = self._linearise(x)
        gradient, matrix = gradient.full().ravel(), sparse.csr_array(jacobian.sparse())
        offset, limits = rows.full().ravel() - matrix @ x, self._limits
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": self._gap, "time_limit": self._time_limit}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        by_row, minimise = 2, 1
        highs.passModel(
            *(len(x), len(offset), matrix.nnz, by_row, minimise, float(cost) - gradient @ x),
            *(gradient, limits["lbx"], limits["ubx"], limits["lbg"] - offset, limits["ubg"] - offset),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            self._is_whole.astype(np.int32),
        )
        return highs
