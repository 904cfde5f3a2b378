"""Drive the compiled phases: start a basis, run in batches, and give kernels the memory that they ask for."""

from dataclasses import replace

import numpy as np

from solver.arrays import Codes, Floats, Ints
from solver.basis.etas import new_etas
from solver.basis.partition import AT_LOWER, BASIC, new_basis
from solver.basis.spanning import choose_forest, hang
from solver.monitor import Monitor, next_batch
from solver.network_simplex import finish_simplex, run_simplex, start_simplex
from solver.standard_form import StandardForm
from solver.steps.iteration import iterate
from solver.steps.work import GENERAL, INFEASIBLE, LINEAR, NEEDS_MEMORY, RUNNING, Cost, new_work

LARGEST_PRECONDITIONER, LARGEST_QUASI_NEWTON = 2500, 10_000
"""Orders of the dense factor R. With more superbasic variables, plain conjugate gradients find the direction."""

QUASI_NEWTON_PAYS = 200
"""Up to this many superbasic variables, if every Hessian product would cost a gradient."""

LINEAR_TOLERANCE = 1e-11
"""The simplex method ends on an exact vertex, so it can be asked for more."""

LOOSEST_FEASIBILITY = 1e2
"""Phase 1 may end with a breach that is only rounding error, up to this multiple of the feasibility tolerance."""

COUNTS = (
    *("pivots", "degenerate", "reinversions", "newton_steps", "projected_steps", "split_steps"),
    *("conjugate_gradients", "largest_q", "most_superbasics"),
)


class Partitioning:
    """Primal partitioning on one network and cost, whose numbers may change between runs."""

    def __init__(self, form: StandardForm, cost: Cost, monitor: Monitor, cost_unit: float, least_slope: float) -> None:
        options, general = monitor.options, cost.info.kind == GENERAL
        self.form, self.monitor, self.cost_unit = form, monitor, cost_unit
        self.offset = 0.0  # the scaled objective at the cost's centre
        secants_up_to = LARGEST_QUASI_NEWTON if options.direction == "quasi-newton" else -1
        if options.direction == "auto" and general and not cost.info.exact_products:
            secants_up_to = QUASI_NEWTON_PAYS
        self.work = new_work(new_basis(form.net), cost, max(secants_up_to, LARGEST_PRECONDITIONER))
        run = self.work.run
        run.tolerance = min(options.tolerance, LINEAR_TOLERANCE) if cost.info.kind == LINEAR else options.tolerance
        run.floor, run.feasibility = least_slope, form.feasibility
        run.most_short = int(__import__("os").environ.get("MS", 5))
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
            before = int(simplex.search.pivots)
            done = run_simplex(simplex, before + min(batch, self.monitor.iterations_left))
            batch = next_batch(batch, self.monitor.record("phase 0", int(simplex.search.pivots) - before))
        finish_simplex(self.work.basis)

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
        run = self.work.run
        run.outcome, run.stale, run.unsorted, run.settled = RUNNING, True, True, settled
        run.best_price = run.failures = run.degenerate_run = self.work.subspace.info.debt = 0
        run.best_value = np.inf
        batch = 1 + 2_000_000 // len(self.x) if len(self.x) else 1
        while True:
            batch = self._run_batch(batch)
            if run.outcome == NEEDS_MEMORY:
                self._grow_etas()
            elif run.outcome == INFEASIBLE and self._breach_is_rounding():
                run.feasibility, run.outcome, run.stale = self.breach(), RUNNING, True
            elif run.outcome != RUNNING:
                return int(run.outcome)

    def breach(self) -> float:
        """The most by which a variable is outside its bounds."""
        return float(np.maximum(self.form.net.lower - self.x, self.x - self.form.net.upper).max(initial=0.0))

    def count(self) -> None:
        """Hand the kernels' counts to the monitor."""
        work, counts = self.work, self.monitor.counts
        counts.update({name: int(work.run[name]) for name in COUNTS})
        counts.update(function_calls=int(work.cost.info.evaluations), hessian_products=int(work.cost.info.products))
        counts.update(q_size=int(work.basis.sizes.active), superbasics=int(work.basis.sizes.superbasics))

    def _run_batch(self, batch: int) -> int:
        run, monitor = self.work.run, self.monitor
        monitor.check()
        before, phase = int(run.iterations), int(run.phase)
        run.most_iterations = before + monitor.iterations_left
        iterate(self.work, min(before + batch, int(run.most_iterations)))
        if monitor.error is not None:
            monitor.record(f"phase {run.phase}", int(run.iterations) - before)
            raise monitor.error
        done, feasible = int(run.iterations) - before, run.phase == 2
        objective = (self.offset + self.work.cost.info.value) * self.cost_unit if feasible else np.nan
        breach = 0.0 if feasible else self.breach() * self.form.flow_unit
        seconds = monitor.record(f"phase {phase or run.phase}", done, float(objective), breach)
        return next_batch(batch, seconds) if done >= batch else batch

    def _grow_etas(self) -> None:
        basis = self.work.basis
        larger = new_etas(len(basis.etas.slot), 4 * len(basis.etas.value))
        self.work = replace(self.work, basis=replace(basis, etas=larger))
        self.work.run.outcome = RUNNING

    def _breach_is_rounding(self) -> bool:
        return bool(self.work.basis.sizes.feasibility < self.breach() <= LOOSEST_FEASIBILITY * self.form.feasibility)
