"""Capacity by level: the flow of a plant, canal or spillway <= max(0, a curve of its reservoir's surface)."""

from collections.abc import Iterator

import numpy as np

from hydro.basin.curves import Curve
from hydro.model.blocks import Key, Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.terms.machines import surface_machine
from hydro.scenario.scenario import Scenario
from hydro.scenario.sections.water.ranges import surface_range
from hydro.scenario.values.shapes import extremes


def outlets(scenario: Scenario) -> Iterator[tuple[Key, str, Curve]]:
    """The key of each flow that has a capacity, with its reservoir and its curve."""
    every = [
        *((("reservoirs", name, "spill"), name, lake.spill) for name, lake in scenario.reservoirs.items()),
        *((("plants", name, "flow"), plant.reservoir, plant.flow) for name, plant in scenario.plants.items()),
        *((("canals", name, "flow"), canal.source, canal.flow) for name, canal in scenario.canals.items()),
    ]
    return ((key, lake, band.capacity) for key, lake, band in every if band.capacity is not None)


def add(builder: Builder) -> None:
    for key, lake, curve in outlets(builder.scenario):
        flow = builder.net.bands[key].meaning
        meaning = Meaning(
            (*key, "capacity"),
            "flow",
            (Kind.LAW, Kind.LAW),
            flow.noun,
            f"{flow.title}, less its capacity",
            words=("", ""),
            law=f"lets no more pass than the surface of {lake} allows",
        )
        capacity = builder.terms.add(surface_machine(builder.net, lake, never_negative(curve)))
        builder.listed.append(builder.add_rows(meaning, builder[key] - capacity, -np.inf, 0.0))


def lakes_with_crests(scenario: Scenario) -> set[str]:
    """Those whose surface can both open an outlet and leave it dry. One that could fill for ever is left out."""
    crested = set()
    for _, name, curve in outlets(scenario):
        lake = scenario.reservoirs[name]
        if lake.level is not None and lake.storage is not None and np.isfinite(lake.storage.bounds.max).all():
            least, most = extremes(curve, *surface_range(lake))
            if least <= 0 < most:
                crested.add(name)
    return crested


def never_negative(curve: Curve) -> Curve:
    """max(0, curve), with a break wherever the curve crosses 0.

    That kink does the solver no harm: it is convex, so a step along either tangent keeps under the capacity.
    """
    edges = np.r_[-np.inf, curve.breaks, np.inf]
    zeros: list[float] = []
    for start, end, origin, coefficients in zip(edges, edges[1:], curve.origins, curve.coefficients, strict=False):
        roots = np.roots(coefficients[::-1])
        zeros += [x for x in origin + roots.real[roots.imag == 0] if start < x < end]
    breaks = np.union1d(curve.breaks, zeros)
    inside = np.r_[breaks[:1] - 1, (breaks[:-1] + breaks[1:]) / 2, breaks[-1:] + 1] if len(breaks) else np.zeros(1)
    piece = np.searchsorted(curve.breaks, inside, side="right")
    return Curve(breaks, curve.origins[piece], curve.coefficients[piece] * (curve(inside) > 0)[:, None])
