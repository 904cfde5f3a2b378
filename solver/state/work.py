"""Everything that the iteration reads and writes, allocated once."""

import numpy as np

from solver.arrays import Flags, Floats, Ints, Record, record
from solver.basis.partition import Basis
from solver.compiled import Struct, inlined
from solver.sparse import Sparse, Vector, new_vector

LINEAR, QUADRATIC, GENERAL = range(3)
"""Kinds of objective."""

RUNNING, OPTIMAL, INFEASIBLE, UNBOUNDED, STALLED, NEEDS_MEMORY, CALL_FAILED, NOT_FINITE = range(8)
"""Outcomes of the iteration."""


class Cost(Struct):
    """linear' d + d' hessian d / 2 with d = x - centre, or a general function that is called at `trial`.

    In phase 1, `gradient` is that of the sum of infeasibilities.
    """

    linear: Floats
    hessian: Sparse
    centre: Floats
    gradient: Floats
    trial: Floats
    trial_gradient: Floats
    product: Floats
    info: Record


class Subspace(Struct):
    """Vectors over the superbasic variables, and the upper triangle R with R'R near the reduced Hessian."""

    factor: Floats
    gradient: Floats
    move: Floats
    residual: Floats
    search: Floats
    product: Floats
    spare: Floats
    held: Flags
    info: Record


class Work(Struct):
    basis: Basis
    cost: Cost
    subspace: Subspace
    p: Vector
    part: Vector
    arcs: Ints  # scratch: candidates, or the columns of a reinversion
    keys: Floats
    length: Floats  # of each variable's edge direction, when it was last seen
    leader: Ints  # scratch for independent sets, or row counts
    sibling: Ints
    run: Record


def new_cost(linear: Floats, hessian: Sparse | None = None) -> Cost:
    size = len(linear)
    info = record(
        kind=int,
        address=int,
        exact_products=bool,
        value=float,
        trial_value=float,
        curvature=float,  # the latest p'Hp / p'p
        evaluations=int,
        products=int,
    )
    info.kind = LINEAR if hessian is None else QUADRATIC
    if hessian is None:
        hessian = Sparse(np.zeros(size + 1, np.int64), np.zeros(0, np.int64), np.zeros(0))
    centre, gradient, trial, trial_gradient, product = np.zeros((5, size))
    return Cost(linear, hessian, centre, gradient, trial, trial_gradient, product, info)


def new_work(basis: Basis, cost: Cost, largest_factor: int) -> Work:
    size = len(basis.x)
    order = min(largest_factor, basis.net.flows + 1)
    gradient, move, residual, search, product, spare, keys = np.empty((7, size))
    arcs, leader, sibling = np.empty((3, size), np.int64)
    info = record(factored=bool, debt=float, sparse_address=int)
    subspace = Subspace(
        np.empty((order, order)), gradient, move, residual, search, product, spare, np.zeros(size, np.bool_), info
    )
    run = record(
        # settings
        tolerance=float,
        floor=float,  # gradients smaller than this are measured against it
        feasibility=float,
        secants_up_to=int,  # superbasic variables; with more, the direction is truncated Newton
        projected=bool,
        most_iterations=int,
        nodes=int,  # in each commodity
        hub=int,  # the busiest of them
        # state
        outcome=int,
        phase=int,
        stale=bool,  # reinvert before going on
        unsorted=bool,  # and classify the variables outside the basis
        fresh=bool,  # nothing has changed since the last reinversion
        refreshed_at=int,  # the counts of iterations and pivots then
        refreshed_pivots=int,
        settled=bool,  # single arcs no longer end on bounds, so Newton steps pay
        quasi_newton=bool,
        short_steps=int,  # Newton steps in a row that fell far short
        latest_step=float,
        first_slope=float,
        first_value=float,
        best_value=float,
        best_at=int,
        infeasibilities=int,
        best_price=float,
        next_price=int,
        degenerate_run=int,
        failures=int,
        swaps=int,  # made for conditioning since the last full refresh
        next_split=int,
        # counts
        iterations=int,
        pivots=int,
        breakpoints=int,
        degenerate=int,
        newton_steps=int,
        projected_steps=int,
        split_steps=int,
        conjugate_gradients=int,
        reinversions=int,
        largest_q=int,
        most_superbasics=int,
    )
    return Work(
        basis, cost, subspace, new_vector(size), new_vector(size), arcs, keys, np.ones(size), leader, sibling, run
    )


@inlined
def count_step(work: Work, distance: float) -> None:
    run = work.run
    degenerate = distance <= work.basis.sizes.feasibility
    run.iterations += 1
    run.degenerate += degenerate
    run.degenerate_run = run.degenerate_run + 1 if degenerate else 0
    run.fresh = False
