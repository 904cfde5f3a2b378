"""Directions for the superbasic variables: approximate solutions of Z'HZ move = -Z'g."""

from solver.arrays import Floats
from solver.basis.solves import expand, reduce
from solver.compiled import call_address, inlined, kernel
from solver.newton.cholesky import solve_lower, solve_upper
from solver.newton.reduced_hessian import build_factor, building_cost
from solver.sparse import copy, fill
from solver.state.evaluation import hessian_product
from solver.state.outcomes import CALL_FAILED, RUNNING
from solver.state.work import Work

FORCING = 1e-2
"""Conjugate gradients stop when the residual has fallen to this share of the reduced gradient."""

FADED = 0.1
"""With the sparse preconditioner they also stop when a step gains less than this share of the mean gain so far (Nash
and Sofer's test). Under tight ramps the residual can linger long after there is nothing left to gain.
"""

MOST_PRODUCTS = 200
"""For one direction. By then a new gradient, or building R, is worth more than further products."""

NO_CURVATURE = 1e-14
"""As a share of the sharpest curvature so far, which sets the rounding error of the others."""

DIVERGED = 1e20
"""A squared residual this far above its target shows that rounding has ruined the conjugacy."""

PRODUCTS_WITH_R = 2.0
"""What a direction would cost even with R, so these are not wasted."""

REFACTORISE, APPLY = range(2)
"""What the sparse preconditioner is asked for."""

REFACTORISING_COST = 10.0
"""In Hessian products."""


@kernel
def find_direction(work: Work) -> None:
    """Set subspace.move, which is zero on the variables that are held."""
    subspace = work.subspace
    size = work.basis.sizes.superbasics
    if (
        work.subspace.info.quasi_newton and not subspace.hessian.info.factored
    ) or subspace.hessian.info.wasted > building_cost(work):
        build_factor(work)
    for i in range(size):
        subspace.cg.residual[i] = 0.0 if subspace.held[i] else -subspace.gradient[i]
    if work.subspace.info.quasi_newton and subspace.hessian.info.factored:
        subspace.hessian.info.wasted = 0.0
        _precondition(work, REFACTORISE)
        copy(subspace.cg.preconditioned[:size], subspace.move)
    else:
        _truncated_newton(work)


@kernel
def _precondition(work: Work, request: int) -> None:
    """Divide the residual by R'R if there is an R, or else by the sparse preconditioner if there is one."""
    subspace = work.subspace
    size = work.basis.sizes.superbasics
    out = work.subspace.cg.preconditioned
    copy(subspace.cg.residual[:size], out)
    if subspace.hessian.info.factored:
        solve_lower(subspace.hessian.factor, size, out)
        solve_upper(subspace.hessian.factor, size, out)
    elif subspace.hessian.info.sparse_address != 0:
        subspace.hessian.info.wasted += REFACTORISING_COST if request == REFACTORISE else 1.0
        if call_address(subspace.hessian.info.sparse_address, request) != 0:
            work.control.outcome = CALL_FAILED
    for i in range(size):
        if subspace.held[i]:
            out[i] = 0.0


@kernel
def _truncated_newton(work: Work) -> None:
    """Preconditioned conjugate gradients. A search direction without curvature is itself the answer."""
    subspace = work.subspace
    size = work.basis.sizes.superbasics
    move = subspace.move[:size]
    residual = subspace.cg.residual[:size]
    search = subspace.cg.search[:size]
    product = subspace.cg.product[:size]
    preconditioned = subspace.cg.preconditioned[:size]
    fill(move, 0.0)
    fill(search, 0.0)
    target = FORCING**2 * _inner(residual, residual)
    weight = 1.0
    sharpest = 0.0
    gained = 0.0
    subspace.hessian.info.wasted -= PRODUCTS_WITH_R
    for products in range(min(2 * size + 2, MOST_PRODUCTS)):
        _precondition(work, APPLY if products > 0 else REFACTORISE)
        previous = weight
        weight = _inner(residual, preconditioned)
        for i in range(size):
            search[i] = preconditioned[i] + weight / previous * search[i]
        _reduced_product(work)
        curvature = _inner(search, product)
        length = _inner(search, search)
        sharpest = max(sharpest, curvature / length)
        if not curvature > NO_CURVATURE * sharpest * length:
            copy(search, move)
            break
        for i in range(size):
            move[i] += weight / curvature * search[i]
            residual[i] -= 0.0 if subspace.held[i] else weight / curvature * product[i]
        gain = weight * weight / curvature
        gained += gain
        if subspace.hessian.info.sparse_address != 0 and (products + 1) * gain < FADED * gained:
            break
        if not target < _inner(residual, residual) < DIVERGED * target or work.control.outcome != RUNNING:
            break
    subspace.hessian.info.wasted = max(subspace.hessian.info.wasted, 0.0)


@inlined
def _reduced_product(work: Work) -> None:
    """product = Z'HZ search."""
    expand(work.basis, work.subspace.cg.search, work.p)
    hessian_product(work, work.p)
    reduce(work.basis, work.cost.product, work.subspace.cg.product)
    work.counts.conjugate_gradients += 1
    work.subspace.hessian.info.wasted += 1.0


@kernel
def _inner(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
