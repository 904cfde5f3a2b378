"""The terms' second-order model at a point: linearised rows, and the curvature of the Lagrangian."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, integers
from solver.form.scales import power_of_two, quantiles
from solver.form.standard_form import StandardForm
from solver.sparse import Entries, Sparse, compress
from solver.sqp.assembly import Assembly, add_up, pair_flows, set_arguments, set_centre, set_derivatives
from solver.state.cost import new_cost
from solver.terms import Terms, evaluate_at, evaluate_terms, gradient_entries

ELASTIC_PRICE = 10.0
"""The first price of a breach, as a multiple of the steepest slope of the objective or the largest dual in sight."""

SMALL_SLOPES = 0.1
"""The quantile of the slopes against which smaller ones are measured. The very least may be an accident."""


class Point(NamedTuple):
    """Scaled variables with what the terms say there. `residual` is each row's true value less its slack."""

    x: Floats
    objective: float
    residual: Floats
    values: Floats
    gradients: Floats
    hessians: Floats

    @property
    def breach(self) -> float:
        """Of all rows together."""
        return float(np.add.reduce(np.abs(self.residual)))

    @property
    def worst_breach(self) -> float:
        return float(np.maximum.reduce(np.abs(self.residual), initial=0.0))

    def lagrangian(self, duals: Floats) -> float:
        """What the objective will be once the rows hold."""
        return self.objective - float(duals @ self.residual)


class LocalModel:
    """Writes the model into `form.net` and `cost`, where the solvers read it. The objective is in `cost_unit`s."""

    def __init__(self, form: StandardForm, terms: Terms) -> None:
        self.form = form
        self.terms = terms
        size = len(form.unit)
        variables = len(form.net.tail)
        term, flow, argument = gradient_entries(terms, np.arange(len(terms.flows)))
        priced = terms.weights[term].nonzero()[0]
        column, source = flow[priced], argument[priced]
        factor = terms.weights[term[priced]] * form.unit[column]
        slopes = (terms.linear + terms.quadratic * form.nominal) * form.unit
        if len(priced):
            slopes += np.bincount(column, factor * evaluate_terms(terms, form.nominal)[1].ravel()[source], size)
        small, usual, steepest = quantiles(slopes, SMALL_SLOPES, 0.5, 1.0)
        self.cost_unit = power_of_two(usual)
        self.least_slope = small / self.cost_unit
        self.linear, self.quadratic = np.zeros((2, variables))
        self.linear[:size] = terms.linear * form.unit / self.cost_unit
        self.quadratic[:size] = terms.quadratic * form.unit**2 / self.cost_unit
        self.elastic_price = ELASTIC_PRICE * max(steepest / self.cost_unit, 1.0)
        self.weight = 1.0  # of the caller's objective; 0 while only the breach is minimised
        hessian, own_curvature, second_derivatives, term_of = self._hessian_entries()
        self.cost = new_cost(self.linear.copy(), hessian if len(hessian.at) else None)
        self._parts = Assembly(
            form.net,
            self.cost,
            self.linear,
            self.quadratic,
            terms.weights / self.cost_unit,
            form.linear_rows,
            form.by_column,
            own_curvature,
            Entries(argument, flow, form.unit[flow]),
            self._row_shares(),
            Entries(column, source, factor / self.cost_unit),
            form.jacobian,
            second_derivatives,
            term_of,
            np.empty(len(terms.weights)),
            size,
        )

    @property
    def is_exact(self) -> bool:
        """Whether the model is the problem itself."""
        return len(self.terms.flows) == 0

    def evaluate(self, x: Floats) -> Point:
        arguments, residual = np.zeros(self.terms.flows.shape[:2]), np.empty(len(self.form.row_unit))
        set_arguments(self._parts, x, arguments.ravel())
        values, gradients, hessians = evaluate_at(self.terms, arguments)
        objective, breach = add_up(self._parts, x, values, residual)
        objective = self.weight * objective + self.elastic_price * breach
        return Point(x.copy(), objective, residual, values, gradients, hessians)

    def value(self, flows: Floats) -> float:
        """The caller's objective at the caller's flat flows."""
        terms = self.terms
        own = flows * (terms.linear + terms.quadratic * flows / 2)
        return float(own.sum() + (terms.weights * evaluate_terms(terms, flows)[0]).sum())

    def differentiate(self, point: Point, duals: Floats) -> None:
        """Set the derivatives at a point, with the rows' curvature weighted by their duals."""
        gradients, hessians = point.gradients.ravel(), point.hessians.ravel()
        set_derivatives(self._parts, point.x, gradients, hessians, duals, self.weight, self.elastic_price)

    def linearise(self, point: Point, duals: Floats) -> None:
        """Centre the model on a point."""
        self.differentiate(point, duals)
        set_centre(self._parts, point.x, point.residual)

    def raise_elastic_price(self, least: float) -> None:
        self.elastic_price = self.cost.linear[self.form.elastic] = max(self.elastic_price, float(least))

    def priced_terms(self, duals: Floats, tolerance: float) -> Flags:
        """Those whose weight in the Lagrangian is more than what is left when its parts cancel."""
        shares = self._parts.shares
        own = self._parts.weights
        by_rows = shares.factor * duals[shares.slot]
        weights = self.weight * own - np.bincount(shares.source, by_rows, len(own))
        return np.abs(weights) > tolerance * (np.abs(own) + np.bincount(shares.source, np.abs(by_rows), len(own)))

    def _row_shares(self) -> Entries:
        side = self.terms.side
        if side is None:
            return Entries(integers(0), integers(0), np.zeros(0))
        return Entries(side.row.astype(np.int64), side.col.astype(np.int64), side.data / self.form.row_unit[side.row])

    def _hessian_entries(self) -> tuple[Sparse, Floats, Entries, Ints]:
        """Its pattern, the part that `quadratic` gives, the part that the terms give, and the term of each of those."""
        form = self.form
        flows = self.terms.flows
        coupled = self.terms.coupled
        size = len(self.linear)
        assert coupled is not None
        movable = np.where((form.net.lower < form.net.upper)[flows], flows, -1)
        pairs = np.empty((4, pair_flows(movable, coupled, np.empty((4, 0), np.int64))), np.int64)
        pair_flows(movable, coupled, pairs)
        first, second, source, term = pairs
        curved = self.quadratic.nonzero()[0]
        hessian, slot = compress(np.concatenate([first, curved]), np.concatenate([second, curved]), (size, size))
        own = np.zeros(len(hessian.at))
        own[slot[len(source) :]] = self.quadratic[curved]
        return hessian, own, Entries(slot[: len(source)], source, form.unit[first] * form.unit[second]), term
