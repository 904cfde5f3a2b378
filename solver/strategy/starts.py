"""The ways to a first basis: phase 0, the barrier, or an earlier point."""

import weakref
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Codes, Flags, Floats
from solver.interior.barrier import Barrier
from solver.interior.first_point import start_centred, start_near
from solver.interior.kkt_system import KKTSystem, new_system
from solver.interior.preconditioner import SparsePreconditioner
from solver.interior.restoration import restore
from solver.ldl.analysis import Ordering
from solver.monitor import Stop
from solver.partitioning.engine import Partitioning
from solver.problem import numbers
from solver.sparse import multiply
from solver.sqp.local_model import LocalModel

LARGE = 700
"""From this many variables that can move, sparse factors beat pivots for warm starts and for Newton steps."""

PASSING_CONCAVITY = 3
"""So many barrier steps may meet negative curvature only because a dual near 0 has the wrong sign for a while."""

PIVOTING_COST = 1.0
"""Phases 0 to 2 take about as many steps as there are variables, and each touches a share of them. That is as long as
some thirty factorisations take, if each has this many operations for the square of the number of variables.
"""

PRECONDITIONING_COST = 1e3
"""Operations for each variable, up to which a factorisation takes no longer than some ten Hessian products."""

ALWAYS_AFFORDABLE = 1e8
"""Operations of a factorisation that take a hundredth of a second, and so need no comparison."""

NEVER_AFFORDABLE = 5e10
"""Even if the barrier is asked for. No limit can stop a factorisation, and one of this size takes some seconds."""


class Earlier(NamedTuple):
    """An earlier answer, scaled: all variables, and the potentials and the partition if it has some that fit."""

    x: Floats
    potential: Floats | None
    state: Codes | None


class Start:
    """The ways to give the engine a basis. Each leaves its best guess of the rows' duals in `duals`."""

    def __init__(self, model: LocalModel, engine: Partitioning) -> None:
        self.model = model
        self.engine = engine
        self.form = model.form
        self.monitor = engine.monitor
        self.duals = np.zeros(len(self.form.row_unit))
        self.active_set_known = False
        options = self.monitor.options
        self.movable = int((self.form.net.lower < self.form.net.upper).sum())
        self._affordable = max(ALWAYS_AFFORDABLE, PIVOTING_COST * float(self.movable) ** 2)
        curved = not model.is_exact or bool(model.quadratic.any())
        pays = curved and options.method == "partitioning"
        self.uses_barrier = self.movable > 0 and (
            options.cold_start == "interior" or (options.cold_start == "auto" and pays)
        )
        self.is_large = self.uses_barrier and pays and self.movable >= LARGE
        self.from_barrier = False
        self.ordering: Ordering | None = None
        self.met_negative_curvature = False
        self.stayed_concave = False
        start = weakref.proxy(self)  # a cycle would keep the factors until the next full collection
        if pays and self.movable >= LARGE:
            self._preconditioner = SparsePreconditioner(engine, lambda: start.system).install(self.monitor)
        if self.is_large:
            engine.restore = partial(Start._restore, start)

    @cached_property
    def system(self) -> KKTSystem | None:
        """None if its factors would fill so much that pivots are likely the quicker."""
        limits = {"auto": self._affordable, "phases": PRECONDITIONING_COST * self.movable, "interior": np.inf}
        most_operations = min(limits[self.monitor.options.cold_start], NEVER_AFFORDABLE)
        try:
            system = new_system(self.model, self.ordering, most_operations, self.monitor.check_clock)
        finally:
            self.monitor.record("ordering", 0)
        if system is None:
            self.uses_barrier = self.is_large = False
            self.engine.restore = None
        elif self.ordering is None or self.ordering.order is not system.factors.pattern.order:
            self.ordering = Ordering(system.factors.pattern.order, len(system.slot))
        return system

    def takes_barrier_within(self, operations: float) -> bool:
        """Use the barrier on a linear problem, if a factorisation takes at most so many operations a variable."""
        self._affordable = operations * self.movable
        self.uses_barrier = self.movable > 0 and self.system is not None
        return self.uses_barrier

    def _restore(self, x: Floats, on_bound: float) -> None:
        if self.system is not None:
            restore(self.system, x, on_bound)

    def by_phase_0(self) -> None:
        self.engine.start_cold(self._guide())

    def by_barrier(self) -> bool:
        """Run the barrier, if it is in use, on the model as it now stands. Returns whether that gave a new basis."""
        return self.uses_barrier and self._run_barrier(start_centred)

    def by_barrier_near(self, earlier: Earlier) -> bool:
        assert earlier.potential is not None
        x = np.clip(earlier.x, self.form.net.lower, self.form.net.upper)
        return self._run_barrier(partial(start_near, x=x, potential=earlier.potential, duals=self.duals))

    def at_point(self, earlier: Earlier) -> None:
        self.engine.start_at(earlier.x, state=earlier.state)
        self.active_set_known = True

    def read(self, start: Any) -> Earlier:
        """Flows, or a result or anything else with `x`, `potentials`, `side_duals` and `mutual_duals`."""
        form = self.form
        net = form.net
        flows = numbers("start", getattr(start, "x", start), finite=True)
        if flows.shape != form.problem.shape:
            raise ValueError(f"start has flows of shape {flows.shape}, but this problem's are {form.problem.shape}")
        x = np.zeros(len(net.tail))
        x[: flows.size] = flows.ravel() / form.unit
        x = np.clip(x, net.lower, net.upper)
        x[net.first_slack :] += self.model.evaluate(x).residual
        self.ordering = getattr(start, "_ordering", None)
        state = getattr(start, "_partition", None)
        return Earlier(x, self._take_duals(start), state if state is not None and len(state) == len(x) else None)

    def _take_duals(self, start: Any) -> Floats | None:
        """Scale the start's duals, if it has any that fit. Returns the potentials, measured from each hub."""
        form = self.form
        unit = self.model.cost_unit
        if np.shape(getattr(start, "potentials", 0.0)) != form.problem.supply.shape:
            return None
        duals = np.concatenate([start.side_duals, start.mutual_duals[form.mutual_arcs]])
        if len(duals) != len(self.duals) or not start.potentials.size:
            return None
        self.duals = duals * form.row_unit / unit
        return np.append(start.potentials - start.potentials[..., [form.hub]], 0.0) * form.flow_unit / unit

    def _run_barrier(self, place: Callable[[Barrier], None]) -> bool:
        """Cross over to a basis if it gets near a solution, and return whether it did."""
        self.monitor.check()
        if self.system is None:
            return False
        barrier = Barrier(self.model, self.system, self.monitor)
        place(barrier)
        try:
            arrived = barrier.run()
        except Stop:
            self.engine.x[:] = barrier.x
            raise
        may_be_concave = not self.model.is_exact or bool((self.model.quadratic < 0).any())  # else it was only rounding
        self.met_negative_curvature = may_be_concave and self.system.info.met_negative_curvature
        self.stayed_concave = barrier.info.was_concave or barrier.info.concave_steps > PASSING_CONCAVITY
        self.monitor.counts["factorisations"] = self.system.info.factorisations
        self.from_barrier = arrived
        if arrived:
            self.engine.start_at(*barrier.crossover_guess())
            self.duals = self.system.duals(barrier.y)[1]
            self.active_set_known = True
            self.monitor.record("crossover", 0)
        return arrived

    def _guide(self) -> Floats:
        """The costs of phase 0: the caller's, or the slopes at the nominal point with the equations priced.

        Phase 0 does not see the rows, so it leaves alone the self-arcs that are in them.
        """
        form = self.form
        net = self.form.net
        given = self.monitor.options.guide
        in_rows = (np.diff(net.columns.start) > 0) & (net.tail == net.head)
        guide = self.model.linear.copy()
        if given is not None:
            guide[: len(form.unit)] = numbers("guide", given, form.problem.shape, finite=True).ravel() * form.unit
        elif not self.model.is_exact:
            x = np.zeros(len(guide))
            x[: len(form.unit)] = form.nominal / form.unit
            self.model.linearise(self.model.evaluate(x), self.duals)
            self.duals = self._going_prices(in_rows)
            guide = self.model.cost.linear - multiply(net.columns, self.duals)
        return np.where(in_rows, 0.0, guide)[: net.flows]

    def _going_prices(self, in_rows: Flags) -> Floats:
        """For each row that is an equation, the mean cost of meeting it with one of its self-arcs."""
        net = self.form.net
        rows = len(self.duals)
        self_arcs = np.flatnonzero(in_rows[: len(self.form.unit)])
        row = net.columns.at[net.columns.start[self_arcs]]
        share = net.columns.value[net.columns.start[self_arcs]]
        prices = np.divide(self.model.cost.linear[self_arcs], share, out=np.zeros(len(self_arcs)), where=share != 0)
        mean = np.bincount(row, prices, rows) / np.maximum(np.bincount(row, minlength=rows), 1)
        return mean * (net.lower == net.upper)[net.first_slack :]
