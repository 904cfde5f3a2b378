"""Workers on one machine take turns at Numba's compiler, so that the first compiles a kernel and the rest load it.

Numba looks in its disk cache, compiles and saves while it holds one lock. That lock is widened here to all workers.
"""

import os
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from numba.core import event


class _Turns(event.Listener, threading.local):
    depth = 0
    handle = -1

    def on_start(self, _: event.Event) -> None:
        self.depth += 1
        if self.depth == 1 and sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # without locks, each worker compiles for itself
                self.handle = os.open(Path(__file__).parent, os.O_RDONLY)
                fcntl.flock(self.handle, fcntl.LOCK_EX)

    def on_end(self, _: event.Event) -> None:
        self.depth = max(self.depth - 1, 0)
        if self.depth == 0 and self.handle >= 0:
            os.close(self.handle)
            self.handle = -1


_TURNS = _Turns()


@cache
def take_turns_compiling() -> None:
    event.register("numba:compiler_lock", _TURNS)
