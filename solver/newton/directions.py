"""Directions for the superbasic variables: approximate solutions of Z'HZ move = -Z'g."""

from solver.arrays import Floats
from solver.basis.solves import expand, reduce
from solver.compiled import call_address, inlined, kernel
from solver.newton.cholesky import solve_lower, solve_upper
from solver.newton.reduced_hessian import build_factor, building_cost
from solver.sparse import copy, fill
from solver.state.evaluation import hessian_product
from solver.state.work import CALL_FAILED, RUNNING, Work

FORCING = 1e-2
"""Conjugate gradients stop when the residual has fallen to this share of the reduced gradient."""

FADED = 0.1
"""With the sparse preconditioner they also stop when a step gains less than this share of the mean gain so far (Nash
and Sofer's test). Under tight ramps the residual can linger long after there is nothing left to gain.
"""

MOST_PRODUCTS = 200

REFACTORISE, APPLY = range(2)
"""What the sparse preconditioner is asked for."""

REFACTORISING_COST = 10.0
"""In Hessian products."""


@kernel
def find_direction(work: Work) -> None:
    """Set subspace.move, which is zero on the variables that are held."""
    subspace, size = work.subspace, work.basis.sizes.superbasics
    if (work.run.quasi_newton and not subspace.info.factored) or subspace.info.debt > building_cost(work):
        build_factor(work)
    for i in range(size):
        subspace.residual[i] = 0.0 if subspace.held[i] else -subspace.gradient[i]
    if work.run.quasi_newton and subspace.info.factored:
        subspace.info.debt = 0.0
        _precondition(work, REFACTORISE)
        copy(subspace.spare[:size], subspace.move)
    else:
        _truncated_newton(work)


@kernel
def _precondition(work: Work, request: int) -> None:
    """spare = the residual, divided by R'R if there is an R, or else by the sparse preconditioner if there is one."""
    subspace, size, out = work.subspace, work.basis.sizes.superbasics, work.subspace.spare
    copy(subspace.residual[:size], out)
    if subspace.info.factored:
        solve_lower(subspace.factor, size, out)
        solve_upper(subspace.factor, size, out)
    elif subspace.info.sparse_address != 0:
        subspace.info.debt += REFACTORISING_COST if request == REFACTORISE else 1.0
        if call_address(subspace.info.sparse_address, request) != 0:
            work.run.outcome = CALL_FAILED
    for i in range(size):
        if subspace.held[i]:
            out[i] = 0.0


@kernel
def _truncated_newton(work: Work) -> None:
    """Preconditioned conjugate gradients. A search direction without curvature is itself the answer."""
    subspace, size = work.subspace, work.basis.sizes.superbasics
    move, residual, search = subspace.move[:size], subspace.residual[:size], subspace.search[:size]
    product, smoothed = subspace.product[:size], subspace.spare[:size]
    fill(move, 0.0)
    fill(search, 0.0)
    target, weight, sharpest, gained = FORCING**2 * _inner(residual, residual), 1.0, 0.0, 0.0
    subspace.info.debt -= 2.0
    for products in range(min(2 * size + 2, MOST_PRODUCTS)):
        _precondition(work, APPLY if products > 0 else REFACTORISE)
        previous, weight = weight, _inner(residual, smoothed)
        for i in range(size):
            search[i] = smoothed[i] + weight / previous * search[i]
        _reduced_product(work)
        curvature, length = _inner(search, product), _inner(search, search)
        sharpest = max(sharpest, curvature / length)
        if not curvature > 1e-14 * sharpest * length:
            copy(search, move)
            break
        for i in range(size):
            move[i] += weight / curvature * search[i]
            residual[i] -= 0.0 if subspace.held[i] else weight / curvature * product[i]
        gain = weight * weight / curvature
        gained += gain
        if subspace.info.sparse_address != 0 and (products + 1) * gain < FADED * gained:
            break
        if not target < _inner(residual, residual) < 1e20 * target or work.run.outcome != RUNNING:
            break
    subspace.info.debt = max(subspace.info.debt, 0.0)


@inlined
def _reduced_product(work: Work) -> None:
    """product = Z'HZ search."""
    expand(work.basis, work.subspace.search, work.p)
    hessian_product(work, work.p)
    reduce(work.basis, work.cost.product, work.subspace.product)
    work.run.conjugate_gradients += 1
    work.subspace.info.debt += 1.0


@kernel
def _inner(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
