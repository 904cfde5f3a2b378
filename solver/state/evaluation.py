"""Values, gradients and Hessian products of the objective, and of the sum of infeasibilities."""

import numpy as np

from solver.basis.partition import Basis, breach
from solver.compiled import call_address, inlined, kernel
from solver.sparse import Vector, add_line, copy, fill, largest, line_dot, support
from solver.state.cost import GENERAL, QUADRATIC, Cost
from solver.state.outcomes import CALL_FAILED, NOT_FINITE, RUNNING
from solver.state.work import Work

VALUE, PRODUCT = range(2)
"""What a general objective is asked for."""

DIFFERENCE_STEP = 1e-7
"""As a share of the largest flow that moves: near the root of the precision, where rounding and truncation balance."""

LEAST_FLOW = 1e-2
"""In typical flows. Smaller ones count as this much, so that a difference at 0 still has a length."""

LEAST_DIFFERENCE = 1e-2
"""Bounds may shorten a difference to this share. Any shorter would be mostly rounding error."""


@kernel
def set_gradient(work: Work) -> None:
    """Choose the phase by whether x is feasible, and evaluate that phase's objective from scratch."""
    basis = work.basis
    cost = work.cost
    work.control.infeasibilities = 0
    for arc in range(len(basis.x)):
        cost.gradient[arc] = breach(basis, arc)
        work.control.infeasibilities += cost.gradient[arc] != 0.0
    work.control.phase = 1 if work.control.infeasibilities > 0 else 2
    if work.control.phase == 1:
        work.subspace.hessian.info.factored = False
    elif cost.info.kind == GENERAL:
        if evaluate(work, work.p, 0.0):
            accept_trial(cost)
        elif work.control.outcome == RUNNING:
            work.control.outcome = NOT_FINITE
    else:
        _evaluate_quadratic(basis, cost)


@kernel
def _evaluate_quadratic(basis: Basis, cost: Cost) -> None:
    copy(cost.linear, cost.gradient)
    for arc in range(len(basis.x)):
        if basis.x[arc] != cost.centre[arc]:
            add_line(cost.hessian, arc, basis.x[arc] - cost.centre[arc], cost.gradient)
    total = 0.0
    for arc in range(len(basis.x)):
        total += (basis.x[arc] - cost.centre[arc]) * (cost.linear[arc] + cost.gradient[arc])
    cost.info.value = total / 2.0
    cost.info.evaluations += 1


@kernel
def evaluate(work: Work, p: Vector, step: float) -> bool:
    """Call a general objective at x + step * p, held within the bounds. Returns whether the answer is finite."""
    basis = work.basis
    cost = work.cost
    for arc in range(basis.net.flows):
        cost.argument[arc] = min(max(basis.x[arc] + step * p.value[arc], basis.net.lower[arc]), basis.net.upper[arc])
    cost.info.evaluations += 1
    if not _call(work, VALUE):
        return False
    total = cost.info.trial_value
    for arc in range(basis.net.flows):
        total += cost.trial_gradient[arc]
    return np.isfinite(total)


@inlined
def _call(work: Work, request: int) -> bool:
    if work.control.outcome == RUNNING and call_address(work.cost.info.address, request) != 0:
        work.control.outcome = CALL_FAILED
    return work.control.outcome == RUNNING


@inlined
def accept_trial(cost: Cost) -> None:
    copy(cost.trial_gradient, cost.gradient)
    cost.info.value = cost.info.trial_value


@kernel
def curvature_along(cost: Cost, p: Vector) -> float:
    """p'Hp of a quadratic objective."""
    total = 0.0
    for arc in support(p):
        total += p.value[arc] * line_dot(cost.hessian, arc, p.value)
    return total


@kernel
def hessian_product(work: Work, p: Vector) -> None:
    """cost.product = H p: exact if the objective offers it, else from a difference of gradients (procedure P6)."""
    cost = work.cost
    cost.info.products += 1
    fill(cost.product, 0.0)
    if cost.info.kind == QUADRATIC:
        for arc in support(p):
            add_line(cost.hessian, arc, p.value[arc], cost.product)
    elif cost.info.exact_products:
        copy(p.value, cost.argument)
        _call(work, PRODUCT)
    else:
        step = _difference_step(work.basis, p)
        if step != 0.0 and evaluate(work, p, step):
            for arc in range(work.basis.net.flows):
                cost.product[arc] = (cost.trial_gradient[arc] - cost.gradient[arc]) / step


@kernel
def _difference_step(basis: Basis, p: Vector) -> float:
    """A small step along p, or against it if there is more room that way."""
    size = LEAST_FLOW
    forward = backward = np.inf
    for arc in support(p):
        if p.value[arc] != 0.0 and arc < basis.net.flows:
            size = max(size, abs(basis.x[arc]))
            up = (basis.net.upper[arc] - basis.x[arc]) / p.value[arc]
            down = (basis.net.lower[arc] - basis.x[arc]) / p.value[arc]
            forward, backward = min(forward, max(up, down)), min(backward, -min(up, down))
    length = largest(p)
    wanted = DIFFERENCE_STEP * size / length if length > 0.0 else 0.0
    if forward >= wanted or max(forward, backward) < LEAST_DIFFERENCE * wanted:
        return wanted
    return forward if forward >= backward else -min(wanted, backward)
