"""Choose between Numba's private parts, which compile in half the time, and its public interface."""

import os
from types import ModuleType

import numba

KNOWN_RELEASES = (0, 61), (0, 68)
"""The first and last releases of Numba with which `private.py` has passed the tests. Any other gets `public.py`."""


def _choose() -> ModuleType:
    release = tuple(int(part) for part in numba.__version__.split(".")[:2])
    if KNOWN_RELEASES[0] <= release <= KNOWN_RELEASES[1] and not os.environ.get("HYDRO_PUBLIC_NUMBA"):
        from solver.compiled import private

        return private
    from solver.compiled import public

    return public


backend = _choose()
