"""A second opinion on every schedule.

The audit replays the tables against the scenario with its own arithmetic. It shares no code with `hydro.model` or
`solver`, so a fault there has to be made twice to go unseen. It shows that a schedule is feasible and rightly costed,
not that it is the cheapest.
"""

import numpy as np

from hydro.scenario.scenario import Scenario
from hydro.schedule.audit.basin import Basin, Totals
from hydro.schedule.audit.cost import check_cost
from hydro.schedule.audit.findings import Findings
from hydro.schedule.audit.limits import check_limits_table
from hydro.schedule.audit.power import check_balance, check_machines
from hydro.schedule.audit.rules import check_rules, replay_rules
from hydro.schedule.audit.water import check_water
from hydro.schedule.columns import Columns

__all__ = ["Findings", "Totals", "audit"]


def audit(scenario: Scenario, columns: Columns, totals: Totals) -> Findings:
    """Check every figure of the tables and the summary that follows from the scenario, and keep the worst breach."""
    findings = Findings(scenario)
    with np.errstate(all="ignore"):  # a figure that is not finite is a finding, not a warning
        basin = Basin(scenario, columns, totals)
        check_water(basin, findings)
        check_machines(basin, findings)
        check_balance(basin, findings)
        rules = list(replay_rules(basin))
        check_rules(rules, findings)
        check_limits_table(scenario, columns.limits, rules, findings)
        check_cost(basin, rules, totals, findings)
    return findings
