"""`areas`, and the `area` that other elements name."""

from collections.abc import Iterator

from hydro.basin.power import Area
from hydro.scenario.document.errors import Key, listed
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import Amount
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.reading.spec import Spec
from hydro.scenario.sections.power.market import MarketSpec, describe_market, read_market

_SOURCES = ("plants", "thermal", "renewables")


class AreaSpec(Spec):
    load: Series = None
    """MW to be met in each interval."""
    market: MarketSpec | None = None
    shortage_cost: Amount | None = None
    """Per MWh of unserved load; the top-level one by default."""


def _read(reader: Reader, name: str, spec: AreaSpec) -> Area:
    key, measures = ("areas", name), reader.measures
    return Area(
        name=name,
        load=read_series(reader, spec.load, measures.power, (*key, "load")),
        market=read_market(reader, spec.market, (*key, "market")) if spec.market else None,
        shortage_cost=reader.optional(spec.shortage_cost, measures.price, (*key, "shortage_cost")),
    )


def read_area_of(reader: Reader, area: str | None, element: Key) -> str | None:
    """The area that a plant, pump, thermal unit or renewable source stands in."""
    names = list(reader.names("areas"))
    if area is not None:
        return reader.refer(area, "areas", (*element, "area"))
    if len(names) > 1:
        reader.lacks(element, f"needs an `area`: {listed(names)}")
    return names[0] if names else None


def _refuse_top_level(reader: Reader) -> None:
    for name in ("load", "market"):
        if reader.names("areas") and reader.tree.get(name) is not None:
            advice = f"write it in the area that it belongs to, as `areas.{next(iter(reader.names('areas')))}.{name}`"
            reader.refuse((name,), f"cannot stand beside `areas`; {advice}")


def _warn(reader: Reader, area: Area, _: AreaSpec) -> None:
    """Of an area that no power can reach, or whose power has nowhere to go."""
    joined = _joined_to(reader, str(area.name))
    has_source = any(part.area in joined for section in _SOURCES for part in reader.parts[section].values())
    areas = [reader.parts["areas"][name] for name in joined]
    has_market = any(other.market for other in areas)
    how = "no line joins it to another area" if len(joined) == 1 else "nor has any area that lines join it to"
    if (area.load > 0).any() and not (has_source or has_market or any((other.load < 0).any() for other in areas)):
        reader.warn(area.key, f"nothing can reach its load: it has no plant, unit, source or market, and {how}")
    elif len(joined) == 1 < len(reader.parts["areas"]) and not (area.load.any() or has_market):
        reader.warn(area.key, f"has no `load` and no `market`, and {how}, so power has no use there")


def _joined_to(reader: Reader, name: str) -> set[str]:
    joined, size = {name}, 0
    while size < len(joined):
        size = len(joined)
        for line in reader.parts["lines"].values():
            if line.source in joined or line.to in joined:
                joined |= {line.source, line.to}
    return joined


def _describe(facts: Facts, area: Area) -> Iterator[str]:
    yield f"load {facts.series(area.load, facts.measures.power)}"
    if area.market is not None:
        yield f"market at {', '.join(describe_market(facts, area.market))}"
    if area.shortage_cost is not None:
        yield f"unserved load at {facts.measures.price.show(area.shortage_cost)}"


SECTION = Section("areas", "Areas", _read, _describe, _refuse_top_level, _warn)
