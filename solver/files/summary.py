"""A result in words, with its statistics as the papers report them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.arrays import Ints
from solver.files.problems import ProblemFile
from solver.result import Conflict, Result

MOST_LISTED = 12


def summarise(source: ProblemFile, result: Result) -> str:
    problem = source.problem
    sizes = {
        "nodes": problem.supply.shape[-1],
        "arcs": len(problem.tails),
        "commodities": problem.commodities,
        "side constraints": 0 if problem.side is None else len(problem.side.lb),
    }
    blocks = (
        _pairs(iter(sizes.items())),
        _phases(result.statistics),
        _pairs(_counts(result.statistics)),
        _pairs(_verdict(source, result)),
    )
    return "\n\n".join(blocks)


def _pairs(pairs: Iterator[tuple[str, Any]]) -> str:
    return "\n".join(f"{name:<20}{value}" for name, value in pairs)


def _phases(statistics: dict[str, Any]) -> str:
    rows = {**statistics["phases"], "total": statistics}
    lines = [f"{name:<20}{row['iterations']:>10}{row['seconds']:>10.3f}" for name, row in rows.items()]
    return "\n".join([f"{'phase':<20}{'iterations':>10}{'seconds':>10}", *lines])


def _counts(statistics: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    calls, steps = statistics["function_calls"], statistics["phases"].get("phase 2", {}).get("iterations")
    each = f" ({calls / steps:.2f} per iteration of phase 2)" if steps and "rounds" not in statistics else ""
    yield "function calls", f"{calls}{each}"
    yield "size of Q", f"{statistics['q_size']} (at most {statistics['largest_q']})"
    yield "superbasics", f"{statistics['superbasics']} (at most {statistics['most_superbasics']})"
    if "rounds" in statistics:
        yield "rounds", f"{statistics['rounds']}{' (tailed off)' if statistics['tailed_off'] else ''}"
        yield "vertices", f"{statistics['vertices']} (at most {statistics['most_vertices']} in the master)"


def _verdict(source: ProblemFile, result: Result) -> Iterator[tuple[str, Any]]:
    yield "status", f"{result.status}: {result.message}"
    if result.conflict is not None:
        yield from _conflict(source, result.conflict)
    elif result.ray is not None:
        yield "ray on arcs", _arcs(source, result.ray)
    elif result.feasible:
        yield "objective", f"{result.objective:.12g}"
        yield "residuals", f"primal {result.residuals.primal:.1e}, dual {result.residuals.dual:.1e}"
    else:
        yield "objective", "none, as no feasible flow was reached"


def _conflict(source: ProblemFile, conflict: Conflict) -> Iterator[tuple[str, Any]]:
    supply = np.atleast_2d(source.problem.supply)
    surplus = supply.sum(axis=1)
    for commodity in np.flatnonzero(np.abs(surplus) > 1e-9 * np.abs(supply).sum(axis=1))[:MOST_LISTED]:
        whose = f" for commodity {commodity}" if len(supply) > 1 else ""
        yield "supplies", f"add up to {surplus[commodity]:g}{whose}, and must add up to 0"
    parts = {
        "nodes in conflict": _listed(conflict.nodes + source.first_node),
        "side constraints": _listed(conflict.rows),
        "bounds of arcs": _arcs(source, conflict.bound_duals),
        "mutual capacities": _arcs(source, conflict.mutual_duals),
    }
    yield from ((name, text) for name, text in parts.items() if text)
    yield "shortfall", f"{conflict.shortfall:.6g}"


def _arcs(source: ProblemFile, amounts: Any) -> str:
    """Those where some commodity has an amount."""
    arcs, first = np.flatnonzero(np.atleast_2d(amounts).any(axis=0)), source.first_node
    return _listed([f"{source.problem.tails[arc] + first}->{source.problem.heads[arc] + first}" for arc in arcs])


def _listed(items: Ints | list[str]) -> str:
    more = f" and {len(items) - MOST_LISTED} more" if len(items) > MOST_LISTED else ""
    return ", ".join(map(str, items[:MOST_LISTED])) + more
