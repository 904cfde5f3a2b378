"""The terms' second-order model at a point: linearised rows, and the curvature of the Lagrangian."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, integers
from solver.form.standard_form import StandardForm, gradient_entries, power_of_two, quantile
from solver.sparse import Entries, Sparse, compress
from solver.sqp.assembly import Assembly, add_up, pair_flows, set_curvature, set_slopes
from solver.state.cost import new_cost
from solver.terms import Terms, evaluate_terms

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
        priced = np.flatnonzero(terms.weights)
        place, column, source = gradient_entries(terms, priced)
        factor = terms.weights[priced][place] * form.unit[column]
        slopes = (terms.linear + terms.quadratic * form.nominal) * form.unit
        if len(priced):
            slopes += np.bincount(column, factor * evaluate_terms(terms, form.nominal)[1].ravel()[source], size)
        self.cost_unit = float(power_of_two(quantile(slopes, 0.5, 1.0)))
        self.least_slope = quantile(slopes, SMALL_SLOPES, self.cost_unit) / self.cost_unit
        self.linear, self.quadratic = np.zeros((2, variables))
        self.linear[:size] = terms.linear * form.unit / self.cost_unit
        self.quadratic[:size] = terms.quadratic * form.unit**2 / self.cost_unit
        self.elastic_price = ELASTIC_PRICE * max(quantile(slopes, 1.0, 0.0) / self.cost_unit, 1.0)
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
            self._row_shares(),
            Entries(column, source, factor / self.cost_unit),
            form.jacobian,
            second_derivatives,
            term_of,
            np.empty(len(terms.weights)),
        )

    @property
    def is_exact(self) -> bool:
        """Whether the model is the problem itself."""
        return len(self.terms.flows) == 0

    def evaluate(self, x: Floats) -> Point:
        form = self.form
        residual = np.empty(len(self.form.row_unit))
        values, gradients, hessians = evaluate_terms(self.terms, form.flows(x))
        objective = self.weight * add_up(self._parts, x, values, residual)
        breach = self.elastic_price * float(np.add.reduce(x[form.elastic]))
        return Point(x.copy(), objective + breach, residual, values, gradients, hessians)

    def value(self, flows: Floats) -> float:
        """The caller's objective at the caller's flat flows."""
        terms = self.terms
        own = flows * (terms.linear + terms.quadratic * flows / 2)
        return float(own.sum() + (terms.weights * evaluate_terms(terms, flows)[0]).sum())

    def linearise(self, point: Point, duals: Floats) -> None:
        """Centre the model on a point, with the rows' curvature weighted by their duals."""
        set_slopes(self._parts, point.x, point.residual, point.gradients.ravel(), self.weight)
        set_curvature(self._parts, point.hessians.ravel(), duals, self.weight)
        self.cost.linear[self.form.elastic] = self.elastic_price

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
