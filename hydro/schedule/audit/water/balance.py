"""Follow the water: what leaves each reservoir, when it arrives, and what stays."""

from collections.abc import Sequence

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.water import Route
from hydro.schedule.audit.basin import SMALL, Basin, peak
from hydro.schedule.audit.curves import evaluate
from hydro.schedule.audit.findings import Findings, Subject
from hydro.schedule.audit.water.routes import travel


def check(basin: Basin, findings: Findings) -> None:
    """volume_end - volume_start = (inflow + arrivals - outflow - diversions - evaporation) * hours, all replayed."""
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
    evaporated = _evaporation(basin)

    passing = np.abs(basin.inflow) + basin.arrivals + basin.outflow + diverted + np.abs(evaporated)
    throughput = peak(passing, basin.least_flow)
    flows = Subject(places, "flow", throughput)
    findings.equal("inflow", flows, basin.inflow, np.stack([lake.inflow for lake in basin.reservoirs], axis=1))
    findings.equal("outflow", flows, basin.outflow, basin.spill + turbined)
    findings.equal("arrivals", flows, basin.arrivals, arrivals)
    if any(lake.evaporation for lake in basin.reservoirs):
        stated = basin.columns["reservoirs"]["evaporation"] * basin.scenario.units.flow.size
        findings.equal("evaporation", flows, stated, evaporated)

    # Against the water that moves: a millionth of a great lake would hide a whole stream for an hour.
    moved = throughput * basin.hm3_per_flow + SMALL * peak(basin.volume_end, 0.0)
    volumes = Subject(places, "volume", moved)
    carried = np.roll(basin.volume_end, 1, axis=2)
    for row, lake in enumerate(basin.reservoirs):
        if lake.storage is None or lake.storage.initial is not None:  # a cycle carries on from its end
            carried[:, row, 0] = lake.storage.initial if lake.storage else 0.0
    findings.equal("starting volume", volumes, basin.volume_start, carried)
    gain = (basin.inflow + basin.arrivals - basin.outflow - diverted - evaporated) * basin.hm3_per_flow
    findings.equal("water balance", volumes, basin.volume_end, basin.volume_start + gain)
    at_the_end = Subject(places, "volume", moved[:, -1:] + np.abs(in_transit), np.array(-1))
    findings.equal("water in transit", at_the_end, basin.in_transit, in_transit)
    findings.finite("water value", Subject(places, "objective", 1.0), basin.water_value)
    if len(basin.scenario.hydrology) > 1:
        _check_hydrologies(basin, findings)


def _gather(basin: Basin, rows: Ints, amounts: Floats) -> Floats:
    """The sum of the amounts at each reservoir. Those at the sea are left out."""
    hydrologies, lakes, _ = basin.spill.shape
    totals = np.zeros((hydrologies, lakes + 1, amounts.shape[2]))
    for position, row in enumerate(rows.tolist()):
        totals[:, row] += amounts[:, position]
    return totals[:, :lakes]


def _evaporation(basin: Basin) -> Floats:
    """As a flow: mm a day over a km2 are 1000 m3 a day."""
    flows = np.zeros_like(basin.spill)
    if given := {row: lake.evaporation for row, lake in enumerate(basin.reservoirs) if lake.evaporation}:
        rows, curves = list(given), [each.area for each in given.values()]
        area = (evaluate(curves, basin.volume_start[:, rows]) + evaluate(curves, basin.volume_end[:, rows])) / 2
        flows[:, rows] = basin.stack(each.depth for each in given.values()) * area * 1000 / 86400
    return flows


def _route(basin: Basin, by_river: np.ndarray) -> tuple[Floats, Floats]:
    """The flow that arrives at each reservoir in each interval, and the volume still on its way at the end."""
    routes: Sequence[Route] = [
        *(lake.route for lake in basin.reservoirs),
        *(plant.route for plant in basin.plants if plant.route),
        *(canal.route for canal in basin.canals),
        *(Route(pump.to, 0.0, np.zeros(len(basin.spill))) for pump in basin.pumps),
    ]
    released = np.concatenate([basin.outflow, basin.plant_flow[:, ~by_river], basin.canal_flow, basin.pump_flow], 1)
    received = _gather(basin, basin.rows(route.to for route in routes), travel(basin, routes, released))
    return received[..., :-1] / basin.hm3_per_flow, received[..., -1:]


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
