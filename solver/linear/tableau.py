"""What the dual and primal simplex methods read and write. All of it is scaled, and outlives a solve."""

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.basis.inverse_rows import InverseRow, new_inverse_row
from solver.basis.partition import AT_LOWER, AT_UPPER, Basis
from solver.compiled import Record, Struct, inlined
from solver.sparse import Sparse, Vector, new_vector

DUAL, PRIMAL = range(2)

DORMANT = -1


class Tolerances(Record):
    feasibility: float  # the basis may use more, where flows are so large that they round by more
    rounding: float  # the largest breach that may be only rounding error
    optimality: float  # of a reduced cost, as a share of the terms in it
    least_cost: float  # a small but not unusual cost
    floor: float  # smaller terms count as this much: `least_cost`, or more where large duals leave rounding error


class Control(Record):
    """What the loop does next."""

    outcome: int
    method: int
    stale_factors: bool
    stale_duals: bool  # the reduced costs were updated, not computed; or costs or bounds have changed
    review_due: bool
    is_reviewed: bool  # no step has been taken since
    is_shifted: bool  # the working costs differ from the true ones
    has_incidence: bool
    eta_work: int  # entries of updates that solves have passed through since the last reinversion


class Stalling(Record):
    """Signs that this solve is getting nowhere."""

    degenerate_run: int  # null steps in a row
    degenerate_unperturbed: int  # null steps of the dual method since the costs were last perturbed
    setbacks: int  # changes of method, repairs of the basis, and steps that rounding error undid


class Counts(Record):
    """Of this solve. Each is reported in the statistics, under its name."""

    iterations: int
    pivots: int
    degenerate: int
    bound_flips: int
    reinversions: int
    largest_q: int


class WatchClock(Record):
    solves: int
    woken: int  # rows, in this solve


class Watch(Struct):
    """The rows that pivots keep up to date. The others are dormant: `net.columns` leaves them out."""

    last_needed: Ints  # for each row, the latest solve that woke it or ended with it active; or DORMANT
    violated: Ints  # scratch
    clock: WatchClock


class Extent(Record):
    dense: int


class PivotRow(Struct):
    """How fast the leaving variable moves towards its bound as each variable rises.

    The rates overwrite `inverse.net_cost`. They stand in its first `extent.dense` places, and in its support.
    """

    inverse: InverseRow
    incidence: Sparse  # the arcs at each node, with -1 where they leave it and +1 where they enter
    extent: Extent


class Tableau(Struct):
    basis: Basis
    unit: Floats  # of each flow, in the caller's units
    row_unit: Floats
    cost: Floats
    working_cost: Floats  # perturbed against stalling, and shifted to make the basis dual feasible
    reduced: Floats  # of the working costs; that of a basic variable is right only just after a review
    sense: Floats  # +1 for a variable on its lower bound, -1 on its upper, and otherwise 0
    row_weight: Floats  # of a basic variable: the squared length of its row of the inverse
    column_weight: Floats  # of a nonbasic variable: Devex's estimate of the squared length of its edge
    infeasible: Vector  # its support holds every watched variable that is outside its bounds, and maybe others
    row: PivotRow
    edge: Vector  # of the entering variable
    overlaps: Vector  # of each row of the inverse with the leaving variable's
    flips: Vector  # the move that flipping bounds makes
    candidates: Ints  # of the dual ratio test, with their ratios
    ratios: Floats
    watch: Watch
    tolerances: Tolerances
    control: Control
    stalling: Stalling
    counts: Counts


def new_tableau(basis: Basis) -> Tableau:
    net = basis.net
    size = len(basis.x)
    rows = len(net.rhs)
    incidence = Sparse(integers(len(net.supply) + 1), np.empty(2 * net.flows, np.int64), np.empty(2 * net.flows))
    return Tableau(
        basis=basis,
        unit=np.empty(net.flows),
        row_unit=np.ones(rows),
        cost=np.zeros(size),
        working_cost=np.zeros(size),
        reduced=np.zeros(size),
        sense=np.zeros(size),
        row_weight=np.zeros(size),
        column_weight=np.empty(size),
        infeasible=new_vector(size),
        row=PivotRow(new_inverse_row(net), incidence, Extent()),
        edge=new_vector(size),
        overlaps=new_vector(size),
        flips=new_vector(size),
        candidates=np.empty(size, np.int64),
        ratios=np.empty(size),
        watch=Watch(integers(rows, DORMANT), np.empty(rows, np.int64), WatchClock()),
        tolerances=Tolerances(),
        control=Control(stale_factors=True),
        stalling=Stalling(),
        counts=Counts(),
    )


@inlined
def set_state(tableau: Tableau, variable: int, state: int) -> None:
    tableau.basis.state[variable] = state
    tableau.sense[variable] = 1.0 if state == AT_LOWER else -1.0 if state == AT_UPPER else 0.0


@inlined
def count_step(tableau: Tableau, degenerate: bool) -> None:
    tableau.counts.iterations += 1
    tableau.counts.degenerate += degenerate
    tableau.stalling.degenerate_run = tableau.stalling.degenerate_run + 1 if degenerate else 0
    tableau.control.is_reviewed = False
    tableau.control.stale_duals = True
