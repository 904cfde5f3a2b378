"""Drive the compiled phases: start a basis, run in batches, and give kernels the memory that they ask for."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.arrays import Codes, Floats, Ints
from solver.basis.partition import AT_LOWER, BASIC, Basis, new_basis, with_more_etas
from solver.basis.spanning import choose_forest, hang
from solver.form.standard_form import StandardForm
from solver.monitor import Monitor, next_batch
from solver.partitioning.iteration import iterate
from solver.simplex.network_simplex import finish_simplex, run_simplex, start_simplex
from solver.state.cost import GENERAL, LINEAR, Cost
from solver.state.outcomes import INFEASIBLE, NEEDS_MEMORY, RUNNING
from solver.state.work import Counts, Settings, new_work

LARGEST_PRECONDITIONER = 2500
LARGEST_QUASI_NEWTON = 10_000
"""Orders of the dense factor R. With more superbasic variables, plain conjugate gradients find the direction."""

QUASI_NEWTON_PAYS = 500
"""Up to this many superbasic variables, if every Hessian product would cost a gradient."""

LINEAR_TOLERANCE = 1e-11
"""The simplex method ends on an exact vertex, so it can be asked for more."""

LOOSEST_FEASIBILITY = 1e2
"""Phase 1 may end with a breach that is only rounding error, up to this multiple of the feasibility tolerance."""

SUPPLY_ROUNDING = 1e-14
"""The share of all supplies that adding them up may lose: some fifty units in the last place."""

FIRST_PIVOTS, FIRST_BATCH_WORK = 2000, 500_000
"""The first batch takes a few milliseconds: so many pivots of phase 0, or else iterations times variables."""


def run_phase_0(basis: Basis, guide: Floats, monitor: Monitor) -> None:
    """From a new basis, find the cheapest flow at some linear costs that obeys the network and the bounds."""
    simplex = start_simplex(basis, guide)
    batch = FIRST_PIVOTS
    done = False
    while not done:
        monitor.check()
        before = simplex.search.pivots
        done = run_simplex(simplex, before + min(batch, monitor.iterations_left))
        batch = next_batch(batch, monitor.record("phase 0", simplex.search.pivots - before))
    finish_simplex(basis)


def rounding_breach(feasibility: float, supply: Floats) -> float:
    """The largest breach that may be only rounding error."""
    return LOOSEST_FEASIBILITY * feasibility + SUPPLY_ROUNDING * float(np.abs(supply).sum())


class Partitioning:
    """Primal partitioning on one network and cost, whose numbers may change between runs."""

    FIRST_ERROR = 0.1
    """A local model is solved to a tenth of the first-order error at its centre; after phase 0, this is the guess."""

    def __init__(self, form: StandardForm, cost: Cost, monitor: Monitor, cost_unit: float, least_slope: float) -> None:
        options = monitor.options
        general = cost.info.kind == GENERAL
        self.form = form
        self.monitor = monitor
        self.cost_unit = cost_unit
        self._network_in_doubt = False
        self.restore: Callable[[Floats, float], None] | None = None  # moves a point onto the equations, if it can
        self.offset = 0.0  # the scaled objective at the cost's centre
        quasi_newton_up_to = LARGEST_QUASI_NEWTON if options.direction == "quasi-newton" else -1
        if options.direction == "auto" and general and not cost.info.exact_products:
            quasi_newton_up_to = QUASI_NEWTON_PAYS
        settings = Settings(
            tolerance=min(options.tolerance, LINEAR_TOLERANCE) if cost.info.kind == LINEAR else options.tolerance,
            gradient_floor=least_slope,
            feasibility=form.feasibility,
            quasi_newton_up_to=quasi_newton_up_to,
            projected=options.line_search == "projected",
            nodes=max(form.problem.supply.shape[-1], 1),
            hub=form.hub,
        )
        self.work = new_work(new_basis(form.net), cost, settings, max(quasi_newton_up_to, LARGEST_PRECONDITIONER))

    @property
    def x(self) -> Floats:
        return self.work.basis.x

    def start_cold(self, guide: Floats) -> None:
        run_phase_0(self.work.basis, guide, self.monitor)
        left = np.abs(self.x[self.form.net.flows : self.form.net.first_slack]).max(initial=0.0)
        self._network_in_doubt = bool(left > self.rounding)

    def start_at(self, x: Floats, preferred: Ints | None = None, state: Codes | None = None) -> None:
        """Crossover: choose a basis at any point, from the variables between their bounds.

        The trees take the arcs farthest from their bounds, or go by the order `preferred`. With `state`, the variables
        that were basic before are used again.
        """
        basis = self.work.basis
        net = self.form.net
        basis.x[:] = np.minimum(np.maximum(x, net.lower), net.upper)
        room = np.minimum(basis.x - net.lower, net.upper - basis.x)
        wanted = room > self.form.feasibility if state is None else state == BASIC
        if preferred is None:
            preferred = np.argsort(-np.where(wanted, room + 1.0, np.minimum(room, 0.5))[: net.flows], kind="stable")
        forest = choose_forest(net, preferred)
        hang(net, forest, basis.tree)
        basis.state[:] = np.where(wanted, BASIC, AT_LOWER)
        basis.state[net.flows : net.first_slack] = AT_LOWER
        basis.state[forest] = BASIC

    def run(self, active_set_known: bool = False) -> int:
        """Phases 1 and 2, to an outcome. `active_set_known` says that the partition is about right already."""
        if self._network_in_doubt and self._run_without_rows() == INFEASIBLE:
            return INFEASIBLE
        return self._run(active_set_known)

    def _run_without_rows(self) -> int:
        """Phase 0 has left flow on artificial arcs. If the network alone is infeasible, that is the plainest proof."""
        net = self.form.net
        slacks = slice(self.form.net.first_slack, None)
        lower = net.lower[slacks].copy()
        upper = net.upper[slacks].copy()
        self._network_in_doubt = False
        net.lower[slacks], net.upper[slacks] = -np.inf, np.inf
        try:
            return self._run(False, until_feasible=True)
        finally:
            net.lower[slacks], net.upper[slacks] = lower, upper

    def _run(self, active_set_known: bool, until_feasible: bool = False) -> int:
        work = self.work
        work.control.outcome = RUNNING
        work.control.stale = True
        work.control.unsorted = True
        work.control.active_set_known = active_set_known
        work.control.phase = 0
        work.pricing.scan.best_price = 0.0
        work.stalling.failures = work.stalling.degenerate_run = 0
        work.subspace.hessian.info.wasted = 0.0
        work.stalling.best_value = np.inf
        batch = 1 + FIRST_BATCH_WORK // (len(self.x) + 1)
        given = self.x.copy() if self.restore else None
        while True:
            batch = self._run_batch(batch)
            if given is not None and work.control.phase != 0:
                self._spare_phase_1(given)
                given = None
            if work.control.outcome == NEEDS_MEMORY:
                self._grow_etas()
            elif (
                work.control.outcome == INFEASIBLE
                and self.work.basis.sizes.feasibility < self.breach() <= self.rounding
            ):
                work.settings.feasibility = self.breach()
                work.control.outcome = RUNNING
                work.control.stale = True
            elif work.control.outcome != RUNNING or (until_feasible and work.control.phase == 2):
                return work.control.outcome

    def _spare_phase_1(self, given: Floats) -> None:
        """Left to the basic variables, a small residual can grow and break their bounds. Phase 1 knows no costs, and
        would undo much of the work so far.
        """
        work = self.work
        if self.restore and work.control.phase == 1 and not self.is_within_bounds:
            self.x[:] = given
            self.restore(self.x, float(self.work.basis.sizes.feasibility))
            work.control.stale = True
            work.control.unsorted = True
            work.control.phase = 0

    def breach(self) -> float:
        """The most by which a variable is outside its bounds."""
        return float(np.maximum(self.form.net.lower - self.x, self.x - self.form.net.upper).max(initial=0.0))

    @property
    def rounding(self) -> float:
        """The largest breach that may be only rounding error."""
        feasibility = max(self.form.feasibility, self.work.basis.sizes.feasibility / LOOSEST_FEASIBILITY)
        return rounding_breach(feasibility, self.form.net.supply)

    @property
    def is_within_bounds(self) -> bool:
        return self.breach() <= 2 * self.rounding

    def count(self) -> None:
        """Hand the kernels' counts to the monitor."""
        work = self.work
        counts = self.monitor.counts
        counts.update({name: getattr(work.counts, name) for name in Counts.__annotations__ if name != "iterations"})
        counts.update(function_calls=work.cost.info.evaluations, hessian_products=work.cost.info.products)
        counts.update(q_size=work.basis.sizes.active, superbasics=work.basis.sizes.superbasics)

    def _run_batch(self, batch: int) -> int:
        work = self.work
        monitor = self.monitor
        monitor.check()
        before = work.counts.iterations
        phase = work.control.phase
        work.settings.most_iterations = before + monitor.iterations_left
        iterate(self.work, min(before + batch, work.settings.most_iterations))
        if monitor.error is not None:
            monitor.record(f"phase {work.control.phase}", work.counts.iterations - before)
            raise monitor.error
        done = work.counts.iterations - before
        feasible = work.control.phase == 2
        objective = (self.offset + self.work.cost.info.value) * self.cost_unit if feasible else np.nan
        breach = 0.0 if feasible else self.breach() * self.form.flow_unit
        seconds = monitor.record(f"phase {phase or work.control.phase}", done, float(objective), breach)
        return next_batch(batch, seconds) if done >= batch else batch

    def _grow_etas(self) -> None:
        self.work = replace(self.work, basis=with_more_etas(self.work.basis))
        self.work.control.outcome = RUNNING
