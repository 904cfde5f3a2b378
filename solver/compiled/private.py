"""The backend that uses Numba's private parts. `public.py` does the same without them.

Kernels allocate nothing, so they are built without reference counting.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba import njit, types
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic
from numba.np.arrayobj import populate_array

from solver.compiled import cache_files
from solver.compiled.sources import sources_digest
from solver.compiled.struct_type import WORD, StructType, load_member, load_word

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: Callable[..., Any], **options: Any) -> Any:
    return _Inner(function, {}, {"nopython": True, "no_cpython_wrapper": True, **_OPTIONS, **options}, _InnerCompiler)


def entry(function: Callable[..., Any]) -> Any:
    compiled = njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # there is nowhere to write
        compiled._cache = _Cache(function)
    return compiled


def expose(member: str) -> None:
    """Let kernels read a struct's member of this name. Here one template already serves all names."""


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


class _Cache(FunctionCache):
    """One file for each signature, and no index. Numba's own would point at stale code after an interrupted write."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._stamp = numba.__version__ + sources_digest(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        stored = cache_files.read(self._file(signature, context.codegen()), self._stamp)
        return None if stored is None else self._impl.rebuild(context, stored)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._impl.check_cachable(compiled):
            with suppress(OSError):
                self._impl.locator.ensure_cache_path()
            cache_files.write(self._file(signature, compiled.codegen), self._stamp, dumps(self._impl.reduce(compiled)))

    def _file(self, signature: Any, codegen: Any) -> Path:
        """Named for the arguments' types and for the processor."""
        key = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode()).hexdigest()
        return Path(self.cache_path) / f"{self._impl.filename_base}.{key[:16]}.nbc"


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.members.get(name)


@lower_getattr_generic(StructType)
def _read_member(context: Any, builder: Any, kind: StructType, table: Any, name: str) -> Any:
    member = kind.members[name]
    if not isinstance(member, types.Array):
        return load_member(context, builder, kind, table, name)
    array = context.make_array(member)(context, builder)
    data = builder.inttoptr(load_word(builder, kind, table, name), array.data.type)
    shape = [load_word(builder, kind, table, name, 1 + k) for k in range(member.ndim)]
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(member.dtype)))]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    populate_array(array, data, shape, strides, strides[-1], None)
    return array._getvalue()
