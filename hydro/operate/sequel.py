"""Let a stage look past its end for the sake of ramps and least times, of which a policy knows nothing.

The stage is solved together with a sequel. The sequel starts from the water that the stage would leave if solved alone,
whatever it then does leave. So it adds nothing to the worth of water, which is for the cuts to say, and only the rows
that training left out join the two. Where none of those binds, the stage does what it would have done alone.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.model.program import SEA
from hydro.model.windows import Cutter, Window
from hydro.operate.rows import terms_at

HOURS = 24.0
"""The least length of a sequel: a day, in which load takes all its turns."""


def sequel_end(cutter: Cutter, edges: Ints, end: int, loose: Ints) -> int:
    """The first of the stages' `edges` that is far enough after `end`, and after all of the `loose` rows."""
    later = np.searchsorted(np.cumsum(cutter.model.builder.hours[end:]), HOURS)
    last = max(end + later, cutter.row_interval[loose].max())
    return int(edges[min(np.searchsorted(edges, last, side="right"), len(edges) - 1)])


def parted(cutter: Cutter, window: Window, edge: int, loose: Ints) -> Window:
    """The window in which all that follows the edge, but for the `loose` rows, takes what precedes it from `past`.

    The window's own arcs and rows count as following the edge.
    """
    problem, objective, side = window.problem, window.objective, window.problem.side
    assert side is not None
    own_arcs, own_rows = problem.shape[1] - len(window.arcs), len(side.lb) - len(window.rows)
    is_early = np.pad(cutter.arc_interval[window.arcs] < edge, (0, own_arcs))
    planned = np.pad(window.past[0, window.arcs], (0, own_arcs)) * is_early

    crosses = is_early & (cutter.node_interval[window.nodes] >= edge)[problem.heads]
    supply = problem.supply + np.bincount(problem.heads, planned * crosses, len(window.nodes))
    supply[:, SEA] = -supply[:, SEA + 1 :].sum(axis=1)

    is_late = np.append((cutter.row_interval[window.rows] >= edge) & ~np.isin(window.rows, loose), [True] * own_rows)
    is_early_term = cutter.term_interval[window.terms] < edge
    on_arcs, of_arcs = _without(side.A, is_late.astype(bool), is_early, planned)
    on_terms, of_terms = _without(objective.side, is_late.astype(bool), is_early_term, terms_at(window, planned))
    side = solver.Side(on_arcs, side.lb - of_arcs - of_terms, side.ub - of_arcs - of_terms)

    is_held = np.append(is_early, False)[objective.flows] & ~is_early_term[:, None, None]
    known = (np.append(planned, 0.0)[objective.flows] * is_held).sum(axis=2)
    heads = np.where(crosses, SEA, problem.heads)
    return replace(
        window,
        problem=solver.Problem(problem.tails, heads, supply, problem.lower, problem.upper, problem.mutual, side),
        objective=replace(
            objective,
            flows=np.where(is_held, -1, objective.flows),
            evaluate=lambda arguments: objective.evaluate(arguments + known),
            side=on_terms,
        ),
    )


def _without(matrix: sparse.sparray, rows: Flags, columns: Flags, values: Floats) -> tuple[sparse.coo_array, Floats]:
    """The matrix less its entries in both those rows and those columns, and what they come to at the values."""
    whole = sparse.coo_array(matrix)
    out = rows[whole.row] & columns[whole.col]
    rest = sparse.coo_array((whole.data[~out], (whole.row[~out], whole.col[~out])), shape=whole.shape)
    return rest, np.bincount(whole.row[out], (whole.data * values[whole.col])[out], len(rows)).astype(float)
