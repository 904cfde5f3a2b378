"""An earlier schedule's figures, carried over to another horizon, for a warm start."""

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.horizon import Horizon
from hydro.basin.tables import LABELS, Label
from hydro.basin.units import Quantity
from hydro.scenario.scenario import Scenario, unit_of
from hydro.schedule.schedule import Schedule


class Recall:
    """Each interval takes the earlier one that holds its midpoint, or the nearest. Hydrologies are matched by rank."""

    def __init__(self, earlier: Schedule, scenario: Scenario) -> None:
        self.earlier = earlier
        self.intervals = _matching_intervals(earlier.scenario.horizon, scenario.horizon)
        self.hydrologies = np.minimum(np.arange(len(scenario.probabilities)), len(earlier.scenario.probabilities) - 1)
        self._labels: dict[str, dict[Label, int]] = {}
        self._columns: dict[tuple[str, str], Floats] = {}

    def __call__(self, table: str, label: Label, column: str, quantity: Quantity) -> Floats | None:
        """Shape (hydrologies, intervals), in hm3, m3/s and MW; None if the earlier schedule had no such figure."""
        if table not in self.earlier.tables or column not in (frame := self.earlier.tables[table]):
            return None
        before = self.earlier.scenario
        if table not in self._labels:
            first = frame.iloc[: len(frame) // (before.horizon.count * len(before.probabilities))]
            labels = first[list(LABELS.get(table, ("name",)))].to_numpy().tolist()
            self._labels[table] = {tuple(each): row for row, each in enumerate(labels)}
        if (row := self._labels[table].get(label)) is None:
            return None
        if (table, column) not in self._columns:
            figures = frame[column].to_numpy(float).reshape(before.horizon.count, len(before.probabilities), -1)
            matched = np.nan_to_num(figures[self.intervals][:, self.hydrologies])
            self._columns[table, column] = matched * unit_of(before, quantity).size
        return self._columns[table, column][:, :, row].T


def _matching_intervals(earlier: Horizon, later: Horizon) -> Ints:
    """Horizons that do not overlap, such as two years of a study, are laid over each other from their starts."""
    ends = np.cumsum(earlier.hours)
    shift = (later.edges[0].timestamp() - earlier.edges[0].timestamp()) / 3600
    if not -later.hours.sum() < shift < ends[-1]:
        shift = 0.0
    return np.minimum(np.searchsorted(ends, shift + np.cumsum(later.hours) - later.hours / 2), earlier.count - 1)
