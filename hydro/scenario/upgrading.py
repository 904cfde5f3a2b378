"""A scenario that was stored by version 0.1.0, rewritten so that it still means what it was solved with."""

import copy
import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from hydro.scenario.document.tree import Branch, Origin
from hydro.scenario.files.library import Library
from hydro.scenario.loading import from_document
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import SeriesSpec, read_series
from hydro.scenario.values.measures import Measures

NO_LIMIT = 1e30
"""JSON has no infinity. In any unit of volume, a bound of this size is read as none."""


def upgraded(document: Mapping[str, Any]) -> dict[str, Any]:
    """The resolved scenario with `delays: whole` if it has a delay, and its dated bounds on volume averaged.

    Upgrading twice changes nothing more, so a result may be saved again under its own version. Raises ScenarioError
    or ValueError if the document is damaged.
    """
    result = copy.deepcopy(dict(document))
    try:
        routes = [part for section in ("reservoirs", "plants", "canals") for part in result.get(section, {}).values()]
        if any(route.get("delay") for route in routes):
            result.setdefault("delays", "whole")
        _average_bounds(result)
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError("it is not laid out as a scenario") from error
    return result


def _average_bounds(document: dict[str, Any]) -> None:
    """Put its mean over each interval in the place of a bound that changes inside one."""
    lakes = document["reservoirs"]
    dated = [
        (name, band, side)
        for name, lake in lakes.items()
        for band in (lake.get("volume") or {}, lake.get("safe_volume") or {})
        for side in ("min", "max")
        if isinstance(band.get(side), dict) and (band[side].get("monthly") or band[side].get("changes"))
    ]
    if not dated:
        return
    # Only the setting and the levels are built: under today's rule, the whole might not be a valid scenario.
    setting = {key: document[key] for key in ("horizon", "units", "currency") if key in document}
    outline = from_document(setting | {"reservoirs": {name: {"level": lakes[name].get("level")} for name in lakes}})
    reader = Reader(Branch(), Origin("", ()), Library(), set())
    reader.measures = Measures(outline.units)
    reader.set_horizon(outline.horizon)
    for name, band, side in dated:
        series = SeriesSpec.model_validate(band[side])
        if _changes_inside_an_interval(reader, series):
            volume = dataclasses.replace(reader.measures.volume, level=outline.reservoirs[name].level)
            means = read_series(reader, series, volume, (side,), np.inf if side == "max" else -np.inf)
            band[side] = np.clip(means / volume.plain, -NO_LIMIT, NO_LIMIT).tolist()


def _changes_inside_an_interval(reader: Reader, series: SeriesSpec) -> bool:
    assert reader.resampler is not None
    times = np.array([*map(reader.instant, series.changes)]) if series.changes else reader.resampler.months.start
    return not np.isin(times.clip(reader.edges[0], reader.edges[-1]), reader.edges).all()
