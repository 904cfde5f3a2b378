"""Who runs the sweeps: this process, its workers, or a cluster."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import numpy as np

import solver
from hydro.studies.workers import Crash, Pool, open_pool
from hydro.studies.workers.compile_lock import take_turns_compiling
from hydro.training.sddp.sweep import Answer, Task, sweep
from solver.batch import solve_each

TICK_SECONDS = 0.2
MOST_CRASHES = 3
"""Of one task. A worker that is lost now and then is replaced, but a task that kills each is a fault."""

WORTH_WORKERS = 5.0
"""Seconds of training after which workers that were not asked for are started. Each takes a second or two to load."""


class TimeIsUpError(Exception):
    """The deadline passed during an iteration, which is given up."""


class Crew:
    """`tick` is called now and then with whether anyone is at work, and may raise to end the work."""

    def __init__(self, workers: int | None, scheduler: str | None, tick: Callable[[bool], None]) -> None:
        self._tick = tick
        self._pool: Pool | None = None
        self._may_grow = workers is None and scheduler is None
        self._worked = 0.0
        self._seconds: dict[int, float] = {}  # of the last task that began with each stage
        self._deadline = np.inf
        if scheduler is not None or (workers or 1) > 1:
            self._pool = open_pool(workers, scheduler)

    def warm_up(self, tasks: int) -> None:
        """Load the compiled solver here and on as many workers as there will be tasks, before the clock starts."""
        if self._pool is not None:
            count = min(self._pool.capacity(), tasks)
            self._share_out(self._pool, [(_warm_up,)] * count, [0.0] * count)
        _warm_up()

    def run(self, tasks: list[Task], deadline: float) -> list[Answer]:
        """A single task is done here, where it need not be sent."""
        self._deadline = deadline
        if self._may_grow and self._worked > WORTH_WORKERS:
            self._may_grow = False
            pool = open_pool(None, None)
            self._pool = pool if pool.capacity() > 1 else None
        if self._pool is not None and len(tasks) > 1:
            lengths = [self._seconds.get(task.first, np.inf) for task in tasks]
            answers = self._share_out(self._pool, [(sweep, task) for task in tasks], lengths)
            self._seconds |= {task.first: answer.seconds for task, answer in zip(tasks, answers, strict=True)}
            return answers
        answers = [sweep(task, self._check) for task in tasks]
        self._worked += sum(answer.seconds for answer in answers)
        return answers

    def close(self) -> None:
        """Whatever remains to be done is done here."""
        if self._pool is not None:
            self._pool.close()
        self._pool = None

    def _check(self, at_work: bool = True) -> None:
        self._tick(at_work)
        if time.monotonic() > self._deadline:
            raise TimeIsUpError

    def _share_out(self, pool: Pool, calls: list[tuple[Any, ...]], lengths: list[float]) -> list[Any]:
        """The longest start first, so that the workers end together.

        Errors too are raised in the order of the calls, so that they are the same with any number of workers.
        """
        waiting = sorted(range(len(calls)), key=lambda number: -lengths[number])
        crashes = [0] * len(calls)
        running: dict[Future[Any], int] = {}
        done: dict[int, Any] = {}
        try:
            while waiting or running:
                while waiting and len(running) < pool.capacity():
                    number = waiting.pop(0)
                    running[pool.submit(*calls[number])] = number
                for future in self._finished(pool, list(running)):
                    number = running.pop(future)
                    done[number] = _answer_or_error(pool, future)
                    if isinstance(done[number], Crash) and crashes[number] < MOST_CRASHES:
                        crashes[number] += 1
                        waiting.append(number)
        except BaseException:
            self.close()
            raise
        return [_unless_error(done[number]) for number in range(len(calls))]

    def _finished(self, pool: Pool, futures: list[Future[Any]]) -> set[Future[Any]]:
        """Those that end within a moment."""
        self._check(pool.capacity() > 0)
        if not futures:
            time.sleep(TICK_SECONDS)
        return wait(futures, TICK_SECONDS, FIRST_COMPLETED).done


def _answer_or_error(pool: Pool, future: Future[Any]) -> Any:
    try:
        return pool.result(future)
    except ConnectionError:
        raise
    except Exception as error:
        return error


def _unless_error(answer: Any) -> Any:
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
