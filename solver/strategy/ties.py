"""The face of equally good flows around an optimum, over which a second objective can choose."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.basis.spanning import choose_forest
from solver.form.standard_form import linear_rows
from solver.partitioning.engine import Partitioning
from solver.partitioning.optimality import relative_slopes
from solver.problem import Problem, Side
from solver.sqp.local_model import LocalModel
from solver.terms import Terms, evaluate_terms, term_arguments


@dataclass(frozen=True, eq=False)
class Face:
    """A problem of one commodity over the flows that are free to move, which are at `loose` in x.ravel()."""

    loose: Ints
    problem: Problem
    objective: Terms | Floats


def optimal_face(model: LocalModel, engine: Partitioning, costs: Floats) -> Face | None:
    """Fix each row with a dual, and each variable with a reduced cost or on which a term of the Lagrangian depends.

    In what is left the Lagrangian is constant, so the objective and the duals stay as they are. Returns None if that
    leaves the costs nothing to choose.
    """
    form = model.form
    net = model.form.net
    basis = engine.work.basis
    floor = float(engine.work.settings.gradient_floor)
    tolerance = engine.monitor.options.tolerance
    size = len(form.unit)
    pinned = (np.abs(relative_slopes(basis, model.cost.linear, floor)) > tolerance) | (model.quadratic != 0)
    duals = np.where(np.abs(basis.dual) > tolerance * floor, basis.dual, 0.0)
    x = form.flows(basis.x)
    _, gradients, hessians = evaluate_terms(model.terms, x)
    matters = (gradients != 0) | hessians.any(axis=2)
    in_priced_terms = model.terms.flows[matters & model.priced_terms(duals, tolerance)[:, None]]
    pinned[in_priced_terms[in_priced_terms >= 0]] = True
    is_loose = (~pinned & (net.lower < net.upper))[:size]
    arcs = np.flatnonzero(is_loose & (net.tail != net.head)[:size])
    costly = is_loose & (costs.ravel() != 0)
    only_arcs = np.count_nonzero(costly[arcs]) == np.count_nonzero(costly)
    if not costly.any() or (only_arcs and (choose_forest(net, arcs) < size).sum() == len(arcs)):
        return None
    slacks = slice(net.first_slack, None)
    below, above = (np.where(duals != 0, 0.0, bound[slacks] - basis.x[slacks]) for bound in (net.lower, net.upper))
    leeway = np.minimum(below, 0.0) * form.row_unit, np.maximum(above, 0.0) * form.row_unit
    return _restrict(model, x, is_loose, leeway, costs.ravel())


def _restrict(model: LocalModel, x: Floats, is_loose: Flags, leeway: tuple[Floats, Floats], costs: Floats) -> Face:
    """`leeway` is how far each row, the mutual capacities among them, may fall and rise from its value at x."""
    from scipy.sparse import coo_array

    form = model.form
    terms = model.terms
    loose = np.flatnonzero(is_loose)
    number = np.append(np.where(is_loose, np.cumsum(is_loose) - 1, -1), -1)
    nodes, ends = np.unique(np.concatenate([form.net.tail[loose], form.net.head[loose]]), return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    supply = np.bincount(tails, x[loose], len(nodes)) - np.bincount(heads, x[loose], len(nodes))

    row, column, value = linear_rows(form.problem, form.mutual_arcs)[:3]
    kept = is_loose[column]
    row, column, value = row[kept], number[column[kept]], value[kept]
    is_live = number[terms.flows].max(axis=(1, 2)) >= 0
    shares = terms.side if terms.side is not None else coo_array((0, len(is_live)))
    share_row, term, share = (part[is_live[shares.col]] for part in (shares.row, shares.col, shares.data))
    rows, renumbered = np.unique(np.concatenate([row, share_row]), return_inverse=True)
    matrix = coo_array((value, (renumbered[: len(row)], column)), shape=(len(rows), len(loose)))
    activity = matrix @ x[loose]
    objective: Terms | Floats = costs[loose]
    if len(term):
        places = (renumbered[len(row) :], (np.cumsum(is_live) - 1)[term])
        side = coo_array((share, places), shape=(len(rows), int(is_live.sum())))
        activity = activity + side @ evaluate_terms(terms, x)[0][is_live]
        objective = _live_terms(terms, np.where(is_loose, 0.0, x), number, is_live, costs[loose], side)
    bounds = form.problem.lower.ravel()[loose], form.problem.upper.ravel()[loose]
    rules = Side(matrix, activity + leeway[0][rows], activity + leeway[1][rows])
    return Face(loose, Problem(tails, heads, supply, *bounds, side=rules), objective)


def _live_terms(terms: Terms, fixed: Floats, number: Ints, is_live: Flags, linear: Floats, side: object) -> Terms:
    """The terms that hold a loose flow, with the fixed flows as constants."""
    constants = term_arguments(terms, fixed)
    live = np.flatnonzero(is_live)

    def evaluate(arguments: Floats) -> tuple[Floats, Floats, Floats]:
        whole = constants.copy()
        whole[live] += arguments
        values, gradients, hessians = terms.evaluate(whole)
        return values[live], gradients[live], hessians[live]

    coupled = None if terms.coupled is None else terms.coupled[live]
    return Terms(number[terms.flows[live]], evaluate, 0.0, linear, 0.0, side, coupled)
