"""While Numba compiles, the solver's clock stands still and Ctrl-C waits for a safe moment."""

import signal
import threading
from time import perf_counter
from typing import Any

from numba.core import event


class _CompileClock(event.Listener):
    """Adds up the time spent compiling, which no time limit should count."""

    def __init__(self) -> None:
        self.depth = 0
        self.seconds = 0.0

    def on_start(self, _: Any) -> None:
        self.seconds -= perf_counter() if self.depth == 0 else 0.0
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        self.seconds += perf_counter() if self.depth == 0 else 0.0


class _DeferredInterrupt(event.Listener):
    """Holds Ctrl-C back while the main thread has the compiler's lock, to compile or to load from the cache.

    LLVM calls back into Python. An exception raised there is printed and lost, and leaves a function without its code.
    """

    def __init__(self) -> None:
        self.depth = 0
        self.handler: Any = None  # the one that has been set aside
        self.pending = False

    def on_start(self, _: Any) -> None:
        if _in_main_thread():
            if self.depth == 0 and callable(signal.getsignal(signal.SIGINT)):
                self.handler = signal.signal(signal.SIGINT, self._note)
            self.depth += 1

    def on_end(self, _: Any) -> None:
        if _in_main_thread():
            self.depth -= 1
            if self.depth == 0 and self.handler is not None:
                handler, self.handler = self.handler, None
                signal.signal(signal.SIGINT, handler)
                self.deliver(handler)

    def deliver(self, handler: Any) -> None:
        if self.pending and _in_main_thread():
            self.pending = False
            handler(signal.SIGINT, None)

    def _note(self, *_: Any) -> None:
        self.pending = True


class _SafeMoment(event.Listener):
    """Between two passes of the compiler, an exception unwinds it as a typing error would."""

    def on_start(self, _: Any) -> None:
        _INTERRUPT.deliver(_INTERRUPT.handler)

    def on_end(self, _: Any) -> None:
        pass


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


_COMPILING = _CompileClock()
_INTERRUPT = _DeferredInterrupt()
event.register("numba:compile", _COMPILING)
event.register("numba:compiler_lock", _INTERRUPT)
event.register("numba:run_pass", _SafeMoment())


def is_compiling() -> bool:
    return _COMPILING.depth > 0


def clock() -> float:
    """Seconds, on a clock that stands still while kernels compile."""
    return -_COMPILING.seconds if is_compiling() else perf_counter() - _COMPILING.seconds
