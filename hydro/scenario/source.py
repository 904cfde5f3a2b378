"""What a scenario was built from, kept so that it can be changed and stored."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from hydro.scenario.document.errors import Key
from hydro.scenario.document.tree import Branch, Origin
from hydro.scenario.files.library import Library


class Source(NamedTuple):
    tree: Branch  # as written, with `extends` and overrides applied
    origin: Origin
    library: Library  # the series files, as they were when first read
    resolved: dict[str, Any]  # needs no file; series that came from one are arrays


def resolve(part: Any, inlined: Mapping[Key, Any], key: Key = ()) -> Any:
    """The keys that were written in a part of the schema, as plain values, with the series of `inlined` put in."""
    if key in inlined:
        return inlined[key]
    if isinstance(part, BaseModel):
        fields = type(part).model_fields
        part = {fields[name].alias or name: value for name, value in part if name in part.model_fields_set}
    if isinstance(part, dict):
        return {name: resolve(value, inlined, (*key, name)) for name, value in part.items()}
    if isinstance(part, list) and part and isinstance(part[0], BaseModel):
        return [resolve(item, inlined, (*key, index)) for index, item in enumerate(part)]
    return part
