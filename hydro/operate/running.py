"""Solve window after window, and join what each keeps into one audited schedule."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import solver
from hydro.conflicts.words import Words
from hydro.errors import Infeasible, Unbounded
from hydro.model.answer.reading import read_operation
from hydro.model.formulation import formulate
from hydro.model.windows import Cutter, Window
from hydro.operate.course import Course
from hydro.operate.forecast import Forecast
from hydro.operate.method import Method
from hydro.operate.outlook import Outlook
from hydro.operate.refusal import fails_only_on_dues, why_infeasible, why_unbounded
from hydro.operate.spans import Span
from hydro.operate.steering import Steering
from hydro.optimising import Effort
from hydro.scenario import Scenario
from hydro.scenario.capacity import capacity_shortfall
from hydro.scenario.scenario import inflows
from hydro.schedule import Schedule, build_schedule

INTERRUPTED = "it was interrupted"

TOO_LATE = (
    "The earlier windows did not know these inflows. A longer `lookahead` or another `forecast` may keep the rules "
    "within reach; a `penalty` lets a rule be missed at a price."
)

UNTRAINED = (
    "The policy did not keep the rules within reach on these inflows. Train it on years that are as dry or as wet, "
    "or give a rule a `penalty`, so that it can be missed at a price."
)


def operate(
    scenario: Scenario,
    method: Method,
    options: Mapping[str, Any] | None = None,
    callback: Callable[[Any], Any] | None = None,
) -> Schedule:
    """As `hydro.solve`, but a window at a time."""
    spans = method.spans(scenario)
    if shortfall := capacity_shortfall(scenario):
        raise Infeasible(shortfall)
    return _Run(scenario, method.fitted(scenario), spans, {**scenario.solver, **(options or {})}, callback).complete()


class _Run:
    def __init__(
        self,
        scenario: Scenario,
        method: Method,
        spans: list[Span],
        options: Mapping[str, Any],
        callback: Callable[[Any], Any] | None,
    ) -> None:
        self._scenario = scenario
        self._method = method
        self._spans = spans
        self._callback = callback
        self._effort = Effort(options, callback and self._report)
        self._cutter = Cutter(formulate(scenario))
        self._course = Course(self._cutter.model)
        self._truth = Forecast(self._cutter.model, inflows(scenario))
        self._forecast = self._truth if method.forecast == "known" else Forecast(self._cutter.model, method.mean_inflow)
        parts = self._cutter, self._course, self._effort
        self._future = Outlook(*parts) if method.policy is None else Steering(method.policy, *parts)
        self._foreseeing: set[int] = set()  # the windows that had to be shown the later inflows
        self._done = 0  # windows
        self._gaps: dict[int, float] = {}  # of each window that had on and off decisions
        self._stops: list[str] = []  # why, for each window that stopped short of its optimum

    def complete(self) -> Schedule:
        try:
            while self._done < len(self._spans) and self._advance():
                pass
        except KeyboardInterrupt:
            if not self._done:
                raise
            self._stops.append(f"{INTERRUPTED} in {self._label()}")
        return self._schedule()

    def _advance(self) -> bool:
        """Solve the next window. Returns whether the one after it may follow."""
        forecast = self._truth if self._done in self._foreseeing else self._forecast
        window, result = self._solve(forecast)
        if result.status == "unbounded":
            raise Unbounded(why_unbounded(window, result))
        if result.status == "infeasible":
            self._go_back_or_refuse()
            return True
        self._course.take(window, result)
        if self._effort.commitment is not None:
            self._gaps[self._done] = self._effort.commitment["gap"]
        if result.status == "stopped":
            self._stops.append(f"{result.message} in {self._label()}")
            if not result.feasible:
                return False
        self._done += 1
        return result.status == "optimal" or not (INTERRUPTED in result.message or self._effort.spent())

    def _solve(self, forecast: Forecast) -> tuple[Window, solver.Result]:
        """A search over on and off leaves time for the later windows, unless it then finds no schedule at all."""
        effort = self._effort
        for share in dict.fromkeys((1 / (len(self._spans) - self._done), 1.0)):
            effort.share, effort.commitment = share, None
            try:
                window, result = self._future.solve(self._spans[self._done], forecast)
            except Infeasible as refusal:
                raise Infeasible(f"{self._lead()} has no schedule. {refusal}") from None
            if result.status != "stopped" or result.feasible or "time limit" not in result.message or effort.spent():
                break
        return window, result

    def _go_back_or_refuse(self) -> None:
        """Look for the conflict in what the window sees, and then in all that is left, on the true inflows.

        No forecast can promise to keep a hard `final` or a total within reach. Where only those are lost, go back to
        the last window from which they could be met, and show the windows from there to here the true inflows.
        """
        span, count = self._spans[self._done], self._scenario.horizon.count
        window, result = self._on_true_inflows(span.first, span.seen)
        is_own = result.status == "infeasible"
        foresight_helps = self._done > 0 and not self._is_hopeless(0)
        may_go_back = self._method.policy is None and foresight_helps and self._done not in self._foreseeing
        if may_go_back and is_own and fails_only_on_dues(self._cutter, window, result, self._effort):
            last_hope = bisect_left(range(self._done), True, lo=1, key=self._is_hopeless) - 1
            self._foreseeing.update(range(last_hope, self._done + 1))
            self._done = last_hope
            return
        if not is_own and span.seen < count:
            window, result = self._on_true_inflows(span.first, count)
        verdict = "has no schedule" if is_own else "has none that keeps the later rules within reach"
        why = why_infeasible(self._cutter, window, result, self._effort) if result.status == "infeasible" else ""
        advice = TOO_LATE if self._method.policy is None else UNTRAINED
        raise Infeasible(f"{self._lead()} {verdict}. {why}".strip() + f"\n\n{advice}" * foresight_helps)

    def _is_hopeless(self, number: int) -> bool:
        """Whether the rules cannot be met from the start of a window on, even with foresight."""
        window = self._cutter.cut(self._spans[number].first, self._scenario.horizon.count, self._course.x)
        return not self._effort.minimize(replace(window, tiebreak=solver.Tiebreak())).feasible

    def _on_true_inflows(self, first: int, end: int) -> tuple[Window, solver.Result]:
        """With on and off relaxed, since a conflict that only whole decisions make is explained by their search."""
        return self._effort.optimise(replace(self._cutter.cut(first, end, self._course.x), decided=first))

    def _lead(self) -> str:
        span = self._spans[self._done]
        return f"{self._label().capitalize()}, {Words(self._scenario).during(np.arange(span.first, span.seen))},"

    def _label(self) -> str:
        return f"window {min(self._done + 1, len(self._spans)):,} of {len(self._spans):,}"

    def _report(self, progress: Any) -> None:
        """A window's own objective has the future in it, and would mean nothing to the planner."""
        assert self._callback is not None
        self._callback(replace(progress, phase=f"{self._label()}, {progress.phase}", objective=np.nan))

    def _schedule(self) -> Schedule:
        message = self._stops[-1] if self._stops else "every window is optimal"
        statistics = self._effort.statistics() | {"message": message}
        operation = read_operation(self._cutter.model, self._course.result(not self._stops), statistics)
        foreseeing = [number for number in sorted(self._foreseeing) if self._spans[number].seen < self._spans[-1].seen]
        facts = self._method.described() | {
            "windows": len(self._spans),
            "solved": self._done,
            "foresight": [number + 1 for number in foreseeing],
        }
        summary = {**operation.summary, "operation": facts}
        if self._gaps:
            summary["commitment"] = {"bound": None, "gap": max(self._gaps.values()), "proved": False}
        operation = replace(operation, summary=summary, warm_start=None)
        return build_schedule(self._scenario, operation, self._warnings(foreseeing))

    def _warnings(self, foreseeing: list[int]) -> Iterator[str]:
        words = Words(self._scenario)
        if self._done < len(self._spans):
            start = words.start(self._spans[self._done].first)
            yield f"Only the intervals before {start} were decided. The figures from then on are no schedule."
        if foreseeing:
            kept = np.concatenate([np.arange(*self._spans[number][:2]) for number in foreseeing])
            yield (
                f"The decisions {words.during(kept)} were made knowing the later inflows: on the forecast, a hard "
                "`final` or total went out of reach. Give it a `penalty` for a schedule with no foresight at all."
            )
