"""Find the best flows of a window, in as many solves as that takes, on one account of time and iterations."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import solver
from hydro.commitment import has_decisions, search, search_ways
from hydro.commitment.budget import LEAST_GAP, read_gap
from hydro.model.choices import settle_choices
from hydro.model.thresholds import solve_with_thresholds
from hydro.model.windows import Window
from solver.options import read_options

SIZES = ("q_size", "largest_q", "superbasics", "most_superbasics", "most_vertices")
"""The statistics of which the greatest is given. All others are added up."""


class Effort:
    """`time_limit` and `max_iterations` hold for all the solves together, and `callback` sees them as one."""

    def __init__(self, options: Mapping[str, Any], callback: Callable[[Any], Any] | None) -> None:
        self.options = dict(options)
        self.gap = read_gap(self.options.pop("gap", None))
        self.share = 1.0  # of the time left, that one search over on and off may take
        self.commitment: dict[str, Any] | None = None  # the bound and the gap of the latest such search
        self._ended_short = False
        self._limits = read_options(self.options)
        self._callback = callback
        self._seconds = 0.0
        self._counts: Counter[str] = Counter(iterations=0)
        self._phases: dict[str, dict[str, float]] = {}

    def optimise(self, window: Window, start: Any = None) -> tuple[Window, solver.Result]:
        """The result, and the window that it solves: the one given, less any ways that had to be closed."""
        if window.first < window.decided and has_decisions(window.model.scenario):
            return window, self._search(window, start)
        narrowed, result = solve_with_thresholds(window, start, self._choose)
        if narrowed is not window and (better := search_ways(window, result, self.left())) is not None:
            self._count(better.statistics)
            return window, better
        return narrowed, result

    def _search(self, window: Window, start: Any) -> solver.Result:
        options = self.left()
        if options.get("time_limit") is not None:
            options["time_limit"] *= self.share
        result, summary = search(window, start, self.gap, options)
        self._count(result.statistics)
        self.commitment = summary | {"bound": (summary["bound"] + window.constant) * window.model.sign}
        self._ended_short = result.status == "optimal" and summary["gap"] > max(self.gap, LEAST_GAP)
        return result

    def _choose(self, window: Window, start: Any) -> tuple[Window, solver.Result]:
        return settle_choices(window, self.minimize(window, start), self.minimize)

    def minimize(self, window: Window, start: Any = None) -> solver.Result:
        """One solve, with every either-or left open."""
        result = solver.minimize(window.objective, window.problem, start, tiebreak=window.tiebreak, **self.left())
        self._count(result.statistics)
        return replace(result, message=self.spent() or result.message) if result.status == "stopped" else result

    def left(self) -> dict[str, Any]:
        """The options for the next solve."""
        options = dict(self.options)
        if self._limits.time_limit is not None:
            options["time_limit"] = max(self._limits.time_limit - self._seconds, 0.0)
        if self._limits.max_iterations is not None:
            options["max_iterations"] = max(self._limits.max_iterations - self._counts["iterations"], 0)
        if self._callback is not None:
            options["callback"] = self._report
        return options

    def spent(self) -> str | None:
        """The limit that has been reached, if one has."""
        left = self.left()
        if left.get("max_iterations") == 0:
            return f"the limit of {self._limits.max_iterations} iterations was reached"
        if left.get("time_limit") == 0:
            return f"the time limit of {self._limits.time_limit:g} s was reached"
        return None

    def warnings(self) -> list[str]:
        """A search that only efficiency curves called for may end short of the gap, and still be `optimal`."""
        if self.commitment is None or not self._ended_short:
            return []
        return [
            f"Efficiency rises with flow, so there are many local optima. Another schedule may be up to "
            f"{100 * self.commitment['gap']:.2g} % better than this one, which is more than `solver.gap`."
        ]

    def statistics(self) -> dict[str, Any]:
        return {"seconds": self._seconds, **self._counts, "phases": self._phases}

    def _report(self, progress: Any) -> None:
        assert self._callback is not None
        iterations = self._counts["iterations"] + progress.iterations
        self._callback(replace(progress, iterations=iterations, seconds=self._seconds + progress.seconds))

    def _count(self, statistics: Mapping[str, Any]) -> None:
        self._seconds += statistics["seconds"]
        for phase, work in statistics["phases"].items():
            before = self._phases.get(phase, {})
            self._phases[phase] = {name: before.get(name, 0) + amount for name, amount in work.items()}
        for name, count in statistics.items():
            if isinstance(count, int):
                self._counts[name] = max(self._counts[name], count) if name in SIZES else self._counts[name] + count
