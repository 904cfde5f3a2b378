"""General constraints: a weighted sum in each interval, its change from one to the next, and its totals."""

import numpy as np

from hydro.basin.bands import Band, Range
from hydro.basin.rules import Constraint
from hydro.basin.units import total_of
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.model.ramps import between_midpoints, limit_change
from hydro.model.water.reservoirs import at_start

KINDS = (Kind.CONSTRAINT, Kind.CONSTRAINT)


def add(builder: Builder) -> None:
    for rule in builder.scenario.constraints.values():
        value = total((weight * builder[key] for key, weight in rule.weights.items()), builder.count)
        if rule.each is not None:
            _add_each(builder, rule, rule.each, value)
        if rule.total is not None:
            _add_totals(builder, rule, rule.total, value)


def _add_each(builder: Builder, rule: Constraint, band: Band, value: Expression) -> None:
    key, window = ("constraints", rule.name, "each"), np.flatnonzero(rule.covered)
    meaning = Meaning(key, rule.quantity, KINDS, "constraint", f"sum “{rule.name}”", rule.name, softener=key)
    if np.isfinite(band.min[window]).any() or np.isfinite(band.max[window]).any():
        builder.add_rule(meaning, value, band, window, per=builder.hours)
    if band.ramp is None:
        return
    if rule.is_state:
        rate = (value - _at_start(builder, rule)) / builder.hours
    else:
        rate = (value - value.earlier(band.initial or 0.0)) / between_midpoints(builder.hours)
    has_start = window[0] == 0 and (rule.is_state or band.initial is not None)
    limit_change(builder, meaning, rate, band.ramp, window if has_start else window[1:], band.initial)


def _at_start(builder: Builder, rule: Constraint) -> Expression:
    """A sum of volumes and levels, at the start of each interval."""
    state = builder.nothing
    for key, weight in rule.weights.items():
        lake = builder.scenario.reservoirs[key[1]]
        curve = lake.level if key[2] == "level" else None
        state += weight * (builder[key] if lake.storage is None else at_start(lake.storage, builder[key], curve))
    return state


def _add_totals(builder: Builder, rule: Constraint, bounds: Range, value: Expression) -> None:
    """A row for each period, whose bounds are cut to the share of it that lies in the window."""
    key, periods = ("constraints", rule.name, "total"), rule.periods
    each = np.arange(len(periods.kept))
    title = f"total of “{rule.name}”"
    window = None if rule.per else (rule.start, rule.end)
    meaning = Meaning(key, total_of(rule.quantity), KINDS, "constraint", title, rule.name, softener=key, window=window)
    amounts = periods.share * builder.amount_per_unit(rule.quantity)[periods.interval]
    totals = value.mapped(periods.period, periods.interval, amounts, len(each))
    first = periods.interval[np.searchsorted(periods.period, each)]
    last = periods.interval[np.searchsorted(periods.period, each, side="right") - 1]
    penalty = None if bounds.penalty is None else np.full(len(each), bounds.penalty)
    least, most = bounds.min * periods.kept, bounds.max * periods.kept
    builder.listed.append(builder.add_rows(meaning, totals, least, most, penalty, (first, last), share=periods.kept))
