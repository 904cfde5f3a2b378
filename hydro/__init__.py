"""Schedule reservoirs against thermal plants.

    scenario = hydro.load("basin.yaml")
    schedule = hydro.solve(scenario)
    schedule.save("results/basin")

Each name is imported when it is first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from hydro.errors import Infeasible
    from hydro.policies import Policy, read_policy
    from hydro.scenario import Scenario, ScenarioError, load
    from hydro.schedule import Schedule, read
    from hydro.solving import solve
    from hydro.studies.comparison import Comparison, compare
    from hydro.studies.ensemble import Ensemble, ensemble
    from hydro.training.running import policy

__all__ = [
    "Comparison",
    "Ensemble",
    "Infeasible",
    "Policy",
    "Scenario",
    "ScenarioError",
    "Schedule",
    "compare",
    "ensemble",
    "load",
    "policy",
    "read",
    "read_policy",
    "solve",
]

_HOMES = {
    "Comparison": "hydro.studies.comparison",
    "Ensemble": "hydro.studies.ensemble",
    "Infeasible": "hydro.errors",
    "Policy": "hydro.policies",
    "Scenario": "hydro.scenario",
    "ScenarioError": "hydro.scenario",
    "Schedule": "hydro.schedule",
    "compare": "hydro.studies.comparison",
    "ensemble": "hydro.studies.ensemble",
    "load": "hydro.scenario",
    "policy": "hydro.training.running",
    "read": "hydro.schedule",
    "read_policy": "hydro.policies",
    "solve": "hydro.solving",
}

if not TYPE_CHECKING:  # or a type checker would take any misspelt name for one of ours

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'hydro' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
