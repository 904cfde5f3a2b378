"""Keep R'R near Z'HZ through every change of the partition (updates UR1 to UR4 of Heredia and Nabona).

Quasi-Newton steps solve with R, and truncated Newton steps take it as their preconditioner. R is built only once the
work that it would have saved equals its cost, and dropped once its upkeep does.
"""

import numpy as np

from solver.arrays import Floats
from solver.basis.partition import add_superbasic, remove_superbasic, superbasics
from solver.basis.solves import edge_direction, reduce
from solver.compiled import inlined, kernel
from solver.newton.cholesky import add_outer, append, delete
from solver.sparse import Vector
from solver.state.evaluation import hessian_product
from solver.state.work import Work

FLAT = 1e-7
"""The least curvature that R admits, as a share of the gradient floor."""

DENSE_SPEED = 60.0
"""A column of R costs as much as a Hessian product when the square of its order is this many times the variables."""

LEAST_SECANT = 1e-8
"""A step that shows less than this share of the modelled curvature is skipped, as it would make R nearly singular."""


@inlined
def building_cost(work: Work) -> float:
    """In Hessian products."""
    size = work.basis.sizes.superbasics
    return size * (1.0 + size * size / (DENSE_SPEED * len(work.basis.x)))


@kernel
def build_factor(work: Work) -> None:
    info = work.subspace.hessian.info
    info.factored = work.basis.sizes.superbasics <= len(work.subspace.hessian.factor)
    info.wasted = 0.0
    if info.factored:
        for place, arc in enumerate(superbasics(work.basis)):
            edge_direction(work.basis, arc, work.aux)
            _append(work, place, work.aux)


@kernel
def _append(work: Work, place: int, p: Vector) -> None:
    """UR1: border R for the superbasic variable in a place, whose edge direction is p or -p."""
    column = work.subspace.hessian.border
    hessian_product(work, p)
    reduce(work.basis, work.cost.product, column)
    if p.value[work.basis.superbasic[place]] < 0.0:
        for i in range(place + 1):
            column[i] = -column[i]
    append(work.subspace.hessian.factor, place, column, FLAT * work.settings.gradient_floor)


@kernel
def make_superbasic(work: Work, arc: int, p: Vector) -> None:
    info = work.subspace.hessian.info
    place = work.basis.sizes.superbasics
    add_superbasic(work.basis, arc)
    work.counts.most_superbasics = max(work.counts.most_superbasics, place + 1)
    info.factored &= place < len(work.subspace.hessian.factor)
    if info.factored:
        _append(work, place, p)


@kernel
def drop_superbasic(work: Work, arc: int) -> None:
    """UR4. The caller gives the variable its new state."""
    sizes = work.basis.sizes
    place = remove_superbasic(work.basis.superbasic, sizes, arc)
    if work.subspace.hessian.info.factored:
        delete(work.subspace.hessian.factor, sizes.superbasics + 1, place)


@kernel
def prepare_exchange(work: Work, place: int, row: Floats) -> None:
    """UR3: column j of Z loses row[j] / row[place] times the column that is about to become basic."""
    subspace = work.subspace
    size = work.basis.sizes.superbasics
    if subspace.hessian.info.factored:
        for i in range(size):
            subspace.hessian.rank_one[i] = -subspace.hessian.factor[i, place] / row[place] if i <= place else 0.0
        add_outer(subspace.hessian.factor, size, subspace.hessian.rank_one, row)


@kernel
def update_by_secant(work: Work, step: Floats, change: Floats) -> None:
    """UR2, the BFGS (complementary DFP) update: afterwards R'R step = change. `change` is overwritten."""
    factor = work.subspace.hessian.factor
    size = work.basis.sizes.superbasics
    u = work.subspace.hessian.rank_one
    measured = modelled = 0.0
    for i in range(size):
        u[i] = 0.0
        for j in range(i, size):
            u[i] += factor[i, j] * step[j]
        measured += step[i] * change[i]
        modelled += u[i] * u[i]
    if not measured > LEAST_SECANT * modelled > 0.0:
        return
    for i in range(size):
        u[i] /= np.sqrt(modelled)
        change[i] /= np.sqrt(measured)
    for i in range(size):
        for j in range(i, size):
            change[j] -= u[i] * factor[i, j]
    add_outer(factor, size, u, change)
