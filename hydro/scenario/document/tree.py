"""A scenario as nested mappings and lists that remember where each entry was written.

A tree is never changed once built, so its parts can be shared by aliases, `extends` and what-ifs.
"""

import datetime
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hydro.scenario.document import limits
from hydro.scenario.document.errors import Key, Mistake, ScenarioError, UnreadableError, dotted

_FIXED_KEYS = ("units", "horizon", "hydrology", "load", "market", "end_value", "solver")
"""The top-level mappings whose entries are not elements with names of the planner's choice."""


def is_section(key: Key) -> bool:
    """Whether the mapping at `key` holds named elements, as `reservoirs` does."""
    return len(key) == 1 and key[0] not in _FIXED_KEYS


FREE = "free"


def null_at(key: Key) -> str | None:
    """What a null stands for. It leaves its key out, except among the `changes` of `fixed`, where it is a value."""
    return FREE if key[-3:-1] == ("fixed", "changes") else None


class Origin(NamedTuple):
    """A file or an override: its name in messages, and the folders in which its paths are looked for."""

    name: str
    folders: tuple[Path, ...]
    is_table: bool = False  # and so has rows, not lines

    def find(self, path: str) -> Path:
        if not self.folders:
            raise UnreadableError("a resolved scenario cannot name a file")
        spellings = (os.path.expanduser(path), path.replace("\\", "/")) if "\0" not in path else (path,)
        candidates = [folder / spelling for folder in self.folders for spelling in spellings]
        return next((each for each in candidates if os.path.exists(each)), candidates[0])


class Place(NamedTuple):
    origin: Origin
    line: int | None = None
    blank: bool = False  # a key with nothing after it, as opposed to `null`

    def mistake(self, key: Key, message: str) -> Mistake:
        return Mistake(message, self.origin.name, self.line, dotted(key), self.origin.is_table)


class Branch(dict[str, Any]):
    """A mapping with the place of each key."""

    __slots__ = ("places", "table")

    def __init__(self) -> None:
        self.places: dict[str, Place] = {}
        self.table: Any = None  # in a section, the table that its elements came from

    def put(self, name: str, value: Any, place: Place) -> None:
        self[name] = value
        self.places[name] = place

    def copy(self) -> "Branch":
        twin = Branch()
        twin.update(self)
        twin.places.update(self.places)
        twin.table = self.table
        return twin


class Items(list[Any]):
    """A list with the line of each item."""

    __slots__ = ("lines",)

    def __init__(self) -> None:
        self.lines: list[int] = []


def place_of(tree: Any, key: Key, place: Place) -> Place:
    """Where `key` was written, or else the nearest of its parents; `place` stands for the whole tree."""
    for part in key:
        if isinstance(tree, Branch) and isinstance(part, str) and part in tree:
            tree, place = tree[part], tree.places[part]
        elif isinstance(tree, list) and isinstance(part, int) and part < len(tree):
            place = place._replace(line=tree.lines[part]) if isinstance(tree, Items) else place
            tree = tree[part]
        else:
            break
    return place


def value_at(tree: Any, key: Key) -> Any:
    for part in key:
        try:
            tree = tree[part] if isinstance(tree, dict | list) else None  # type: ignore[index]
        except (LookupError, TypeError):
            return None
    return tree


def split_path(path: str) -> list[str]:
    """`a."St. Anne".b[2]` is a, St. Anne, b, 2."""
    path = re.sub(r"\[(-?\d+)\](?=$|[.\[])", r".\1", path)
    return [quoted or bare for quoted, bare in re.findall(r'(?:^|\.)(?:"([^"]*)"(?=\.|$)|([^.]*))', path)]


def spelt_out(node: Any, name: str, place: Place, key: Key) -> Branch:
    """The mapping for which a short form stands, so that setting one more key keeps what was there."""
    branch = Branch()
    if node is not None and name in ("scale", "unit"):
        branch.put("values", node, place)
    elif node is not None and key[-1:] == ("cost",) and name in ("fixed", "quadratic"):
        branch.put("linear", node, place)
    elif isinstance(node, list) and key[-2:-1] == ("water",):
        for each in node:
            branch.put(str(each), 1, place)
    return branch


def from_python(value: Any, place: Place, key: Key = ()) -> Any:
    """A copy of a Python value as a tree. Dates become text, and arrays lists; pandas objects stay what they are."""
    visits = 0

    def copy(value: Any, key: Key) -> Any:
        nonlocal visits
        visits += 1
        if len(key) > limits.NESTING or visits > limits.VALUES:
            limit = f"{limits.NESTING} levels of nesting and {limits.VALUES:,} values"
            raise ScenarioError(place.mistake(key[:4], f"is past the limits of {limit}"))
        if value is None:
            return null_at(key)
        if isinstance(value, pd.Series | pd.DataFrame):
            return value.copy()
        if isinstance(value, Mapping):
            branch = Branch()
            for name, item in value.items():
                if (text := str(_scalar(name))) in branch:
                    raise ScenarioError(place.mistake((*key, text), "is given twice"))
                branch.put(text, copy(item, (*key, text)), place)
            return branch
        if isinstance(value, np.ndarray | pd.Index):
            value = value.tolist()
        if not isinstance(value, list | tuple | range):
            return _scalar(value)
        if set(map(type, value)) <= {int, float}:
            return list(value)
        return [copy(item, (*key, index)) for index, item in enumerate(value)]

    return copy(value, key)


def _scalar(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        seconds = value.total_seconds()
        return f"{seconds / 86400:.17g} days" if seconds % 86400 == 0 else f"{seconds:.17g} s"
    if isinstance(value, os.PathLike | datetime.tzinfo):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value
