"""Compare the table of limits with the replayed rules."""

from collections.abc import Sequence

import numpy as np

from hydro.arrays import Floats
from hydro.scenario.scenario import Scenario, unit_of
from hydro.schedule.audit.bands import Rules
from hydro.schedule.audit.findings import Findings, Subject
from hydro.schedule.columns import Limits


def check_limits_table(scenario: Scenario, limits: Limits, families: Sequence[Rules], findings: Findings) -> None:
    """Each row states its rule's true value, bounds and breach, and is about a rule that the scenario has."""
    places = np.array([".".join(key) for key in limits.keys], dtype=object)
    numbers = {key: number for number, key in enumerate(limits.keys)}
    known = np.zeros(len(limits.keys), dtype=bool)
    for rules in families:
        listed = {numbers[key]: row for row, key in enumerate(rules.keys) if key in numbers}
        if listed:
            known[list(listed)] = True
            row_of_rule = np.full(len(limits.keys), -1)
            row_of_rule[list(listed)] = list(listed.values())
            _compare(limits, rules, row_of_rule[limits.rule], places, unit_of(scenario, rules.quantity).size, findings)
    stray = Subject(list(places), "objective", 1.0, np.array(-1), by_hydrology=False)
    findings.finite("replayed value", stray, np.where(known, 0.0, np.nan)[None, :, None])


def _compare(
    limits: Limits, rules: Rules, rows: np.ndarray, places: np.ndarray, unit: float, findings: Findings
) -> None:
    """`rows` gives, for each entry of the table, its row among these rules, or -1."""
    entries = np.flatnonzero(rows >= 0)
    row, last = rows[entries], limits.last[entries]
    at = last if rules.last is None else entries - np.searchsorted(limits.rule, limits.rule[entries])
    subject = Subject(places[limits.rule[entries]].tolist(), rules.quantity, rules.size[row], last[:, None])

    def stated(column: Floats) -> Floats:
        return column.take(entries, axis=-1).reshape(-1, len(entries), 1) * unit

    findings.equal("listed value", subject, stated(limits.value), rules.value[:, row, at, None])
    findings.equal("listed breach", subject, stated(limits.breach), np.maximum(rules.excess[:, row, at, None], 0.0))
    for what, column, bound in (("listed min", limits.min, rules.min), ("listed max", limits.max, rules.max)):
        listed, true = stated(column), bound[None, row, at, None]
        findings.at_most_zero(what, subject, np.where(listed == true, 0.0, np.abs(listed - true)))
    findings.finite("shadow price", subject, stated(limits.shadow_price))
