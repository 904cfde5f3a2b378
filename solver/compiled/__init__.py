"""How kernels are compiled, cached and handed their arrays. No other folder of the solver imports Numba."""

from solver.compiled.calls import call_address
from solver.compiled.compile_time import clock, is_compiling
from solver.compiled.decorators import entry, inlined, kernel, vectorised, view, was_compiled_here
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
