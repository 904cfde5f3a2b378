"""Help with writing a scenario: one to start from, and a schema for editors."""

import re
from importlib import resources
from typing import Any

from hydro.scenario.document.tree import is_section
from hydro.scenario.schema import ScenarioSpec
from hydro.scenario.tables import TableSpec
from hydro.scenario.validation import keys_at


def starter_text() -> str:
    """A commented scenario that solves as it stands, and needs no other file."""
    return resources.files("hydro.scenario").joinpath("starter.yaml").read_text(encoding="utf-8")


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a scenario file. A file with `extends` may leave out any key, and set any to null."""
    whole = _tidied(ScenarioSpec.model_json_schema(ref_template="#/$defs/{model}"))
    parts = whole.pop("$defs")
    for name, entry in whole["properties"].items():
        if is_section((name,)) and keys_at((name, "")):
            entry["anyOf"].append(_with_table(entry["anyOf"][0]))
    partial = {f"Partial{name}": _loosened(part) for name, part in parts.items()}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "hydro-thermal scenario",
        **_loosened(whole),
        "if": {"not": {"required": ["extends"]}},
        "then": whole | {"required": ["horizon", "reservoirs"]},
        "$defs": parts | partial,
    }


def _with_table(section: dict[str, Any]) -> dict[str, Any]:
    """A section that names a table. The elements beside it may be partial, since they merge over its rows."""
    return _tidied(TableSpec.model_json_schema()) | {"additionalProperties": _loosened(section)["additionalProperties"]}


def _tidied(node: Any) -> Any:
    """Without pydantic's titles and null defaults. Arms of a union may overlap, and null leaves a key out."""
    if isinstance(node, list):
        return [_tidied(item) for item in node]
    if not isinstance(node, dict):
        return node
    kept = {key: value for key, value in node.items() if key != "title" and (key, value) != ("default", None)}
    tidy = {"anyOf" if key == "oneOf" else key: _tidied(value) for key, value in kept.items()}
    for name, entry in tidy.get("properties", {}).items():
        if name not in tidy.get("required", ()):
            tidy["properties"][name] = _or_null(entry)
    if tidy.get("additionalProperties") == {"$ref": "#/$defs/ReservoirSpec"}:
        tidy["additionalProperties"] = _or_null(tidy["additionalProperties"])
    return tidy


def _loosened(node: Any) -> Any:
    if isinstance(node, list):
        return [_loosened(item) for item in node]
    if not isinstance(node, dict):
        return node
    loose = {key: _loosened(value) for key, value in node.items() if key != "required"}
    if "$ref" in loose:
        loose["$ref"] = re.sub("#/\\$defs/(?:Partial)?", "#/$defs/Partial", loose["$ref"])
    if "properties" in loose:
        loose["properties"] = {name: _or_null(entry) for name, entry in loose["properties"].items()}
    if loose.get("additionalProperties"):
        loose["additionalProperties"] = _or_null(loose["additionalProperties"])
    return loose


def _or_null(entry: dict[str, Any]) -> dict[str, Any]:
    notes = {key: entry[key] for key in ("description", "default", "examples") if key in entry}
    arms = entry.get("anyOf") or [{key: value for key, value in entry.items() if key not in notes}]
    return notes | {"anyOf": arms if {"type": "null"} in arms else [*arms, {"type": "null"}]}
