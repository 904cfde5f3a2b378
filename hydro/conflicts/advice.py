"""Put remedies into words. A new bound is rounded the safe way, so that it can be typed in as it stands."""

import math

import numpy as np

from hydro.conflicts.isolation import Conflict
from hydro.conflicts.limits import MIN, Limit
from hydro.conflicts.remedies import Move, Remedy, Softening
from hydro.conflicts.words import Words, decimals, named, quoted
from hydro.model.blocks import Kind
from hydro.scenario.scenario import unit_of
from hydro.words import printable

ROUNDING, CURVED_MARGIN = 1e-12, 1e-7
"""Shares of a bound: what is rounding error, and what a solve with true MW may be off by."""


def advice(conflict: Conflict, remedy: Remedy, words: Words) -> str:
    if isinstance(remedy, Softening):
        return _softening(remedy, words)
    if isinstance(remedy, Move):
        return _move(conflict, remedy, words)
    percent = 100 * (remedy.share + (-ROUNDING if conflict.missed is None else CURVED_MARGIN))
    keys = named(limit.key for limit in remedy.limits)
    return f"lower each of {keys} by {_typed(min(_up(percent, decimals(percent)), 100.0))} %"


def _softening(softening: Softening, words: Words) -> str:
    limit = softening.limit
    total = words.total(softening.total, limit.quantity)
    in_all = "over all hydrologies" if len(words.scenario.hydrology) > 1 else "in all"
    if limit.kind == Kind.LOAD:
        return f"set a `shortage_cost`{_where(limit)}, and leave at least {total} unserved {in_all}"
    return f"give {quoted(limit.meaning.softener)} a `penalty`, and miss it by at least {total} {in_all}"


def _move(conflict: Conflict, move: Move, words: Words) -> str:
    limit, unit = move.limit, unit_of(words.scenario, move.limit.quantity)
    values, label = conflict.limits.value[move.entries] / unit.size, printable(unit.label)
    values = np.abs(values) if limit.is_negated or limit.kind == Kind.RAMP else values
    margin = -ROUNDING if conflict.missed is None else CURVED_MARGIN
    change = move.amount / unit.size
    change += max(margin * max(np.abs(values).max(), change), -change / 2)
    if limit.kind == Kind.LOAD:
        power = f"{_typed(_up(change, decimals(change)))} MW"
        if limit.side == MIN:
            return f"add {power} of thermal capacity or purchases{_where(limit)}"
        return f"find a use for {power} more{_where(limit)}, such as sales to a `market`"
    sign = -1 if limit.side == MIN and not limit.is_negated else 1
    verb, key = "raise" if sign > 0 else "lower", quoted(limit.key)
    dates = f" {words.during(conflict.limits.last[move.entries])}" * move.dated
    if np.ptp(values) > 0:
        floor = ", or to 0 where it is less" * bool(sign < 0 and values.min() < change)
        return f"{verb} {key} by {_typed(_up(change, decimals(change)))} {label}{dates or ' throughout'}{floor}"
    old, new = _typed(values[0]), _typed(_moved(values[0], sign, change))
    if limit.is_exact:
        least, most = (old, new)[::sign]
        return f"widen {key} from {old} {label} to `{{min: {least}, max: {most}}}`"
    return f"{verb} {key} from {old} to {new} {label}{dates}"


def _where(load: Limit) -> str:
    """The area that a load is in, if there are areas."""
    return "".join(f" in {quoted(name)}" for name in load.key[1:2])


def _moved(value: float, sign: int, change: float) -> float:
    """With digits enough to show both the change and what is left, and never across 0 by rounding alone."""
    new = value + sign * change
    if sign < 0 <= value and abs(new) < 1e-6 * change:
        return 0.0
    return sign * _up(sign * new, max(decimals(change), decimals(new) - 1))


def _typed(number: float) -> str:
    return np.format_float_positional(number + 0.0, precision=12, fractional=False, trim="-")


def _up(number: float, places: int) -> float:
    places = max(places, 0)
    return math.ceil(number * 10**places) / 10**places
