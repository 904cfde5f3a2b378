"""What stands in for the future where there is no policy: a plan for the rest of the horizon, on forecast inflows.

The plan obeys every rule, so it keeps `final` and the totals still owed within reach, and it gives the water at the
window's end its worth. It is solved with the window, and nothing of it is kept.
"""

from dataclasses import replace

import numpy as np

import solver
from hydro.model.windows import Cutter, Window
from hydro.operate.course import Course
from hydro.operate.easing import least_easing, with_make_up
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

    def solve(self, span: Span, forecast: Forecast) -> tuple[Window, solver.Result]:
        end = span.seen + REACH
        if end < self._count:
            if forecast is not self._planned_by or self._solved_since >= self._count - span.first:
                window, result = self._to_the_end(span, forecast, decided=span.first)
                if result.status != "optimal":
                    return window, replace(result, feasible=False)
                self._course.take(window, result)
            window, result = self._anchored(span, forecast, end)
            if result.status != "infeasible":
                return window, result
        return self._to_the_end(span, forecast, decided=span.seen)

    def _anchored(self, span: Span, forecast: Forecast, end: int) -> tuple[Window, solver.Result]:
        """On the forecast that the older plan was made for, or a river with no storage could not join it."""
        inflow = np.where(np.arange(self._count) < span.seen, forecast.inflow, self._planned_inflow)
        window = self._cutter.cut(span.first, end, self._course.x, forecast.supply(inflow), anchored=True)
        self._solved_since += end - span.first
        return self._effort.optimise(replace(window, decided=span.seen), self._course.start(window))

    def _to_the_end(self, span: Span, forecast: Forecast, decided: int) -> tuple[Window, solver.Result]:
        self._planned_by = forecast
        self._planned_inflow = inflow = forecast.after(span.seen)
        self._solved_since = 0
        window = self._cutter.cut(span.first, self._count, self._course.x, forecast.supply(inflow))
        window = replace(window, decided=decided)
        solved, result = self._effort.optimise(window, self._course.start(window))
        if result.status != "infeasible" or span.seen == self._count:
            return solved, result
        elastic = with_make_up(window, forecast, inflow, span.seen, self._count)
        eased, least = least_easing(elastic, self._effort)
        return self._effort.optimise(eased) if least.status == "optimal" else (eased, replace(least, feasible=False))
