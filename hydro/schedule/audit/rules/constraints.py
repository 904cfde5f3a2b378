"""General constraints: each weighted sum, its changes and its totals."""

from dataclasses import replace

import numpy as np

from hydro.arrays import Floats
from hydro.basin.bands import Band, Range
from hydro.basin.rules import Constraint
from hydro.basin.units import ramp_of, total_of
from hydro.schedule.audit.bands import Figures, Rules, in_window
from hydro.schedule.audit.basin import Basin, peak
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    for name, rule in basin.scenario.constraints.items():
        addends = [weight * _quantity(basin, *key) for key, weight in rule.weights.items()]
        least = sum(abs(weight) * _least(basin, key) for key, weight in rule.weights.items()) or 1.0
        size = peak(np.abs(addends).sum(axis=0)[:, None], least)
        figures = Figures(basin, [("constraints", name)], rule.quantity, np.sum(addends, axis=0)[:, None], size)
        if rule.each is not None:
            ledger.hold(figures.within([in_window(rule.each, rule.covered)], "each", per=basin.hours))
            if rule.each.ramp is not None:
                ledger.hold(_ramps(basin, rule, rule.each, figures))
        if rule.total is not None:
            ledger.hold(_totals(basin, rule, rule.total, figures, size))


def _quantity(basin: Basin, section: str, name: str, what: str, at_start: bool = False) -> Floats:
    """Shape (hydrologies, intervals)."""
    row = basin.rows_in(section, [name])[0]
    if what in ("volume", "level"):
        volume = (basin.volume_start if at_start else basin.volume_end)[:, row]
        level = basin.reservoirs[row].level
        return level(volume) if level and what == "level" else volume
    if what == "power" or section == "lines":
        return basin.power_of(section, what)[:, row]
    return basin.columns[section][what][:, row] * basin.scenario.units.flow.size


def _least(basin: Basin, key: tuple[str, str, str]) -> float:
    if key[2] == "power" or key[0] == "lines":
        return basin.least_power
    return {"volume": basin.least_volume, "level": 1.0}.get(key[2], basin.least_flow)


def _ramps(basin: Basin, rule: Constraint, band: Band, figures: Figures) -> Rules:
    """Between neighbours that both overlap the window. Volumes and levels change within the later interval."""
    ramps, overlaps = figures.ramps([band], "each"), rule.covered > 0
    if rule.is_state:
        before = sum(weight * _quantity(basin, *key, at_start=True) for key, weight in rule.weights.items())
        rate = (figures.values - np.asarray(before)[:, None]) / basin.hours
        ramps = replace(ramps, quantity=ramp_of(rule.quantity), value=rate, max=np.full_like(ramps.max, band.ramp))
    most = np.where(overlaps & np.append(True, overlaps[:-1]), ramps.max, np.inf)
    return replace(ramps, min=-most, max=most)


def _totals(basin: Basin, rule: Constraint, bounds: Range, figures: Figures, size: Floats) -> Rules:
    periods = rule.periods
    per_interval = basin.hm3_per_flow if rule.quantity == "flow" else basin.hours
    amounts = periods.share * per_interval[periods.interval]
    totals = np.array(
        [np.bincount(periods.period, amounts * row[periods.interval]) for row in figures.values[:, 0]], float
    )
    last = np.zeros(len(periods.kept), np.int64)
    np.maximum.at(last, periods.period, periods.interval)
    return Rules(
        keys=[("constraints", rule.name, "total")],
        quantity=total_of(rule.quantity),
        value=totals[:, None],
        min=bounds.min * periods.kept[None],
        max=bounds.max * periods.kept[None],
        size=np.fmax(size * amounts.max(), np.abs(totals).max()),
        penalty=np.full((1, 1), np.nan if bounds.penalty is None else bounds.penalty),
        last=last[None],
    )
