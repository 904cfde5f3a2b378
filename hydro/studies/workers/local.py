"""Calls on this machine's cores.

Loky starts workers without importing the caller's script, so scripts need no main guard and notebooks work.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from typing import Any

import loky
import psutil

from hydro.studies.workers.pool import Answer, Crash

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}


class LocalPool:
    """Each worker has an executor to itself, so that a crash is laid to one call and disturbs no other."""

    def __init__(self, workers: int | None) -> None:
        self._size = workers or loky.cpu_count()  # which heeds CPU affinity and a container's quota
        self._idle: list[loky.ProcessPoolExecutor] = []
        self._busy: dict[Future[Any], loky.ProcessPoolExecutor] = {}

    def capacity(self) -> int:
        return self._size

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        while self._idle:
            try:
                return self._give(self._idle.pop(), function, *arguments)
            except BrokenExecutor:  # it was killed while it had nothing to do
                continue
        with _deaf_to_ctrl_c():
            executor = loky.ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=ONE_THREAD)
            return self._give(executor, function, *arguments)

    def result(self, future: Future[Answer]) -> Answer:
        executor = self._busy.pop(future)
        if isinstance(future.exception(), BrokenExecutor):
            executor.shutdown(kill_workers=True)
            raise Crash
        self._idle.append(executor)
        return future.result()

    def close(self) -> None:
        for executor in (*self._busy.values(), *self._idle):
            executor.shutdown(kill_workers=True)

    def _give(self, executor: loky.ProcessPoolExecutor, *call: Any) -> Future[Any]:
        future = executor.submit(*call)
        self._busy[future] = executor
        return future


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A worker started meanwhile inherits this, and so is deaf even while it starts. Its parent will end it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _follow(parent: int) -> None:
    """Make this worker end if the process that started it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: int) -> None:
    """`os.getppid` will not do: on Windows it does not change when the parent dies, and may name a launcher."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)  # which is not misled if its number is used again
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(1)
    os._exit(1)
