"""The KKT system of the barrier method, over the variables that can move."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Floats, Ints, Places, integers
from solver.compiled import Record, Struct, entry, inlined, kernel
from solver.form.network import Network
from solver.form.standard_form import StandardForm
from solver.ldl.analysis import Ordering
from solver.ldl.factors import Factors, new_factors, solve
from solver.ldl.inertia import excuse_paired_pivots, withdraw_excuses
from solver.ldl.numeric import factorise
from solver.ldl.ordering import elimination_order
from solver.ldl.pattern import analyse
from solver.sparse import Sparse, entries_of, fill
from solver.sqp.local_model import LocalModel

REGULARISATION = 1e-7
"""Added to both blocks of the diagonal. With much less, rounding error decides the signs of pivots."""

WIDE = 10.0
LEAST_SHARE = 1e-3
"""A variable whose range is more than so many typical flows gets less in proportion, down to this share."""

LATE_SHARE = 0.01
"""Near a solution the multipliers hardly move, so this share of a typical one is taken as the price. Less of the
regularisation then falls on the variables, which it would hold back where the cost is nearly flat.
"""

FROZEN = 1e20
"""A curvature that keeps a variable still."""


class KKTInfo(Record):
    damping: float  # the share of each row sum of |H| that is added to its diagonal; 1 makes H convex
    factorisations: int
    met_negative_curvature: bool


class KKTSystem(Struct):
    """[[H + diagonal, C'], [C, 0]], where C has the node equations and then the rows.

    The hub of each commodity is left out: its equation follows from the others and would fill the factors.
    Entry k goes to slot[k] in the factors. The diagonal comes first, then from part[0] on the entries source[k] of H,
    from part[1] on those of the rows, and from part[2] on those of the nodes, whose source is their value plus 1.
    """

    net: Network
    hessian: Sparse
    free: Ints
    nodes: Ints
    unknown: Ints  # the number of each variable in the system, or -1
    regularisation: Floats  # of each unknown variable, for a price of 1
    own_damping: Floats  # what each has besides the damping of all
    part: Ints
    source: Places
    slot: Places
    factors: Factors
    info: KKTInfo

    def undamp(self) -> None:
        self.info.damping = 0.0
        self.own_damping[:] = 0.0

    def duals(self, y: Floats) -> tuple[Floats, Floats]:
        """The potentials and the row duals among the multipliers of the equations."""
        potential = np.zeros(len(self.net.supply))
        potential[self.nodes] = y[: len(self.nodes)]
        return potential, y[len(self.nodes) :]


def new_system(
    model: LocalModel,
    known: Ordering | None = None,
    most_operations: float = np.inf,
    check: Callable[[], None] = lambda: None,
) -> KKTSystem | None:
    """None if a factorisation would take more than `most_operations`. `check` is called now and then, and may raise."""
    form = model.form
    net = form.net
    hessian = model.cost.hessian
    free = (net.lower < net.upper).nonzero()[0]
    nodes = (np.arange(len(net.supply) - 1) % max(form.problem.supply.shape[-1], 1) != form.hub).nonzero()[0]
    size = len(free) + len(nodes) + len(net.rhs)
    unknown = integers(len(net.tail), -1)
    unknown[free] = np.arange(len(free))
    equation = integers(len(net.supply), -1)
    equation[nodes] = np.arange(len(free), len(free) + len(nodes))
    part = integers(4)
    entries = np.empty((3, size + len(hessian.at) + len(net.rows.at) + 2 * len(free)), np.int64)
    _list_entries(net, hessian, unknown, equation, size, entries, part)
    first, second, source = entries[:, : part[3]]
    if known is not None and known.suits(size, len(first)):
        pattern, slot = known.analyse(first, second)
    elif (order := elimination_order(first, second, size, most_operations, check)) is not None:
        pattern, slot = analyse(first, second, order)
    else:
        return None
    return KKTSystem(
        net,
        hessian,
        free,
        nodes,
        unknown,
        _regularisation(form, free),
        np.zeros(len(free)),
        part,
        source.astype(np.uint32),
        slot,
        new_factors(pattern),
        KKTInfo(),
    )


def _regularisation(form: StandardForm, free: Ints) -> Floats:
    """A lake may have to move by thousands of typical flows on a tiny slope. Held back like the rest, it would fall
    behind the central path while mu falls, and then have to crawl along the bounds.
    """
    span = (form.net.upper - form.net.lower)[free]
    return REGULARISATION * np.where(span <= form.reach, np.minimum(np.maximum(WIDE / span, LEAST_SHARE), 1.0), 1.0)


@entry
def _list_entries(
    net: Network, hessian: Sparse, unknown: Ints, equation: Ints, size: int, entries: Ints, part: Ints
) -> None:
    count = 0
    for j in range(size):
        count = _list(entries, count, j, j, 0)
    part[0] = count
    for arc in range(len(unknown)):
        for k in range(hessian.start[arc], hessian.start[arc + 1]):
            if hessian.at[k] <= arc:
                count = _list(entries, count, unknown[arc], unknown[hessian.at[k]], k)
    part[1] = count
    for row in range(len(net.rhs)):
        for k in range(net.rows.start[row], net.rows.start[row + 1]):
            count = _list(entries, count, size - len(net.rhs) + row, unknown[net.rows.at[k]], k)
    part[2] = count
    for arc in range(len(unknown)):
        if net.tail[arc] != net.head[arc]:
            count = _list(entries, count, equation[net.tail[arc]], unknown[arc], 2)
            count = _list(entries, count, equation[net.head[arc]], unknown[arc], 0)
    part[3] = count


@inlined
def _list(entries: Ints, count: int, first: int, second: int, source: int) -> int:
    if first < 0 or second < 0:
        return count
    entries[0, count] = first
    entries[1, count] = second
    entries[2, count] = source
    return count + 1


@entry
def refactorise(system: KKTSystem, diagonal: Floats, price: float, curvature: float) -> bool:
    """Factorise with `curvature` times H. `price` is a typical multiplier, to which the regularisation is scaled.

    Returns whether the inertia was that of a minimum. If not, H is made convex where its pivots show that it is not,
    and the rest of the step stays as it is.
    """
    if _has_right_inertia(system, diagonal, price, curvature, False):
        return True
    system.info.met_negative_curvature = True
    _set_least_pivots(system.factors, diagonal, price)
    excuse_paired_pivots(system.factors)
    for attempt in range(3):
        if _has_right_inertia(system, diagonal, price, curvature, True):
            break
        withdraw_excuses(system.factors, attempt > 0)
    return False


@kernel
def _has_right_inertia(system: KKTSystem, diagonal: Floats, price: float, curvature: float, convexify: bool) -> bool:
    _load(system, diagonal, price, curvature)
    system.info.factorisations += 1
    return factorise(system.factors, convexify) == len(system.factors.inverse) - len(diagonal)


@kernel
def _set_least_pivots(factors: Factors, diagonal: Floats, price: float) -> None:
    """Half of what each would be if there were no H, and the whole regularisation."""
    for j, unknown in enumerate(factors.pattern.order):
        factors.least[j] = (diagonal[unknown] + REGULARISATION * price) / 2 if unknown < len(diagonal) else 0.0


@kernel
def _load(system: KKTSystem, diagonal: Floats, price: float, curvature: float) -> None:
    value = system.factors.value
    slot = system.slot
    source = system.source
    part = system.part
    fill(value, 0.0)
    for j in range(len(diagonal)):
        value[slot[j]] = diagonal[j] + system.regularisation[j] * price
    for k in range(np.uint64(len(diagonal)), np.uint64(part[0])):
        value[slot[k]] = -REGULARISATION / price
    for k in range(np.uint64(part[0]), np.uint64(part[1])):
        value[slot[k]] += curvature * system.hessian.value[source[k]]
    for k in range(np.uint64(part[1]), np.uint64(part[2])):
        value[slot[k]] = system.net.rows.value[source[k]]
    for k in range(np.uint64(part[2]), np.uint64(part[3])):
        value[slot[k]] = source[k] - 1.0
    if system.info.met_negative_curvature:
        _damp(system, curvature)


@inlined
def _damp(system: KKTSystem, curvature: float) -> None:
    hessian = system.hessian
    for j, arc in enumerate(system.free):
        share = curvature * (system.info.damping + system.own_damping[j])
        if share > 0.0:
            for k in entries_of(hessian, arc):
                system.factors.value[system.slot[j]] += share * abs(hessian.value[k])


@entry
def solve_system(system: KKTSystem, vector: Floats) -> None:
    """(force, -residual) becomes (dx, -dy), with (H + diagonal) dx - C' dy = force and C dx = -residual."""
    solve(system.factors, vector)
