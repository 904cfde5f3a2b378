"""The bounds on what a reservoir holds, and what its spill and the water left are worth."""

from dataclasses import replace

import numpy as np

from hydro.basin.bands import Band
from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin, peak
from hydro.schedule.audit.curves import integral
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    _check_volumes(basin, ledger)
    ledger.charge("spill", basin.spill * basin.stack(lake.spill_cost for lake in basin.reservoirs) * basin.hm3_per_flow)
    left = basin.volume_end[..., -1] + basin.in_transit[..., 0]
    worth = np.zeros(len(left))
    for row, lake in enumerate(basin.reservoirs):
        if lake.water_value:
            worth += integral(lake.water_value, left[:, row])
    ledger.charge_at_end("water_left", -worth)
    for cuts in basin.scenario.end_value:
        heights = cuts.constants - left[:, basin.rows(cuts.reservoirs)] @ cuts.values.T
        ledger.charge_at_end("future", heights.max(axis=1))


def _check_volumes(basin: Basin, ledger: Ledger) -> None:
    count = len(basin.hours)
    empty = Band(np.zeros(count), np.zeros(count))
    stores = [lake.storage for lake in basin.reservoirs]
    volume = Figures(basin, basin.keys("reservoirs"), "volume", basin.volume_end, basin.least_volume)
    ledger.hold(volume.within([store.bounds if store else empty for store in stores], "volume"))
    ledger.hold(volume.within([store.safe if store else None for store in stores], "safe_volume", per=basin.hours))
    last = replace(volume, values=basin.volume_end[..., -1:], least=peak(basin.volume_end, basin.least_volume))
    final = last.totals(
        [store.final if store else None for store in stores], [count - 1] * len(stores), "volume", "final"
    )
    ledger.hold(replace(final, at_end=True))
