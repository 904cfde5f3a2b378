"""The face of equally good flows around an optimum, over which a second objective can choose."""

import numpy as np

from solver.arrays import Floats
from solver.basis.spanning import choose_forest
from solver.local_model import LocalModel
from solver.optimality import relative_slopes
from solver.partitioning import Partitioning
from solver.problem import Problem, Side
from solver.standard_form import linear_rows


def optimal_face(model: LocalModel, engine: Partitioning, tolerance: float) -> Problem | None:
    """The problem with every variable fixed that has a reduced cost, or curvature in the Lagrangian.

    In the others the Lagrangian is constant, so the objective and the duals stay as they are. Returns None if those
    close no cycle in the network.
    """
    form, net, basis, problem = model.form, model.form.net, engine.work.basis, model.form.problem
    floor, size = float(engine.work.run.floor), len(form.unit)
    pinned = (np.abs(relative_slopes(basis, model.cost.linear, floor)) > tolerance) | (model.quadratic != 0)
    duals = np.where(np.abs(basis.dual) > tolerance * floor, basis.dual, 0.0)
    in_priced_terms = model.terms.flows[model.multipliers(duals) != 0]
    pinned[in_priced_terms[in_priced_terms >= 0]] = True
    loose = np.flatnonzero((~pinned & (net.lower < net.upper) & (net.tail != net.head))[:size])
    if not len(loose) or (choose_forest(net, loose) < size).sum() == len(loose):
        return None

    x, rows = form.flows(basis.x).reshape(problem.shape), slice(net.first_slack, None)
    held = pinned[:size].reshape(problem.shape)
    lower, upper = np.where(held, x, problem.lower), np.where(held, x, problem.upper)
    least, most = (np.where(duals != 0, basis.x[rows], bound[rows]) * form.row_unit for bound in (net.lower, net.upper))
    return Problem(problem.tails, problem.heads, problem.supply, lower, upper, side=_all_rows(model, least, most))


def _all_rows(model: LocalModel, least: Floats, most: Floats) -> Side:
    """The side rows and then the mutual capacities, which as side rows can be held at their values."""
    from scipy.sparse import coo_array

    form = model.form
    row, column, value = linear_rows(form.problem, form.mutual_arcs)[:3]
    return Side(coo_array((value, (row, column)), shape=(len(least), len(form.unit))), least, most)
