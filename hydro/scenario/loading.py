"""Scenarios in, changed, and out again."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hydro.scenario.building import build
from hydro.scenario.document.errors import Key, Mistake, ScenarioError
from hydro.scenario.document.tree import Branch, Origin, Place, from_python, value_at
from hydro.scenario.files.account import describe_uses
from hydro.scenario.files.library import Library
from hydro.scenario.layers import extended, file_origin, overridden, read_layers, tables_of
from hydro.scenario.scenario import Scenario
from hydro.scenario.source import Source
from hydro.words import printable


def load(path: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[Any, Any] | None = None) -> Scenario:
    """Read a scenario from a YAML file, or from a mapping with the same keys.

    `overrides` maps dotted key paths, such as "thermal.gas.cost", to the values that replace what is written there.
    Raises ScenarioError with every mistake that was found.
    """
    mistakes: list[Mistake] = []
    if isinstance(path, Mapping):
        origin = Origin("", (Path.cwd(),))
        tree = extended(from_python(path, Place(origin)), mistakes)
    else:
        origin = file_origin(Path(path))
        tree = read_layers(Path(path), origin, mistakes)
    return build(overridden(tree, overrides or {}, origin, mistakes), origin, Library(), mistakes)


def changed(scenario: Scenario, overrides: Mapping[Any, Any]) -> Scenario:
    source, mistakes = _source(scenario), list[Mistake]()
    tree = overridden(source.tree, overrides, source.origin, mistakes)
    return build(tree, source.origin, source.library.copy(), mistakes)


def with_year(scenario: Scenario, year: int) -> Scenario:
    """The scenario with that `year` in every inflow that comes from a file, in place of any `quantile`."""
    source = _source(scenario)
    overrides: dict[Key, Any] = {}
    for name in scenario.reservoirs:
        inflow = ("reservoirs", name, "inflow")
        for key in (inflow, *((*inflow, case) for case in scenario.hydrology)):
            if value_at(source.tree, (*key, "file")) is not None:
                overrides |= {(*key, "year"): year, (*key, "quantile"): None, (*key, "years"): None}
    if not overrides:
        example = "`inflow: {file: inflows.csv, column: upper}`"
        message = f"no inflow comes from a file, so there is no year to choose; expected at least one like {example}"
        raise ScenarioError(Mistake(message, source.origin.name))
    return changed(scenario, overrides)


def to_document(scenario: Scenario) -> dict[str, Any]:
    """The scenario as plain JSON values that need no other file, and that `load` reads back to the same scenario."""
    return dict(_plain(_source(scenario).resolved))


def from_document(document: Mapping[str, Any]) -> Scenario:
    """Read back what `to_document` gave. Unlike `load` it opens no file, whoever may have edited the document."""
    origin = Origin("", ())
    tree = from_python(document, Place(origin))
    if not isinstance(tree, Branch) or "extends" in tree:
        raise ScenarioError("expected a resolved scenario: a mapping, without `extends`")
    return build(tree, origin, Library(), [])


def series_files(scenario: Scenario) -> tuple[Path, ...]:
    """The files that the scenario's series, curves and tables were read from."""
    source = _source(scenario)
    tables = [rows.path for rows in tables_of(source.tree) if rows.path]
    return tuple(dict.fromkeys([*source.library.paths(), *tables]))


def describe_files(scenario: Scenario) -> str:
    """How each file was read, in the form of `describe`. Empty if there is none."""
    library = _source(scenario).library
    tables = [(rows.label, rows.account) for rows in tables_of(_source(scenario).tree)]
    remarks: dict[str, list[str]] = {}
    for name, remark in (*tables, *library.remarks):
        remarks.setdefault(name, []).append(remark)
    lines = []
    for name, facts in (*remarks.items(), *describe_uses(library.uses)):
        lines += [f"  {name}:", *(f"    {fact}" for fact in facts)]
    return "\n".join(map(printable, ["Files", *lines])) if lines else ""


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


def _source(scenario: Scenario) -> Source:
    if scenario.source is None:
        raise ValueError("this scenario was not made by hydro.load")
    return scenario.source
