"""Series, bands and routes in a few words, for a section to describe its elements with."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hydro.arrays import Floats
from hydro.basin.bands import Band, Range
from hydro.basin.machines import Plant
from hydro.basin.water import Reservoir, Route
from hydro.scenario.document.errors import figure
from hydro.scenario.values.measures import Measure, Measures


@dataclass(frozen=True)
class Facts:
    """Figures come out in the scenario's units."""

    measures: Measures
    hours: Floats
    hydrology: Mapping[str, float]
    reservoirs: Mapping[str, Reservoir]
    plants: Mapping[str, Plant]

    def series(self, values: Floats, measure: Measure) -> str:
        text = span(values.min(), values.max(), measure)
        mean = np.average(values, weights=self.hours)
        return text if values.min() == values.max() else f"{text}, mean {figure(mean / measure.plain)}"

    def band(self, band: Band, measure: Measure, per: Measure | None = None, floor: float = 0.0) -> str:
        text = bounds(band.min, band.max, measure, floor)
        if band.penalty is not None and per is not None:
            text += f", soft at {per.show(band.penalty)}"
        if band.ramp is not None:
            text += f", ramp {measure.per_hour().show(band.ramp)}"
        return text if band.initial is None else f"{text} from {measure.show(band.initial)}"

    def range(self, ends: Range, measure: Measure, per: Measure) -> str:
        return self.band(Band(np.array([ends.min]), np.array([ends.max]), ends.penalty), measure, per, -math.inf)

    def route(self, route: Route) -> str:
        text = f"to {route.to or 'the sea'}"
        prior = span(route.prior_flow.min(), route.prior_flow.max(), self.measures.flow)
        return f"{text} in {figure(route.delay)} h, with {prior} on its way" if route.delay and route.to else text


def time(stamp: object) -> str:
    return str(stamp)[:16].removesuffix(" 00:00")


def span(low: float, high: float, measure: Measure) -> str:
    return measure.show(low) if low == high else f"{figure(low / measure.plain)} to {measure.show(high)}"


def bounds(low: Floats, high: Floats, measure: Measure, floor: float) -> str:
    has_low, has_high = (low > floor).any(), np.isfinite(high).any()
    if has_low and has_high and low.min() == low.max() and high.min() == high.max():
        return span(low[0], high[0], measure)
    sides = [("at least", low)] * bool(has_low) + [("at most", high)] * bool(has_high)
    return ", ".join(f"{side} {span(each.min(), each.max(), measure)}" for side, each in sides) or "unlimited"
