"""An ensemble's throughput on two cores against one, and what its members gain by starting warm."""

import time

import hydro
from benchmarks.shared import case_path, reference
from benchmarks.table import Group, Row, Target
from hydro.scenario import with_year

YEARS = range(1931, 2018)
FUEL = ("thermal.fleet.cost.linear", (40, 50, 60, 70, 80))
SWEEPS = {
    "medium-thermal/fuel": FUEL,
    "large-weekly/fuel": FUEL,
    "levels-large/fuel": FUEL,
    "medium-thermal/floor": ("generation_limits.all_hydro.min", (14000, 14300, 14600, 14900, 15200)),
    "medium-hourly/capacity": ("reservoirs.camargos.volume.max", (780, 786, 792, 798, 804)),
    "medium-energy/storage": ("reservoirs.furnas.volume.initial", (10000, 12000, 14000, 16000, 18000)),
    "medium-energy/years": ("year", (1931, 1953, 2007, 1983, 2014)),
}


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


def _sweep(member: str) -> Row:
    case, (key, values) = member.split("/")[0], SWEEPS[member]
    base = hydro.load(case_path(case))
    scenarios = [with_year(base, value) if key == "year" else base.replace({key: value}) for value in values]
    anchor = hydro.solve(scenarios.pop(len(scenarios) // 2))
    hydro.solve(scenarios[0], anchor)  # so that every kernel is compiled
    seconds, objectives = [], []
    for start in (anchor, None):
        began = time.process_time()
        objectives.append([hydro.solve(scenario, start).objective for scenario in scenarios])
        seconds.append((time.process_time() - began) / len(scenarios))
    gap = max(abs(warm / cold - 1) for warm, cold in zip(*objectives, strict=True))
    return Row(seconds, seconds[1] / seconds[0], None if gap <= reference(case).tolerance else f"off by {gap:.1e}")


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

STARTS = Group(
    "sweeps",
    "Five values of a key, or five years. The ratio is the processor time of a cold `hydro.solve` over that of one "
    "that starts from the middle member, as a mean over the other four.",
    ("warm s", "cold s"),
    lambda: list(SWEEPS),
    _sweep,
    mean=False,
)
