"""What stands in for the future where there is no policy: a plan for the rest of the horizon, on forecast inflows.

The plan obeys every rule, so it keeps `final` and the totals still owed within reach, and it gives the water at the
window's end its worth. It is solved with the window, and nothing of it is kept.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from hydro.errors import Infeasible
from hydro.model.thresholds import Solved
from hydro.model.windows import Cutter, Window
from hydro.operate.course import Course
from hydro.operate.easing import solve_easing, with_make_up
from hydro.operate.forecast import Forecast
from hydro.operate.spans import Span
from hydro.optimising import Effort

REACH = 168
"""The most intervals after a window that are planned anew with it: a week of hours, over which load repeats."""


class Outlook:
    """On a long horizon only the next `REACH` intervals are planned anew, and end where the older plan takes over.

    That plan is renewed once the windows since have been as long together as it is, so work grows with the horizon
    and not with its square.
    """

    def __init__(self, cutter: Cutter, course: Course, effort: Effort) -> None:
        self._cutter = cutter
        self._course = course
        self._effort = effort
        self._count = cutter.model.builder.count
        self._planned_by: Forecast | None = None
        self._planned_inflow = np.zeros(0)
        self._solved_since = 0  # intervals, since the plan was renewed

    def solve(self, span: Span, forecast: Forecast) -> Solved:
        end = span.seen + REACH
        if end < self._count:
            if forecast is not self._planned_by or self._solved_since >= self._count - span.first:
                window, result = self._to_the_end(span, forecast, decided=span.first)
                if result.status != "optimal":
                    return window, replace(result, feasible=False)
                self._course.take(window, result)
            with suppress(Infeasible):
                window, result = self._anchored(span, forecast, end)
                if result.status != "infeasible":
                    return window, result
        return self._to_the_end(span, forecast, decided=span.seen)

    def _anchored(self, span: Span, forecast: Forecast, end: int) -> Solved:
        """On the forecast that the older plan was made for, or a river with no storage could not join it."""
        inflow = np.where(np.arange(self._count) < span.seen, forecast.inflow, self._planned_inflow)
        window = self._cutter.cut(span.first, end, self._course.x, forecast.supply(inflow), anchored=True)
        self._solved_since += end - span.first
        return self._optimise(replace(window, decided=span.seen))

    def _to_the_end(self, span: Span, forecast: Forecast, decided: int) -> Solved:
        self._planned_by = forecast
        self._planned_inflow = inflow = forecast.after(span.seen)
        self._solved_since = 0
        window = self._cutter.cut(span.first, self._count, self._course.x, forecast.supply(inflow))
        window = replace(window, decided=decided)
        if span.seen == self._count:
            return self._optimise(window)
        elastic = partial(with_make_up, window, forecast, inflow, span.seen, self._count)
        return solve_easing(window, self._optimise, elastic, self._effort)

    def _optimise(self, window: Window) -> Solved:
        return self._effort.optimise(window, self._course.start(window))
