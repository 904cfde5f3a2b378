"""The terms' second-order model at a point: linearised rows, and the curvature of the Lagrangian."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, integers
from solver.compiled import entry
from solver.sparse import compress, multiply
from solver.standard_form import Entries, StandardForm, gradient_entries, power_of_two, quantile
from solver.steps.work import Cost, new_cost
from solver.terms import Terms, evaluate_terms

ELASTIC_PRICE = 10.0
"""The first price of a breach, as a multiple of the steepest slope of the objective or the largest dual in sight."""


class Point(NamedTuple):
    """Scaled variables with what the terms say there. `residual` is each row's true value less its slack."""

    x: Floats
    objective: float
    residual: Floats
    gradients: Floats
    hessians: Floats


class LocalModel:
    """Writes the model into `form.net` and `cost`, where the solvers read it. The objective is in `cost_unit`s."""

    def __init__(self, form: StandardForm, terms: Terms) -> None:
        self.form, self.terms = form, terms
        size, variables = len(form.unit), len(form.net.tail)
        priced = np.flatnonzero(terms.weights)
        place, column, source = gradient_entries(terms, priced)
        factor = terms.weights[priced][place] * form.unit[column]
        slopes = (terms.linear + terms.quadratic * form.nominal) * form.unit
        if len(priced):
            slopes += np.bincount(column, factor * evaluate_terms(terms, form.nominal)[1].ravel()[source], size)
        self.cost_unit = float(power_of_two(quantile(slopes, 0.5, 1.0)))
        self.least_slope = quantile(slopes, 0.1, self.cost_unit) / self.cost_unit
        self.linear, self.quadratic = np.zeros((2, variables))
        self.linear[:size] = terms.linear * form.unit / self.cost_unit
        self.quadratic[:size] = terms.quadratic * form.unit**2 / self.cost_unit
        self.elastic_price = ELASTIC_PRICE * max(quantile(slopes, 1.0, 0.0) / self.cost_unit, 1.0)
        self.weight = 1.0  # of the caller's objective; 0 while only the breach is minimised
        self._gradient = Entries(column, source, factor / self.cost_unit)
        self._shares = self._row_shares()
        self.cost = self._new_cost()

    @property
    def is_exact(self) -> bool:
        """Whether the model is the problem itself."""
        return len(self.terms.flows) == 0

    def evaluate(self, x: Floats) -> Point:
        form = self.form
        values, gradients, hessians = evaluate_terms(self.terms, form.flows(x))
        own = _quadratic(self.linear, self.quadratic, x) + (self.terms.weights * values).sum() / self.cost_unit
        row, term, share = self._shares
        residual = multiply(form.linear_rows, x) + np.bincount(row, share * values[term], len(form.row_unit))
        breach = self.elastic_price * x[form.elastic].sum()
        return Point(x.copy(), float(self.weight * own + breach), residual, gradients, hessians)

    def value(self, flows: Floats) -> float:
        """The caller's objective at the caller's flat flows."""
        terms = self.terms
        return _quadratic(terms.linear, terms.quadratic, flows) + float(
            (terms.weights * evaluate_terms(terms, flows)[0]).sum()
        )

    def linearise(self, point: Point, duals: Floats) -> None:
        """Centre the model on a point, with the rows' curvature weighted by their duals."""
        form, net, cost = self.form, self.form.net, self.cost
        cost.centre[:] = point.x
        cost.linear[:] = self.linear + self.quadratic * point.x
        _accumulate(*self._gradient, point.gradients.ravel(), cost.linear)
        cost.linear[:] *= self.weight
        cost.linear[form.elastic] = self.elastic_price
        if len(form.jacobian.slot):
            net.rows.value[:] = form.linear_rows.value
            _accumulate(*form.jacobian, point.gradients.ravel(), net.rows.value)
            net.columns.value[form.by_column] = net.rows.value
            net.rhs[:] = multiply(net.rows, point.x) - point.residual
        cost.hessian.value[:] = self.weight * self._own_curvature
        _accumulate_curvature(
            *self._hessian, self._term, self.multipliers(duals), point.hessians.ravel(), cost.hessian.value
        )

    def raise_elastic_price(self, least: float) -> None:
        self.elastic_price = self.cost.linear[self.form.elastic] = max(self.elastic_price, float(least))

    def multipliers(self, duals: Floats) -> Floats:
        """The weight of each term in the Lagrangian."""
        row, term, share = self._shares
        weights = self.terms.weights * (self.weight / self.cost_unit)
        return weights - np.bincount(term, share * duals[row], len(weights))

    def priced_terms(self, duals: Floats, tolerance: float) -> Flags:
        """Those whose weight in the Lagrangian is more than what is left when its parts cancel."""
        row, term, share = self._shares
        parts = np.abs(self.terms.weights) / self.cost_unit
        parts = parts + np.bincount(term, np.abs(share * duals[row]), len(parts))
        return np.abs(self.multipliers(duals)) > tolerance * parts

    def _row_shares(self) -> tuple[Ints, Ints, Floats]:
        side = self.terms.side
        if side is None:
            return integers(0), integers(0), np.zeros(0)
        return side.row.astype(np.int64), side.col.astype(np.int64), side.data / self.form.row_unit[side.row]

    def _new_cost(self) -> Cost:
        form, flows, size = self.form, self.terms.flows, len(self.linear)
        coupled = self.terms.coupled
        assert coupled is not None
        movable = np.where((form.net.lower < form.net.upper)[flows], flows, -1)
        first, second, source = np.empty((3, _pair_flows(movable, coupled, *np.empty((3, 0), np.int64))), np.int64)
        _pair_flows(movable, coupled, first, second, source)
        curved = np.flatnonzero(self.quadratic)
        hessian, slot = compress(np.concatenate([first, curved]), np.concatenate([second, curved]), (size, size))
        self._hessian = Entries(slot[: len(source)], source, form.unit[first] * form.unit[second])
        self._term = source // flows.shape[1] ** 2
        self._own_curvature = np.zeros(len(hessian.at))
        self._own_curvature[slot[len(source) :]] = self.quadratic[curved]
        return new_cost(self.linear.copy(), hessian if len(hessian.at) else None)


@entry
def _pair_flows(flows: Ints, coupled: Flags, first: Ints, second: Ints, source: Ints) -> int:
    """Count the pairs of flows that a second derivative joins, and list them if there is room."""
    count, width = 0, flows.shape[1]
    for term in range(len(flows)):
        for a in range(width):
            for b in range(width):
                if coupled[term, a, b]:
                    for i in flows[term, a]:
                        for j in flows[term, b]:
                            if i >= 0 and j >= 0 and count < len(source):
                                first[count], second[count], source[count] = i, j, (term * width + a) * width + b
                            count += i >= 0 and j >= 0
    return count


@entry
def _accumulate(slot: Ints, source: Ints, factor: Floats, derivatives: Floats, total: Floats) -> None:
    for k in range(len(slot)):
        total[np.uint64(slot[k])] += factor[k] * derivatives[np.uint64(source[k])]


@entry
def _accumulate_curvature(
    slot: Ints, source: Ints, factor: Floats, term: Ints, multipliers: Floats, derivatives: Floats, total: Floats
) -> None:
    for k in range(len(slot)):
        total[np.uint64(slot[k])] += factor[k] * multipliers[np.uint64(term[k])] * derivatives[np.uint64(source[k])]


@entry
def _quadratic(linear: Floats, quadratic: Floats, x: Floats) -> float:
    total = 0.0
    for k in range(len(x)):
        total += x[k] * (linear[k] + quadratic[k] * x[k] / 2.0)
    return total
