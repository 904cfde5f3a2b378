"""Names for the arrays that the solver passes around."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Codes = NDArray[np.int8]
Places = NDArray[np.uint32]  # indices that take half the memory traffic, and no test for being negative
Record = Any

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""For a kernel to turn a place into an ordinary whole number. Numba's `int` would leave it unsigned."""


_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}


def record(**fields: type) -> Record:
    """Named scalars, all zero, that Python and the kernels can both read and write. A Struct carries them there."""
    return _record_type(tuple(fields.items()))()


@cache
def _record_type(fields: tuple[tuple[str, type], ...]) -> type:
    layout = [(name, _C_TYPES[kind]) for name, kind in fields]
    return type("Record", (ctypes.Structure,), {"_fields_": layout, "__slots__": ()})


def integers(size: int, fill: int = 0) -> Ints:
    return np.full(size, fill, np.int64) if fill else np.zeros(size, np.int64)
