"""Python functions that kernels can call."""

import ctypes
from collections.abc import Callable

from solver.monitor import Monitor

SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)


class Callback:
    """A C function, valid while this object lives. Data passes through arrays that both sides hold.

    An exception cannot cross a kernel, so the kernel is told to return and the exception waits in the monitor.
    """

    def __init__(self, answer: Callable[[int], None], monitor: Monitor) -> None:
        def guarded(request: int) -> int:
            try:
                monitor.check_clock()
                answer(request)
            except BaseException as error:
                monitor.error = error
                return 1
            return 0

        self._pointer = SIGNATURE(guarded)
        self.address = ctypes.c_void_p.from_buffer(self._pointer).value or 0  # a cast would make a cycle
