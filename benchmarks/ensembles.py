"""An ensemble's throughput on two cores against one."""

import time

import hydro
from benchmarks.shared import case_path
from benchmarks.table import Group, Row, Target

YEARS = range(1931, 2018)


def _timed(case: str, years: range, workers: int) -> tuple[float, hydro.Ensemble]:
    began = time.perf_counter()
    ensemble = hydro.ensemble(case_path(case), years, workers=workers, progress=False)
    return time.perf_counter() - began, ensemble


def _run(case: str) -> Row:
    _timed(case, YEARS[:2], 1)  # so that every kernel is compiled
    (one_seconds, one), (two_seconds, two) = (_timed(case, YEARS, workers) for workers in (1, 2))
    fault = None
    if one.summary["left_out"]:
        fault = f"{one.summary['left_out']} members are not optimal"
    elif not one.members.equals(two.members):
        fault = "the members differ"
    return Row((len(YEARS), one_seconds, two_seconds), one_seconds / two_seconds, fault)


WORKERS = Group(
    "ensembles",
    f"The years {YEARS[0]}-{YEARS[-1]}, run once with each number of workers. The ratio is all of `hydro.ensemble` "
    "with one worker over the same with two: reading, starting the workers, solving, saving and statistics, but no "
    "report. The members must be optimal, and the same to the last digit.",
    ("members", "1 worker s", "2 workers s"),
    lambda: ["medium-energy"],
    _run,
    Target(1.7),
)
