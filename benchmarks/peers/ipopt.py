"""IPOPT, through CasADi, with exact first and second derivatives: the peer for speed and the oracle for answers."""

import time
from typing import Any

import casadi as ca

from benchmarks.answer import Answer
from benchmarks.peers.formulation import Water, formulate
from hydro.arrays import Floats
from hydro.scenario.scenario import Scenario

SETTINGS = {
    "mu_strategy": "adaptive",  # these three are the fastest settings found
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "bound_relax_factor": 1e-10,  # the default lets breaches go negative by enough to lower the cost by 1e-5
    "print_level": 0,
    "sb": "yes",
}
STATUSES = {
    "Solve_Succeeded": "optimal",
    "Solved_To_Acceptable_Level": "optimal",
    "Infeasible_Problem_Detected": "infeasible",
    "Diverging_Iterates": "unbounded",
    "Maximum_Iterations_Exceeded": "stopped",
    "Maximum_WallTime_Exceeded": "stopped",
}


class Model:
    """A scenario with its derivatives built, ready to be solved any number of times. `settings` are IPOPT's."""

    def __init__(self, scenario: Scenario, near: Water | None = None, **settings: Any) -> None:
        program, cost = formulate(scenario, near)
        self._limits = program.limits()
        self._sign = -1.0 if scenario.objective == "energy" else 1.0
        nlp = {"x": ca.vertcat(ca.SX(0, 1), *program.symbols), "f": cost, "g": ca.vertcat(ca.SX(0, 1), *program.rows)}
        options: dict[str, Any] = {"print_time": False, "calc_lam_p": False, "no_nlp_grad": True}
        options["ipopt"] = SETTINGS | settings
        self._solver = ca.nlpsol("schedule", "ipopt", nlp, options)

    def solve(self, **limits: Floats) -> Answer:
        """`limits` take the place of the program's own. The point that is reached is kept as `x`."""
        began = time.perf_counter()
        solution = self._solver(**self._limits | limits)
        seconds = time.perf_counter() - began
        self.x = solution["x"].full().ravel()
        statistics = self._solver.stats()
        status = STATUSES.get(statistics["return_status"], statistics["return_status"])
        return Answer(status, self._sign * float(solution["f"]), seconds, statistics["iter_count"])


def solve(scenario: Scenario, near: Water | None = None, **settings: Any) -> Answer:
    """The seconds are those of IPOPT's solve, without building the model.

    `near` keeps the search close to a schedule, which tells another local optimum from a point that is none.
    """
    return Model(scenario, near, **settings).solve()
