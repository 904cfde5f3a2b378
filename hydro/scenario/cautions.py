"""Warnings about what is legal but probably not meant."""

from collections.abc import Mapping

import numpy as np

from hydro.scenario import shapes
from hydro.scenario.basin import Canal, HeadPower, Plant, PolynomialPower, Pump, Reservoir, Route
from hydro.scenario.clock import HOUR
from hydro.scenario.errors import Key, figure, listed, shown
from hydro.scenario.reader import Reader
from hydro.scenario.schema import RouteSpec, ScenarioSpec
from hydro.scenario.water import surface_range, volume_range


def add_cautions(
    reader: Reader,
    spec: ScenarioSpec,
    reservoirs: Mapping[str, Reservoir],
    plants: Mapping[str, Plant],
    canals: Mapping[str, Canal],
    pumps: Mapping[str, Pump],
) -> None:
    outflow_reach = {name: float(lake.spill.max.max()) for name, lake in reservoirs.items()}
    for plant in plants.values():
        outflow_reach[plant.reservoir] += 0.0 if plant.route else float(plant.flow.max.max())
    for name, lake in reservoirs.items():
        _storage(reader, lake)
        _delay(reader, lake.route, spec.reservoirs[name], ("reservoirs", name))
        if lake.outflow is not None and lake.outflow.penalty is None:
            outflow_reach[name] = min(outflow_reach[name], float(lake.outflow.max.max()))
    for name, plant in plants.items():
        _plant(
            reader, plant, reservoirs, float(plant.flow.max.max()) if plant.route else outflow_reach[plant.reservoir]
        )
        if plant.route is not None:
            _delay(reader, plant.route, spec.plants[name], ("plants", name))
    for name, canal in canals.items():
        _delay(reader, canal.route, spec.canals[name], ("canals", name))
    for pump in pumps.values():
        _pump(reader, pump, reservoirs)
    _objective(reader, spec)


def _storage(reader: Reader, lake: Reservoir) -> None:
    key, show, storage = ("reservoirs", lake.name), reader.measures.volume.show, lake.storage
    if storage is None:
        if lake.level is not None and not lake.level.is_constant:
            reader.warn((*key, "level"), "is a curve, but without `volume` nothing is stored; it is read at volume 0")
        return
    low, high = volume_range(storage)
    if storage.final is None and lake.water_value is None and storage.bounds.min[-1] < storage.bounds.max[-1]:
        reader.warn(
            key, "the lake will be emptied, as water left in it is worth nothing; give `final` or `water_value`"
        )
    for side, bound, sign in (("min", storage.bounds.min[0], -1), ("max", storage.bounds.max[0], 1)):
        if sign * (storage.initial - bound) > 1e-9 * storage.initial:
            outside = f"{show(storage.initial)} is {'above' if sign > 0 else 'below'} `{side}`, {show(bound)}"
            reader.warn((*key, "volume", "initial"), f"{outside}, which must hold by the end of the first interval")
    if lake.level is not None and np.isfinite(high) and (turn := shapes.first_fall(lake.level, low, high)) is not None:
        reader.warn((*key, "level"), f"the curve turns over at {show(turn)}: past it, more water means a lower level")


def _delay(reader: Reader, route: Route, spec: RouteSpec, key: Key) -> None:
    if route.to is None or route.delay == 0:
        return
    edges = (reader.edges - reader.edges[0]) / HOUR
    middles = (edges[:-1] + edges[1:]) / 2
    arrival = np.searchsorted(edges, middles + route.delay, side="right") - 1
    inside = np.flatnonzero(arrival < reader.count)
    moved = middles[arrival[inside]] - middles[inside]
    if (off := np.flatnonzero(np.abs(moved - route.delay) > route.delay / 2)).size:
        delay, step, first = f"{figure(route.delay)} h", f"{figure(np.diff(edges)[off[0]])} h", reader.when(off[0])
        if moved[off[0]] == 0:
            effect = f"{delay} is lost in a step of {step}: water released from {first} arrives in the same interval"
        else:
            effect = f"with a step of {step}, water released from {first} takes {figure(moved[off[0]])} h, not {delay}"
        reader.warn((*key, "delay"), effect)
    if spec.prior_flow is None and arrival[0] > 0:
        dry = f"nothing reaches {shown(route.to)} this way before {reader.when(min(arrival[0], reader.count))}"
        reader.warn(key, f"has a `delay` and no `prior_flow`, so {dry}; give the flow that is already on its way")


def _plant(reader: Reader, plant: Plant, reservoirs: Mapping[str, Reservoir], reach: float) -> None:
    """`reach` is the greatest flow at which the plant's tailrace can be read."""
    key, formula, lake = ("plants", plant.name), plant.formula, reservoirs[plant.reservoir]
    flow, height = reader.measures.flow.show, reader.measures.level.show
    most = float(plant.flow.max.max())
    if np.isinf(plant.flow.max).all() and (plant.power is None or np.isinf(plant.power.max).all()):
        reader.warn(key, "has no `max` on its `flow` or its `power`, so its turbines take any flow")
    if isinstance(formula, PolynomialPower) and lake.storage is None and any(i for i, _ in formula.terms):
        reader.warn((*key, "polynomial"), f"has terms in v, which is 0 because {shown(lake.name)} has no `volume`")
    if not isinstance(formula, HeadPower):
        return
    if np.isfinite(most) and not formula.efficiency.is_constant:
        flows = shapes.stations(formula.efficiency, float(plant.flow.min.min()), most)
        values = formula.efficiency(flows)
        if (odd := np.flatnonzero((values > 1 + 1e-9) | (values < -1e-9))).size:
            reader.warn((*key, "efficiency"), f"is {figure(values[odd[0]])} at {flow(flows[odd[0]])}; expected 0 to 1")
    if (tailrace := formula.tailrace) is not None and not tailrace.is_constant:
        if len(tailrace.breaks) == 1 and tailrace.breaks[0] < reach:
            peak = f"{flow(tailrace.breaks[0])}, which the outflow can reach"
            held = f"it is held flat at {height(tailrace.coefficients[1, 0])} from there"
            reader.warn((*key, "tailrace"), f"the polynomial turns over at {peak}; {held}")
        elif (turn := shapes.first_fall(tailrace, 0.0, min(reach, shapes.LARGEST_FLOW))) is not None:
            reader.warn((*key, "tailrace"), f"the curve falls from {flow(turn)}, so more outflow would gain head")
    receiver = (plant.route or lake.route).to
    foot = float(tailrace(0.0)) if tailrace is not None else surface_range(reservoirs[str(receiver)])[0]
    if (top := surface_range(lake)[1]) <= foot:
        levels = f"{height(foot)} is not below the highest surface of {shown(lake.name)}, {height(top)}"
        reader.warn((*key, "tailrace"), f"{levels}, so the plant has no head")


def _pump(reader: Reader, pump: Pump, reservoirs: Mapping[str, Reservoir]) -> None:
    if (
        pump.efficiency is not None
        and surface_range(reservoirs[pump.to])[1] < surface_range(reservoirs[pump.source])[0]
    ):
        downhill = f"{shown(pump.to)} lies below {shown(pump.source)}, so the pump would make power"
        reader.warn(("pumps", pump.name), f"{downhill}; check `from` and `to`")


def _objective(reader: Reader, spec: ScenarioSpec) -> None:
    given = [name for name in ("load", "thermal", "market", "shortage_cost") if name in spec.model_fields_set]
    if spec.objective == "energy" and given:
        reader.warn(("objective",), f"`energy` has no power balance, and ignores {listed(given, 'and')}")
    elif spec.objective == "cost" and spec.plants and spec.load is None and spec.market is None:
        reader.warn(
            ("load",), "there is no `load` and no `market`, so power has no use; give one, or `objective: energy`"
        )
