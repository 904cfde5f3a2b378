"""Follow the water: what leaves each reservoir, when it arrives, and what stays."""

from collections.abc import Sequence

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.water import Route
from hydro.schedule.audit.basin import SMALL, Basin, each, peak
from hydro.schedule.audit.findings import Findings, Subject

INSTANT = 1e-9
"""Hours. Water due within this of an interval's start, by rounding, arrives in that interval."""


def check(basin: Basin, findings: Findings) -> None:
    """volume_end - volume_start = (inflow + arrivals - outflow - diversions) * hours, with each term replayed."""
    places = basin.places("reservoirs")
    by_river = np.array([plant.route is None for plant in basin.plants], dtype=bool)
    plant_rows = basin.rows(plant.reservoir for plant in basin.plants)
    turbined = _gather(basin, plant_rows[by_river], basin.plant_flow[:, by_river])
    diverted = (
        _gather(basin, plant_rows[~by_river], basin.plant_flow[:, ~by_river])
        + _gather(basin, basin.rows(canal.source for canal in basin.canals), basin.canal_flow)
        + _gather(basin, basin.rows(pump.source for pump in basin.pumps), basin.pump_flow)
    )
    arrivals, in_transit = _route(basin, by_river)

    throughput = peak(np.abs(basin.inflow) + basin.arrivals + basin.outflow + diverted, basin.least_flow)
    flows = Subject(places, "flow", throughput)
    findings.equal("inflow", flows, basin.inflow, np.stack([lake.inflow for lake in basin.reservoirs], axis=1))
    findings.equal("outflow", flows, basin.outflow, basin.spill + turbined)
    findings.equal("arrivals", flows, basin.arrivals, arrivals)

    # Against the water that moves: a millionth of a great lake would hide a whole stream for an hour.
    moved = throughput * basin.hm3_per_flow + SMALL * peak(basin.volume_end, 0.0)
    volumes = Subject(places, "volume", moved)
    carried = np.roll(basin.volume_end, 1, axis=2)
    carried[..., :1] = each(lake.storage.initial if lake.storage else 0.0 for lake in basin.reservoirs)
    findings.equal("starting volume", volumes, basin.volume_start, carried)
    gain = (basin.inflow + basin.arrivals - basin.outflow - diverted) * basin.hm3_per_flow
    findings.equal("water balance", volumes, basin.volume_end, basin.volume_start + gain)
    at_the_end = Subject(places, "volume", moved[:, -1:] + np.abs(in_transit), np.array(-1))
    findings.equal("water in transit", at_the_end, basin.in_transit, in_transit)
    findings.finite("water value", Subject(places, "objective", 1.0), basin.water_value)
    if len(basin.scenario.hydrology) > 1:
        _check_hydrologies(basin, findings)


def _gather(basin: Basin, rows: Ints, flows: Floats) -> Floats:
    """The sum of the flows at each reservoir."""
    return _add_up(flows, rows[:, None], np.arange(len(basin.hours)), basin.spill.shape)


def _add_up(amounts: Floats, rows: Ints, intervals: Ints, shape: tuple[int, ...]) -> Floats:
    """total[hydrology, rows[i], intervals[i, t]] += amounts[level, i, t]."""
    hydrologies, height, width = shape
    cells = (np.arange(hydrologies)[:, None, None] * height + rows) * width + intervals
    totals = np.bincount(cells.ravel(), amounts.ravel(), minlength=hydrologies * height * width)
    return totals.astype(float, copy=False).reshape(shape)


def _route(basin: Basin, by_river: np.ndarray) -> tuple[Floats, Floats]:
    """The flow that arrives at each reservoir in each interval, and the volume still on its way at the end.

    A release arrives whole in the interval that holds its midpoint plus the delay. The intervals before the first
    arrival receive the route's prior flow. Sums have one more row, the sea, and one more interval, the future.
    """
    hydrologies, lakes, count = basin.spill.shape
    routes: Sequence[Route] = [
        *(lake.route for lake in basin.reservoirs),
        *(plant.route for plant in basin.plants if plant.route),
        *(canal.route for canal in basin.canals),
        *(Route(pump.to, 0.0, np.zeros(hydrologies)) for pump in basin.pumps),
    ]
    released = np.concatenate([basin.outflow, basin.plant_flow[:, ~by_river], basin.canal_flow, basin.pump_flow], 1)
    targets = basin.rows(route.to for route in routes)[:, None]
    ends = np.cumsum(basin.hours)
    due = ends - basin.hours / 2 + each(route.delay for route in routes)
    lands = np.searchsorted(ends, due + INSTANT, side="right")
    prior = np.array([route.prior_flow for route in routes]).T[..., None] * (np.arange(count) < lands[:, :1])

    shape = (hydrologies, lakes + 1, count + 1)
    received = _add_up(released * basin.hm3_per_flow, targets, lands, shape)
    received += _add_up(prior * basin.hm3_per_flow, targets, np.arange(count), shape)
    return received[:, :lakes, :count] / basin.hm3_per_flow, received[:, :lakes, count:]


def _check_hydrologies(basin: Basin, findings: Findings) -> None:
    """No stored volume or water flow falls as the hydrology gets wetter."""
    for what, section, figures in (
        ("volume", "reservoirs", basin.volume_end),
        ("spill", "reservoirs", basin.spill),
        ("flow", "plants", basin.plant_flow),
        ("flow", "pumps", basin.pump_flow),
        ("flow", "canals", basin.canal_flow),
    ):
        subject = (
            Subject(basin.places(section), "volume", peak(figures, basin.least_volume))
            if what == "volume"
            else Subject(basin.places(section), "flow", peak(figures, basin.least_flow))
        )
        fall = -np.diff(figures, axis=0, prepend=figures[:1])
        findings.at_most_zero(f"rise in {what} from the drier hydrology", subject, fall)
