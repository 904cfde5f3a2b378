"""Value what a window hands on by a policy's cuts."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.errors import Infeasible
from hydro.model.expression import Expression
from hydro.model.thresholds import Solved
from hydro.model.windows import Cutter, Window
from hydro.operate.course import Course
from hydro.operate.easing import solve_easing, with_make_up
from hydro.operate.forecast import Forecast
from hydro.operate.rows import BATCH, Rows
from hydro.operate.sequel import parted, sequel_end
from hydro.operate.spans import Span
from hydro.optimising import Effort
from hydro.policies import Policy
from hydro.policies.future import Future, future_at
from hydro.policies.state import Crossings
from solver.result import Guess

VIOLATED = 1e-9
"""A cut that is left out matters if it is above the window's future cost by this share of its size."""

NOTHING = Expression.fixed(np.zeros(0))


class Steering:
    """The cuts stand at the ends of stages. A window that ends inside one plans on to its end, on the forecast."""

    def __init__(self, policy: Policy, cutter: Cutter, course: Course, effort: Effort) -> None:
        self._policy = policy
        self._cutter = cutter
        self._course = course
        self._effort = effort
        self._count = cutter.model.builder.count
        self._crossings = Crossings(cutter.model)

    def solve(self, span: Span, forecast: Forecast) -> Solved:
        edges = self._policy.edges
        end = int(edges[np.searchsorted(edges, span.seen)])
        inflow = forecast.after(span.seen)
        future = self._future(end, inflow)
        stage = replace(self._cutter.cut(span.first, end, self._course.x, forecast.supply(inflow)), decided=span.seen)

        def steer(window: Window, until: int) -> Solved:
            cuts, limits = (Rows.of(each, window) for each in future)

            def solve(window: Window) -> Solved:
                return self._with_cuts(window, cuts)

            def elastic() -> Window:
                return limits.at_most_0(with_make_up(window, forecast, inflow, span.seen, until), elastic=True)

            if until == span.seen and not len(limits):
                return solve(window)
            return solve_easing(limits.at_most_0(window), solve, elastic, self._effort)

        if end < self._count and len(loose := self._crossings.at(end).loose):
            window, alone = steer(replace(stage, decided=span.first), end)
            if alone.status != "optimal":
                return window, replace(alone, feasible=False)
            self._course.take(window, alone)
            until = sequel_end(self._cutter, edges, end, loose)
            longer = self._cutter.cut(span.first, until, self._course.x, forecast.supply(inflow))
            longer = self._with_sequel(replace(longer, decided=span.seen), end, loose, self._future(until, inflow))
            with suppress(Infeasible):
                window, result = steer(longer, until)
                if result.status != "infeasible":
                    return window, result
        return steer(stage, end)

    def _future(self, edge: int, inflow: Floats) -> Future:
        if edge == self._count:
            return Future(NOTHING, NOTHING)
        return future_at(self._policy, self._cutter.model, edge, inflow[0])

    def _with_sequel(self, window: Window, edge: int, loose: Ints, after: Future) -> Window:
        """Nothing of the sequel is kept, so a sample of the cuts `after` it will do."""
        if len(cuts := Rows.of(after.cuts, window)):
            window, cuts = cuts.with_cost(window)
            window = cuts.below_last_arc(window, cuts.sample())
        return parted(self._cutter, window, edge, loose)

    def _with_cuts(self, window: Window, cuts: Rows) -> Solved:
        """Minimise the window's cost + theta, where theta >= every cut. Only the cuts that prove to matter are rows."""
        if not len(cuts):
            return self._effort.optimise(window, self._course.start(window))
        window, cuts = cuts.with_cost(window)
        chosen = cuts.sample()
        narrowed = cuts.below_last_arc(window, chosen)
        start = self._course.start(narrowed)
        while True:
            solved, result = self._effort.optimise(narrowed, start)
            if result.status != "optimal":
                return solved, result
            excess = cuts.at(window, result.x) - result.x[0, -1]
            excess[chosen] = 0.0
            worst = np.argsort(-excess, kind="stable")[:BATCH]
            worst = worst[excess[worst] > VIOLATED * np.abs(np.append(cuts.constant, result.x[0, -1])).max()]
            if not len(worst):
                return solved, result
            chosen = np.append(chosen, worst)
            narrowed = cuts.below_last_arc(window, chosen)
            start = Guess(result.x, result.potentials, np.pad(result.side_duals, (0, len(worst))), result.mutual_duals)
