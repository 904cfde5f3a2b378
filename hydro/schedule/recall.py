"""An earlier schedule's figures, carried over to another horizon, for a warm start."""

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.horizon import Horizon
from hydro.scenario.scenario import Scenario
from hydro.schedule.schedule import Schedule


class Recall:
    """Each interval takes the earlier one that holds its midpoint, or the nearest. Levels are matched by rank."""

    def __init__(self, earlier: Schedule, scenario: Scenario) -> None:
        self.earlier, units = earlier, earlier.scenario.units
        self.intervals = _matching_intervals(earlier.scenario.horizon, scenario.horizon)
        self.levels = np.minimum(np.arange(len(scenario.probabilities)), len(earlier.scenario.probabilities) - 1)
        flow, volume = units.flow.size, units.volume.size
        self.sizes = {"flow": flow, "spill": flow, "volume_end": volume, "water_value": 1 / volume}
        self._columns: dict[tuple[str, str], Floats] = {}

    def __call__(self, table: str, name: str, column: str) -> Floats | None:
        """Shape (levels, intervals), in hm3, m3/s and MW; None if the earlier basin had nothing of that name."""
        before = self.earlier.scenario
        names = [""] if table == "system" else list(getattr(before, table))
        if name not in names:
            return None
        if (table, column) not in self._columns:
            figures = self.earlier.tables[table][column].to_numpy(float).reshape(before.horizon.count, -1, len(names))
            self._columns[table, column] = np.nan_to_num(figures[self.intervals][:, self.levels]) * self.sizes.get(
                column, 1.0
            )
        return self._columns[table, column][:, :, names.index(name)].T


def _matching_intervals(earlier: Horizon, later: Horizon) -> Ints:
    """Horizons that do not overlap, such as two years of a study, are laid over each other from their starts."""
    ends = np.cumsum(earlier.hours)
    shift = (later.edges[0].timestamp() - earlier.edges[0].timestamp()) / 3600
    if not -later.hours.sum() < shift < ends[-1]:
        shift = 0.0
    return np.minimum(np.searchsorted(ends, shift + np.cumsum(later.hours) - later.hours / 2), earlier.count - 1)
