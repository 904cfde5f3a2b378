"""The flows and prices of the whole horizon, pieced together from the windows."""

import numpy as np

import solver
from hydro.model.formulation import Formulation
from hydro.model.program import SEA
from hydro.model.windows import Window
from solver.result import Guess, Residuals


class Course:
    """Each window overwrites its part. So what lies behind the current window is decided, and the rest is a plan."""

    def __init__(self, model: Formulation) -> None:
        problem, program = model.problem, model.program
        self.x = np.clip(0.0, problem.lower, problem.upper)
        self._is_planned = np.zeros(program.arcs.count, bool)
        self._reduced_costs = np.zeros(problem.shape)
        self._mutual_duals = np.zeros(program.arcs.count)
        self._potentials = np.zeros(problem.supply.shape)
        self._side_duals = np.zeros((problem.commodities, program.rows.count))

    def take(self, window: Window, result: solver.Result) -> None:
        own = slice(len(window.arcs))
        self.x[:, window.arcs] = result.x[:, own]
        self._is_planned[window.arcs] = True
        self._reduced_costs[:, window.arcs] = result.reduced_costs[:, own]
        self._mutual_duals[window.arcs] = result.mutual_duals[own]
        self._potentials[:, window.nodes] = result.potentials - result.potentials[:, [SEA]]
        shape = (len(self.x), len(window.rows))
        self._side_duals[:, window.rows] = result.side_duals[: np.prod(shape)].reshape(shape)

    def start(self, window: Window) -> Guess | None:
        """The plan so far, if it covers the window."""
        if not self._is_planned[window.arcs].all():
            return None
        assert window.problem.side is not None
        own_arcs = window.problem.shape[1] - len(window.arcs)
        duals = self._side_duals[:, window.rows].ravel()
        return Guess(
            np.pad(self.x[:, window.arcs], ((0, 0), (0, own_arcs))),
            self._potentials[:, window.nodes],
            np.pad(duals, (0, len(window.problem.side.lb) - len(duals))),
            np.pad(self._mutual_duals[window.arcs], (0, own_arcs)),
        )

    def result(self, is_optimal: bool) -> solver.Result:
        """As if one solve had given it all. What it costs and whether it is feasible are for the audit to say."""
        return solver.Result(
            status=solver.Status.OPTIMAL if is_optimal else solver.Status.STOPPED,
            message="",
            objective=np.nan,
            x=self.x,
            potentials=self._potentials,
            side_duals=self._side_duals.ravel(),
            mutual_duals=self._mutual_duals,
            reduced_costs=self._reduced_costs,
            feasible=is_optimal,
            residuals=Residuals(np.nan, np.nan),
            statistics={},
        )
