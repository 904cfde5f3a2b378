"""Areas and lines as a picture. A scenario gives no places, so areas lie as far apart as the lines between them say."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import shortest_path

from hydro.arrays import Floats
from hydro.report.schedule.system import LineTotals

MOST_AREAS = 150
"""A picture of more could not be read."""
BOX = np.array([112.0, 78.0])
"""Pixels across and down that an area's label needs, with room for a line between two."""
SPACING = 135
"""Pixels down the page for a distance of one line, where labels leave room."""
ROUNDS = 300

Point = tuple[float, float]


@dataclass(frozen=True)
class Corridor:
    """All lines between two areas, drawn the way that their mean flow goes."""

    names: list[str]
    start: Point
    end: Point
    flow: float
    congested: bool

    def at(self, share: float) -> Point:
        x, y = ((1 - share) * start + share * end for start, end in zip(self.start, self.end, strict=True))
        return x, y


@dataclass(frozen=True)
class GridMap:
    """Places are percentages of a frame that stretches across the page, from `least_width` to `most_width` pixels."""

    places: dict[str, Point]
    corridors: list[Corridor]
    least_width: int
    most_width: int
    height: int


def grid_map(areas: Sequence[str], lines: Sequence[LineTotals]) -> GridMap | None:
    if not 1 < len(areas) <= MOST_AREAS:
        return None
    joined = np.zeros((len(areas), len(areas)))
    between: dict[tuple[str, str], list[LineTotals]] = {}
    for line in lines:
        joined[areas.index(line.source), areas.index(line.to)] = 1
        between.setdefault((min(line.source, line.to), max(line.source, line.to)), []).append(line)
    points = _placed(joined)
    extent = np.ptp(points, axis=0)
    shares = np.where(extent > 0.05, (points - points.min(axis=0)) / np.maximum(extent, 0.05), 0.5)
    places = {name: (100 * x, 100 * y) for name, (x, y) in zip(areas, shares.tolist(), strict=True)}
    apart = np.abs(points[:, None] - points)[np.triu_indices(len(areas), 1)]
    scale = min(1 / max((apart / BOX).max(axis=1).min(), 1e-9), 4 * SPACING)  # at which no two labels overlap
    least_width, height = extent * [scale, max(scale, SPACING)]
    corridors = [_corridor(*ends, own, places) for ends, own in between.items()]
    return GridMap(
        places, corridors, round(least_width), round(max(least_width, 2 * SPACING * extent[0])), round(height)
    )


def _corridor(first: str, second: str, lines: list[LineTotals], places: dict[str, Point]) -> Corridor:
    flow = sum(line.mean_flow if line.source == first else -line.mean_flow for line in lines)
    start, end = (first, second) if flow >= 0 else (second, first)
    congested = any(line.hours for line in lines)
    return Corridor([line.name for line in lines], places[start], places[end], abs(flow), congested)


def _placed(joined: Floats) -> Floats:
    """Points whose distances are near the counts of lines between them, with their longest extent across.

    Classical scaling gives a start, and stress majorisation with weights 1 / distance^2 improves it.
    """
    wanted = shortest_path(joined, directed=False, unweighted=True)
    wanted[np.isinf(wanted)] = wanted[np.isfinite(wanted)].max() + 1
    centring = np.eye(len(wanted)) - 1 / len(wanted)
    values, vectors = np.linalg.eigh(-0.5 * centring @ wanted**2 @ centring)
    points = vectors[:, -2:] * np.sqrt(values[-2:].clip(min=0))
    points += np.random.default_rng(0).normal(0, 0.01, points.shape)  # parts areas that the scaling puts on one spot
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    inverse = np.linalg.pinv(_laplacian(weights), hermitian=True, rcond=1e-10)
    for _ in range(ROUNDS):
        distances = np.linalg.norm(points[:, None] - points, axis=2).clip(min=1e-9)
        points = inverse @ _laplacian(weights * wanted / distances) @ points
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    return points * np.where(points[0] > 0, -1, 1)  # the first area lies to the upper left


def _laplacian(weights: Floats) -> Floats:
    return np.diag(weights.sum(axis=1)) - weights
