"""Linear flow problems, against OR-Tools and HiGHS."""

from functools import partial

from benchmarks import flows, ours
from benchmarks.answer import Answer
from benchmarks.measure import in_turns, isolated
from benchmarks.peers import highs
from benchmarks.table import Group, Row, Target, disagreement

GENERATED = {f"generated-{nodes}": nodes for nodes in (1_000, 4_000, 16_000)}
TOLERANCE = 1e-9


def _case(name: str) -> flows.FlowCase:
    return flows.generate(GENERATED[name]) if name in GENERATED else flows.read(name)


def _against_or_tools(name: str) -> list[Answer]:
    from benchmarks.peers import or_tools

    case = _case(name)
    return in_turns(partial(or_tools.solve, case), ours.guarded(partial(ours.minimize, case)))


def _against_highs(name: str) -> list[Answer]:
    case = _case(name)
    methods = partial(highs.solve, case, "simplex"), partial(highs.solve, case, "barrier")
    return in_turns(*methods, ours.guarded(partial(ours.minimize, case)))


def _run_one_commodity(name: str) -> Row:
    peer, our = isolated(_against_or_tools, name)
    fault = disagreement({"ours": our, "OR-Tools": peer}, flows.OPTIMA.get(name) or peer.objective, TOLERANCE)
    return Row((len(_case(name).tails), our.seconds, peer.seconds, our.iterations), peer.seconds / our.seconds, fault)


def _run_multicommodity(name: str) -> Row:
    simplex, barrier, our = isolated(_against_highs, name)
    answers = {"ours": our, "simplex": simplex, "barrier": barrier}
    cells = (our.seconds, simplex.seconds, barrier.seconds, our.iterations, simplex.iterations)
    fault = disagreement(answers, flows.MULTICOMMODITY[name], TOLERANCE)
    return Row(cells, min(simplex.seconds, barrier.seconds) / our.seconds, fault)


ONE_COMMODITY = Group(
    "flows",
    "Linear costs, one commodity: the solve of OR-Tools' min-cost flow over all of `solver.minimize`. "
    "The generated networks are named by their nodes.",
    ("arcs", "ours s", "OR-Tools s", "our iterations"),
    lambda: ["netgen_8_13a", *GENERATED],
    _run_one_commodity,
    Target(1),
    needs_shared=lambda name: name not in GENERATED,
)
MULTICOMMODITY = Group(
    "multicommodity",
    "Linear costs, one commodity for each origin and destination: the faster of HiGHS's dual simplex and barrier, "
    "through SciPy's `linprog`, over all of `solver.minimize`.",
    ("ours s", "simplex s", "barrier s", "our iterations", "simplex iterations"),
    lambda: list(flows.MULTICOMMODITY),
    _run_multicommodity,
    Target(1),
)
