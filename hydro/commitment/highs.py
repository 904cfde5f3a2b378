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

SETTINGS: dict[str, Any] = {"output_flag": False, "threads": 1}


@dataclass(frozen=True, eq=False)
class Outcome:
    """`x` is the best point found, if any. A search that is `stopped` ended before it met its gap."""

    status: Literal["optimal", "infeasible", "stopped", "interrupted"]
    x: Floats | None
    objective: float
    bound: float
    nodes: int
    reduced_costs: Floats | None = None  # only without whole columns


def solve_mixed(
    program: MixedProgram,
    gap: float = 0.0,
    start: tuple[Ints, Floats] | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
    watch: Watcher | None = None,
    **settings: Any,
) -> Outcome:
    """`start` gives values to some columns, and HiGHS fills in the rest. Ctrl-C ends the search at its next check."""
    import highspy

    highs = highspy.Highs()
    limits = {"mip_rel_gap": gap, "time_limit": max(seconds, 0.0)} | ({} if nodes is None else {"mip_max_nodes": nodes})
    for name, value in (SETTINGS | limits | settings).items():
        highs.setOptionValue(name, value)
    _load(highs, program)
    if start is not None:
        highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1].astype(float))
    listener = _Listener(watch)
    highs.cbMipInterrupt.subscribe(listener)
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
    status: Any = (
        "interrupted" if listener.interrupted else "optimal" if is_solved or listener.is_content else "stopped"
    )
    if program.is_whole.any():
        return Outcome(status, x, objective, info.mip_dual_bound, info.mip_node_count)
    return Outcome(status, x, objective, objective if is_solved else -math.inf, 0, np.array(solution.col_dual))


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

    def __call__(self, event: Any) -> None:
        try:
            if self._watch is not None and self._watch(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound):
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
