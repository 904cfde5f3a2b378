"""Where each part of the basin is in the time-expanded network."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.water import Route
from hydro.model.blocks import Block
from hydro.scenario.scenario import Scenario

INSTANT = 1e-8
"""Hours. Times closer than this differ only by rounding, even at the end of a horizon of centuries."""


class Passage(NamedTuple):
    """share[i] of what is released in interval released[i] arrives in arrives[i], in time order.

    The count of intervals stands for all that comes after the horizon.
    """

    released: Ints
    arrives: Ints
    share: Floats
    prior_hours: Floats  # (intervals + 1,): for how long the prior flow arrives in each


@dataclass(eq=False)
class RiverNetwork:
    """Arrays hold a node or an arc for each interval, and go by the reservoir's name."""

    scenario: Scenario
    volume_per_flow: Floats
    nodes: dict[str, Ints] = field(default_factory=dict)
    tailwater: dict[str, Ints] = field(default_factory=dict)  # the nodes that its spillway and plants discharge to
    gauges: dict[str, Ints] = field(default_factory=dict)  # the same, where they are nodes of its own below the dam
    waypoints: list[tuple[str, Ints]] = field(default_factory=list)  # further nodes, on the way to a reservoir
    end_nodes: dict[str, int] = field(default_factory=dict)  # where water goes that is left, if it is worth anything
    left: dict[str, int] = field(default_factory=dict)  # the arc from there to the sea
    storage: dict[str, Ints] = field(default_factory=dict)  # parallel arcs, shape (pieces, intervals)
    outflow: dict[str, list[Ints]] = field(default_factory=dict)  # the spill, and the plants that join it
    releases: list[tuple[Route, list[Ints]]] = field(default_factory=list)
    bands: dict[tuple[str, ...], Block] = field(default_factory=dict)  # the blocks of water, by key
    passing: list[tuple[Ints, Floats]] = field(default_factory=list)  # arcs that take a share of all at their tails
    implied: list[tuple[Ints, Callable[[Floats], Floats]]] = field(default_factory=list)  # arcs set by other flows
    _passages: dict[float, Passage] = field(default_factory=dict)

    def passage(self, route: Route) -> Passage:
        if route.delay not in self._passages:
            edges = np.append(0.0, np.cumsum(self.scenario.horizon.hours))
            rule = _by_midpoint if self.scenario.delays == "whole" else _by_overlap
            self._passages[route.delay] = rule(edges, route.delay)
        return self._passages[route.delay]

    def water_left(self, lake: str) -> Ints:
        """The arcs that add up to what a lake with an end node is left with, water in transit included."""
        storage = self.scenario.reservoirs[lake].storage
        is_cyclic = storage is not None and storage.initial is None
        return np.array([self.left[lake], *(self.storage[lake][:, -1] if is_cyclic else ())])[:, None]


def _by_overlap(edges: Floats, delay: float) -> Passage:
    """A release is even, and arrives over its own span shifted by the delay."""
    shifted = edges + delay
    nearest = edges[np.minimum(np.searchsorted(edges, shifted - INSTANT), len(edges) - 1)]
    shifted = np.where(np.abs(shifted - nearest) <= INSTANT, nearest, shifted)
    cuts = np.union1d(shifted, edges[edges > shifted[0]])
    released = np.searchsorted(shifted, cuts[:-1], side="right") - 1
    arrives = np.searchsorted(edges, cuts[:-1], side="right") - 1
    prior_hours = np.diff(np.minimum(np.append(edges, np.inf), shifted[0]))
    return Passage(released, arrives, np.diff(cuts) / np.diff(shifted)[released], prior_hours)


def _by_midpoint(edges: Floats, delay: float) -> Passage:
    """A release arrives whole in the interval that holds its midpoint plus the delay."""
    hours = np.diff(edges)
    arrives = np.searchsorted(edges[1:], edges[1:] - hours / 2 + delay + INSTANT, side="right")
    prior_hours = np.append(hours, 0.0) * (np.arange(len(edges)) < arrives[0])
    return Passage(np.arange(len(hours)), arrives, np.ones(len(hours)), prior_hours)
