"""What the planner wrote, checked and brought to one set of units."""

from hydro.scenario.errors import ScenarioError
from hydro.scenario.layers import parse_overrides
from hydro.scenario.loading import load, to_document, with_year
from hydro.scenario.scenario import Scenario

__all__ = ["Scenario", "ScenarioError", "load", "parse_overrides", "to_document", "with_year"]
