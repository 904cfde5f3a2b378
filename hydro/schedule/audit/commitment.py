"""On and off: each unit's states are walked through in time order, and held against each of its rules."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hydro.arrays import Floats
from hydro.basin.bands import Band
from hydro.basin.commitment import COMMITTED, Commitment
from hydro.scenario.scenario import Scenario
from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin, peak
from hydro.schedule.audit.findings import BOUND, Subject
from hydro.schedule.audit.ledger import Ledger
from hydro.schedule.columns import Columns

INSTANT = 1e-9
"""Hours. A time that falls short of another by less than this, by rounding, has reached it."""


def with_bands_in_force(scenario: Scenario, columns: Columns) -> Scenario:
    """The scenario as the other checks see it: a unit that is off has bounds of 0, and its ramp is checked here."""
    sections: dict[str, Any] = {}
    for section in COMMITTED:
        if "on" in columns[section]:
            units = zip(getattr(scenario, section).items(), columns[section]["on"][0], strict=True)
            sections[section] = {name: _in_force(unit, on) if unit.commitment else unit for (name, unit), on in units}
    return replace(scenario, **sections) if sections else scenario


def _in_force(unit: Any, on: Floats) -> Any:
    def switched(band: Band) -> Band:
        least, most = (np.where(np.isinf(bound) | (on > 0.5), bound, 0.0) for bound in (band.min, band.max))
        return Band(least, most, capacity=band.capacity)

    return replace(unit, **{key: switched(band) for key in ("flow", "power") if (band := getattr(unit, key, None))})


def states_of(basin: Basin, section: str) -> Floats | float:
    """1 where a unit is on."""
    return basin.columns[section].get("on", 1.0)


def check(scenario: Scenario, basin: Basin, ledger: Ledger) -> None:
    """`scenario` is as it was written, while the basin has the bands in force."""
    sections = [section for section in COMMITTED if section != "thermal" or scenario.objective == "cost"]
    if not any(unit.commitment for section in sections for unit in getattr(scenario, section).values()):
        return
    for section in sections:
        units, on = list(getattr(scenario, section).values()), basin.columns[section]["on"]
        states = Subject(basin.places(section), "number", 1.0)
        may_be_off = np.array([unit.commitment is not None for unit in units], dtype=bool)[:, None]
        ledger.equal("state", states, on, np.where(may_be_off & (on < 0.5), 0.0, 1.0))
        _check_ramps(basin, ledger, section, units, on)
        for unit, each in zip(units, on[0], strict=True):
            if unit.commitment is not None:
                _check_unit(basin, ledger, f"{section}.{unit.name}.commitment", unit.commitment, each)


class _Change(NamedTuple):
    interval: int
    to_on: bool
    after: float  # hours in the state before; infinite if nobody knows


def _changes(rules: Commitment, on: Floats, hours: Floats) -> Iterator[_Change]:
    state = bool(on[0] > 0.5) if rules.was_on is None else rules.was_on
    lasted = np.inf if rules.was_on is None else rules.held
    for interval, (now, length) in enumerate(zip((on > 0.5).tolist(), hours.tolist(), strict=True)):
        if now != state:
            yield _Change(interval, now, lasted)
            state = now
            lasted = 0.0
        lasted += length


def _check_unit(basin: Basin, ledger: Ledger, place: str, rules: Commitment, on: Floats) -> None:
    too_soon = {"min_up": np.zeros_like(on), "min_down": np.zeros_like(on)}
    costs = {"starts": np.zeros_like(on), "stops": np.zeros_like(on)}
    for interval, to_on, after in _changes(rules, on, basin.hours):
        rule = "min_down" if to_on else "min_up"
        too_soon[rule][interval] = max(getattr(rules, rule) - after - INSTANT, 0.0)
        reached = [money for time, money in rules.start_costs if after + INSTANT >= time] or [rules.start_costs[0][1]]
        costs["starts" if to_on else "stops"][interval] = reached[-1] if to_on else rules.stop_cost
    for rule, hours in too_soon.items():
        ledger.at_most_zero(BOUND, Subject([f"{place}.{rule}"], "time", basin.hours.min()), hours[None, None])
    against = np.where(np.isnan(rules.fixed), 0.0, np.abs(on - rules.fixed))
    ledger.at_most_zero(BOUND, Subject([f"{place}.fixed"], "number", 1.0), against[None, None])
    if rules.not_with:
        flow = basin.plant_flow[:, basin.rows_in("plants", rules.not_with)]
        subject = Subject([f"{place}.not_with"] * len(rules.not_with), "flow", peak(flow, basin.least_flow))
        ledger.at_most_zero(BOUND, subject, flow * on)
    for part, money in costs.items():
        ledger.charge(part, money[None, None])


def _check_ramps(basin: Basin, ledger: Ledger, section: str, units: list[Any], on: Floats) -> None:
    """On what a unit makes above its minimum, which is 0 while it is off."""
    key, values, least = {
        "thermal": ("power", basin.thermal_power, basin.least_power),
        "plants": ("flow", basin.plant_flow, basin.least_flow),
        "pumps": ("flow", basin.pump_flow, basin.least_flow),
    }[section]
    bands = [_above_minimum(getattr(unit, key), unit.commitment) if unit.commitment else None for unit in units]
    if any(band and band.ramp is not None for band in bands):
        above = values - on * basin.stack(getattr(unit, key).min for unit in units)
        figures = Figures(basin, basin.keys(section), "power" if key == "power" else "flow", above, peak(values, least))
        ledger.hold(figures.ramps(bands, key))


def _above_minimum(band: Band, rules: Commitment) -> Band:
    if rules.was_on is False:
        return replace(band, initial=0.0)
    return band if band.initial is None else replace(band, initial=max(band.initial - band.min[0], 0.0))
