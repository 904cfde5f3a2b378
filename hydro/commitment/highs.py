"""The search over whole numbers. No other module of the package imports HiGHS."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.commitment.mixed import MixedProgram

Watcher = Callable[[float, float], bool]
"""Is told the best objective and the bound so far, and says whether that is enough."""

Status = Literal["optimal", "infeasible", "stopped", "interrupted"]

SETTINGS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "mip_heuristic_run_feasibility_jump": False,  # it costs as much as the root, and its schedules are of no use
    "mip_heuristic_run_rens": False,  # `cores` has done the work of these two
    "mip_heuristic_run_root_reduced_cost": False,
}

LISTEN_EVERY = 200
"""Simplex iterations."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """`x` is the best point found, if any. A search that is `stopped` ended before it met its gap."""

    status: Status
    x: Floats | None
    objective: float
    bound: float
    nodes: int
    reduced_costs: Floats | None = None  # these two only without whole columns
    duals: Floats | None = None


def solve_mixed(
    program: MixedProgram,
    gap: float = 0.0,
    start: tuple[Ints, Floats] | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
    watch: Watcher | None = None,
) -> Outcome:
    """`start` gives values to some columns, and HiGHS fills in the rest. Ctrl-C ends the search at its next check."""
    import highspy

    highs = highspy.Highs()
    limits: dict[str, Any] = {"mip_rel_gap": gap, "time_limit": max(seconds, 0.0)}
    if nodes is not None:
        limits["mip_max_nodes"] = nodes
        limits["mip_pscost_minreliable"] = 0  # strong branching pays only in a tree that is searched to its end
    if not program.is_whole.any():
        limits["presolve"] = "off"  # it doubles the time of these programs
    for name, value in (SETTINGS | limits).items():
        highs.setOptionValue(name, value)
    _load(highs, program)
    if start is not None:
        highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1].astype(float))
    listener = _Listener(watch)
    highs.cbMipInterrupt.subscribe(listener.in_search)
    highs.cbSimplexInterrupt.subscribe(listener.in_simplex)
    with listener.catching_ctrl_c():
        if highs.run() == highspy.HighsStatus.kError:  # another user in this process has chosen the count of threads
            highs.setOptionValue("threads", 0)
            highs.run()
    if listener.error is not None:
        raise listener.error

    info, verdict, verdicts = highs.getInfo(), highs.getModelStatus(), highspy.HighsModelStatus
    if verdict in (verdicts.kInfeasible, verdicts.kUnboundedOrInfeasible, verdicts.kUnbounded):
        return Outcome("infeasible", None, math.inf, math.inf, max(info.mip_node_count, 0))
    solution, is_solved = highs.getSolution(), verdict == verdicts.kOptimal
    x = np.array(solution.col_value) if info.primal_solution_status == highspy.kSolutionStatusFeasible else None
    objective = math.inf if x is None else info.objective_function_value
    status: Status = (
        "interrupted" if listener.interrupted else "optimal" if is_solved or listener.is_content else "stopped"
    )
    if program.is_whole.any():
        return Outcome(status, x, objective, info.mip_dual_bound, info.mip_node_count)
    bound = objective if is_solved else -math.inf
    return Outcome(status, x, objective, bound, 0, np.array(solution.col_dual), np.array(solution.row_dual))


def _load(highs: Any, program: MixedProgram) -> None:
    matrix = program.matrix()
    rows, columns = matrix.shape
    by_row, minimise = 2, 1
    highs.passModel(
        *(columns, rows, matrix.nnz, by_row, minimise, program.constant),
        *(program.cost, program.lower, program.upper, program.least, program.most),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        program.is_whole.astype(np.int32),
    )


class _Listener:
    """HiGHS calls it now and then, which is also when Python can see a signal."""

    def __init__(self, watch: Watcher | None) -> None:
        self._watch = watch
        self.interrupted = False
        self.is_content = False
        self.error: BaseException | None = None

    def in_search(self, event: Any) -> None:
        self._hear(event, event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

    def in_simplex(self, event: Any) -> None:
        if event.data_out.simplex_iteration_count % LISTEN_EVERY == 0:
            self._hear(event, math.inf, -math.inf)

    def _hear(self, event: Any, objective: float, bound: float) -> None:
        try:
            if self._watch is not None and self._watch(objective, bound):
                self.is_content = True
        except KeyboardInterrupt:
            self.interrupted = True
        except BaseException as error:  # it must not unwind through HiGHS
            self.error = error
        if self.interrupted or self.is_content or self.error is not None:
            event.interrupt()

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        is_ours = threading.current_thread() is threading.main_thread()
        if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "interrupted", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
