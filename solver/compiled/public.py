"""The backend that keeps to Numba's documented interface. Its code runs as fast, but takes longer to compile."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import carray, njit, typeof, types
from numba.extending import intrinsic, overload_attribute, typeof_impl

from solver.compiled.sources import sources_digest
from solver.compiled.struct_type import StructType, load_member, load_word


def inner(function: Callable[..., Any], **options: Any) -> Any:
    return njit(error_model="numpy", **options)(function)


class Entry:
    """A function that is compiled through the cache, or past it once the cache has failed."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # Cache files take the function's name, so a change in any kernel that it calls leads to other files.
        self.name = function.__qualname__ = f"{function.__name__}_{sources_digest(function.__module__)[:16]}"
        self.uncached = self.compiled = inner(function)
        with suppress(RuntimeError):  # there is nowhere to write
            self.compiled = inner(function, cache=True)

    @property
    def stats(self) -> Any:
        return self.compiled.stats

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self.compiled(*arguments)
        except Exception:  # kernels raise nothing, so it has not run; an error that is not the cache's will come again
            if self.compiled is self.uncached:
                raise
        self._abandon_cache()
        return self.compiled(*arguments)

    def _abandon_cache(self) -> None:
        with suppress(OSError):
            for path in Path(self.stats.cache_path).glob(f"*.{self.name}-*"):
                path.unlink()
        self.compiled = self.uncached


entry = Entry


@typeof_impl.register(Entry)
def _type_of_entry(function: Entry, _: Any) -> Any:
    """Kernels may call an entry too."""
    return typeof(function.uncached)


@cache
def expose(member: str) -> None:
    """Let kernels read a struct's member of this name."""

    @intrinsic
    def load(_: Any, struct: StructType) -> Any:
        kind = struct.members[member]
        if not isinstance(kind, types.Array):
            return kind(struct), lambda context, builder, _, args: load_member(
                context, builder, struct, args[0], member
            )
        parts = types.Tuple([types.CPointer(kind.dtype), types.UniTuple(types.int64, kind.ndim)])

        def address_and_shape(context: Any, builder: Any, _: Any, args: Any) -> Any:
            address, *shape = (load_word(builder, struct, args[0], member, k) for k in range(1 + kind.ndim))
            data = builder.inttoptr(address, context.get_value_type(parts[0]))
            return context.make_tuple(builder, parts, [data, context.make_tuple(builder, parts[1], shape)])

        return parts(struct), address_and_shape

    @overload_attribute(StructType, member)
    def read(struct):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambdas have
        if member not in struct.members:
            return None
        if isinstance(struct.members[member], types.Array):
            return lambda struct: carray(*load(struct))
        return lambda struct: load(struct)
