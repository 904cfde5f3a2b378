"""Four numbers that the processor handles as one, for a pass that serves four right-hand sides or four rows.

Numba's compiler does not find this by itself. An array of lanes is flat, with four floats for each place.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from solver.arrays import Floats
from solver.compiled.decorators import inlined

Lanes = Any

WIDTH = 4
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def new_lanes(places: int) -> Floats:
    """Zeros, placed so that no four straddle two lines of the cache."""
    padded = np.zeros(WIDTH * (places + 1))
    first = -(padded.__array_interface__["data"][0] // padded.itemsize) % WIDTH
    return padded[first : first + WIDTH * places]


def _vector(builder: Any, numbers: Any) -> Any:
    vector = ir.Constant(_VECTOR, [0.0] * WIDTH)
    for k, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _INDEX(k))
    return vector


def _run(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [first]), _VECTOR.as_pointer())


@intrinsic
def lanes(typing: Any, first: Any, second: Any, third: Any) -> Any:
    """The fourth is 0."""
    return _LANES(*[types.float64] * 3), lambda context, builder, signature, numbers: _vector(builder, numbers)


@intrinsic
def lane(typing: Any, value: Any, k: Any) -> Any:
    return types.float64(_LANES, types.int64), lambda context, builder, _, given: builder.extract_element(*given)


@inlined
def load(array: Floats, place: int | np.uint64) -> Lanes:
    return load_run(array, WIDTH * np.int64(place))


@intrinsic
def store(typing: Any, array: Any, place: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        first = builder.mul(given[1], given[1].type(WIDTH))
        builder.store(given[2], _run(context, builder, array, given[0], first), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, _LANES), generate


@intrinsic
def load_run(typing: Any, array: Any, first: Any) -> Any:
    """Four numbers of an ordinary array, from any place on."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_run(context, builder, array, *given), align=8)

    return _LANES(array, types.int64), generate


@intrinsic
def subtract_run(typing: Any, array: Any, first: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        run = _run(context, builder, array, *given[:2])
        builder.store(builder.fsub(builder.load(run, align=8), given[2]), run, align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, _LANES), generate


@intrinsic
def add_times(typing: Any, total: Any, factor: Any, value: Any) -> Any:
    """total + factor * value, in one operation where the processor has it."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        product = builder.fmul(_vector(builder, [given[1]] * WIDTH), given[2], flags=["contract"])
        return builder.fadd(given[0], product, flags=["contract"])

    return _LANES(_LANES, types.float64, _LANES), generate


@intrinsic
def times(typing: Any, factor: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.fmul(_vector(builder, [given[0]] * WIDTH), given[1])

    return _LANES(types.float64, _LANES), generate


@intrinsic
def plus(typing: Any, first: Any, second: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda context, builder, signature, given: builder.fadd(*given)


@intrinsic
def exceeds(typing: Any, value: Any, size: Any) -> Any:
    """Whether any lane is larger than `size`, whatever its sign."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        square = builder.fmul(given[1], given[1])
        above = builder.fcmp_ordered(">", builder.fmul(given[0], given[0]), _vector(builder, [square] * WIDTH))
        return builder.icmp_unsigned("!=", builder.bitcast(above, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))

    return types.boolean(_LANES, types.float64), generate
