"""Counts, clocks and limits of one solve."""

import signal
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from solver.compiled import clock, is_compiling
from solver.options import Options

UNLIMITED = 2**62

BATCH_SECONDS = 0.1
"""How long a kernel runs before it returns. Ctrl-C then seems to act at once, and the returns cost nothing."""

BATCH_GROWTH = 4
"""Early iterations are the cheapest, so a batch is at most this many times the last."""


@dataclass(frozen=True)
class Progress:
    """What a callback is told. The objective is NaN until there is a feasible point."""

    phase: str
    iterations: int
    objective: float
    infeasibility: float
    seconds: float


class Stop(Exception):
    """A limit, or Ctrl-C, ends the solve."""


class Monitor:
    def __init__(self, options: Options, outer: "Monitor | None" = None) -> None:
        self.options = options
        self.outer = outer
        self.iterations = 0
        self._phases: dict[str, tuple[int, float]] = {}  # the iterations and seconds of each
        self.counts: Counter[str] = Counter()
        self.interrupted = False
        self.error: BaseException | None = None  # raised in a call from a kernel, and waiting for it to return
        self._began = self._latest = clock()

    @property
    def iterations_left(self) -> int:
        limit = self.outer.iterations_left if self.outer else self.options.max_iterations
        return UNLIMITED if limit is None else limit - self.iterations

    def record(self, phase: str, iterations: int, objective: float = float("nan"), infeasibility: float = 0.0) -> float:
        """Charge the time since the last record to a phase, and return it."""
        now = clock()
        spent = now - self._latest
        self._latest = now
        self.iterations += iterations
        count, seconds = self._phases.get(phase, (0, 0.0))
        self._phases[phase] = count + iterations, seconds + spent
        if self.options.callback is not None:
            self.options.callback(Progress(phase, self.iterations, objective, infeasibility, now - self._began))
        return spent

    def check(self) -> None:
        """Raise Stop if no more work may be done."""
        if self.iterations_left <= 0:
            raise Stop(f"the limit of {self.options.max_iterations} iterations was reached")
        self.check_clock()

    def check_clock(self) -> None:
        if self.outer:
            self.outer.check_clock()
        if self.interrupted:
            raise Stop("it was interrupted")
        if self.options.time_limit is not None and clock() - self._began >= self.options.time_limit:
            raise Stop(f"the time limit of {self.options.time_limit:g} s was reached")

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let Ctrl-C stop the solve at its next check, where its state is whole. A second Ctrl-C raises at once."""
        if threading.current_thread() is not threading.main_thread() or (
            signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return
        signal.signal(signal.SIGINT, self._note_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextmanager
    def subsolve(self, phase: str, **changes: Any) -> Iterator["Monitor"]:
        """A monitor for an inner solve with other options, all of whose work is charged to one phase here."""
        inner = Monitor(replace(self.options, callback=lambda _: self.record(phase, 0), **changes), self)
        try:
            yield inner
        finally:
            self.record(phase, inner.iterations)

    def _note_interrupt(self, *_: Any) -> None:
        if self.interrupted or is_compiling():
            raise KeyboardInterrupt
        self.interrupted = True

    def statistics(self) -> dict[str, Any]:
        phases: dict[str, dict[str, float]] = {}
        found = {"seconds": clock() - self._began, "iterations": self.iterations, "phases": phases}
        for name, (count, seconds) in self._phases.items():
            phases[name] = {"iterations": count, "seconds": seconds}
        for name, count in self.counts.items():
            found[name] = int(count)
        return found


def next_batch(batch: int, seconds: float) -> int:
    """How many iterations a kernel may run next, given the seconds that its last batch took."""
    return max(1, min(BATCH_GROWTH * batch, int(batch * BATCH_SECONDS / max(seconds, 1e-6))))
