"""The state of the Newton steps. Vectors have one place for each superbasic variable."""

import numpy as np

from solver.arrays import Flags, Floats, Ints, unset
from solver.compiled import Record, Struct


class FactorInfo(Record):
    factored: bool  # whether R is up to date
    wasted: float  # Hessian products that would have been saved with R while there is none, or without it
    sparse_address: int  # of the C function that preconditions while there is no R, or 0


class NewtonInfo(Record):
    quasi_newton: bool  # as against truncated Newton
    latest_step: float  # as a share of the direction
    short_steps: int  # in a row
    next_split: int  # the count of Newton steps at which to look for independent sets again


class ConjugateGradients(Struct):
    residual: Floats
    preconditioned: Floats  # the residual, divided by the preconditioner
    search: Floats
    product: Floats  # Z'HZ search


class ReducedHessian(Struct):
    """The upper triangle R, with R'R near Z'HZ."""

    factor: Floats
    border: Floats  # the column that is being added to R'R
    rank_one: Floats  # u, in the update R + u v'
    info: FactorInfo


class IndependentSets(Struct):
    """These arrays are over all variables."""

    leader: Ints  # a forest for union and find
    first: Ints  # the variable with which each set's chain starts
    sibling: Ints  # the next in the chain, or -1


class Subspace(Struct):
    gradient: Floats  # the reduced gradient Z'g
    move: Floats  # the direction
    projected_move: Floats  # a multiple of it, cut back to the bounds
    held: Flags  # quasi-active: near a bound, and pushed towards it
    taken: Floats  # what the latest step added to x
    gradient_change: Floats  # and to the reduced gradient
    pivot_row: Floats  # the row of Z of a variable that leaves the basis
    blockers: Ints  # the variables that the latest step took to a bound
    cg: ConjugateGradients
    hessian: ReducedHessian
    sets: IndependentSets
    info: NewtonInfo


def new_subspace(variables: int, order: int) -> Subspace:
    """R has room for `order` superbasic variables."""
    gradient, move, projected_move, taken, gradient_change, pivot_row, border, rank_one = unset(8, variables)
    return Subspace(
        gradient,
        move,
        projected_move,
        np.zeros(variables, np.bool_),
        taken,
        gradient_change,
        pivot_row,
        np.empty(2 * variables, np.int64),  # a variable may be listed as blocking its set, and again as having landed
        ConjugateGradients(*unset(4, variables)),
        ReducedHessian(np.empty((order, order)), border, rank_one, FactorInfo()),
        IndependentSets(*unset(3, variables, np.int64)),
        NewtonInfo(),
    )
