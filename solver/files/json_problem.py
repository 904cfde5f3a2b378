"""The JSON format: the arguments of `Problem` by their names, and linear costs."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from solver.arrays import Floats, Ints
from solver.files.json_document import Document, Place
from solver.files.text import quoted, unknown
from solver.problem import Problem, Side, numbers

REQUIRED = ("tails", "heads", "supply")
OPTIONAL = ("lower", "upper", "mutual", "side", "costs", "format", "name", "description")
NO_LIMIT = {"lower": -np.inf, "upper": np.inf, "mutual": np.inf, "lb": -np.inf, "ub": np.inf}
"""What null stands for."""


def parse_json_problem(path: Path, text: str) -> tuple[Problem, Floats | None]:
    document = Document(path, text)
    given = _members(document, (), document.value, REQUIRED, OPTIONAL)
    if given.get("format", 1) != 1:
        raise document.error(("format",), "format must be 1, the only one so far")
    arrays = {key: read_array(document, (key,), given[key]) for key in (*REQUIRED, *NO_LIMIT) if key in given}
    try:
        problem = Problem(**arrays)
        if given.get("side") is not None:
            problem = Problem(**arrays, side=_side(document, given["side"], problem.lower.size))
        if given.get("costs") is None:
            return problem, None
        return problem, numbers("costs", read_array(document, ("costs",), given["costs"]), problem.shape, finite=True)
    except ValueError as error:
        raise document.error(_place_named(str(error)), str(error)) from None


def read_array(document: Document, place: Place, value: Any) -> Floats:
    """A number, a list of numbers or a list of such lists."""
    blank = NO_LIMIT.get(str(place[-1]))

    def cleaned(item: Any, at: Place) -> Any:
        if isinstance(item, list) and len(at) < len(place) + 2:
            if set(map(type, item)) <= {float}:
                return item
            parts = [cleaned(part, (*at, index)) for index, part in enumerate(item)]
            for index, part in enumerate(parts):
                if np.shape(part) != np.shape(parts[0]):
                    raise document.error((*at, index), f"{_name((*at, index))} is not as long as {_name((*at, 0))}")
            return parts
        if isinstance(item, float) or (item is None and blank is not None):
            return blank if item is None else item
        raise document.error(at, f"{_name(at)} must be a number, not {quoted(json.dumps(item))}")

    return np.array(cleaned(value, place), dtype=float)


def _members(
    document: Document, place: Place, value: Any, required: Sequence[str], optional: Sequence[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise document.error(place, f"{_name(place)} must be an object with {', '.join([*required, *optional])}")
    for key in value:
        if key not in required and key not in optional:
            raise document.error((*place, key), unknown(key, "a key here", [*required, *optional]))
    for key in required:
        if key not in value:
            raise document.error(place, f"{_name((*place, key))} is missing")
    return value


def _side(document: Document, value: Any, width: int) -> Side:
    """A is a list of rows, or the rows, columns and values of its entries."""
    from scipy.sparse import coo_array

    given = _members(document, ("side",), value, ("A",), ("lb", "ub"))
    lb, ub = (read_array(document, ("side", key), given.get(key)) for key in ("lb", "ub"))
    if not isinstance(given["A"], dict):
        return Side(
            np.zeros((0, width)) if given["A"] == [] else read_array(document, ("side", "A"), given["A"]), lb, ub
        )
    keys = ("rows", "columns", "values")
    entries = _members(document, ("side", "A"), given["A"], keys)
    rows, columns, values = (read_array(document, ("side", "A", key), entries[key]) for key in keys)
    if not (rows.ndim == 1 and rows.shape == columns.shape == values.shape):
        raise ValueError("side.A needs rows, columns and values that are lists of one length")
    lengths = [len(bound) for bound in (lb, ub) if bound.ndim]
    height = lengths[0] if lengths else len(np.unique(rows))
    places = _indices("side.A.rows", rows, height), _indices("side.A.columns", columns, width)
    return Side(coo_array((numbers("side.A.values", values, finite=True), places), shape=(height, width)), lb, ub)


def _indices(name: str, values: Floats, count: int) -> Ints:
    for bad in np.flatnonzero(~((values >= 0) & (values < count) & (values == np.floor(values)))):
        raise ValueError(f"{name}[{bad}] is {values[bad]:g}, and must be a whole number from 0 to {count - 1}")
    return values.astype(np.int64)


def _name(place: Place) -> str:
    indices = [step for step in place if isinstance(step, int)]
    return ".".join(step for step in place if isinstance(step, str)) + (str(indices) if indices else "")


def _place_named(message: str) -> Place:
    """Errors begin with what they are about, as in `side.lb[3]`."""
    found = re.match(r"([\w.]*)(?:\[([\d, ]+)\])?", message)
    assert found is not None
    return (*found[1].split("."), *map(int, re.findall(r"\d+", found[2] or "")))
