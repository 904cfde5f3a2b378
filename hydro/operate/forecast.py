"""The inflows that a window expects after those that it sees."""

import numpy as np

from hydro.arrays import Floats
from hydro.model.formulation import Formulation
from hydro.scenario.scenario import inflows

MEMORY = 365.25 * 24
"""Hours of inflow in the running mean: a year, so that no season counts twice."""


class Forecast:
    """The `expected` inflows; or without those, each reservoir's mean inflow so far."""

    def __init__(self, model: Formulation, expected: Floats | None) -> None:
        net = model.builder.net
        self.inflow = inflows(model.scenario)
        self.nodes = np.array([net.nodes[name] for name in model.scenario.reservoirs])
        self._expected = expected
        self._hours = model.scenario.horizon.hours
        self._volume_per_flow = net.volume_per_flow
        self._other_supply = model.problem.supply.copy()
        self._other_supply[:, self.nodes] -= self._commodities(self.inflow)

    def after(self, seen: int) -> Floats:
        """The inflows of the whole horizon, of which those from the interval `seen` on are only expected."""
        if self._expected is not None:
            later = self._expected
        else:
            hours = self._hours[:seen]
            age = np.cumsum(hours[::-1])[::-1] - hours / 2
            weights = np.where(age <= max(MEMORY, age[-1]), hours, 0.0)
            later = np.average(self.inflow[..., :seen], axis=-1, weights=weights)[..., None]
        return np.where(np.arange(len(self._hours)) < seen, self.inflow, later)

    def supply(self, inflow: Floats) -> Floats:
        """The problem's supplies under other inflows. That of the sea is left for a window to balance."""
        supply = self._other_supply.copy()
        supply[:, self.nodes] += self._commodities(inflow)
        return supply

    def _commodities(self, inflow: Floats) -> Floats:
        return np.diff(inflow * self._volume_per_flow, axis=0, prepend=0.0)
