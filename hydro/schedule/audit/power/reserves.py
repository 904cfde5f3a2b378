"""Each reserve's total, and the room that its providers have for it."""

import numpy as np

from hydro.arrays import Floats
from hydro.basin.bands import Band
from hydro.basin.power import Provider, Reserve
from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin, peak
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger
from hydro.schedule.audit.water.machines import plant_power_at


def check(basin: Basin, ledger: Ledger) -> None:
    if not (basin.has_balance and (reserves := list(basin.scenario.reserves.values()))):
        return
    shares = [(reserve, provider) for reserve in reserves for provider in reserve.providers]
    held, none = basin.columns["reserves"]["power"], np.zeros_like(basin.hours)
    keys = [("reserves", reserve.name, provider.section, provider.name) for reserve, provider in shares]
    each_share = Figures(basin, keys, "power", held, basin.least_power)
    ledger.hold(each_share.within([Band(none, none + provider.most) for _, provider in shares]))

    totals = np.array([[owner is reserve for owner, _ in shares] for reserve in reserves], dtype=float) @ held
    figures = Figures(basin, basin.keys("reserves"), "power", totals, basin.least_power)
    ledger.hold(figures.within([reserve.band for reserve in reserves], per=basin.hours))
    ledger.charge("reserves", -totals * basin.stack(reserve.price for reserve in reserves) * basin.hours)
    for section in ("plants", "thermal"):
        for direction in ("up", "down"):
            _check_room(basin, ledger, section, direction, shares, held)


def _check_room(
    basin: Basin, ledger: Ledger, section: str, direction: str, shares: list[tuple[Reserve, Provider]], held: Floats
) -> None:
    """power + all upward reserve is at most each ceiling, and power - all downward reserve is at least each floor."""
    parts = list(getattr(basin.scenario, section).values())
    serves = np.zeros((len(parts), len(shares)))
    for column, (reserve, provider) in enumerate(shares):
        if provider.section == section and reserve.direction in (direction, "both"):
            serves[basin.rows_in(section, [provider.name]), column] = 1.0
    if not (rows := np.flatnonzero(serves.any(axis=1))).size:
        return
    sign, word = (1.0, "max") if direction == "up" else (-1.0, "min")
    unlimited = np.full_like(basin.hours, sign * np.inf)
    limit = sign * basin.stack(getattr(part.power, word) if part.power else unlimited for part in parts)
    if section == "plants":
        flow = basin.stack(getattr(plant.flow, word) for plant in parts)
        limit = np.minimum(limit, np.where(np.isfinite(flow), sign * plant_power_at(basin, flow), np.inf))
    reach = sign * basin.power_of(section) + serves @ held
    places = [f"{section}.{parts[row].name}" for row in rows]
    subject = Subject(places, "power", peak(reach, basin.least_power)[rows])
    ledger.at_most_zero(f"room for {direction}ward reserve", subject, (reach - limit)[:, rows])
