"""Why a scenario has no schedule, in the planner's words."""

from hydro.conflicts.infeasible import explain_infeasible
from hydro.conflicts.unbounded import explain_unbounded

__all__ = ["explain_infeasible", "explain_unbounded"]
