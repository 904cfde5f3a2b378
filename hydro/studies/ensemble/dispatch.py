"""Keep a pool busy with no more members than it can hold, so that memory does not grow with their number."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from time import sleep
from typing import NamedTuple

from hydro.studies.ensemble.members import Member
from hydro.studies.ensemble.outcome import Job, Outcome
from hydro.studies.ensemble.solving import solve_member
from hydro.studies.workers import Crash, Pool

TICK_SECONDS = 0.5
CRASHED = "Its worker process died each time it was tried. It may have run out of memory: try fewer workers."


class Task(NamedTuple):
    member: Member
    job: Job
    saved: Outcome | None  # what stands if the worker finds the inputs unchanged
    crashes: int = 0

    def after_crash(self) -> "Task | None":
        """Once more as it was, for the fault may be another's; then without the anchor, for it may be the anchor's."""
        if self.crashes == 0:
            return self._replace(crashes=1)
        return self._replace(job=self.job._replace(anchor=None)) if self.job.anchor else None


def dispatch(
    tasks: Iterator[Task], pool: Pool, finish: Callable[[Task, Outcome], None], tick: Callable[[int], None]
) -> None:
    """Call `finish` once for each task, in the order of completion, and `tick` with the pool's capacity meanwhile."""
    running: dict[Future[Outcome], Task] = {}
    finished: list[tuple[Task, Outcome]] = []
    ready = next(tasks, None)
    while ready or running or finished:
        capacity = pool.capacity()
        try:
            while ready and len(running) < capacity:
                running[pool.submit(solve_member, *ready.job)] = ready
                ready = next(tasks, None)  # prepared while the workers are busy
        finally:
            while finished:  # saved only now, so that no worker waits for the disk
                finish(*finished.pop())
        tick(capacity)
        if ready and not running:
            sleep(TICK_SECONDS)
        for future in wait(running, TICK_SECONDS, FIRST_COMPLETED).done:
            task = running.pop(future)
            try:
                finished.append((task, pool.result(future)))
            except Crash:
                if (again := task.after_crash()) is not None:
                    running[pool.submit(solve_member, *again.job)] = again
                else:
                    finished.append((task, Outcome("failed", CRASHED)))
