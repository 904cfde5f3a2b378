"""What the planner wrote, checked and brought to one set of units."""

from hydro.scenario.display import describe
from hydro.scenario.document.errors import ScenarioError
from hydro.scenario.layers import parse_overrides
from hydro.scenario.loading import from_document, load, series_files, to_document, with_year
from hydro.scenario.scenario import Scenario
from hydro.scenario.starting import json_schema, starter_text

__all__ = [
    "Scenario",
    "ScenarioError",
    "describe",
    "from_document",
    "json_schema",
    "load",
    "parse_overrides",
    "series_files",
    "starter_text",
    "to_document",
    "with_year",
]
