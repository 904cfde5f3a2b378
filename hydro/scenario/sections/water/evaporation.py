"""A reservoir's `evaporation`."""

from hydro.basin.water import Evaporation, Reservoir
from hydro.scenario.document.errors import Key
from hydro.scenario.reading.curves import CurveSpec, CurveValue, read_curve
from hydro.scenario.reading.facts import Facts, span
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.reading.spec import Spec
from hydro.scenario.sections.water.ranges import volume_range
from hydro.scenario.values import shapes
from hydro.scenario.values.measures import Measure
from hydro.scenario.values.units import Size

DEPTH = Measure("a depth per time", "mm/day", Size(1e-3 / 86400, length=1, time=-1))
AREA = Measure("an area", "km2", Size(1e6, length=2))

DESERT = 25.0
"""mm a day. No lake loses so much, so such a figure is probably a month's."""


class EvaporationSpec(Spec):
    """The lake loses the depth times the mean of its areas at an interval's start and end."""

    depth: Series
    """mm a day; negative for a gain."""
    area: CurveValue
    """km2, as a curve of volume."""


def read_evaporation(reader: Reader, spec: EvaporationSpec, volume: Measure, key: Key) -> Evaporation:
    area = read_curve(reader, spec.area, volume, AREA, (*key, "area"))
    if not isinstance(spec.area, CurveSpec) and area(0.0) < 0:
        reader.refuse((*key, "area"), f"cannot be negative; found {AREA.show(float(area(0.0)))}")
    return Evaporation(read_series(reader, spec.depth, DEPTH, (*key, "depth")), area)


def _areas(lake: Reservoir, evaporation: Evaporation) -> tuple[float, float]:
    low, high = volume_range(lake.storage)
    return shapes.extremes(evaporation.area, low, min(high, shapes.LARGEST_VOLUME))


def warn_of_evaporation(reader: Reader, lake: Reservoir, evaporation: Evaporation) -> None:
    key = ("reservoirs", lake.name, "evaporation")
    if (least := _areas(lake, evaporation)[0]) < 0:
        reader.warn((*key, "area"), f"falls to {AREA.show(least)} within the lake's volumes, where it would gain water")
    if (most := evaporation.depth.max()) > DESERT:
        advice = "if the figures are by the month, give `unit: mm/month`"
        reader.warn((*key, "depth"), f"reaches {DEPTH.show(most)}, more than any lake loses; {advice}")


def describe_evaporation(facts: Facts, lake: Reservoir, evaporation: Evaporation) -> str:
    return f"evaporation {facts.series(evaporation.depth, DEPTH)}, from {span(*_areas(lake, evaporation), AREA)}"
