"""How kernels are compiled, cached and handed their arrays. Only this folder touches Numba's private parts."""

from solver.compiled.decorators import (
    call_address,
    clock,
    entry,
    inlined,
    is_compiling,
    kernel,
    vectorised,
    view,
    was_compiled_here,
)
from solver.compiled.records import Record
from solver.compiled.structs import Struct

__all__ = [
    "Record",
    "Struct",
    "call_address",
    "clock",
    "entry",
    "inlined",
    "is_compiling",
    "kernel",
    "vectorised",
    "view",
    "was_compiled_here",
]
