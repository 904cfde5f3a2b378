"""Read a result, with its proof, off the solver's final state."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from solver.arrays import Floats, Ints
from solver.basis.partition import Basis
from solver.partitioning.engine import Partitioning
from solver.partitioning.optimality import residuals
from solver.problem import Problem
from solver.result import Conflict, Result, Status
from solver.sparse import multiply
from solver.state.outcomes import INFEASIBLE, OPTIMAL, STALLED, UNBOUNDED

ROUNDING = 1e-11
"""A multiplier or an entry of a ray below this share of the largest takes no part in a proof."""

BOUND_ROUNDING = 1e-8
"""The same for the multiplier of a bound, which is a difference of the others and so less exact."""

FEASIBLE_WITHIN = 10.0
"""In multiples of the breach that rounding can explain, since rows with terms are held only that closely."""

VERDICTS = {
    OPTIMAL: (Status.OPTIMAL, "the first-order conditions hold"),
    INFEASIBLE: (Status.INFEASIBLE, "no flow obeys all the constraints"),
    UNBOUNDED: (Status.UNBOUNDED, "the objective falls without limit"),
    STALLED: (Status.STOPPED, "no step makes progress, but the tolerance is not met"),
}


class Units(Protocol):
    """What it takes to bring scaled duals back to a problem's own units and shapes."""

    @property
    def problem(self) -> Problem: ...
    @property
    def unit(self) -> Floats: ...
    @property
    def row_unit(self) -> Floats: ...
    @property
    def flow_unit(self) -> float: ...
    @property
    def mutual_arcs(self) -> Ints: ...


def read_result(engine: Partitioning, status: Status, message: str, value: float, gradient: Floats) -> Result:
    """`value` is the objective in the caller's units, and `gradient` its scaled gradient, at the engine's point."""
    form = engine.form
    basis = engine.work.basis
    found = residuals(basis, gradient, float(engine.work.settings.gradient_floor))
    breach = max(found.primal, basis.x[form.elastic].max(initial=0.0))
    found = found._replace(primal=float(breach))
    priced = engine.work.control.phase == 2 and status != Status.INFEASIBLE
    scale = engine.cost_unit if priced else 0.0
    engine.count()
    return Result(
        status,
        message,
        value,
        form.flows(basis.x).reshape(form.problem.shape),
        *_duals(form, basis, gradient, scale),
        bool(status != Status.INFEASIBLE and breach <= FEASIBLE_WITHIN * engine.rounding),
        found,
        engine.monitor.statistics(),
        _partition=basis.state.copy(),
    )


def with_conflict(result: Result, engine: Partitioning) -> Result:
    """The duals of the least breach are the proof: the flows themselves cost nothing there."""
    form = engine.form
    basis = engine.work.basis
    proved = engine.work.control.phase == 1
    if proved and not basis.dual.any():
        _keep_one_cut(basis)
    conflict = read_conflict(form, basis)
    if proved:
        return replace(result, conflict=conflict)
    breach = float(engine.work.cost.linear[form.elastic] @ basis.x[form.elastic])
    shortfall = breach * form.flow_unit / _largest_dual(basis)
    return replace(result, conflict=replace(conflict, shortfall=shortfall, proved=False))


def read_conflict(form: Units, basis: Basis) -> Conflict:
    """The proof that the potentials and duals of the basis give."""
    problem = form.problem
    size = _largest_dual(basis)
    basis.potential[np.abs(basis.potential) < ROUNDING * size] = 0.0
    basis.dual[np.abs(basis.dual) < ROUNDING * size] = 0.0
    no_cost = np.zeros(len(basis.x))
    potentials, side_duals, mutual_duals, bound_duals = _duals(form, basis, no_cost, form.flow_unit / size)
    bound_duals[np.abs(bound_duals * form.unit.reshape(problem.shape)) < BOUND_ROUNDING * form.flow_unit] = 0.0
    shortfall = float(potentials.ravel() @ problem.supply.ravel())
    shortfall += _least(bound_duals, problem.lower, problem.upper)
    if problem.side is not None:
        shortfall += _least(side_duals, problem.side.lb, problem.side.ub)
    if problem.mutual is not None:
        shortfall += _least(mutual_duals, problem.mutual, problem.mutual)
    nodes = np.flatnonzero(np.atleast_2d(potentials).any(axis=0))
    rows = np.flatnonzero(side_duals)
    return Conflict(potentials, side_duals, mutual_duals, bound_duals, nodes, rows, shortfall, proved=True)


def _largest_dual(basis: Basis) -> float:
    return float(max(np.abs(basis.potential).max(initial=0.0), np.abs(basis.dual).max(initial=0.0)))


def _keep_one_cut(basis: Basis) -> None:
    """Phase 1 marks the nodes with too much supply +1 and those with too little -1. Either set is a proof by itself,
    and the smaller says more.
    """
    sides = [basis.potential * sign > 0.5 for sign in (1.0, -1.0)]
    if all(side.any() for side in sides) and np.abs(basis.potential).max() < 1.5 and _only_artificial_breach(basis):
        basis.potential[max(sides, key=np.count_nonzero)] = 0.0


def _only_artificial_breach(basis: Basis) -> bool:
    net = basis.net
    flows = slice(basis.net.flows)
    return bool((np.maximum(net.lower - basis.x, basis.x - net.upper)[flows] <= 2 * basis.sizes.feasibility).all())


def with_ray(result: Result, unit: Floats, direction: Floats) -> Result:
    ray = direction[: len(unit)] * unit
    ray /= np.abs(ray).max()
    ray[np.abs(ray) < ROUNDING] = 0.0
    return replace(result, objective=-np.inf, ray=ray.reshape(result.x.shape))


def _least(duals: Floats, lower: Floats, upper: Floats) -> float:
    """The least of duals . v over the v within bounds."""
    return float(duals[duals > 0] @ lower[duals > 0] + duals[duals < 0] @ upper[duals < 0])


def _duals(form: Units, basis: Basis, gradient: Floats, scale: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Potentials, side duals, mutual duals and reduced costs, in the caller's units."""
    net = basis.net
    problem = form.problem
    reduced = gradient - basis.potential[net.tail] + basis.potential[net.head] - multiply(net.columns, basis.dual)
    duals = basis.dual[: len(form.row_unit)] * scale / form.row_unit
    sides = len(duals) - len(form.mutual_arcs)
    mutual = np.zeros(len(problem.tails))
    mutual[form.mutual_arcs] = duals[sides:]
    potentials = (basis.potential[:-1] * scale / form.flow_unit).reshape(problem.supply.shape)
    return potentials, duals[:sides], mutual, (reduced[: len(form.unit)] * scale / form.unit).reshape(problem.shape)
