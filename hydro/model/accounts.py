"""How each rule fares in a solution, and what easing it would save."""

import numpy as np

import solver
from hydro.arrays import Floats
from hydro.model.builder import Entries
from hydro.model.formulation import Formulation
from hydro.model.operation import RuleValues
from hydro.model.rules import Rule

BINDING = 1e-7
"""A value this close to a bound, as a share of both, is on it."""


class RuleAccounts:
    def __init__(self, model: Formulation, result: solver.Result, flows: Floats, term_values: Floats) -> None:
        builder = model.builder
        self.model, self.flows = model, flows
        arcs, terms, rows = Entries.of(builder.arc_entries), Entries.of(builder.term_entries), builder.rows.count
        self.activity = np.array(
            [
                np.bincount(arcs.row, arcs.weight * x[arcs.place], rows)
                + np.bincount(terms.row, terms.weight * values[terms.place], rows)
                for x, values in zip(flows, term_values, strict=True)
            ]
        )
        self.row_margin = result.side_duals.reshape(len(flows), rows) / builder.probabilities[:, None]
        self.arc_margin = builder.level_margins(result.reduced_costs + result.mutual_duals)

    def values(self, rule: Rule) -> RuleValues:
        """The margin is the cost of forcing the value up by one unit: positive on a minimum, negative on a maximum."""
        if rule.rows is not None:
            value, margin = self.activity[:, rule.rows] - rule.offset, self.row_margin[:, rule.rows]
            for sign, loops in rule.relief:
                value -= sign * self.flows[:, loops]
            shadow = np.abs(margin)
        else:
            assert rule.arcs is not None
            value = self.flows[:, rule.arcs].sum(axis=1) / rule.size
            shadow = self._shadow_of_bounds(rule, value, self.arc_margin[:, rule.arcs[0]] * rule.size)
        return RuleValues(rule.key, rule.quantity, rule.first, rule.last, rule.min, rule.max, value, shadow)

    def _shadow_of_bounds(self, rule: Rule, value: Floats, margin: Floats) -> Floats:
        near = BINDING * (np.abs(value) + 1e-2)
        on_min, on_max = value <= rule.min + near, value >= rule.max - near
        if rule.key[-1] == "final":
            return self._shadow_of_final(rule, value, margin, on_min, on_max)
        shadow = np.maximum(margin * on_min, -margin * on_max).clip(min=0.0)
        if rule.penalty is None:
            return shadow
        breached = (value < rule.min - near) | (value > rule.max + near)
        return np.where(breached, rule.penalty, np.minimum(shadow, rule.penalty))

    def _shadow_of_final(
        self, rule: Rule, value: Floats, margin: Floats, on_min: np.ndarray, on_max: np.ndarray
    ) -> Floats:
        """Easing a final volume helps only within the lake's own bounds, and may cost the penalty of a safe volume."""
        storage = self.model.scenario.reservoirs[rule.key[1]].storage
        assert storage is not None
        falling, rising = margin, -margin
        if (safe := storage.safe) is not None and safe.penalty is not None:
            penalty, near = safe.penalty * self.model.scenario.horizon.hours[-1], BINDING * np.abs(value)
            falling = falling + penalty * (1.0 * (value > safe.max[-1] + near) - (value <= safe.min[-1] + near))
            rising = rising + penalty * (1.0 * (value < safe.min[-1] - near) - (value >= safe.max[-1] - near))
        on_min, on_max = on_min * (rule.min > storage.bounds.min[-1]), on_max * (rule.max < storage.bounds.max[-1])
        return np.maximum(falling * on_min, rising * on_max).clip(min=0.0)


def penalty_paid(rule: Rule, values: RuleValues) -> Floats:
    """Shape (levels, entries)."""
    assert rule.penalty is not None
    return rule.penalty * np.maximum(np.maximum(rule.min - values.value, values.value - rule.max), 0.0)
