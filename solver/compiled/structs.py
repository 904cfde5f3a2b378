"""Bundles of arrays that kernels receive as one pointer.

Numba passes a NamedTuple by value, seven words to an array. With the seventy arrays of the iteration that more than
doubles the time to compile, and slows every call. A Struct keeps the addresses in a table instead.
"""

import ctypes
import operator
from array import array
from dataclasses import dataclass, fields
from typing import Any, ClassVar, dataclass_transform, get_args

import numpy as np
from numba import from_dtype, types

from solver.compiled.backend import backend
from solver.compiled.struct_type import StructType

_word_at = ctypes.c_int64.from_address

_DATA = object.__basicsize__
"""Where an array keeps the address of its data: first in `PyArrayObject`, by NumPy's binary interface. Asking for
`array.ctypes.data` instead would take a fifth of the time of a small solve.
"""


@dataclass_transform(frozen_default=True, eq_default=False)
class Struct:
    """A frozen dataclass of contiguous arrays, records, whole numbers and other structs.

    Kernels read the bytes without a check, so the constructor raises TypeError unless each array has the dtype of its
    annotation, and each field the same kind and number of dimensions as in the first instance.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _numba_type_: ClassVar[StructType]
    _kinds: ClassVar[list[Any]]  # of each field: (dtype, dimensions), or a class
    _address: ClassVar[int]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)

    def __post_init__(self) -> None:
        cls, members = type(self), vars(self)
        kinds = vars(cls).get("_kinds") or self._declared_kinds()
        words: list[int] = []
        for name, kind in zip(members, kinds, strict=True):
            value = members[name]
            if type(kind) is tuple:
                if not (isinstance(value, np.ndarray) and (value.dtype, value.ndim) == kind):
                    raise self._refusal(name, f"a {kind[1]}-dimensional array of {kind[0]}")
                if not value.flags.c_contiguous:
                    raise TypeError("the arrays of a Struct must be contiguous, in C order")
                words.append(_word_at(id(value) + _DATA).value)
                words += value.shape
            elif kind is int:
                words.append(operator.index(value))
            elif type(value) is kind:
                words.append(value._address if isinstance(value, Struct) else ctypes.addressof(value))
            else:
                raise self._refusal(name, f"a {kind.__name__}")
        if "_kinds" not in vars(cls):
            self._declare(kinds)
        table = members["_table"] = array("q", words)
        members["_address"] = table.buffer_info()[0]

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy needs a table of its own."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def _declared_kinds(self) -> list[Any]:
        return [_kind(field.type, getattr(self, field.name)) for field in fields(self)]

    @classmethod
    def _declare(cls, kinds: list[Any]) -> None:
        names = [field.name for field in fields(cls)]
        cls._numba_type_ = StructType(cls.__name__, tuple(zip(names, map(_numba_type, kinds), strict=True)))
        cls._kinds = kinds
        for name in names:
            backend.expose(name)

    def _refusal(self, name: str, wanted: str) -> TypeError:
        value = getattr(self, name)
        given = f"a {value.ndim}-dimensional array of {value.dtype}" if isinstance(value, np.ndarray) else repr(value)
        return TypeError(f"{type(self).__name__}.{name} must be {wanted}, not {given}")


def _kind(annotation: Any, value: Any) -> Any:
    if dtype := _scalar_type(annotation):
        return np.dtype(dtype), max(np.ndim(value), 1)
    if isinstance(value, np.ndarray) and annotation is not int:
        return value.dtype, value.ndim
    return type(value) if isinstance(value, Struct | ctypes.Structure) else int


def _scalar_type(annotation: Any) -> type | None:
    """That of an `NDArray[...]`."""
    if isinstance(annotation, type) and issubclass(annotation, np.generic):
        return annotation
    return next(filter(None, map(_scalar_type, get_args(annotation))), None)


def _numba_type(kind: Any) -> Any:
    if isinstance(kind, tuple):
        return types.Array(from_dtype(kind[0]), kind[1], "C")
    if kind is int:
        return types.int64
    return kind._numba_type_ if issubclass(kind, Struct) else from_dtype(np.dtype(kind))
