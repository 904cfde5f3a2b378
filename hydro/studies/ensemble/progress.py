"""How far a run has come, on standard error: a bar on a terminal, and a line now and then in a log or a notebook."""

import time
from collections import Counter

from rich import progress
from rich.console import Console

from hydro.studies.ensemble.outcome import tally

LOG_EVERY = 5.0
NO_WORKERS = "waiting for workers to join"
STARTING = "solving, or compiling on first use"


class Progress:
    def __init__(self, total: int, shown: bool) -> None:
        self._total, self._statuses, self._solved = total, Counter[str](), 0
        self._console = Console(stderr=True, force_jupyter=False, markup=False, highlight=False, quiet=not shown)
        self._began = self._logged = self._advanced = time.monotonic()
        self._bar = progress.Progress(
            progress.BarColumn(bar_width=20),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("{task.description}"),
            console=self._console,
            transient=True,
        )
        self._live = shown and self._console.is_interactive and self._console.file.isatty()  # Jupyter only claims to be
        self._task = self._bar.add_task("", total=total)

    def __enter__(self) -> "Progress":
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._bar.stop()

    def advance(self, status: str, solved: bool) -> None:
        self._statuses[status] += 1
        self._solved += solved
        self._advanced = time.monotonic()
        self._bar.update(self._task, advance=1, description=tally(self._statuses))

    def tick(self, capacity: int) -> None:
        now, done = time.monotonic(), self._statuses.total()
        slow_start = not self._solved and now > self._advanced + LOG_EVERY
        news = NO_WORKERS if not capacity else STARTING if slow_start else tally(self._statuses)
        self._bar.update(self._task, description=news)
        if not self._live and now >= self._logged + LOG_EVERY and done < self._total:
            self._logged = now
            self._console.print(f"{now - self._began:.0f} s, {done} of {self._total} members: {news}", soft_wrap=True)
