"""What the families of the audit write in: findings, and the rules and costs that they have replayed."""

import numpy as np

from hydro.arrays import Floats
from hydro.schedule.audit.bands import Rules
from hydro.schedule.audit.basin import Basin
from hydro.schedule.audit.findings import BOUND, Findings, Subject


class Ledger(Findings):
    def __init__(self, basin: Basin) -> None:
        super().__init__(basin.scenario)
        self._basin = basin
        self.rules: list[Rules] = []
        self.costs: dict[str, Floats] = {}

    def hold(self, rules: Rules) -> None:
        """Every hard rule holds. The breach of a soft one is paid for instead."""
        if rules.keys:
            subject = Subject([".".join(key) for key in rules.keys], rules.quantity, rules.size, rules.last)
            self.at_most_zero(BOUND, subject, np.where(np.isnan(rules.penalty), rules.excess, 0.0))
            self.rules.append(rules)

    def charge(self, part: str, money: Floats) -> None:
        """A cost of shape (hydrologies, things, intervals), which counts at the start of its interval."""
        self.costs[part] = self.costs.get(part, 0.0) + money.sum(axis=1) * self._basin.discount[:-1]

    def charge_at_end(self, part: str, money: Floats) -> None:
        """A cost of shape (hydrologies,), which counts at the horizon's end and is shown in the last interval."""
        cost = np.zeros((len(money), len(self._basin.hours)))
        cost[:, -1] = money * self._basin.discount[-1]
        self.costs[part] = self.costs.get(part, 0.0) + cost
