"""Where released water goes, and when it gets there."""

from typing import Annotated, Any

import numpy as np

from hydro.basin.water import Route
from hydro.scenario.document.errors import Key, figure, shown
from hydro.scenario.reading.fields import Amount, Either
from hydro.scenario.reading.hydrologies import names_each_hydrology, rising
from hydro.scenario.reading.reader import SEA, Reader
from hydro.scenario.reading.spec import Spec
from hydro.scenario.values import clock
from hydro.scenario.values.clock import HOUR

PriorFlow = Annotated[Any, Either(scalar=Amount, mapping=dict[str, Amount])]


class RouteSpec(Spec):
    delay: Amount | None = None
    """The time that the water takes, such as `2 h`."""
    prior_flow: PriorFlow = None
    """The flow that is already on its way, and arrives until the start plus `delay`."""


def read_route(reader: Reader, spec: RouteSpec, to: str | None, to_key: Key) -> Route:
    key, flow = to_key[:-1], reader.measures.flow
    destination = None if to in (None, SEA) else reader.refer(str(to), "reservoirs", to_key, sea=True)
    if spec.delay and not isinstance(spec.delay, str):
        reader.refuse((*key, "delay"), f"expected a time with its unit, such as `{spec.delay:g} h`")
    delay = reader.optional(spec.delay, reader.measures.hours, (*key, "delay")) or 0.0
    key, prior = (*key, "prior_flow"), np.zeros(len(reader.hydrologies) or 1)
    if not isinstance(spec.prior_flow, dict):
        prior[:] = reader.optional(spec.prior_flow, flow, key) or 0.0
    elif names_each_hydrology(reader, spec.prior_flow, key):
        prior[:] = [
            reader.number(spec.prior_flow[name], flow, (*key, name), signed=False) for name in reader.hydrologies
        ]
        prior = rising(reader, prior[:, None], key, dated=False)[:, 0]
    return Route(destination, delay, prior)


def warn_of_delay(reader: Reader, route: Route, spec: RouteSpec, key: Key) -> None:
    if route.to is None or route.delay == 0:
        return
    if reader.parts["delays"] == "whole":
        first_arrival = reader.edges[_warn_of_rounding(reader, route, key)]
    else:
        first_arrival = min(reader.edges[0] + round(route.delay * HOUR), reader.edges[-1])
    if spec.prior_flow is None and first_arrival > reader.edges[0]:
        dry = f"nothing reaches {shown(route.to)} this way before {clock.show(first_arrival, reader.zone)}"
        reader.warn(key, f"has a `delay` and no `prior_flow`, so {dry}; give the flow that is already on its way")


def _warn_of_rounding(reader: Reader, route: Route, key: Key) -> int:
    """Where a release that arrives whole is moved by much more or less than the delay. Returns the first arrival."""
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
    return int(arrival[0])
