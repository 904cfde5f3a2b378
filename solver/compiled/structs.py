"""Bundles of arrays that kernels receive as one pointer.

Numba passes a NamedTuple by value, seven words to an array. With the seventy arrays of the iteration that more than
doubles the time to compile, and slows every call. A Struct keeps the addresses in a table instead.
"""

import ctypes
from dataclasses import dataclass, fields
from typing import Any, ClassVar, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import from_dtype, typeof, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import populate_array

WORD = ir.IntType(64)


@dataclass_transform(frozen_default=True, eq_default=False)
class Struct:
    """A frozen dataclass of contiguous arrays, records, whole numbers and other structs.

    Each field has the same type in every instance. The table has one word for each, followed by an array's shape.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _numba_type_: ClassVar["StructType"]
    _address: ClassVar[int]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)

    def __post_init__(self) -> None:
        words: list[int] = []
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                words += (_address_of(value), *value.shape)
            elif isinstance(value, ctypes.Structure):
                words.append(ctypes.addressof(value))
            else:
                words.append(value._address if isinstance(value, Struct) else value)
        kind = type(self)
        if "_numba_type_" not in vars(kind):
            kind._numba_type_ = StructType(
                kind.__name__, tuple((name, _type_of(value)) for name, value in vars(self).items())
            )
        table = np.array(words, np.int64)
        vars(self).update(_table=table, _address=_address_of(table))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy needs a table of its own."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


def _address_of(array: Any) -> int:
    """`array.ctypes.data` takes four times as long, which small problems would notice."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))
    except (TypeError, ValueError):  # it is empty or read-only
        assert array.flags.c_contiguous
        return array.ctypes.data


def _type_of(value: Any) -> Any:
    return from_dtype(np.dtype(type(value))) if isinstance(value, ctypes.Structure) else typeof(value)


class StructType(types.Type):
    def __init__(self, name: str, members: tuple[tuple[str, Any], ...]) -> None:
        self.members = dict(members)
        self.offsets = {}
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


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.members.get(name)


@lower_getattr_generic(StructType)
def _read_member(context: Any, builder: Any, kind: StructType, table: Any, name: str) -> Any:
    def word(k: int) -> Any:
        value = builder.load(builder.gep(table, [WORD(kind.offsets[name] + k)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    member = kind.members[name]
    if isinstance(member, types.Integer):
        return word(0)
    if not isinstance(member, types.Array):
        return builder.inttoptr(word(0), context.get_value_type(member))
    array = context.make_array(member)(context, builder)
    shape = [word(1 + k) for k in range(member.ndim)]
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(member.dtype)))]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    populate_array(array, builder.inttoptr(word(0), array.data.type), shape, strides, strides[-1], None)
    return array._getvalue()
