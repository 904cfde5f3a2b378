"""What the lake's surface allows: the capacity of an outlet, and no turbining against the head."""

from dataclasses import replace

import numpy as np

from hydro.basin.bands import Band
from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin, peak
from hydro.schedule.audit.curves import evaluate
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    _check_capacities(basin, ledger)
    _check_heads(basin, ledger)


def _check_capacities(basin: Basin, ledger: Ledger) -> None:
    """flow - max(0, capacity(surface)) <= 0."""
    none_over = Band(np.full_like(basin.hours, -np.inf), np.zeros_like(basin.hours))
    for section, key, flows, outlets in (
        ("reservoirs", "spill", basin.spill, [(lake.name, lake.spill.capacity) for lake in basin.reservoirs]),
        ("plants", "flow", basin.plant_flow, [(plant.reservoir, plant.flow.capacity) for plant in basin.plants]),
        ("canals", "flow", basin.canal_flow, [(canal.source, canal.flow.capacity) for canal in basin.canals]),
    ):
        curves = [curve for _, curve in outlets]
        if any(curves):
            capacity = evaluate(curves, basin.surface[:, basin.rows(lake for lake, _ in outlets)])
            over = Figures(basin, basin.keys(section), "flow", flows - np.maximum(capacity, 0.0), basin.least_flow)
            over = replace(over, least=peak(flows, basin.least_flow))
            ledger.hold(over.within([none_over if curve else None for curve in curves], key, "capacity"))


def _check_heads(basin: Basin, ledger: Ledger) -> None:
    """In each interval the head is not negative, or the flow is no more than its minimum. One that is NaN is none."""
    if not (basin.head < 0).any():
        return
    size = peak(basin.plant_flow, basin.least_flow)
    above = basin.plant_flow - basin.stack(plant.flow.min for plant in basin.plants)
    depth = np.nan_to_num(-basin.head) / peak(basin.head, 1.0)
    subject = Subject(basin.places("plants"), "flow", size)
    ledger.at_most_zero("flow at a negative head", subject, np.minimum(above, depth * size))
