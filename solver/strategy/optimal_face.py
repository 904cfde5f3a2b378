"""Which flows can move away from an optimum at no cost.

Fix each row with a dual, each variable with a reduced cost, and each in which the Lagrangian is not linear. In what is
left the Lagrangian is constant, so the objective and the duals stay as they are.
"""

import numpy as np

from solver.arrays import Codes, Flags, Floats, Ints, integers
from solver.basis.partition import BASIC
from solver.basis.spanning import find
from solver.compiled import Struct, entry, inlined, kernel
from solver.form.network import Network
from solver.partitioning.engine import Partitioning
from solver.partitioning.optimality import relative_slopes
from solver.sqp.local_model import LocalModel, Point
from solver.terms import evaluate_terms

NO_SLOPE = 1e-9
"""Rows are scaled to about 1. A smaller entry does not hold its variable."""

SAME_SLOPE = 1e-12
"""Two derivatives of a term that differ by less than this share differ by rounding."""


def loose_variables(model: LocalModel, engine: Partitioning, point: Point, concerned: Flags) -> Flags | None:
    """Over all variables, slacks too; None if no `concerned` flow is among them. `point` is the engine's optimum."""
    form = model.form
    net = form.net
    basis = engine.work.basis
    floor = engine.work.settings.gradient_floor
    tolerance = engine.monitor.options.tolerance
    duals = np.where(np.abs(basis.dual) > tolerance * floor, basis.dual, 0.0)
    loose = np.abs(relative_slopes(basis, model.cost.linear, floor)) <= tolerance
    loose[net.first_slack :] = duals == 0
    loose[form.elastic] = False
    loose &= (net.lower < net.upper) & (model.quadratic == 0)
    priced = np.flatnonzero(model.priced_terms(duals, tolerance))
    sloped = np.zeros(len(loose), np.bool_)
    _fix_curved(model.terms.flows, priced, point.gradients, point.hessians, loose, sloped, np.empty_like(loose))
    _narrow(model, basis.state, loose, concerned)
    if (loose & sloped).any():
        _fix_those_that_bend(model, point, priced, loose)
        _narrow(model, basis.state, loose, concerned)
    return loose if loose.any() else None


@entry
def _fix_curved(
    flows: Ints, priced: Ints, gradients: Floats, hessians: Floats, loose: Flags, sloped: Flags, before: Flags
) -> None:
    """Fix the loose flows that a second derivative of a priced term joins, and mark those in which one has a slope."""
    for flow in range(len(loose)):
        before[flow] = loose[flow]
    for term in priced:
        for a in range(flows.shape[1]):
            curved = False
            for b in range(flows.shape[1]):
                curved |= hessians[term, a, b] != 0.0 and _any_marked(flows[term, b], before)
            for flow in flows[term, a]:
                if flow >= 0:
                    loose[flow] &= not curved
                    sloped[flow] |= gradients[term, a] != 0.0


@inlined
def _any_marked(flows: Ints, marked: Flags) -> bool:
    found = False
    for flow in flows:
        found |= flow >= 0 and marked[flow]
    return found


def _fix_those_that_bend(model: LocalModel, point: Point, priced: Ints, loose: Flags) -> None:
    """A term that is linear here may bend further on, as a curve of pieces does. Its slopes at the bounds tell."""
    form = model.form
    slopes = point.gradients[priced]
    bends = np.zeros(slopes.shape, np.bool_)
    for far in (-form.reach, form.reach):
        with np.errstate(all="ignore"):
            there = evaluate_terms(model.terms, form.flows(point.x + far * loose))[1][priced]
            bends |= ~(np.abs(there - slopes) <= SAME_SLOPE * np.abs(slopes))
    flows = model.terms.flows[priced][bends]
    loose[flows[flows >= 0]] = False


class _Incidence(Struct):
    """Equations are numbered nodes first, and then rows."""

    net: Network
    loose: Flags
    count: Ints  # of the loose variables in each equation
    total: Ints  # the sum of their numbers, which names the last one
    queue: Ints  # the equations that have come down to one


def _narrow(model: LocalModel, state: Codes, loose: Flags, concerned: Flags) -> None:
    """Fix the variables that cannot move after all, and those whose moves concern nobody."""
    net = model.form.net
    equations = len(net.supply) + len(net.rhs)
    _peel(_Incidence(net, loose, *np.zeros((3, equations), np.int64)))
    nodes = max(model.form.problem.supply.shape[-1], 1)
    _keep_live_parts(net, nodes, model.form.hub, state, concerned, loose, np.arange(len(loose)), integers(len(loose)))


@entry
def _peel(incidence: _Incidence) -> None:
    """An equation with one loose variable fixes it, which may leave another equation with one."""
    net = incidence.net
    for arc in range(len(incidence.loose)):
        if incidence.loose[arc]:
            _tally(incidence, arc, 1, 0)
    queued = 0
    for equation in range(len(incidence.count)):
        if incidence.count[equation] == 1:
            incidence.queue[queued] = equation
            queued += 1
    while queued > 0:
        queued -= 1
        equation = incidence.queue[queued]
        arc = incidence.total[equation]
        if incidence.count[equation] == 1 and _holds(net, equation - len(net.supply), arc):
            incidence.loose[arc] = False
            queued = _tally(incidence, arc, -1, queued)


@inlined
def _holds(net: Network, row: int, arc: int) -> bool:
    """Whether an equation has a slope in a variable. That of a node, whose `row` is negative, always has."""
    for k in range(net.columns.start[arc], net.columns.start[arc + 1]):
        if net.columns.at[k] == row:
            return abs(net.columns.value[k]) > NO_SLOPE
    return True


@kernel
def _tally(incidence: _Incidence, arc: int, change: int, queued: int) -> int:
    """Count a variable into its equations or out of them. Returns the new length of the queue."""
    net = incidence.net
    if net.tail[arc] != net.head[arc]:
        queued = _tally_one(incidence, net.tail[arc], arc, change, queued)
        queued = _tally_one(incidence, net.head[arc], arc, change, queued)
    for k in range(net.columns.start[arc], net.columns.start[arc + 1]):
        queued = _tally_one(incidence, len(net.supply) + net.columns.at[k], arc, change, queued)
    return queued


@inlined
def _tally_one(incidence: _Incidence, equation: int, arc: int, change: int, queued: int) -> int:
    incidence.count[equation] += change
    incidence.total[equation] += change * arc
    if change > 0 or incidence.count[equation] != 1:
        return queued
    incidence.queue[queued] = equation
    return queued + 1


MOVES, CONCERNS = 1, 2


@entry
def _keep_live_parts(
    net: Network, nodes: int, hub: int, state: Codes, concerned: Flags, loose: Flags, leader: Ints, marks: Ints
) -> None:
    """Split the loose variables into parts that share no equation, and keep those that can move a concerned flow.

    Basic columns are independent, so a part of basic variables alone is a point. A node stands in the sets by its
    artificial arc and a row by its slack. A hub joins nothing, since its equation follows from the others.
    """
    for arc in range(len(loose)):
        if loose[arc]:
            for node in (net.tail[arc], net.head[arc]):
                if net.tail[arc] != net.head[arc] and node % nodes != hub:
                    leader[find(leader, net.flows + node)] = find(leader, arc)
            for k in range(net.columns.start[arc], net.columns.start[arc + 1]):
                leader[find(leader, net.first_slack + net.columns.at[k])] = find(leader, arc)
    for arc in range(len(loose)):
        if loose[arc]:
            marks[find(leader, arc)] |= MOVES * (state[arc] != BASIC) + CONCERNS * (
                arc < len(concerned) and concerned[arc]
            )
    for arc in range(len(loose)):
        loose[arc] = loose[arc] and marks[find(leader, arc)] == MOVES + CONCERNS
