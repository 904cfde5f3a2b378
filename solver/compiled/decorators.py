"""The kinds of compiled function. None of them may allocate an array."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from solver.compiled.backend import backend

Function = TypeVar("Function", bound=Callable[..., Any])


def entry(function: Function) -> Function:
    """Compile a function for Python to call, and keep it on disk if there is anywhere to write."""
    return cast(Function, backend.entry(function))


def kernel(function: Function) -> Function:
    """Compile a function for other kernels to call."""
    return cast(Function, backend.inner(function, forceinline=False))


def inlined(function: Function) -> Function:
    """A kernel that is called once per element, and so is always copied into its caller."""
    return cast(Function, backend.inner(function, forceinline=True))


def vectorised(function: Function) -> Function:
    """A kernel whose sums and maxima may be taken in any order. It must not be relied on to notice a NaN."""
    return cast(Function, backend.inner(function, forceinline=False, fastmath=True))


def view(function: Function) -> Function:
    """A kernel that returns part of an array. Without reference counts, its text must be put in the caller's."""
    return cast(Function, backend.inner(function, inline="always"))


def was_compiled_here(function: Any) -> bool:
    """Whether this process has compiled an entry, as against loading it from disk or not needing it yet."""
    return bool(function.stats.cache_misses)
