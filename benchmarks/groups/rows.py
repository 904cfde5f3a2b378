"""Linear flow problems in which many rows bind, against HiGHS: solved again and again, and solved cold."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import solver
from benchmarks import flows, ours, random_flows
from benchmarks.answer import Answer
from benchmarks.measure import in_turns, isolated, measure
from benchmarks.peers import highs
from benchmarks.table import Group, Row, Target, disagreement
from hydro.arrays import Floats, Ints

GENERATORS = {"rows": random_flows.side_constrained, "congested": random_flows.congested}
WITH_ROWS = ("rows-150x20", "rows-500x50", "rows-1000x50", "rows-2000x100")
RE_SOLVES = 200
TOLERANCE = 1e-8

LONGEST, PATIENCE = 30.0, 1.5
"""HiGHS's barrier is stopped after so many seconds, and its simplex at one more than this many times the barrier's.
Only the faster of the two counts."""


def _case(name: str) -> flows.FlowCase:
    if name in flows.OPTIMA:
        return flows.read(name)
    kind, sizes = name.split("-")
    return GENERATORS[kind](*map(int, sizes.split("x")))


def _solve_again(case: flows.FlowCase, drifts: Sequence[tuple[Ints, Floats]]) -> list[Answer]:
    kept = solver.Solver(case.objective, case.problem)
    kept.solve()
    answers = []
    for _, supply in drifts:
        began = time.perf_counter()
        kept.update(supply=supply)
        result = kept.solve()
        seconds = time.perf_counter() - began
        answers.append(Answer(str(result.status), result.objective, seconds, result.statistics["iterations"]))
    return answers


def _measure_again(name: str) -> tuple[Answer, Answer, str | None]:
    """The mean re-solve of each side, and the first step at which they disagree."""
    case = _case(name)
    drifts = list(random_flows.drifts(case.supply, RE_SOLVES))
    steps: dict[str, list[Answer]] = {}

    def mean(side: str, solve: Callable[..., list[Answer]]) -> Answer:
        answers = steps[side] = solve(case, drifts)
        iterations = round(sum(answer.iterations or 0 for answer in answers) / RE_SOLVES)
        return answers[-1]._replace(seconds=sum(answer.seconds for answer in answers), iterations=iterations)

    peer, our = in_turns(partial(mean, "HiGHS", highs.solve_again), partial(mean, "ours", _solve_again))
    pairs = zip(steps["ours"], steps["HiGHS"], strict=True)
    faults = (disagreement({"ours": mine, "HiGHS": theirs}, theirs.objective, TOLERANCE) for mine, theirs in pairs)
    return peer, our, next(filter(None, faults), None)


def _run_again(name: str) -> Row:
    peer, our, fault = isolated(_measure_again, name)
    cells = (1000 * our.seconds / RE_SOLVES, 1000 * peer.seconds / RE_SOLVES, our.iterations, peer.iterations)
    return Row(cells, peer.seconds / our.seconds, fault)


def _measure_cold(name: str) -> tuple[Answer, Answer, Answer]:
    case = _case(name)
    ours.minimize(_case(WITH_ROWS[-1]))  # loads the kernels
    barrier, repeats, _ = measure(partial(highs.solve_directly, case, "barrier", LONGEST))
    simplex = measure(partial(highs.solve_directly, case, "simplex", 1 + PATIENCE * barrier.seconds), repeats).answer
    return simplex, barrier, measure(ours.guarded(partial(ours.minimize, case)), repeats).answer


def _run_cold(name: str) -> Row:
    simplex, barrier, our = isolated(_measure_cold, name)
    finished = {"simplex": simplex, "barrier": barrier}
    finished = {method: answer for method, answer in finished.items() if answer.status != "stopped"} or finished
    fastest = min(finished.values(), key=lambda answer: answer.seconds)
    fault = disagreement({"ours": our, **finished}, flows.OPTIMA.get(name) or fastest.objective, TOLERANCE)
    times = (f"over {peer.seconds:.0f}" if peer.status == "stopped" else peer.seconds for peer in (simplex, barrier))
    return Row((our.seconds, *times), fastest.seconds / our.seconds, fault)


AGAIN = Group(
    "re-solves",
    f"One commodity with side rows, named by arcs and rows, is solved {RE_SOLVES} times as four supplies move each "
    "time. The ratio is `highspy` on its kept basis (changing four rows, `run` and `getSolution`) over "
    "`Solver.update` and `Solver.solve`. Every step's optimum is compared.",
    ("ours ms", "HiGHS ms", "our iterations", "HiGHS iterations"),
    lambda: WITH_ROWS,
    _run_again,
    Target(2),
    needs_shared=lambda name: False,
)
COLD = Group(
    "binding-rows",
    "Linear costs with many binding rows, solved cold: the faster of HiGHS's dual simplex and its barrier with "
    "crossover (`run` alone), over all of `solver.minimize`. The congested networks are named by nodes and "
    "commodities. The slower of HiGHS's methods may be stopped early.",
    ("ours s", "simplex s", "barrier s"),
    lambda: [*WITH_ROWS, "congested-256x8", "congested-128x24", "congested-150x20", "planar80"],
    _run_cold,
    Target(1),
    needs_shared=lambda name: name in flows.OPTIMA,
)
