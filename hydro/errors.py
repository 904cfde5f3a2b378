"""The two ways in which a well-formed scenario can have no schedule."""

from hydro.scenario import ScenarioError


class Infeasible(Exception):
    """The rules cannot all hold. The message names some that conflict."""


class Unbounded(ScenarioError):
    """Something earns without limit. The message names it."""
