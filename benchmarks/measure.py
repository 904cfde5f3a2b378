"""Time and memory. Memory is measured in a process of each solver's own, so that none inherits another's heap."""

import ctypes
import gc
import math
import multiprocessing
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from benchmarks.answer import Answer

T = TypeVar("T")

REPEATS = {0.05: 40, 1.0: 5, 10.0: 3}
"""How many runs are made if the first takes under so many seconds. One hiccup can outlast several short runs."""


class Measurement(NamedTuple):
    answer: Answer  # of the fastest run
    repeats: int
    megabytes: float  # by which the first run raised resident memory at its peak; NaN where the system cannot say


def measure(run: Callable[[], Answer], repeats: int | None = None) -> Measurement:
    """The best of some runs. The first side of a comparison leaves `repeats` open; the other is given its count."""
    before = _reset_peak()
    first = run()
    megabytes = peak_megabytes() - before
    repeats = repeats or _repeats(first)
    return Measurement(_fastest([first, *(run() for _ in range(repeats - 1))]), repeats, megabytes)


def in_turns(*runs: Callable[[], Answer]) -> list[Answer]:
    """The best of each, after a round that is thrown away and whose first run sets the count.

    Taking turns, they meet the same spells of a busy machine. Their memory cannot be told apart.
    """
    opening = [run() for run in runs]
    rounds = [[run() for run in runs] for _ in range(_repeats(opening[0]))]
    return [_fastest(answers) for answers in zip(*rounds, strict=True)]


def _repeats(first: Answer) -> int:
    return next((runs for seconds, runs in REPEATS.items() if first.seconds < seconds), 1)


def _fastest(answers: Iterable[Answer]) -> Answer:
    """A run that failed has no time, and must not be hidden by one that did not."""
    return min(answers, key=lambda answer: -1.0 if math.isnan(answer.seconds) else answer.seconds)


def isolated(function: Callable[..., T], *arguments: Any) -> T:
    """Call a module-level function in a fresh interpreter."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def isolated_within(seconds: float, function: Callable[..., T], *arguments: Any) -> T | None:
    """As `isolated`, but None if the call takes longer, and its process is then killed."""
    with multiprocessing.get_context("spawn").Pool(1) as pool, suppress(multiprocessing.TimeoutError):
        return pool.apply_async(function, arguments).get(seconds)
    return None


def peak_megabytes() -> float:
    """The most resident memory that this process has held, as Linux reports it."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return math.nan


def _reset_peak() -> float:
    """Give freed memory back to the system, and count the peak from here."""
    gc.collect()
    try:
        ctypes.CDLL("libc.so.6").malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return math.nan
    return peak_megabytes()
