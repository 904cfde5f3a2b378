"""Operating without foresight: what a policy and a rolling horizon cost, against the best that is known."""

import time
from collections.abc import Iterable
from statistics import fmean
from typing import Any, NamedTuple

import hydro
from benchmarks.measure import isolated
from benchmarks.shared import SHARED, case_path, reference
from benchmarks.table import Group, Row, Target
from hydro.operate import Method, operate
from hydro.scenario import Scenario, with_year

OPERATIONS = SHARED / "operations"

TREE_OPTIMUM = 21_041_154.7
"""The mean cost of the best policy for policy-tree, by IPOPT on the whole tree with true head."""

ROUNDING = 1e-6
"""The share by which a cost may lie under an optimum that was itself found to a tolerance."""

RECORD, LATER = range(1931, 1991), range(1991, 2016)

ITERATIONS = 60
"""Of training on policy-basin. Waiting for its bound to settle would take most of the group's time."""


class Operated(NamedTuple):
    cost: float  # the mean over the years
    seconds: float  # for one year
    fault: str | None


def _operated(scenario: Scenario, years: Iterable[int | None], **options: Any) -> Operated:
    method = Method.of(**dict.fromkeys(("policy", "rolling", "lookahead", "forecast")) | options).fitted(scenario)
    paths = [scenario if year is None else with_year(scenario, year) for year in years]
    costs, faults = [], 0
    began = time.perf_counter()
    for path in paths:
        try:
            schedule = operate(path, method)
        except hydro.Infeasible:
            faults += 1
        else:
            costs.append(schedule.objective)
            faults += schedule.status != "optimal" or bool(schedule.summary["operation"]["foresight"])
    seconds = (time.perf_counter() - began) / len(paths)
    return Operated(fmean(costs or [float("nan")]), seconds, f"{faults} of {len(paths)} failed" if faults else None)


def _tree() -> tuple[Operated, Operated]:
    scenario = hydro.load(OPERATIONS / "policy-tree.yaml")
    policy = hydro.policy(scenario, range(1901, 1904), states=1, progress=False)
    ours = _operated(scenario, range(1951, 1978), policy=policy)
    return ours, Operated(TREE_OPTIMUM, 0.0, "below the optimum" if ours.cost < TREE_OPTIMUM * (1 - ROUNDING) else None)


def _basin() -> tuple[Operated, Operated]:
    scenario = hydro.load(OPERATIONS / "policy-basin.yaml")
    policy = hydro.policy(scenario, RECORD, iterations=ITERATIONS, progress=False)
    return _operated(scenario, LATER, policy=policy), _operated(scenario, LATER, rolling="1 month", forecast=RECORD)


def _week() -> tuple[Operated, Operated]:
    scenario = hydro.load(case_path("medium-hourly"))
    hydro.solve(scenario)  # so that loading the compiled code is not timed
    ours = _operated(scenario, [None], rolling="1 day", lookahead="7 days")
    return ours, Operated(reference("medium-hourly").objective, 0.0, None)


CASES = {"policy-tree": (_tree, 0.5), "policy-basin": (_basin, 0.0), "medium-hourly": (_week, 0.01)}
"""How each is measured, and the per cent by which it may cost more than its reference."""


def _run(case: str) -> Row:
    ours, other = isolated(CASES[case][0])
    return Row((ours.cost, other.cost, ours.seconds), 100 * (ours.cost / other.cost - 1), ours.fault or other.fault)


OPERATING = Group(
    "operating",
    "The ratio is the per cent by which operating costs more than the reference. policy-tree: the mean over its 27 "
    f"paths, against the exact optimum. policy-basin: trained on 1931-1990 for {ITERATIONS} iterations and operated on "
    "1991-2015, against planning anew each month on the mean inflows of 1931-1990. medium-hourly: rolling by the day "
    "and seeing the whole week, against its optimum. The time is that of operating one path, from a loaded scenario "
    "to an audited schedule.",
    ("cost", "reference", "s for a path"),
    lambda: list(CASES),
    _run,
    lambda case: Target(CASES[case][1], at_most=True),
    mean=False,
)
