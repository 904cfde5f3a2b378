"""What the dual and primal simplex methods read and write. All of it is scaled, and outlives a solve."""

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.basis.inverse_rows import InverseRow, new_inverse_row
from solver.basis.partition import AT_LOWER, AT_UPPER, Basis
from solver.compiled import Record, Struct, inlined
from solver.linear.pivoting.basics import Basics, new_basics
from solver.linear.pivoting.joint_solve import JointSolve, new_joint_solve
from solver.sparse import Sparse, Vector, new_vector
from solver.state.outcomes import RUNNING

DUAL, PRIMAL = range(2)

DORMANT = -1

MOST_SETBACKS = 40
"""A sound solve has two or three."""

MOST_IDLE_REVIEWS = 50
"""Without a step between them. A sound solve has a handful: for fresh factors, for flips and for the true costs."""

MOST_NULL_STEPS, NULL_STEPS_PER_VARIABLE = 1000, 2
"""In a row. After so many the general method takes over, which ends with Bland's rule."""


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
    has_basis: bool  # a start has been made in full
    stale_factors: bool
    stale_duals: bool  # the reduced costs were updated, not computed; or costs or bounds have changed
    review_due: bool
    is_reviewed: bool  # no step has been taken since
    is_shifted: bool  # the working costs differ from the true ones
    has_guessed_duals: bool  # `reduced` holds those of a point near the optimum
    has_incidence: bool
    eta_work: int  # entries of updates that solves have passed through since the last reinversion


class Stalling(Record):
    """Signs that this solve is getting nowhere."""

    degenerate_run: int  # null steps in a row
    degenerate_unperturbed: int  # null steps of the dual method since the costs were last perturbed
    idle_reviews: int  # since the last step
    idle_tries: int  # choices of a variable since then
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
    row: InverseRow  # the leaving variable's; its net costs become the pivot row
    incidence: Sparse  # the arcs at each node, with -1 where they leave it and +1 where they enter
    attractive: Vector  # its support holds every variable that the primal method might let enter, and maybe others
    edge: Vector  # of the primal method's entering variable
    basics: Basics
    joint: JointSolve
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
    basics = new_basics(net)
    return Tableau(
        basis=basis,
        unit=np.empty(net.flows),
        row_unit=np.ones(rows),
        cost=np.zeros(size),
        working_cost=np.zeros(size),
        reduced=np.zeros(size),
        sense=np.zeros(size),
        row_weight=np.ones(size),
        column_weight=np.empty(size),
        row=new_inverse_row(net),
        incidence=incidence,
        attractive=new_vector(size),
        edge=new_vector(size),
        basics=basics,
        joint=new_joint_solve(basis, basics),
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
    tableau.stalling.idle_reviews = tableau.stalling.idle_tries = 0
    tableau.control.is_reviewed = False
    tableau.control.stale_duals = True


@inlined
def is_stalled(tableau: Tableau) -> bool:
    most_null_steps = MOST_NULL_STEPS + NULL_STEPS_PER_VARIABLE * len(tableau.cost)
    stalling = tableau.stalling
    is_idle = stalling.idle_reviews > MOST_IDLE_REVIEWS or stalling.idle_tries > most_null_steps
    return is_idle or stalling.setbacks > MOST_SETBACKS or stalling.degenerate_run > most_null_steps


@inlined
def may_step(tableau: Tableau, until: int) -> bool:
    tableau.stalling.idle_tries += 1
    is_due = tableau.control.outcome == RUNNING and not tableau.control.review_due
    return is_due and tableau.counts.iterations < until and not is_stalled(tableau)
