"""Value what a window hands on by a policy's cuts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import solver
from hydro.arrays import Floats, Ints
from hydro.model.expression import Expression
from hydro.model.program import SEA, Entries
from hydro.model.warm_start import Guess
from hydro.model.windows import Cutter, Window
from hydro.operate.course import Course
from hydro.operate.easing import least_easing, with_make_up
from hydro.operate.forecast import Forecast
from hydro.operate.spans import Span
from hydro.optimising import Effort
from hydro.policies import Policy
from hydro.policies.future import future_at

BATCH = 48
"""Cuts that a window starts with, and the most that a round adds. Few are active, and each is a dense row."""

VIOLATED = 1e-9
"""A cut that is left out matters if it is above the window's future cost by this share of its size."""


class Steering:
    """The cuts stand at the ends of stages. A window that ends inside one plans on to its end, on the forecast."""

    def __init__(self, policy: Policy, cutter: Cutter, course: Course, effort: Effort) -> None:
        self._policy = policy
        self._cutter = cutter
        self._course = course
        self._effort = effort

    def solve(self, span: Span, forecast: Forecast) -> tuple[Window, solver.Result]:
        model, edges = self._cutter.model, self._policy.edges
        end = int(edges[np.searchsorted(edges, span.seen)])
        inflow = forecast.after(span.seen)
        window = self._cutter.cut(span.first, end, self._course.x, forecast.supply(inflow))
        window = replace(window, decided=span.seen)
        cuts = limits = _Rows.of(Expression.fixed(np.zeros(0)), window)
        if end < model.builder.count:
            cuts, limits = (_Rows.of(each, window) for each in future_at(self._policy, model, end, inflow[0]))
        solved, result = self._with_cuts(limits.at_most_0(window), cuts, self._course.start)
        if result.status != "infeasible" or (end == span.seen and not len(limits.constant)):
            return solved, result
        elastic = limits.at_most_0(with_make_up(window, forecast, inflow, span.seen, end), elastic=True)
        eased, least = least_easing(elastic, self._effort)
        if least.status != "optimal":
            return eased, replace(least, feasible=False)
        return self._with_cuts(eased, cuts, lambda _: None)

    def _with_cuts(
        self, window: Window, cuts: "_Rows", start_of: Callable[[Window], Any]
    ) -> tuple[Window, solver.Result]:
        """Minimise the window's cost + theta, where theta >= every cut. Only the cuts that prove to matter are rows.

        Theta is counted from the highest cut's constant and in units of the steepest slope, so it is of a flow's size.
        """
        if not len(cuts.constant):
            return self._effort.optimise(window, start_of(window))
        unit = cuts.steepest() or 1.0
        origin = float(cuts.constant.max())
        cuts = _Rows(cuts.on_arcs / unit, cuts.on_terms / unit, (cuts.constant - origin) / unit)
        theta = np.array([SEA])
        window = replace(window.with_arcs(theta, theta, -np.inf, np.inf, unit), constant=window.constant + origin)
        chosen = np.unique(np.linspace(0, len(cuts.constant) - 1, BATCH).astype(np.int64))
        narrowed = cuts.below_last_arc(window, chosen)
        start = start_of(narrowed)
        while True:
            solved, result = self._effort.optimise(narrowed, start)
            if result.status not in ("optimal", "stopped") or not result.feasible:
                return solved, result
            excess = cuts.at(window, result.x) - result.x[0, -1]
            excess[chosen] = 0.0
            worst = np.argsort(-excess, kind="stable")[:BATCH]
            worst = worst[excess[worst] > VIOLATED * (abs(result.x[0, -1]) + abs(origin) / unit)]
            if not len(worst) or result.status == "stopped":
                return solved, result
            chosen = np.append(chosen, worst)
            narrowed = cuts.below_last_arc(window, chosen)
            start = Guess(result.x, result.potentials, np.pad(result.side_duals, (0, len(worst))), result.mutual_duals)


class _Rows(NamedTuple):
    """on_arcs @ x + on_terms @ t(x) + constant, over the arcs and terms that a window has from the whole model."""

    on_arcs: sparse.csr_array
    on_terms: sparse.csr_array
    constant: Floats

    @classmethod
    def of(cls, value: Expression, window: Window) -> "_Rows":
        """What lies before the window becomes part of the constant."""
        model = window.model
        counts = model.program.arcs.count, int(model.terms.curved.sum())
        parts = model.terms.split(Entries(value.entry, value.place, value.weight))
        on_arcs, on_terms = (
            sparse.csr_array((part.weight, (part.row, part.place)), shape=(len(value), count))
            for part, count in zip(parts, counts, strict=True)
        )
        flows = window.past[0].copy()
        flows[window.arcs] = 0.0
        constant = value.constant + on_arcs @ flows
        if on_terms.nnz:
            terms = model.terms.output(window.past[0]).value[model.terms.curved]
            terms[window.terms] = 0.0
            constant += on_terms @ terms
        return cls(on_arcs[:, window.arcs], on_terms[:, window.terms], constant)

    def steepest(self) -> float:
        return float(np.abs(np.append(self.on_arcs.data, self.on_terms.data)).max(initial=0.0))

    def at(self, window: Window, x: Floats) -> Floats:
        terms = window.objective.evaluate(np.append(x, 0.0)[window.objective.flows].sum(axis=2))[0]
        return self.on_arcs @ x[0, : len(window.arcs)] + self.on_terms @ terms + self.constant

    def below_last_arc(self, window: Window, chosen: Ints) -> Window:
        """The window with some of these at most the flow on its last arc."""
        some = _Rows(self.on_arcs[chosen], self.on_terms[chosen], self.constant[chosen])
        return some._at_most(window, sparse.coo_array(np.ones((len(chosen), 1))))

    def at_most_0(self, window: Window, elastic: bool = False) -> Window:
        """The window with all of these at most 0; or if `elastic`, at most a new variable each, which costs 1."""
        count = len(self.constant)
        if not elastic:
            return self._at_most(window, sparse.coo_array((count, 0))) if count else window
        sea = np.full(count, SEA)
        return self._at_most(window.with_arcs(sea, sea, 0.0, np.inf, 1.0), sparse.eye_array(count))

    def _at_most(self, window: Window, on_last_arcs: sparse.sparray) -> Window:
        count = len(self.constant)
        between = sparse.coo_array((count, window.problem.shape[1] - len(window.arcs) - on_last_arcs.shape[1]))
        on_arcs = sparse.hstack([self.on_arcs, between, -on_last_arcs])
        return window.with_rows(on_arcs, self.on_terms, np.full(count, -np.inf), -self.constant)
