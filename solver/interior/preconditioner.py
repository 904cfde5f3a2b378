"""The barrier's sparse factors, put to use as a preconditioner for thousands of superbasic variables."""

from collections.abc import Callable

import numpy as np

from solver.basis.partition import SUPERBASIC
from solver.interior.kkt_system import FROZEN, LATE_SHARE, KKTSystem, refactorise, solve_system
from solver.monitor import Monitor
from solver.newton.directions import REFACTORISE
from solver.partitioning.callback import Callback
from solver.partitioning.engine import Partitioning


class SparsePreconditioner:
    """With the nonbasic variables frozen, a force on the superbasic ones moves them by the inverse of Z'HZ times it."""

    def __init__(self, engine: Partitioning, system: Callable[[], KKTSystem | None]) -> None:
        self.basis = engine.work.basis
        self.subspace = engine.work.subspace
        self.system = system
        self.floor = float(engine.work.settings.gradient_floor)

    def install(self, monitor: Monitor) -> Callback:
        """The caller must keep what is returned for as long as the engine runs."""
        callback = Callback(self._answer, monitor)
        self.subspace.hessian.info.sparse_address = callback.address
        return callback

    def _answer(self, request: int) -> None:
        basis = self.basis
        system = self.system()
        if system is None:
            self.subspace.hessian.info.sparse_address = 0
            return
        size = self.basis.sizes.superbasics
        if request == REFACTORISE:
            self._places = system.unknown[basis.superbasic[:size]]
            diagonal = np.where(basis.state[system.free] <= SUPERBASIC, 0.0, FROZEN)
            diagonal[self._places[self.subspace.held[:size]]] = FROZEN
            system.undamp()
            refactorise(system, diagonal, LATE_SHARE * max(np.abs(basis.potential).mean(), 1e-3 * self.floor), 1.0)
        force = np.zeros(len(system.factors.inverse))
        force[self._places] = self.subspace.cg.preconditioned[:size]
        solve_system(system, force)
        move = force[self._places]
        if np.abs(move).max(initial=0.0) < 1e100 and (move * self.subspace.cg.preconditioned[:size]).sum() > 0:
            self.subspace.cg.preconditioned[:size] = move
