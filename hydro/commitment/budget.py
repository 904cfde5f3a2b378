"""The clock, the counts and the limits that all solves of one search share, and what the callback is told."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any

import solver
from hydro.commitment.presolve import Presolved
from solver.compiled import clock

DEFAULT_GAP = 1e-3

LEAST_GAP = 1e-6
"""A smaller gap than this is within HiGHS's own tolerances, and counts as met."""

INTERRUPTED = "it was interrupted"


@dataclass(frozen=True)
class Progress:
    """As the solver's own. The objective is the best schedule's; it and the gap are NaN until there is one."""

    phase: str
    iterations: int
    objective: float
    infeasibility: float
    seconds: float
    gap: float


def read_gap(gap: Any) -> float:
    if gap is not None and not (isinstance(gap, Real) and 0 <= float(gap) < 1):
        raise ValueError(f"gap must be a fraction from 0 up to 1, not {gap!r}")
    return DEFAULT_GAP if gap is None else float(gap)


class Budget:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self._options = {name: value for name, value in options.items() if value is not None}
        self._callback = self._options.pop("callback", None)
        self._time_limit = self._options.pop("time_limit", math.inf)
        self._iteration_limit = self._options.pop("max_iterations", None)
        self._began = clock()
        self._phase = "setup"
        self._seconds: dict[str, float] = defaultdict(float)
        self._iterations: Counter[str] = Counter()
        self.counts: Counter[str] = Counter()
        self.interrupted = False
        self.standing = math.nan, math.nan  # the objective and the gap that the callback is told

    @property
    def seconds(self) -> float:
        return clock() - self._began

    @property
    def seconds_left(self) -> float:
        return self._time_limit - self.seconds

    def seconds_in(self, phase: str) -> float:
        return self._seconds.get(phase, 0.0)

    def reason_to_stop(self, reserve: float = 0.0) -> str | None:
        """`reserve` is the time that must be left."""
        if self.interrupted:
            return INTERRUPTED
        if self.seconds_left <= reserve:
            return f"the time limit of {self._time_limit:g} s was reached"
        if self._iteration_limit is not None and self._iterations.total() >= self._iteration_limit:
            return f"the limit of {self._iteration_limit} iterations was reached"
        return None

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        self._phase, began = name, clock()
        self.tell()
        try:
            yield
        finally:
            self._seconds[name] += clock() - began

    def tell(self, iterations: int = 0, infeasibility: float = 0.0) -> None:
        if self._callback is not None:
            objective, gap = self.standing
            total = self._iterations.total() + iterations
            self._callback(Progress(self._phase, total, objective, infeasibility, self.seconds, gap))

    def minimize(
        self, objective: solver.Terms, problem: solver.Problem, start: Any, is_limited: bool = True, **options: Any
    ) -> solver.Result:
        """Our solver, on the problem without the rows that are only bounds."""
        reduced = Presolved(objective, problem)
        options = self._options | options
        if self._callback is not None:
            options["callback"] = lambda progress: self.tell(progress.iterations, progress.infeasibility)
        if is_limited and self._time_limit < math.inf:
            options["time_limit"] = max(self.seconds_left, 0.0)
        if is_limited and self._iteration_limit is not None:
            options["max_iterations"] = max(self._iteration_limit - self._iterations.total(), 0)
        result = solver.minimize(reduced.objective, reduced.problem, reduced.start(start), **options)
        self._iterations[self._phase] += result.statistics["iterations"]
        self.interrupted |= INTERRUPTED in result.message
        return reduced.restore(result)

    def statistics(self) -> dict[str, Any]:
        phases = {
            name: {"iterations": self._iterations[name], "seconds": spent} for name, spent in self._seconds.items()
        }
        return {"seconds": self.seconds, "iterations": self._iterations.total(), "phases": phases, **self.counts}
