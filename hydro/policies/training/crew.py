"""Who runs the sweeps: this process, its workers, or a cluster."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

import numpy as np

import solver
from hydro.policies.training.sweep import Answer, Task, sweep
from hydro.studies.workers import Crash, Pool, open_pool
from hydro.studies.workers.compile_lock import take_turns_compiling
from solver.batch import solve_each

TICK_SECONDS = 0.2
MOST_CRASHES = 3
"""Of one task. A worker that is lost now and then is replaced, but a task that kills each is a fault."""

WORTH_WORKERS = 5.0
"""Seconds of training after which workers that were not asked for are started. Each takes a second or two to load."""


class Crew:
    """`tick` is called now and then with whether anyone is at work, and may raise to end the work."""

    def __init__(self, workers: int | None, scheduler: str | None, tick: Callable[[bool], None]) -> None:
        self._tick = tick
        self._pool: Pool | None = None
        self._may_grow = workers is None and scheduler is None
        self._worked = 0.0
        if scheduler is not None or (workers or 1) > 1:
            self._pool = open_pool(workers, scheduler)

    def warm_up(self, tasks: int) -> None:
        """Load the compiled solver here and on as many workers as there will be tasks, before the clock starts."""
        count = min(self._pool.capacity(), tasks) if self._pool else 0
        calls = [self._pool.submit(_warm_up) for _ in range(count) if self._pool]
        _warm_up()
        for call in calls:
            self._collect_one([call])

    def run(self, tasks: list[Task]) -> list[Answer]:
        if self._may_grow and self._worked > WORTH_WORKERS:
            self._may_grow = False
            pool = open_pool(None, None)
            self._pool = pool if pool.capacity() > 1 else None
        if self._pool is not None:
            return self._share_out(self._pool, tasks)
        began = time.monotonic()
        answers = [sweep(task, lambda: self._tick(True)) for task in tasks]
        self._worked += time.monotonic() - began
        return answers

    def close(self) -> None:
        if self._pool is not None:
            self._pool.close()

    def _share_out(self, pool: Pool, tasks: list[Task]) -> list[Answer]:
        """Errors too are raised in the order of the tasks, so that they are the same with any number of workers."""
        waiting = list(range(len(tasks)))
        crashes = [0] * len(tasks)
        running: dict[Future[Answer], int] = {}
        done: dict[int, Answer | Exception] = {}
        while waiting or running:
            while waiting and len(running) < pool.capacity():
                running[pool.submit(sweep, tasks[waiting[0]])] = waiting[0]
                waiting.pop(0)
            call, answer = self._collect_one(list(running))
            if call is None:
                continue
            number = running.pop(call)
            if isinstance(answer, Crash) and crashes[number] < MOST_CRASHES:
                crashes[number] += 1
                waiting.append(number)
            else:
                done[number] = answer
        return [_unless_error(done[number]) for number in range(len(tasks))]

    def _collect_one(self, calls: list[Future]) -> tuple[Future | None, Answer | Exception]:
        """The first call to end, with its answer or its error. With no calls, it waits a moment for workers."""
        assert self._pool is not None
        while True:
            self._tick(bool(calls) and self._pool.capacity() > 0)
            if not calls:
                time.sleep(TICK_SECONDS)
                return None, Crash()
            for call in wait(calls, TICK_SECONDS, FIRST_COMPLETED).done:
                try:
                    return call, self._pool.result(call)
                except ConnectionError:
                    raise
                except Exception as error:
                    return call, error


def _unless_error(answer: Answer | Exception) -> Answer:
    if isinstance(answer, Crash):
        raise ChildProcessError("A worker died each time it took up the same stages. Try fewer, to save memory.")
    if isinstance(answer, Exception):
        raise answer
    return answer


def _warm_up() -> None:
    take_turns_compiling()
    kept = solver.Solver([1.0, 2.0], solver.Problem([0, 0], [1, 1], [1, -1]))
    kept.add_rows(solver.Side(np.array([[0.0, 1.0]]), 0.5))
    solve_each(kept, [[1, -1], [2, -2]])
