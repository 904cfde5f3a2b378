"""A Struct as Numba sees it: a pointer to a table of words."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import NativeValue, models, register_model, unbox

WORD = ir.IntType(64)


class StructType(types.Type):
    """The table has one word for each member, followed by an array's shape."""

    def __init__(self, name: str, members: tuple[tuple[str, Any], ...]) -> None:
        self.members = dict(members)
        self.offsets: dict[str, int] = {}
        offset = 0
        for member, kind in members:
            self.offsets[member] = offset
            offset += 1 + (kind.ndim if isinstance(kind, types.Array) else 0)
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.members.items())


@register_model(StructType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@unbox(StructType)
def _unbox(kind: StructType, instance: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(instance, "_address")
    word = c.pyapi.long_as_longlong(address)
    c.pyapi.decref(address)
    return NativeValue(c.builder.inttoptr(word, WORD.as_pointer()))


def load_word(builder: Any, kind: StructType, table: Any, name: str, k: int = 0) -> Any:
    """The kth word of a member. The table never changes, so the load may be moved out of loops."""
    value = builder.load(builder.gep(table, [WORD(kind.offsets[name] + k)]))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def load_member(context: Any, builder: Any, kind: StructType, table: Any, name: str) -> Any:
    """A member that is not an array: a whole number, or the address of a record or a struct."""
    word = load_word(builder, kind, table, name)
    member = kind.members[name]
    return word if isinstance(member, types.Integer) else builder.inttoptr(word, context.get_value_type(member))
