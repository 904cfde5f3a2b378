"""How kernels are compiled and cached.

Kernels allocate nothing, so they are built without reference counting, which would cost more than a pivot does.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter
from types import SimpleNamespace
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import njit, types
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _LinkOnly(JITCodeLibrary):
    """The code of a function that only other kernels call.

    Numba would optimise it and turn it into machine code, with all that it calls, at every level of the call tree.
    Doing so once, in the entry, halves the time to compile.
    """

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None, _create_empty_module=self._codegen._create_empty_module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _InnerCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _LinkOnly(target.codegen(), "kernel"), *rest)


class _Inner(CPUDispatcher):
    """Compiled once for each set of argument types, and not again for each constant that a caller passes."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(types.unliteral(argument) for argument in args), kws)

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.__name__} can only be called from compiled code")


def _inner(function: Function, **options: Any) -> Function:
    return cast(
        Function,
        _Inner(function, {}, {"nopython": True, "no_cpython_wrapper": True, **_OPTIONS, **options}, _InnerCompiler),
    )


def kernel(function: Function) -> Function:
    """Compile a function for other kernels to call."""
    return _inner(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A kernel that is called once per element, and so is always copied into its caller."""
    return _inner(function, forceinline=True)


def vectorised(function: Function) -> Function:
    """A kernel whose sums and maxima may be taken in any order. It must not be relied on to notice a NaN."""
    return _inner(function, forceinline=False, fastmath=True)


def view(function: Function) -> Function:
    """A kernel that returns part of an array. Without reference counts, its text must be put in the caller's."""
    return _inner(function, inline="always")


def entry(function: Function) -> Function:
    """Compile a function for Python to call, and keep it on disk if there is anywhere to write."""
    compiled = njit(**_OPTIONS)(function)
    with suppress(RuntimeError):
        compiled.enable_caching()
        # Numba watches the function's own file only, not those of the kernels that it calls.
        compiled._cache._cache_file._source_stamp = _sources_digest(function.__module__)
    return cast(Function, compiled)


def was_compiled_here(function: Any) -> bool:
    """Whether this process has compiled an entry, as against loading it from disk or not needing it yet."""
    return bool(function.stats.cache_misses)


@cache
def _sources_digest(module: str) -> str:
    """A hash of a module's source and of all that it imports from its own package or from this one."""
    spec = find_spec(module)
    source = Path(spec.origin).read_bytes() if spec and spec.origin and Path(spec.origin).is_file() else b""
    packages = f"solver|{module.partition('.')[0]}".encode()
    imported = re.findall(rb"^from ((?:%s)\.[\w.]+) import" % packages, source, re.MULTILINE)
    return hashlib.sha256(source + "".join(_sources_digest(name.decode()) for name in imported).encode()).hexdigest()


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


_COMPILING = _CompileClock()
event.register("numba:compile", _COMPILING)


def is_compiling() -> bool:
    return _COMPILING.depth > 0


def clock() -> float:
    """Seconds, on a clock that stands still while kernels compile."""
    return -_COMPILING.seconds if is_compiling() else perf_counter() - _COMPILING.seconds


@intrinsic
def call_address(context: Any, address: Any, request: Any) -> Any:
    """Call the C function `int64 f(int64)` at an address, so that one compiled solver serves every objective."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(arguments[0], ir.FunctionType(word, [word]).as_pointer())
        return builder.call(function, [arguments[1]])

    return types.int64(types.int64, types.int64), generate
