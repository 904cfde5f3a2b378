"""Checks a tree against the schema, and words what pydantic finds.

Whatever is refused is cut out and the rest checked again, so that one run can also report the mistakes of meaning
in the parts that are sound.
"""

import functools
import re
import typing
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hydro.scenario.document.errors import Key, listed, nearest, shown, suggestion
from hydro.scenario.document.tree import Branch, is_section, value_at
from hydro.scenario.reading.fields import TAG
from hydro.scenario.reading.spec import keys_of
from hydro.scenario.schema import ScenarioSpec

_MOST_MISTAKES = 1000
_MISPLACED = {
    "penalty": (
        "only `outflow`, `safe_volume`, `final`, `irrigation`, `generation_limits`, `reserves` and `constraints` "
        "can be soft"
    ),
    "ramp": "a ramp belongs in the `flow` of a plant, pump or canal, in `outflow`, in a thermal `power` or in `each`",
    "timezone": "it belongs in `horizon`",
    "callback": "a callback can only be passed to `hydro.solve`",
}
_EXPECTED = {"dict_type": "a mapping", "model_type": "a mapping", "list_type": "a list"}


class Validation:
    """`found` lists the mistakes, and `damaged` the keys that were cut out.

    `spec` is what could be read, or None if there are so many mistakes that this can hardly be a scenario.
    """

    def __init__(self, tree: Branch) -> None:
        self.found: list[tuple[Key, str]] = []
        self.damaged: set[Key] = set()
        self.spec: ScenarioSpec | None = None
        self.data = self._without_nulls(tree, ())
        while self.spec is None and len(self.found) < _MOST_MISTAKES:
            try:
                self.spec = ScenarioSpec.model_validate(self.data)
            except ValidationError as refusal:
                self._mend(refusal.errors(include_url=False, include_input=False)[:_MOST_MISTAKES])

    def _without_nulls(self, node: Any, key: Key) -> Any:
        """A plain copy, in which a key set to null is left out."""
        if isinstance(node, list):
            nested = not set(map(type, node)) <= {int, float, str}
            return [self._without_nulls(item, (*key, i)) for i, item in enumerate(node)] if nested else node
        if not isinstance(node, Branch):
            return node
        data = {}
        for name, value in node.items():
            here = (*key, name)
            if re.search("[\0\ud800-\udfff]", name):
                self._refuse(here, "holds a character that no name can have")
            elif value is not None:
                data[name] = self._without_nulls(value, here)
            elif is_section(key):
                data[name] = {}
            elif len(self.found) >= _MOST_MISTAKES:
                break
            elif (keys := keys_at(key)) and name not in keys and not self._is_by_hydrology(key):
                self._refuse(here, _unknown(name, keys))
            elif node.places[name].blank and (key or name in ("load", "shortage_cost")):
                self._refuse(here, "has no value; give one, or remove the key")
            elif key[-1:] == ("changes",) and node.places[name].line is None:
                self._refuse(here, "expected a number; found nothing")
        return data

    @staticmethod
    def _is_by_hydrology(key: Key) -> bool:
        return key[-1:] in (("inflow",), ("prior_flow",))

    def _refuse(self, key: Key, message: str) -> None:
        self.found.append((key, message))
        self.damaged.add(key)

    def _mend(self, errors: list[ErrorDetails]) -> None:
        """Report each error once, then rename or cut out the key at fault."""
        keyed = [(tuple(p for p in error["loc"] if not str(p).startswith(TAG)), error) for error in errors]
        renamed: set[Key] = set()
        cuts = []
        for key, error in sorted(keyed, key=lambda pair: pair[1]["type"] != "extra_forbidden"):
            if error["type"] == "extra_forbidden":
                renamed.add(self._rename(key, error["loc"]))
            elif key not in renamed:
                if key not in self.damaged:
                    self._refuse(key, _worded(error, key, value_at(self.data, key)))
                cuts.append(key[:-1] if error["type"] == "missing" else key)
        for key in cuts:
            key = key[: next((i for i, part in enumerate(key) if isinstance(part, int)), len(key))]
            self.damaged.add(key)
            if isinstance(parent := value_at(self.data, key[:-1]), dict):
                parent.pop(key[-1], None)

    def _rename(self, key: Key, loc: Key) -> Key:
        """Report an unknown key, and go on as if it were the nearest known one."""
        name, parent, keys = str(key[-1]), value_at(self.data, key[:-1]), keys_at(loc[:-1])
        value = parent.pop(name)
        if self._is_by_hydrology(key[:-1]) and value_at(self.data, ("hydrology", name)) is not None:
            advice = "; to drop those that `extends` brings in, set them to `null`"
            self._refuse(key[:-1], f"has both names from `hydrology` and the keys of a single series{advice}")
            return key
        self._refuse(key, _unknown(name, keys))
        if (close := nearest(name, keys)) is None or close in parent or name in _MISPLACED:
            return key
        parent[close] = value
        self.damaged.add(meant := (*key[:-1], close))
        return meant


def _unknown(name: str, keys: list[str]) -> str:
    if name[:1].isdigit():
        return "unknown key; if it is part of a number, write decimals with a point, and thousands with nothing"
    if ":" in name or "=" in name:
        return "unknown key; write a colon and a space between a key and its value"
    return f"unknown key{' here: ' + _MISPLACED[name] if name in _MISPLACED else '; ' + suggestion(name, keys)}"


def _worded(error: ErrorDetails, key: Key, value: Any) -> str:
    if error["type"] == "missing":
        return "is required"
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] == "literal_error":
        words = error["ctx"]["expected"].split("'")[1::2]
        close = nearest(str(value), words)
        return f"expected {listed(words)}; found {shown(value)}" + (f"; did you mean `{close}`?" if close else "")
    expected = _EXPECTED.get(error["type"], "another kind of value")
    if error["type"] == "model_type":
        keys = keys_at(error["loc"])
        expected += f" with {listed(keys)}"
        if "max" in keys and isinstance(value, int | float | str) and key[-1] != "volume":
            expected += f", such as `{{max: {value}}}`"
    elif error["type"] == "dict_type" and len(key) == 1:
        expected = "names, each followed by a colon and with no dash before it"
    return f"expected {expected}; found {shown(value)}"


@functools.lru_cache(maxsize=256)
def keys_at(loc: Key) -> list[str]:
    """The keys that the schema allows in the mapping at `loc`; none where the planner chooses them."""
    kinds: list[Any] = [ScenarioSpec]
    for part in loc:
        if not str(part).startswith(TAG):
            kinds = [inner for kind in kinds for inner in _children(kind, part)]
    models = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
    return list(dict.fromkeys(name for model in models for name in keys_of(model)))


def _children(kind: Any, part: str | int) -> Iterator[Any]:
    if typing.get_origin(kind) in (dict, list):
        if (typing.get_origin(kind) is list) == isinstance(part, int):
            yield from _arms(typing.get_args(kind)[-1])
    elif isinstance(kind, type) and issubclass(kind, BaseModel) and (field := keys_of(kind).get(str(part))):
        for each in (field.annotation, *field.metadata):
            yield from _arms(each)


def _arms(kind: Any) -> Iterator[Any]:
    """The plain types that an annotation allows."""
    if typing.get_origin(kind) in (dict, list) or isinstance(kind, type):
        yield kind
    else:
        for each in getattr(kind, "arms", None) or typing.get_args(kind):
            yield from _arms(each)
