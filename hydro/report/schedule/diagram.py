"""The basin as a line diagram: a row for each reservoir, upstream first, joined by lanes as on a railway map.

Rivers run down the lanes from 0 rightward, each tributary beside the river it joins. Canals, pumps and tunnels between
reservoirs take the lanes to the left. Each row draws its own slice of the lanes, so it may be as tall as its text.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hydro.report.graphics import colours
from hydro.scenario import Scenario

LANE = 24
"""Pixels between lanes."""
NODE = 17
"""Pixels from the top of a row to the middle of its symbol."""
RIVER = "#9fb4c4"


@dataclass(eq=False)
class Row:
    reservoir: str | None  # None is the sea
    lane: int
    bends: list[tuple[str, str]] = field(default_factory=list)  # colour, path
    verticals: list[tuple[str, int, int, str]] = field(default_factory=list)  # colour, x, top, bottom
    arrows: list[tuple[str, str]] = field(default_factory=list)  # colour, path


@dataclass
class System:
    """Reservoirs that water can pass between. `left` is the number of lanes left of lane 0."""

    rows: list[Row]
    left: int = 0

    @property
    def reservoirs(self) -> list[str]:
        return [row.reservoir for row in self.rows if row.reservoir is not None]

    @property
    def width(self) -> int:
        return self.x(max(row.lane for row in self.rows)) + LANE + 14

    def x(self, lane: int) -> int:
        """Lanes on the left hold no symbols, and lie closer."""
        return 16 + self.left * LANE // 2 + (lane * LANE if lane >= 0 else (lane - 1) * LANE // 2 + 4)


def river_systems(scenario: Scenario) -> list[System]:
    """The largest first."""
    above: dict[str | None, list[str]] = {name: [] for name in (None, *scenario.reservoirs)}
    for name, lake in scenario.reservoirs.items():
        above[lake.route.to].append(name)
    rivers = [_river(mouth, above) for mouth in above[None]]
    links = list(_diversions(scenario))
    for source, target, _ in links:
        joined = [river for river in rivers if any(row.reservoir in (source, target) for row in river)]
        if len(joined) == 2:
            joined.sort(key=lambda river: any(row.reservoir == target for row in river))
            rivers = [*(river for river in rivers if river not in joined), joined[0] + joined[1]]
    return [_connect(scenario, rows, links) for rows in sorted(rivers, key=len, reverse=True)]


def _river(mouth: str, above: dict[str | None, list[str]]) -> list[Row]:
    """Each reservoir after all that flow into it. The longest branch keeps the lane, which keeps the diagram narrow."""
    order = [mouth]
    for name in order:
        order += above[name]
    size: dict[str, int] = {}
    for name in reversed(order):
        size[name] = 1 + sum(size[branch] for branch in above[name])
    rows, waiting = [Row(None, 0)], [Row(mouth, 0)]
    while waiting:
        rows.append(row := waiting.pop())
        branches = sorted(above[row.reservoir], key=lambda branch: -size[branch])
        waiting += [Row(branch, row.lane + place) for place, branch in enumerate(branches)]
    return rows[::-1]


def _diversions(scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    for plant in scenario.plants.values():
        if plant.route is not None and plant.route.to is not None:
            yield plant.reservoir, plant.route.to, colours.HYDRO
    for canal in scenario.canals.values():
        if canal.route.to is not None:
            yield canal.source, canal.route.to, colours.CANAL
    for pump in scenario.pumps.values():
        yield pump.source, pump.to, colours.PUMPING


def _connect(scenario: Scenario, rows: list[Row], links: list[tuple[str, str, str]]) -> System:
    place = {row.reservoir: number for number, row in enumerate(rows)}
    own = [(place[source], place[target], colour) for source, target, colour in dict.fromkeys(links) if source in place]
    lanes = _free_lanes([(min(first, last), max(first, last)) for first, last, _ in own])
    system = System(rows, max(lanes, default=-1) + 1)
    for number, row in enumerate(rows):
        if row.reservoir is not None:
            below = scenario.reservoirs[row.reservoir].route.to
            _draw_river(system, number, number + 1 if below is None else place[below])
    for (first, last, colour), lane in zip(own, lanes, strict=True):
        _draw_diversion(system, first, last, system.x(-1 - lane), colour)
    return system


def _free_lanes(spans: list[tuple[int, int]]) -> list[int]:
    """For each span of rows, the first lane that no earlier span overlapping it has taken."""
    lanes: list[int] = []
    for top, bottom in spans:
        taken = {lane for lane, (start, end) in zip(lanes, spans, strict=False) if start <= bottom and top <= end}
        lanes.append(min(set(range(len(taken) + 1)) - taken))
    return lanes


def _draw_river(system: System, first: int, last: int) -> None:
    rows = system.rows
    x, target = system.x(rows[first].lane), system.x(rows[last].lane)
    rows[first].verticals.append((RIVER, x, NODE, "100%"))
    for row in rows[first + 1 : last]:
        row.verticals.append((RIVER, x, 0, "100%"))
    rows[last].bends.append((RIVER, f"M{x} 0Q{x} {NODE} {target} {NODE}"))


def _draw_diversion(system: System, first: int, last: int, x: int, colour: str) -> None:
    """It leaves a little below its source's symbol and arrives a little above its target's, with an arrow."""
    rows = system.rows
    heights = {first: NODE + 4, last: NODE - 4}
    for number, y in heights.items():
        rows[number].bends.append((colour, f"M{x} {y}H{system.x(rows[number].lane) - (16 if number == last else 0)}"))
    rows[last].arrows.append((colour, f"M{system.x(rows[last].lane) - 11} {heights[last]}l-7 -4v8z"))
    top, bottom = sorted(heights)
    rows[top].verticals.append((colour, x, heights[top], "100%"))
    for row in rows[top + 1 : bottom]:
        row.verticals.append((colour, x, 0, "100%"))
    rows[bottom].verticals.append((colour, x, 0, str(heights[bottom])))
