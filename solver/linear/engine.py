"""Drive a linear solve: find a first basis, run the compiled loop in batches, and read off the verdict."""

from dataclasses import replace

import numpy as np

from solver.arrays import Codes, Floats
from solver.form.editable import EditableProblem
from solver.linear import starts
from solver.linear.pivoting.iteration import iterate
from solver.linear.pivoting.tableau import DUAL, Counts
from solver.linear.scaled import ScaledProblem
from solver.linear.transfer import write_answer
from solver.monitor import UNLIMITED, Monitor, Stop, next_batch
from solver.partitioning.optimality import residuals
from solver.partitioning.verdicts import FEASIBLE_WITHIN, VERDICTS, read_conflict, with_ray
from solver.result import Result, Status
from solver.state import work
from solver.state.outcomes import INFEASIBLE, NEEDS_MEMORY, OPTIMAL, RUNNING, UNBOUNDED

FIRST_BATCH_WORK = 2_000_000
"""Iterations times variables: a few milliseconds, within which most re-solves end."""

COUNTED = tuple(Counts.__annotations__)

NO_COUNTS = dict.fromkeys([*work.Counts.__annotations__, "function_calls", "hessian_products"], 0)
"""The statistics have the same keys whatever the method."""


class LinearEngine:
    """The dual and primal simplex methods on a problem that changes. Each run goes on from the basis of the last."""

    def __init__(self, data: EditableProblem, tolerance: float) -> None:
        self.scaled = ScaledProblem(data, tolerance)
        self._batch = 1  # iterations

    @property
    def has_basis(self) -> bool:
        return self.scaled.tableau.control.has_basis

    def start_from(self, flows: Floats, state: Codes | None) -> None:
        """Take over an earlier partition if it is one of as many variables, or else cross over at the flows."""
        scaled = self.scaled
        scaled.tableau.control.has_basis = False  # until the new one is whole
        x = flows.ravel() / scaled.unit
        if state is not None and len(state) == scaled.tableau.basis.net.first_slack + scaled.rows:
            starts.at_basis(scaled.tableau, x, state)
        else:
            starts.cross_over(scaled.tableau, x)

    def run(self, monitor: Monitor, until: int = UNLIMITED) -> int:
        """Begin a solve. Returns its outcome, or RUNNING after `until` iterations."""
        self.scaled.follow()
        self._batch = 1 + FIRST_BATCH_WORK // (len(self.scaled.tableau.cost) + 1)
        outcome = self._run_batch(monitor, until, is_first=True)
        return self.go_on(monitor, until) if outcome == RUNNING else outcome

    def go_on(self, monitor: Monitor, until: int = UNLIMITED) -> int:
        """Catching Ctrl-C takes longer than a small re-solve, so it begins here, with the second batch."""
        outcome = RUNNING
        with monitor.catching_ctrl_c():
            while outcome == RUNNING and self.scaled.tableau.counts.iterations < until:
                monitor.check()
                outcome = self._run_batch(monitor, until, is_first=False)
        return outcome

    def _run_batch(self, monitor: Monitor, until: int, is_first: bool) -> int:
        tableau = self.scaled.tableau
        before = 0 if is_first else tableau.counts.iterations
        allowed = 0 if monitor.options.time_limit == 0 else min(self._batch, monitor.iterations_left, until - before)
        outcome = iterate(tableau, before + allowed, is_first)
        done = tableau.counts.iterations - before
        phase = "dual" if tableau.control.method == DUAL else "phase 2"
        if monitor.options.callback is None:
            seconds = monitor.record(phase, done)
        else:
            seconds = monitor.record(phase, done, *self._progress())
        if outcome == NEEDS_MEMORY:
            self.scaled.grow_etas()
            outcome = tableau.control.outcome = RUNNING
        if outcome == RUNNING:
            self._batch = next_batch(self._batch, seconds)
        return outcome

    def _progress(self) -> tuple[float, float]:
        """The objective, which is NaN until the flows are feasible, and the largest breach."""
        tableau = self.scaled.tableau
        basis = tableau.basis
        breach = float(np.maximum(basis.net.lower - basis.x, basis.x - basis.net.upper).max(initial=0.0))
        if breach > tableau.tolerances.rounding:
            return np.nan, breach * self.scaled.flow_unit
        return float(tableau.cost @ basis.x), 0.0

    def result(self, outcome: int, monitor: Monitor) -> Result:
        result = self._read(*VERDICTS[outcome], outcome == OPTIMAL, monitor)
        if outcome == UNBOUNDED:
            return with_ray(result, self.scaled.unit, self.scaled.tableau.edge.value)
        return self._with_conflict(result) if outcome == INFEASIBLE else result

    def stopped(self, stop: Stop, monitor: Monitor) -> Result:
        result = self._read(Status.STOPPED, str(stop), False, monitor)
        return result if self.has_basis else replace(result, _partition=None)

    def _read(self, status: Status, message: str, is_priced: bool, monitor: Monitor) -> Result:
        scaled = self.scaled
        data = scaled.data
        tableau = scaled.tableau
        basis = tableau.basis
        flows = basis.net.flows
        first_row = flows + basis.net.first_slack
        first_mutual = first_row + len(data.labels)
        answer = np.empty(first_row + scaled.rows)
        objective = write_answer(tableau, scaled.flow_unit, answer)
        if not is_priced:
            answer[flows:] = 0.0
        mutual_duals = np.zeros(len(data.tails))
        if len(answer) > first_mutual:
            mutual_duals[scaled.mutual_arcs] = answer[first_mutual:]
        found = residuals(basis, tableau.cost, tableau.tolerances.floor or tableau.tolerances.least_cost)
        is_feasible = status != Status.INFEASIBLE and found.primal <= FEASIBLE_WITHIN * tableau.tolerances.rounding
        return Result(
            status,
            message,
            objective,
            answer[:flows].reshape(data.lower.shape),
            answer[2 * flows : first_row].reshape(data.supply.shape),
            answer[first_row:first_mutual],
            mutual_duals,
            answer[flows : 2 * flows].reshape(data.lower.shape),
            is_feasible or status == Status.OPTIMAL,
            found,
            self.counts() | monitor.statistics(),
            _partition=basis.state[: basis.net.first_slack + scaled.rows].copy(),
        )

    def counts(self) -> dict[str, int]:
        tableau = self.scaled.tableau
        counts = NO_COUNTS.copy()
        for name in COUNTED:
            counts[name] = getattr(tableau.counts, name)
        counts["q_size"] = tableau.basis.sizes.active
        counts["superbasics"] = counts["most_superbasics"] = tableau.basis.sizes.superbasics
        return counts

    def _with_conflict(self, result: Result) -> Result:
        """The dual objective rises without limit along minus the leaving variable's row of the inverse."""
        tableau = self.scaled.tableau
        np.negative(tableau.row.potential.value, out=tableau.basis.potential)
        np.negative(tableau.row.dual.value, out=tableau.basis.dual)
        tableau.control.stale_duals = True
        return replace(result, conflict=read_conflict(self.scaled, tableau.basis))
