"""The warning on water that is pumped up and turbined back down at once."""

from collections.abc import Iterator

import numpy as np

from hydro.arrays import Floats
from hydro.scenario.scenario import Scenario
from hydro.schedule.columns import Columns

RUNNING = 1e-6
"""A machine runs when its flow passes this fraction of the greatest flow of the pump and the plant."""


def cycling_warnings(scenario: Scenario, columns: Columns) -> Iterator[str]:
    """One warning for each pump and plant that join the same two lakes and run in the same interval."""
    for pump, lifted in zip(scenario.pumps.values(), columns["pumps"]["flow"].swapaxes(0, 1), strict=True):
        for plant, turbined in zip(scenario.plants.values(), columns["plants"]["flow"].swapaxes(0, 1), strict=True):
            route = plant.route or scenario.reservoirs[plant.reservoir].route
            if (plant.reservoir, route.to) != (pump.to, pump.source):
                continue
            intervals = np.flatnonzero(_both_run(lifted, turbined))
            if len(intervals):
                first = f"{scenario.horizon.edges[intervals[0]]:%Y-%m-%d %H:%M}"
                when = f"{len(intervals)} intervals, the first from" if len(intervals) > 1 else "the interval from"
                yield (
                    f"Pump {pump.name} and plant {plant.name} both run between {pump.source} and {pump.to} in "
                    f"{when} {first}. A reversible unit would have to share that time between the two."
                )


def _both_run(lifted: Floats, turbined: Floats) -> np.ndarray:
    least = RUNNING * max(lifted.max(), turbined.max())
    return (np.minimum(lifted, turbined) > least).any(axis=0)
