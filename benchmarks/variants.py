"""The shared cases off the beaten track, made at run time: `variant("medium-thermal", "flood")`."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import yaml

from benchmarks.shared import case_path
from hydro.scenario import load
from hydro.scenario.scenario import Scenario

Document = dict[str, Any]
Changes = Iterator[tuple[str, Any]]

LAST_YEAR = 2017
"""Of the inflow record."""
STEP_HOURS = {"1 h": 1, "1 week": 168, "1 month": 730}
PENALTIES = {"generation_limits": 2_000, "irrigation": 500_000}
"""Per MWh and per hm3, for the rules that are softened."""
WATER_VALUES = {"cost": 60_000, "energy": 600}
"""Of a hm3, in the units of each objective."""


def variant(case: str, kind: str | None = None) -> Scenario:
    """A shared case, changed in one of the ways named in `KINDS`; without a kind, the case as it is."""
    return load(case_path(case), overrides(case, kind))


def overrides(case: str, kind: str | None) -> dict[str, Any]:
    """The changes as dotted keys, as `hydro solve --set` takes them."""
    return dict(KINDS[kind](_document(case))) if kind else {}


def stresses(case: str) -> list[str]:
    """The kinds in `STRESSES` that mean something for a case: a year needs a record, and a surplus needs a load."""
    document = _document(case)
    recorded = all("year" in series for _, series in _inflows(document))
    possible = {"flood": recorded, "drought": recorded, "surplus": "load" in document}
    return [kind for kind in STRESSES if possible.get(kind, True)]


@cache
def _document(case: str) -> Document:
    return yaml.safe_load(case_path(case).read_text())


def _inflows(document: Document) -> Iterator[tuple[str, Document]]:
    for name, reservoir in document["reservoirs"].items():
        key, inflow = f"reservoirs.{name}.inflow", reservoir["inflow"]
        if "hydrology" in document:
            yield from ((f"{key}.{level}", series) for level, series in inflow.items())
        else:
            yield key, inflow


def _softened(document: Document) -> Changes:
    """Generation limits and irrigation duties are the hard rules that depend on the water at hand."""
    for name in document.get("generation_limits", {}):
        yield f"generation_limits.{name}.penalty", PENALTIES["generation_limits"]
    for name, rule in document.get("irrigation", {}).items():
        for band in rule.keys() & {"flow", "volume"}:
            yield f"irrigation.{name}.{band}.penalty", PENALTIES["irrigation"]


def _in_year(document: Document, year: int) -> Changes:
    """The inflows from `year` on, or from the latest year that leaves the horizon enough of the record."""
    horizon = document["horizon"]
    further_years = horizon["count"] * STEP_HOURS[horizon["step"]] // 8761
    for key, _ in _inflows(document):
        yield f"{key}.year", min(year, LAST_YEAR - further_years)
    yield from _softened(document)


def _scaled(document: Document, factor: float) -> Changes:
    for key, series in _inflows(document):
        yield f"{key}.scale", factor * series.get("scale", 1)


def _filled(document: Document, fraction: float) -> Changes:
    """Every lake starts at a fraction of its useful volume, and must still end no lower."""
    for name, reservoir in document["reservoirs"].items():
        if volume := reservoir.get("volume"):
            yield f"reservoirs.{name}.volume.initial", (1 - fraction) * volume["min"] + fraction * volume["max"]
    yield from _softened(document)


def _surplus(document: Document) -> Changes:
    """A load that the rivers can serve alone, so that the price is 0 and the optimum flat."""
    yield "load.scale", 0.3 * document["load"].get("scale", 1)
    if "generation_limits" in document:
        yield "generation_limits", None


def _tight_ramps(document: Document) -> Changes:
    """Every turbine needs twenty intervals to open fully."""
    for name, plant in document["plants"].items():
        yield f"plants.{name}.flow.ramp", plant["flow"]["max"] / 20 / STEP_HOURS[document["horizon"]["step"]]
    yield from _softened(document)


def _water_values(document: Document) -> Changes:
    """What is left in each lake has a value, which falls as it fills, and no final volume is asked for."""
    worth = WATER_VALUES[document.get("objective", "cost")]
    for name, reservoir in document["reservoirs"].items():
        if volume := reservoir.get("volume"):
            curve = {"points": [[volume["min"], 1.5 * worth], [volume["max"], 0.3 * worth]]}
            yield f"reservoirs.{name}.volume.final", None
            yield f"reservoirs.{name}.water_value", curve if volume["min"] < volume["max"] else worth
    yield from _softened(document)


def _efficiency_curves(document: Document) -> Changes:
    """Every turbine is best at 80 % of its flow, and a quarter worse when nearly shut."""
    shape = ((0.0, 0.75), (0.4, 0.93), (0.8, 1.0), (1.0, 0.98))
    for name, plant in document["plants"].items():
        points = [[flow * plant["flow"]["max"], share * plant["efficiency"]] for flow, share in shape]
        yield f"plants.{name}.efficiency", {"points": points}
    yield from _softened(document)


def _tenfold(document: Document) -> Changes:
    yield "horizon.count", 10 * document["horizon"]["count"]


STRESSES: dict[str, Callable[[Document], Changes]] = {
    "flood": lambda document: _in_year(document, 1983),
    "drought": lambda document: _in_year(document, 2014),
    "surplus": _surplus,
    "full": lambda document: _filled(document, 1.0),
    "empty": lambda document: _filled(document, 0.02),
    "ramps": _tight_ramps,
    "valued": _water_values,
}
KINDS: dict[str, Callable[[Document], Changes]] = STRESSES | {
    "wetter": lambda document: _scaled(document, 1.02),
    "drier": lambda document: _scaled(document, 0.98),
    "long": _tenfold,
    "curves": _efficiency_curves,
}
