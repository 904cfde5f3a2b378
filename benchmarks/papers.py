"""The comparisons that the papers make, on our cases. Every solve starts cold, from phases 0 and 1, as theirs did."""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import hydro
import solver
from benchmarks import flows, ours
from benchmarks.answer import Answer
from benchmarks.measure import isolated
from benchmarks.shared import case_path, reference
from benchmarks.table import Group, Row, disagreement

SCENARIOS = Path(__file__).resolve().parents[1] / "scenarios"
OWN = ("ter", "ebro")
NONLINEAR = (*flows.NONLINEAR, *OWN, "classic-cascade", "small-6x13", "levels-small", "medium-thermal")
TOLERANCE = 1e-6
TIME_LIMIT = 300


class Comparison(NamedTuple):
    first: str
    second: str
    cases: tuple[str, ...]


COMPARISONS = {
    "direction": Comparison("truncated-newton", "quasi-newton", NONLINEAR),
    "line_search": Comparison("cubic", "projected", NONLINEAR),
    "method": Comparison(
        "price-directive", "partitioning", (*flows.MULTICOMMODITY, "STEENBRA", *OWN, "small-6x13", "levels-small")
    ),
}


def _solve(case: str, options: dict[str, Any], statistics: dict[str, Any]) -> Answer:
    """Leaves the solver's statistics in the last argument."""
    options = options | {"cold_start": "phases", "time_limit": TIME_LIMIT}
    if case in flows.OPTIMA:
        read = flows.read(case)
        result = solver.minimize(read.objective, read.problem, **options)
        status, objective = str(result.status), result.objective
        statistics.update(result.statistics)
    else:
        schedule = hydro.solve(hydro.load(SCENARIOS / f"{case}.yaml" if case in OWN else case_path(case)), **options)
        status, objective = schedule.status, schedule.objective
        statistics.update(schedule.summary["solver"])
    return Answer(status, objective, statistics["seconds"], statistics["iterations"])


def _measure(option: str, case: str) -> list[tuple[Answer, dict[str, Any]]]:
    sides, repeats = [], None
    for value in COMPARISONS[option][:2]:
        statistics: dict[str, Any] = {}
        answer, repeats, _ = ours.measure_compiled(partial(_solve, case, {option: value}, statistics), repeats)
        sides.append((answer, statistics))
    return sides


def _remark(option: str, first: dict[str, Any], second: dict[str, Any]) -> str:
    if option == "direction":
        return f"{second['superbasics']} superbasics, Q of {second['q_size']}"
    if option == "line_search":
        return f"{second['projected_steps']} of {second['newton_steps']} Newton steps projected"
    left = sum(phase["iterations"] for name, phase in first["phases"].items() if name in ("phase 1", "phase 2"))
    return f"{first['rounds']} rounds{', tailed off' if first['tailed_off'] else ''}, {left} left to partitioning"


def _run(member: str) -> Row:
    option, case = member.split("/")
    (first, first_counts), (second, second_counts) = sides = isolated(_measure, option, case)
    if case in OWN:
        optimum, tolerance = second.objective, TOLERANCE
    else:
        optimum, tolerance = (flows.OPTIMA[case] or 0.0, TOLERANCE) if case in flows.OPTIMA else reference(case)
    fault = disagreement(dict(zip(COMPARISONS[option][:2], (first, second), strict=True)), optimum, tolerance)
    calls = [counts.get("function_calls") if case in flows.NONLINEAR else None for _, counts in sides]
    remark = _remark(option, first_counts, second_counts) if first_counts and second_counts else ""
    cells = (first.iterations, second.iterations, *calls, first.seconds, second.seconds, remark)
    return Row(cells, first.seconds / second.seconds, fault)


PAPERS = Group(
    "papers",
    "Each row sets one option to two values, A and B: "
    + "; ".join(f"`{option}` to {first} and {second}" for option, (first, second, _) in COMPARISONS.items())
    + ". The ratio is A's time in the solver over B's. Calls are given where the objective is a Python callable with "
    "a gradient only; scenarios have exact second derivatives.",
    ("A iterations", "B iterations", "A calls", "B calls", "A s", "B s", "remark"),
    lambda: [f"{option}/{case}" for option, comparison in COMPARISONS.items() for case in comparison.cases],
    _run,
    mean=False,
    needs_shared=lambda member: member.split("/")[1] not in OWN,
)
