"""Warnings on a schedule that obeys every rule, and that an operator would still think twice about."""

from collections.abc import Iterator

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR, Flags, Floats
from hydro.scenario.document.errors import dotted, figure, shown
from hydro.scenario.scenario import Scenario
from hydro.schedule.audit.basin import Basin
from hydro.schedule.audit.water.routes import on_the_way

RUNNING = 1e-6
"""A flow runs when it passes this fraction of the greatest of those that it is compared with."""

AWASH = 1e-4
"""Metres. A head that is negative by less is a head of 0, but for the solver's tolerance."""

MOST_ROUTES = 5
"""That are named in one warning."""


def cautions(basin: Basin) -> Iterator[str]:
    yield from _pumping_in_vain(basin)
    yield from _drowned_turbines(basin)
    yield from _rivers_left_dry(basin)


def _when(scenario: Scenario, happens: Flags) -> str:
    """From (hydrologies, intervals); empty if it never happens."""
    if not len(intervals := np.flatnonzero(happens.any(axis=0))):
        return ""
    which = f"{len(intervals)} intervals, the first from" if len(intervals) > 1 else "the interval from"
    return f"in {which} {scenario.horizon.edges[intervals[0]]:%Y-%m-%d %H:%M}"


def _both_run(one: Floats, other: Floats, least: float) -> Flags:
    return np.minimum(one, other) > RUNNING * max(one.max(), other.max(), least)


def _pumping_in_vain(basin: Basin) -> Iterator[str]:
    """Water that is pumped up while some comes back down, through a plant or over the spillway."""
    scenario = basin.scenario
    for pump, lifted in zip(basin.pumps, basin.pump_flow.swapaxes(0, 1), strict=True):
        for plant, turbined in zip(basin.plants, basin.plant_flow.swapaxes(0, 1), strict=True):
            route = plant.route or scenario.reservoirs[plant.reservoir].route
            is_twin = (plant.reservoir, route.to) == (pump.to, pump.source)
            if is_twin and (when := _when(scenario, _both_run(lifted, turbined, basin.least_flow))):
                yield (
                    f"Pump {pump.name} and plant {plant.name} both run between {pump.source} and {pump.to} {when}. "
                    "A reversible unit would have to share that time between the two."
                )
        spilled = basin.spill[:, basin.rows([pump.to])[0]]
        if when := _when(scenario, _both_run(lifted, spilled, basin.least_flow)):
            yield (
                f"Pump {pump.name} lifts water into {pump.to} while that lake spills, {when}. "
                "If that is not meant, give the spill a `cost` or a `max`."
            )


def _drowned_turbines(basin: Basin) -> Iterator[str]:
    drowned = (basin.head < -AWASH) & (basin.plant_flow > RUNNING * basin.least_flow)
    for row in np.flatnonzero(drowned.any(axis=(0, 2))):
        plant = basin.plants[row]
        if when := _when(basin.scenario, drowned[:, row] & (plant.flow.min > 0)):
            yield (
                f"Plant {plant.name} runs at a negative net head {when}, because its `flow.min` forces it to. "
                "Its power counts as negative then."
            )


def _rivers_left_dry(basin: Basin) -> Iterator[str]:
    """Routes that end with less than half the water that they began with, where nothing values it."""
    scenario = basin.scenario
    if scenario.in_transit == "keep":
        return
    routes, before, after = on_the_way(basin)
    valued = {
        name for name, lake in scenario.reservoirs.items() if lake.water_value and lake.water_value.coefficients.any()
    }
    for cuts in scenario.end_value:
        valued.update(np.array(cuts.reservoirs)[cuts.values.any(axis=0)])
    dry = {}
    for row, (key, route) in enumerate(routes.items()):
        outlasting = route.prior_flow * max(route.delay - basin.hours.sum(), 0.0) * HM3_PER_FLOW_HOUR
        start, end = before[:, row, 0] + outlasting, after[:, row, 0] + outlasting
        if route.to not in valued and (falls := end < start / 2 - RUNNING * basin.least_volume).any():
            dry[key] = start[falls.argmax()], end[falls.argmax()]
    if not dry:
        return
    unit = scenario.units.volume
    was, now = (figure(round(volume, 9) / unit.size) for volume in np.sum(list(dry.values()), axis=0))
    names = [shown(dotted(key)) for key in dry]
    names[MOST_ROUTES:] = [f"{len(names) - MOST_ROUTES} more"] * (len(names) > MOST_ROUTES)
    yield (
        f"The water on its way from {', '.join(names)} falls from {was} to {now} {unit.label} by the horizon's end, "
        "and nothing values it, so the river below would run low just afterwards. "
        "Set `in_transit: keep`, or give the receiving reservoir a `water_value`."
    )
