"""Drive the compiled phases: start a basis, run in batches, and give kernels the memory that they ask for."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.arrays import Codes, Floats, Ints
from solver.basis.etas import new_etas
from solver.basis.partition import AT_LOWER, BASIC, new_basis
from solver.basis.spanning import choose_forest, hang
from solver.form.standard_form import StandardForm
from solver.monitor import Monitor, next_batch
from solver.partitioning.iteration import iterate
from solver.simplex.network_simplex import finish_simplex, run_simplex, start_simplex
from solver.state.work import GENERAL, INFEASIBLE, LINEAR, NEEDS_MEMORY, RUNNING, Cost, new_work

LARGEST_PRECONDITIONER, LARGEST_QUASI_NEWTON = 2500, 10_000
"""Orders of the dense factor R. With more superbasic variables, plain conjugate gradients find the direction."""

QUASI_NEWTON_PAYS = 500
"""Up to this many superbasic variables, if every Hessian product would cost a gradient."""

LINEAR_TOLERANCE = 1e-11
"""The simplex method ends on an exact vertex, so it can be asked for more."""

LOOSEST_FEASIBILITY = 1e2
"""Phase 1 may end with a breach that is only rounding error, up to this multiple of the feasibility tolerance."""

COUNTS = (
    *("pivots", "breakpoints", "degenerate", "reinversions", "newton_steps", "projected_steps", "split_steps"),
    *("conjugate_gradients", "largest_q", "most_superbasics"),
)


class Partitioning:
    """Primal partitioning on one network and cost, whose numbers may change between runs."""

    FIRST_ERROR = 0.1
    """A local model is solved to a tenth of the first-order error at its centre; after phase 0, this is the guess."""

    def __init__(self, form: StandardForm, cost: Cost, monitor: Monitor, cost_unit: float, least_slope: float) -> None:
        options, general = monitor.options, cost.info.kind == GENERAL
        self.form, self.monitor, self.cost_unit = form, monitor, cost_unit
        self._network_in_doubt = False
        self.restore: Callable[[Floats, float], None] | None = None  # moves a point onto the equations, if it can
        self.offset = 0.0  # the scaled objective at the cost's centre
        secants_up_to = LARGEST_QUASI_NEWTON if options.direction == "quasi-newton" else -1
        if options.direction == "auto" and general and not cost.info.exact_products:
            secants_up_to = QUASI_NEWTON_PAYS
        self.work = new_work(new_basis(form.net), cost, max(secants_up_to, LARGEST_PRECONDITIONER))
        run = self.work.run
        run.tolerance = min(options.tolerance, LINEAR_TOLERANCE) if cost.info.kind == LINEAR else options.tolerance
        run.floor, run.feasibility = least_slope, form.feasibility
        run.secants_up_to, run.projected = secants_up_to, options.line_search == "projected"
        run.nodes, run.hub = max(form.problem.supply.shape[-1], 1), form.hub

    @property
    def x(self) -> Floats:
        return self.work.basis.x

    def start_cold(self, guide: Floats) -> None:
        """Phase 0: the cheapest flow at some linear costs that obeys the network and the bounds."""
        simplex, batch, done = start_simplex(self.work.basis, guide), 2000, False
        while not done:
            self.monitor.check()
            before = simplex.search.pivots
            done = run_simplex(simplex, before + min(batch, self.monitor.iterations_left))
            batch = next_batch(batch, self.monitor.record("phase 0", simplex.search.pivots - before))
        finish_simplex(self.work.basis)
        left = np.abs(self.x[self.form.net.flows : self.form.net.first_slack]).max(initial=0.0)
        self._network_in_doubt = bool(left > self.rounding)

    def start_at(self, x: Floats, preferred: Ints | None = None, state: Codes | None = None) -> None:
        """Crossover: choose a basis at any point, from the variables between their bounds.

        The trees take the arcs farthest from their bounds, or go by the order `preferred`. With `state`, the variables
        that were basic before are used again.
        """
        basis, net = self.work.basis, self.form.net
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

    def run(self, settled: bool = False) -> int:
        """Phases 1 and 2, to an outcome. `settled` says that the partition is about right already."""
        if self._network_in_doubt and self._run_without_rows() == INFEASIBLE:
            return INFEASIBLE
        return self._run(settled)

    def _run_without_rows(self) -> int:
        """Phase 0 has left flow on artificial arcs. If the network alone is infeasible, that is the plainest proof."""
        net, slacks = self.form.net, slice(self.form.net.first_slack, None)
        lower, upper, self._network_in_doubt = net.lower[slacks].copy(), net.upper[slacks].copy(), False
        net.lower[slacks], net.upper[slacks] = -np.inf, np.inf
        try:
            return self._run(False, until_feasible=True)
        finally:
            net.lower[slacks], net.upper[slacks] = lower, upper

    def _run(self, settled: bool, until_feasible: bool = False) -> int:
        run = self.work.run
        run.outcome, run.stale, run.unsorted, run.settled, run.phase = RUNNING, True, True, settled, 0
        run.best_price = run.failures = run.degenerate_run = self.work.subspace.info.debt = 0
        run.best_value = np.inf
        batch, given = 1 + 500_000 // (len(self.x) + 1), self.x.copy() if self.restore else None
        while True:
            batch = self._run_batch(batch)
            if given is not None and run.phase != 0:
                self._spare_phase_1(given)
                given = None
            if run.outcome == NEEDS_MEMORY:
                self._grow_etas()
            elif run.outcome == INFEASIBLE and self.work.basis.sizes.feasibility < self.breach() <= self.rounding:
                run.feasibility, run.outcome, run.stale = self.breach(), RUNNING, True
            elif run.outcome != RUNNING or (until_feasible and run.phase == 2):
                return run.outcome

    def _spare_phase_1(self, given: Floats) -> None:
        """Left to the basic variables, a small residual can grow and break their bounds. Phase 1 knows no costs, and
        would undo much of the work so far.
        """
        run = self.work.run
        if self.restore and run.phase == 1 and not self.is_within_bounds:
            self.x[:] = given
            self.restore(self.x, float(self.work.basis.sizes.feasibility))
            run.stale, run.unsorted, run.phase = True, True, 0

    def breach(self) -> float:
        """The most by which a variable is outside its bounds."""
        return float(np.maximum(self.form.net.lower - self.x, self.x - self.form.net.upper).max(initial=0.0))

    @property
    def rounding(self) -> float:
        """The largest breach that may be only rounding error."""
        feasibility = max(self.form.feasibility, self.work.basis.sizes.feasibility / LOOSEST_FEASIBILITY)
        return LOOSEST_FEASIBILITY * feasibility + 1e-14 * float(np.abs(self.form.net.supply).sum())

    @property
    def is_within_bounds(self) -> bool:
        return self.breach() <= 2 * self.rounding

    def count(self) -> None:
        """Hand the kernels' counts to the monitor."""
        work, counts = self.work, self.monitor.counts
        counts.update({name: getattr(work.run, name) for name in COUNTS})
        counts.update(function_calls=work.cost.info.evaluations, hessian_products=work.cost.info.products)
        counts.update(q_size=work.basis.sizes.active, superbasics=work.basis.sizes.superbasics)

    def _run_batch(self, batch: int) -> int:
        run, monitor = self.work.run, self.monitor
        monitor.check()
        before, phase = run.iterations, run.phase
        run.most_iterations = before + monitor.iterations_left
        iterate(self.work, min(before + batch, run.most_iterations))
        if monitor.error is not None:
            monitor.record(f"phase {run.phase}", run.iterations - before)
            raise monitor.error
        done, feasible = run.iterations - before, run.phase == 2
        objective = (self.offset + self.work.cost.info.value) * self.cost_unit if feasible else np.nan
        breach = 0.0 if feasible else self.breach() * self.form.flow_unit
        seconds = monitor.record(f"phase {phase or run.phase}", done, float(objective), breach)
        return next_batch(batch, seconds) if done >= batch else batch

    def _grow_etas(self) -> None:
        basis = self.work.basis
        larger = new_etas(len(basis.etas.slot), 4 * len(basis.etas.value))
        self.work = replace(self.work, basis=replace(basis, etas=larger))
        self.work.run.outcome = RUNNING
