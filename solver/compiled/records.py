"""Named scalars that Python and the kernels can both read and write."""

import ctypes
from inspect import get_annotations
from typing import TYPE_CHECKING, Any

_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}

if TYPE_CHECKING:  # ctypes' own stubs would let any name pass for a field

    class Record:
        def __init__(self, **fields: float) -> None: ...

else:

    class _Layout(type(ctypes.Structure)):
        def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> type:
            return super().__new__(cls, name, bases, namespace | {"__slots__": ()})

        def __init__(cls, *definition: Any) -> None:
            super().__init__(*definition)
            cls._fields_ = [(name, _C_TYPES[kind]) for name, kind in get_annotations(cls).items()]

    class Record(ctypes.Structure, metaclass=_Layout):
        """A subclass annotates its fields as int, float or bool. A Struct carries it to the kernels.

        Fields that the constructor is not given start at zero.
        """

        def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
            return type(self), tuple(getattr(self, name) for name, _ in self._fields_)
