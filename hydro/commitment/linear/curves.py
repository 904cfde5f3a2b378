"""The curves of the linear model: each is a weighted mean of the corners of its polygons.

The weights of a committed unit add up to its state, which is the perspective of the curve: the tightest that a linear
model of a unit that may be off can be.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.commitment.linear.polygons import Samples, enclose, with_apexes
from hydro.commitment.mixed import MixedProgram
from hydro.commitment.task import Task
from hydro.model.terms.physics import FLOW

EVEN = 32
"""A curve is sampled at so many even steps, and more closely round the flow that is expected."""

NEAR = np.outer([-1.0, 1.0], 4.0 ** -np.arange(3, 7)).ravel()
"""Those further samples, in shares of the range."""

APART = 1e-7
"""Samples nearer than this share of the range are one."""

MOST_TANGENTS = 12
"""For a quadratic cost, beside those at the powers that schedules have had."""


@dataclass(eq=False)
class Corners:
    """Of all polygons, in the order of their curves and zones."""

    curve: list[int] = field(default_factory=list)
    zone: list[int] = field(default_factory=list)
    zone_from: list[float] = field(default_factory=list)
    x: list[float] = field(default_factory=list)
    y: list[float] = field(default_factory=list)

    def add(self, curve: int, zone: int, x: Sequence[float], y: Sequence[float]) -> None:
        self.curve += [curve] * len(x)
        self.zone += [zone] * len(x)
        self.zone_from += [x[0]] * len(x)
        self.x += x
        self.y += y


class Zones(NamedTuple):
    """Whole column i is 1 if the sum of the columns arguments[i] has passed border[i]."""

    columns: Ints
    arguments: Ints
    border: Floats


class Sampled(NamedTuple):
    """Some terms along their own flow, with all else held. Shapes are (terms, samples), by rising flow."""

    x: Floats
    y: Floats
    slope: Floats


def sample(task: Task, arguments: Floats, terms: Ints, ends: tuple[Floats, Floats], marks: Floats) -> Sampled:
    """`marks`, shape (terms, any), are among the samples. The first is the expected flow."""
    least, width = ends[0][:, None], (ends[1] - ends[0])[:, None]
    x = np.hstack([least + width * np.linspace(0, 1, EVEN + 1), marks[:, :1] + width * NEAR, marks])
    x = np.sort(np.clip(x, least, ends[1][:, None]), axis=1)
    y, slope, moved = np.empty_like(x), np.empty_like(x), arguments.copy()
    for index in range(x.shape[1]):
        moved[terms, FLOW] = x[:, index]
        values, slopes, _ = task.objective.evaluate(moved)
        y[:, index], slope[:, index] = values[terms], slopes[terms, FLOW]
    return Sampled(x, y, slope)


def polygons_of(sampled: Sampled, sign: Floats, marks: Floats, border: Floats, tolerance: Floats) -> Corners:
    """`sign` is -1 where less is better. The polygons touch each curve at its marks, and a zone ends at its border."""
    corners = Corners()
    all_x, all_y = with_apexes(sampled.x, sampled.y * sign[:, None], sampled.slope * sign[:, None])
    for curve, (x, y) in enumerate(zip(all_x, all_y, strict=True)):
        near = APART * (x[-1] - x[0])
        distinct = np.diff(x, prepend=-np.inf) > near
        x, y = x[distinct], y[distinct]
        pinned = (np.abs(x[:, None] - marks[curve]) <= near).any(axis=1)
        samples = Samples(x, y, pinned, np.abs(x - border[curve]) <= near)
        for zone, (corner_x, corner_y) in enumerate(enclose(samples, marks[curve, 0], tolerance[curve])):
            corners.add(curve, zone, corner_x, [sign[curve] * each for each in corner_y])
    return corners


def tangents_of(least: Floats, most: Floats, square: Floats, tolerance: Floats, pins: list[Floats]) -> Corners:
    """The corners under square * x ** 2. Tangents at a and b meet at their middle, square * (b - a) ** 2 / 4 below."""
    corners = Corners()
    counts = np.clip(np.ceil((most - least) * np.sqrt(square / (4 * tolerance))), 1, MOST_TANGENTS).astype(int)
    for curve, (low, high, c, count) in enumerate(
        zip(*(each.tolist() for each in (least, most, square, counts)), strict=True)
    ):
        step = (high - low) / count
        inner = {pin for pin in pins[curve].tolist() if low < pin < high}
        spans = list(pairwise(sorted({*(low + step * k for k in range(count)), high, *inner})))
        x = [low, *((a + b) / 2 for a, b in spans), high]
        corners.add(curve, 0, x, [c * low * low, *(c * a * b for a, b in spans), c * high * high])
    return corners


def add_weights(program: MixedProgram, corners: Corners, arguments: Ints, on: Ints) -> tuple[Ints, Ints]:
    """A column for each corner. `arguments`, shape (curves, addends), add up to x. Returns them, and the rows of x."""
    curve = np.array(corners.curve, np.int64)
    weights = program.add_columns(len(curve), 1.0, owner=np.append(program.owner, -1)[on][curve])
    shares = program.add_rows(len(on), 1.0 * (on < 0), 1.0 * (on < 0))
    program.put(shares[curve], weights, 1.0)
    program.put(shares, on, -1.0)
    means = program.add_rows(len(on), 0.0, 0.0)
    program.put(means[curve], weights, corners.x)
    program.put(means[:, None], arguments, -1.0)
    return weights, means


def add_zones(program: MixedProgram, corners: Corners, weights: Ints, arguments: Ints, is_whole: np.ndarray) -> Zones:
    """A whole number for each border: the weight of all that lies beyond it. A branch then halves the range."""
    curve, zone = np.array(corners.curve, np.int64), np.array(corners.zone, np.int64)
    opens = (np.diff(zone, prepend=0) != 0) & (zone > 0)
    first = np.flatnonzero(opens)
    beyond = program.add_columns(len(first), 1.0, whole=is_whole[curve[first]])
    rows = program.add_rows(len(first), 0.0, 0.0)
    program.put(rows, beyond, -1.0)
    program.put(rows[np.cumsum(opens)[zone > 0] - 1], weights[zone > 0], 1.0)
    is_followed = np.flatnonzero(zone[first][1:] > 1)
    program.put(rows[is_followed], beyond[is_followed + 1], 1.0)
    return Zones(beyond, arguments[curve[first]], np.array(corners.zone_from)[first])
