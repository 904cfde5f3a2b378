"""The scenario that all members share, before it is checked.

It need not be valid by itself: a horizon in 2027 on a record that ends in 2020 is whole only once it has a year.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydro.scenario import Scenario, ScenarioError
from hydro.scenario.building import build
from hydro.scenario.document.errors import Key, Mistake
from hydro.scenario.document.tree import Branch, value_at
from hydro.scenario.files.library import Library
from hydro.scenario.layers import file_origin, overridden, read_layers
from hydro.studies.ensemble.members import Member


class Template:
    def __init__(self, scenario: Scenario | str | os.PathLike[str], overrides: Mapping[Any, Any]) -> None:
        self._mistakes: list[Mistake] = []
        if isinstance(scenario, str | os.PathLike):
            self._origin, self._library = file_origin(Path(scenario)), Library()
            tree = read_layers(Path(scenario), self._origin, self._mistakes)
        elif isinstance(scenario, Scenario) and scenario.source is not None:
            tree, self._origin, self._library = scenario.source.tree, scenario.source.origin, scenario.source.library
        else:
            raise TypeError(f"expected a scenario from hydro.load, or the path of one; found {type(scenario).__name__}")
        self._tree = overridden(tree, overrides, self._origin, self._mistakes)

    def scenario(self, member: Member) -> Scenario:
        """Raises ScenarioError if the member's year or values do not make a valid scenario."""
        mistakes, library = list(self._mistakes), self._library.copy()
        tree = overridden(self._tree, {each.key: each.value for each in member.choices}, self._origin, mistakes)
        recorded = _recorded_inflows(tree) if member.year is not None else []
        dated = {"year": member.year, "quantile": None, "years": None}
        changes = {(*key, name): value for key in recorded for name, value in dated.items()}
        try:
            scenario = build(overridden(tree, changes, self._origin, mistakes), self._origin, library, mistakes)
        finally:
            if not self._library.paths():
                self._library = library  # so that every member sees the files as they were when first read
        if member.year is not None and not recorded:
            example = "`inflow: {file: inflows.csv, column: upper}`"
            message = f"no inflow comes from a file, so all years would be alike; expected one such as {example}"
            raise ScenarioError(Mistake(message, self._origin.name))
        return scenario


def _recorded_inflows(tree: Branch) -> list[Key]:
    """The place of each inflow, or hydrology of one, that names a file."""
    inflows: list[Key] = [("reservoirs", name, "inflow") for name in _names(tree.get("reservoirs"))]
    cases = [(*inflow, case) for inflow in inflows for case in _names(tree.get("hydrology"))]
    return [key for key in (*inflows, *cases) if value_at(tree, (*key, "file")) is not None]


def _names(section: Any) -> list[str]:
    return list(section) if isinstance(section, Branch) else []
