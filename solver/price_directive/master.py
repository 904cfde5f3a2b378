"""The master problem: the best mix of the known vertices. It is a small network problem with side rows."""

import numpy as np

from solver.arrays import Codes, Floats, integers
from solver.basis.partition import AT_LOWER, BASIC
from solver.form.network import Network
from solver.form.standard_form import StandardForm, standard_form
from solver.monitor import Monitor
from solver.partitioning.callable_objective import CallableObjective
from solver.partitioning.engine import Partitioning
from solver.price_directive.columns import SELF_ARC, Columns
from solver.price_directive.objective import Objective
from solver.problem import Problem, Side
from solver.sparse import Sparse
from solver.state.cost import Cost, new_cost
from solver.state.work import Work
from solver.terms import linear_terms

STRICTER = 1e-2
"""The master's tolerance, as a share of the whole problem's. Else the subproblems would offer known vertices."""


class Master:
    """Node k sends one unit to a sink, along one arc for each vertex of commodity k. Self-arcs stay self-arcs.

    Each solve starts from the weights and the basis of the last. If the rows cannot hold, `duals` are those of the
    least breach.
    """

    def __init__(
        self, net: Network, commodities: int, columns: Columns, objective: Objective, monitor: Monitor
    ) -> None:
        self.net = net
        self.commodities = commodities
        self.columns = columns
        self.objective = objective
        self.monitor = monitor
        self.duals = np.zeros(len(net.rhs))
        self.slack_state: Codes = np.full(len(net.rhs), BASIC, np.int8)

    def solve(self, whole: Work) -> int:
        form = self._form()
        columns = self.columns
        function = _InWeights(self.objective, columns)
        caller = CallableObjective(function, form, self.monitor) if self.objective.is_general else None
        cost = caller.cost if caller else self._model(form)
        engine = Partitioning(form, cost, self.monitor, 1.0, float(whole.settings.gradient_floor))
        engine.work.settings.tolerance = max(STRICTER * whole.settings.tolerance, 1e-12)
        if caller:
            caller.x = engine.x
        between = form.net.first_slack - form.net.flows
        x = np.concatenate(
            [columns.weight / form.unit, np.zeros(between), columns.in_rows @ columns.weight / form.row_unit]
        )
        engine.start_at(x, state=np.concatenate([columns.state, np.full(between, AT_LOWER, np.int8), self.slack_state]))
        outcome = engine.run(active_set_known=True)
        for name in ("newton_steps", "projected_steps", "conjugate_gradients"):
            setattr(whole.counts, name, getattr(whole.counts, name) + getattr(engine.work.counts, name))
        basis = engine.work.basis
        columns.weight = form.flows(basis.x)
        columns.state = basis.state[: form.net.flows].copy()
        self.duals = basis.dual / form.row_unit
        self.slack_state = basis.state[form.net.first_slack :].copy()
        return outcome

    def _form(self) -> StandardForm:
        net = self.net
        columns = self.columns
        sink = self.commodities
        lower, upper = np.zeros(len(columns.owner)), np.full(len(columns.owner), np.inf)
        lower[: len(columns.self_arcs)], upper[: len(columns.self_arcs)] = (
            net.lower[columns.self_arcs],
            net.upper[columns.self_arcs],
        )
        problem = Problem(
            np.where(columns.owner == SELF_ARC, sink, columns.owner),
            integers(len(columns.owner), sink),
            np.append(np.ones(sink), -sink),
            lower,
            upper,
            side=Side(columns.in_rows, net.lower[net.first_slack :] + net.rhs, net.upper[net.first_slack :] + net.rhs),
        )
        return standard_form(problem, linear_terms(np.zeros(len(lower))))

    def _model(self, form: StandardForm) -> Cost:
        """A linear or quadratic objective, centred on the present weights."""
        columns = self.columns
        size = len(form.unit)
        variables = len(form.net.tail)
        linear = np.zeros(variables)
        hessian = None
        linear[:size] = columns.flows.T @ self.objective(columns.x)[1] * form.unit
        if columns.curvature.any():
            row, column = np.nonzero(columns.curvature)
            values = columns.curvature[row, column] * form.unit[row] * form.unit[column]
            hessian = Sparse(np.searchsorted(row, np.arange(variables + 1)), column.copy(), values)
        cost = new_cost(linear, hessian)
        cost.centre[:size] = columns.weight / form.unit
        return cost


class _InWeights:
    """A general objective as a function of the weights."""

    def __init__(self, objective: Objective, columns: Columns) -> None:
        self.objective = objective
        self.flows = columns.flows
        self.transposed = columns.flows.T
        self.hessp = self._product if objective.cost.info.exact_products else None

    def __call__(self, weights: Floats) -> tuple[float, Floats]:
        value, gradient = self.objective(self.flows @ weights)
        return value, self.transposed @ gradient

    def _product(self, weights: Floats, p: Floats) -> Floats:
        return np.asarray(self.transposed @ self.objective.product(self.flows @ weights, self.flows @ p))
