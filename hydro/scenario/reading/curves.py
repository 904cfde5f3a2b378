"""Curves, wherever they stand."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from hydro.arrays import Floats
from hydro.basin.curves import Curve
from hydro.scenario.document import limits
from hydro.scenario.document.errors import Key, UnreadableError, dotted, shown
from hydro.scenario.files.listing import Column, PointsRequest
from hydro.scenario.reading.fields import Amount, Amounts, Either, Number, Text, choice
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.spec import Spec
from hydro.scenario.values import shapes
from hydro.scenario.values.measures import Measure
from hydro.scenario.values.units import parse_unit


class PointsSpec(Spec):
    """Two columns of a CSV file or a workbook."""

    file: Text
    x: Text
    y: Text
    sheet: Text | None = None
    x_unit: Text | None = None
    y_unit: Text | None = None
    where: dict[str, Text] | None = None
    """Keep only the rows with these values in these columns."""
    decimal: Annotated[Literal["point", "comma"], choice] | None = None
    encoding: Text | None = None


class CurveSpec(Spec):
    polynomial: list[Number] | None = None
    """c0 + c1 x + c2 x^2 + ..."""
    points: Annotated[Any, Either(list=list[Amounts], mapping=PointsSpec)] = None
    """[[x, y], ...], joined by a monotone cubic."""


CurveValue = Annotated[Any, Either(scalar=Amount, mapping=CurveSpec)]


def read_curve(reader: Reader, spec: CurveSpec | float | str, x: Measure, y: Measure, key: Key) -> Curve:
    if not isinstance(spec, CurveSpec):
        return shapes.polynomial([reader.number(spec, y, key)])
    if (spec.polynomial is None) == (spec.points is None):
        advice = "; to drop one that `extends` brings in, set it to `null`" if spec.points else ""
        reader.lacks(key, f"expected a number, or one of `polynomial` and `points`{advice}", within=key)
    elif spec.polynomial is not None:
        with reader.at(*key, "polynomial"):
            if not 0 < len(spec.polynomial) <= limits.DEGREE + 1:
                raise UnreadableError(f"expected from 1 to {limits.DEGREE + 1} coefficients, the constant first")
            powers = np.arange(len(spec.polynomial))
            return _finite(shapes.polynomial(np.array(spec.polynomial, dtype=float) * y.plain / x.plain**powers))
    elif not isinstance(spec.points, PointsSpec):
        with reader.at(*key, "points"):
            return _table(reader, spec.points, x, y, (*key, "points"))
    elif not reader.is_damaged(key):
        with reader.at(*key, "points"):
            return _from_file(reader, spec.points, x, y, (*key, "points"))
    return shapes.polynomial([math.nan])


def _from_file(reader: Reader, spec: PointsSpec, x: Measure, y: Measure, key: Key) -> Curve:
    where = tuple((spec.where or {}).items())
    request = PointsRequest((spec.x, spec.y), spec.sheet, where, spec.decimal, spec.encoding)
    xs, ys = reader.library.points(spec.file, reader.place((*key, "file")).origin, request)
    try:
        x_unit = spec.x_unit or _marked_unit(xs, x, "x")
        y_unit = spec.y_unit or _marked_unit(ys, y, "y")
        points = np.column_stack([_plain(xs.values, x, x_unit), _plain(ys.values, y, y_unit)]).tolist()
        reader.inlined[key] = points
        units = [
            f"{shown(name)} in {unit}"
            for name, unit in ((spec.x, x_unit or x.label), (spec.y, y_unit or y.label))
            if unit
        ]
        reader.library.remarks.append(
            (spec.file, ", ".join([f"{len(points):,} points for {dotted(key[:-1])}", *units]))
        )
        return _table(reader, points, x, y, key)
    except UnreadableError as error:
        raise UnreadableError(f"{spec.file}: {error}") from None


def _marked_unit(column: Column, measure: Measure, axis: str) -> str:
    """The unit that the file states. Other words in brackets, such as `(surveyed)`, are passed over."""
    try:
        parse_unit(column.unit, measure.currency, everyday_only=True)
    except UnreadableError:
        if any(character.isdigit() or character == "/" for character in column.unit):
            message = f"its `{axis}` is marked {shown(column.unit)}; say which unit that is with `{axis}_unit`"
            raise UnreadableError(message) from None
        return ""
    return column.unit if any(character.isalpha() or character == "%" for character in column.unit) else ""


def _plain(values: Floats, measure: Measure, unit: str) -> Floats:
    return measure.convert(values, unit) / measure.plain if unit else values


def _table(reader: Reader, points: list[list[Any]], x: Measure, y: Measure, key: Key) -> Curve:
    if not 2 <= len(points) <= limits.CURVE_POINTS:
        raise UnreadableError(f"expected from 2 to {limits.CURVE_POINTS:,} points; found {len(points):,}")
    table = np.full((len(points), 2), math.nan)
    for index, point in enumerate(points):
        if len(point) == 2:
            table[index] = reader.number(point[0], x, (*key, index)), reader.number(point[1], y, (*key, index))
        else:
            reader.refuse((*key, index), f"expected [x, y], with a point for decimals; found {len(point)} numbers")
    if np.isnan(table).any():
        return shapes.polynomial([math.nan])
    if (np.diff(table[:, 0]) < 0).all():
        table = table[::-1]
    if (back := np.flatnonzero(np.diff(table[:, 0]) <= 0)).size:
        before, after = table[back[0] : back[0] + 2, 0]
        raise UnreadableError(f"expected each x above the one before; {x.show(after)} follows {x.show(before)}")
    return _finite(shapes.through_points(table[:, 0].copy(), table[:, 1].copy()))


def _finite(curve: Curve) -> Curve:
    if not (np.abs(curve.coefficients) < 1e100).all():
        raise UnreadableError("is too steep to compute with")
    return curve
