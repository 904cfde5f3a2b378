"""Everything that the iteration reads and writes, allocated once."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.basis.partition import Basis
from solver.compiled import Record, Struct, inlined
from solver.sparse import Vector, new_vector
from solver.state.cost import Cost
from solver.state.subspace import Subspace, new_subspace


class Settings(Record):
    """What the driver asks for."""

    tolerance: float  # of a reduced cost, as a share of the terms in it
    gradient_floor: float  # smaller terms count as this much
    feasibility: float
    quasi_newton_up_to: int  # superbasic variables; with more, the direction is truncated Newton
    projected: bool  # whether the line search is
    most_iterations: int
    nodes: int  # in each commodity
    hub: int  # the busiest of them


class Control(Record):
    """What the loop does next."""

    outcome: int
    phase: int  # 1 or 2, and 0 until the first refresh has told which
    infeasibilities: int
    stale: bool  # refresh before going on: reinvert, and recompute the basic variables and the gradient
    unsorted: bool  # and classify the variables outside the basis
    active_set_known: bool  # steps along edges no longer end on bounds, so Newton steps pay


class LastRefresh(Record):
    is_current: bool  # no step has been taken since
    iterations: int  # the counts then
    pivots: int
    swaps: int  # made for conditioning on the way to the next


class Stalling(Record):
    """Signs that the iteration is getting nowhere."""

    degenerate_run: int  # null steps in a row
    failures: int  # rounds in a row that took no step
    first_value: float  # of the objective in phase 2
    best_value: float
    best_at: int  # the count of iterations then
    first_slope: float  # the mean size of a general objective's gradient after the first Newton step


class Counts(Record):
    """Each is reported in the statistics, under its name."""

    iterations: int
    pivots: int
    breakpoints: int
    degenerate: int
    reinversions: int
    newton_steps: int
    projected_steps: int
    split_steps: int
    conjugate_gradients: int
    largest_q: int
    most_superbasics: int


class Scan(Record):
    next_arc: int  # where partial pricing goes on
    best_price: float  # the steepest reduced cost of the latest scan


class Pricing(Struct):
    candidates: Ints  # best first
    keys: Floats  # minus the slope of each, for a unit length of its edge
    edge_length: Floats  # of each variable's edge direction, when it was last computed
    scan: Scan


class Work(Struct):
    basis: Basis
    cost: Cost
    p: Vector  # the search direction
    aux: Vector  # a direction that is needed while p still is; no kernel expects it to survive another
    pricing: Pricing
    subspace: Subspace
    settings: Settings
    control: Control
    refreshed: LastRefresh
    stalling: Stalling
    counts: Counts


def new_work(basis: Basis, cost: Cost, settings: Settings, largest_factor: int) -> Work:
    size = len(basis.x)
    return Work(
        basis,
        cost,
        new_vector(size),
        new_vector(size),
        Pricing(np.empty(size, np.int64), np.empty(size), np.ones(size), Scan()),
        new_subspace(size, min(largest_factor, basis.net.flows + 1)),
        settings,
        Control(),
        LastRefresh(),
        Stalling(),
        Counts(),
    )


@inlined
def count_step(work: Work, distance: float) -> None:
    degenerate = distance <= work.basis.sizes.feasibility
    work.counts.iterations += 1
    work.counts.degenerate += degenerate
    work.stalling.degenerate_run = work.stalling.degenerate_run + 1 if degenerate else 0
    work.refreshed.is_current = False
