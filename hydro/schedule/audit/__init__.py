"""A second opinion on every schedule.

The audit replays the tables against the scenario with its own arithmetic. It shares no code with `hydro.model` or
`solver`, so a fault there has to be made twice to go unseen. It shows that a schedule is feasible and rightly costed,
not that it is the cheapest.
"""

from collections.abc import Callable

import numpy as np

from hydro.scenario.scenario import Scenario
from hydro.schedule.audit import commitment
from hydro.schedule.audit.basin import Basin, Totals
from hydro.schedule.audit.cost import check_cost
from hydro.schedule.audit.findings import Findings
from hydro.schedule.audit.ledger import Ledger
from hydro.schedule.audit.limits import check_limits_table
from hydro.schedule.audit.power import areas, lines, renewables, reserves, thermal
from hydro.schedule.audit.rules import constraints, generation_limits, irrigation
from hydro.schedule.audit.water import balance, flows, machines, outlets, reservoirs, routes
from hydro.schedule.columns import Columns

__all__ = ["Findings", "Totals", "audit"]

FAMILIES: tuple[Callable[[Basin, Ledger], None], ...] = (
    balance.check,
    machines.check,
    areas.check,
    reservoirs.check,
    flows.check,
    outlets.check,
    routes.check,
    thermal.check,
    renewables.check,
    lines.check,
    reserves.check,
    generation_limits.check,
    irrigation.check,
    constraints.check,
)


def audit(scenario: Scenario, columns: Columns, totals: Totals) -> Findings:
    """Check every figure of the tables and the summary that follows from the scenario, and keep the worst breach."""
    with np.errstate(all="ignore"):  # a figure that is not finite is a finding, not a warning
        basin = Basin(commitment.with_bands_in_force(scenario, columns), columns, totals)
        ledger = Ledger(basin)
        for check in FAMILIES:
            check(basin, ledger)
        commitment.check(scenario, basin, ledger)
        check_limits_table(scenario, columns.limits, ledger.rules, ledger)
        check_cost(basin, ledger, totals)
    return ledger
