"""Where each part of the basin is in the time-expanded network."""

from dataclasses import dataclass, field

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.water import Route
from hydro.model.blocks import Block
from hydro.scenario.scenario import Scenario


@dataclass(eq=False)
class RiverNetwork:
    """Arrays hold a node or an arc for each interval, and go by the reservoir's name."""

    scenario: Scenario
    volume_per_flow: Floats
    nodes: dict[str, Ints] = field(default_factory=dict)
    tailwater: dict[str, Ints] = field(default_factory=dict)  # the nodes that its spillway and plants discharge to
    gauges: dict[str, Ints] = field(default_factory=dict)  # the same, where they are nodes of its own below the dam
    end_nodes: dict[str, int] = field(default_factory=dict)  # where water goes that is left, if it is worth anything
    left: dict[str, int] = field(default_factory=dict)  # the arc from there to the sea
    storage: dict[str, Ints] = field(default_factory=dict)  # parallel arcs, shape (pieces, intervals)
    outflow: dict[str, list[Ints]] = field(default_factory=dict)  # the spill, and the plants that join it
    releases: list[tuple[Route, list[Ints]]] = field(default_factory=list)
    bands: dict[tuple[str, ...], Block] = field(default_factory=dict)  # the blocks of water, by key

    def arrival(self, delay: float) -> Ints:
        """The interval that holds each midpoint plus a delay; the count of intervals if that is past the horizon."""
        hours = self.scenario.horizon.hours
        if delay == 0:
            return np.arange(len(hours))
        ends = np.cumsum(hours)
        return np.searchsorted(ends, ends - hours / 2 + delay + 1e-9, side="right")
