"""Our own solves, timed. An exception becomes a status, so that one failure does not end a long run."""

import math
import time
from collections.abc import Callable
from typing import Any

import hydro
import solver
from benchmarks.answer import Answer
from benchmarks.flows import FlowCase
from benchmarks.measure import Measurement, measure
from hydro.scenario.scenario import Scenario


def solve(scenario: Scenario, start: hydro.Schedule | None = None, whole: bool = True, **options: Any) -> Answer:
    """The seconds are all of `hydro.solve`, audit and tables included, or else those of the solver alone."""
    began = time.perf_counter()
    schedule = hydro.solve(scenario, start=start, **options)
    seconds = time.perf_counter() - began
    statistics = schedule.summary["solver"]
    seconds = seconds if whole else statistics["seconds"]
    return Answer(str(schedule.status), schedule.objective, seconds, statistics["iterations"])


def minimize(case: FlowCase) -> Answer:
    """The seconds are all of `solver.minimize`."""
    problem = case.problem
    began = time.perf_counter()
    result = solver.minimize(case.objective, problem)
    seconds = time.perf_counter() - began
    return Answer(str(result.status), result.objective, seconds, result.statistics["iterations"])


def measure_compiled(run: Callable[[], Answer], repeats: int | None = None) -> Measurement:
    """Measure after one run that is thrown away, so that every kernel is compiled and loaded."""
    run = guarded(run)
    run()
    return measure(run, repeats)


def guarded(run: Callable[[], Answer]) -> Callable[[], Answer]:
    def attempt() -> Answer:
        try:
            return run()
        except Exception as error:
            return Answer(type(error).__name__, math.nan, math.nan)

    return attempt
