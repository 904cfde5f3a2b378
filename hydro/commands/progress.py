"""What the terminal shows while the solver works."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Protocol

from numba.core import event
from rich.text import Text

from hydro.commands.terminal import console, note

LOG_EVERY = 5.0
"""Seconds between lines of progress when standard error is not a terminal."""

COMPILING = "Compiling the solver. This takes about a minute, and later runs skip it."


class Progress(Protocol):
    @property
    def phase(self) -> str: ...
    @property
    def iterations(self) -> int: ...
    @property
    def objective(self) -> float: ...
    @property
    def infeasibility(self) -> float: ...
    @property
    def seconds(self) -> float: ...


class _CompileNotice(event.Listener):
    """Numba reports a compilation only when its cache has missed."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._told = False

    def on_start(self, _: event.Event) -> None:
        if not self._told:
            self._told = True
            self._tell(COMPILING)

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def showing_progress(is_profit: bool = False) -> Iterator[Callable[[Progress], None]]:
    """Yield the solver's callback. A terminal gets one live line, and a log gets a line now and then."""
    screen = console(stderr=True)
    with ExitStack() as stack:
        stack.enter_context(event.install_listener("numba:compile", _CompileNotice(screen.print)))
        if screen.is_interactive:
            status = stack.enter_context(screen.status("Solving", spinner="line"))
            yield lambda progress: status.update(Text(_line(progress, is_profit)))
        else:
            yield _logger(is_profit)


def _logger(is_profit: bool) -> Callable[[Progress], None]:
    due = LOG_EVERY

    def log(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= due:
            due = progress.seconds + LOG_EVERY
            note(_line(progress, is_profit))

    return log


def _line(progress: Progress, is_profit: bool) -> str:
    name, value = ("profit", -progress.objective) if is_profit else ("objective", progress.objective)
    facts = [f"iteration {progress.iterations:,}"]
    if math.isfinite(progress.objective):
        facts.append(f"{name} {value:.8g}")
    if math.isfinite(gap := getattr(progress, "gap", math.nan)):  # only the search over on and off has one
        facts = [f"best {name} {value:.8g}", f"gap {100 * gap:.2f} %"]
    elif progress.infeasibility > 0:
        facts.append(f"infeasibility {progress.infeasibility:.1e}")
    return f"{progress.seconds:.0f} s, {progress.phase}: {', '.join(facts)}"
