"""What the planner sees while a policy is trained, and how Ctrl-C reaches the training."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.status import Status
from rich.text import Text

from hydro import words
from hydro.training.stopping import Iteration

LOG_EVERY = 5.0
"""Seconds between lines when standard error is not a terminal."""


class Watch:
    """A live line on a terminal, and a line now and then in a log or a notebook. `sign` is that of the objective."""

    def __init__(self, sign: float, shown: bool) -> None:
        self._sign = sign
        self._console = Console(stderr=True, force_jupyter=False, markup=False, highlight=False, quiet=not shown)
        self._status: Status | None = None
        self._news = "starting, or compiling on first use"
        self._began = self._logged = time.monotonic()
        self._presses = self._heeded = 0

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Meanwhile Ctrl-C takes effect at the next tick, where nothing is half done. A second does so at once."""
        with ExitStack() as stack:
            if not self._console.quiet and self._console.is_interactive and self._console.file.isatty():
                self._status = stack.enter_context(self._console.status(self._news, spinner="line"))
            is_main = threading.current_thread() is threading.main_thread()
            if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                signal.signal(signal.SIGINT, self._press)
                stack.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
            yield

    def tell(self, news: Iteration, number: int | None) -> None:
        bound = words.number(self._sign * news.bound, 8)
        self._news = "learning how head varies" if number is None else f"iteration {number:,}, bound {bound}"
        self.tick(True)

    def tick(self, at_work: bool) -> None:
        if self._presses > self._heeded:
            self._heeded = self._presses
            raise KeyboardInterrupt
        now = time.monotonic()
        line = f"{now - self._began:.0f} s: {self._news if at_work else 'waiting for workers to join'}"
        if self._status is not None and now >= self._logged + 0.1:
            self._status.update(Text(line))
            self._logged = now
        elif now >= self._logged + LOG_EVERY:
            self._console.print(line, soft_wrap=True)
            self._logged = now

    def _press(self, *_: object) -> None:
        self._presses += 1
        if self._presses > 1:
            self._heeded = self._presses
            raise KeyboardInterrupt
