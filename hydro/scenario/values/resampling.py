"""From values that hold over spans of time to their time-weighted mean in each interval."""

from dataclasses import dataclass

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.scenario.values import clock
from hydro.scenario.values.clock import DAY, HOUR, Zone


@dataclass(frozen=True, eq=False)
class Spans:
    """Rising spans of time that do not overlap, as instants. There may be gaps between them."""

    start: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class Overlap:
    """One entry for each stretch of the horizon that lies in one span or one gap, in the horizon's order."""

    span: Ints  # -1 for a gap
    start: Ints  # in the spans' own time
    end: Ints
    first: Ints  # (intervals,): the first entry of each interval
    interval: Ints
    share: Floats  # of its interval

    def mean(self, values: Floats) -> Floats:
        """The mean in each interval, NaN where there is a gap. A constant comes back exactly."""
        held = np.append(values, np.nan)[self.span]
        base = held[self.first]
        return base + np.add.reduceat(self.share * (held - base[self.interval]), self.first)

    def last(self, values: Floats) -> Floats:
        """The value in force just before each interval's end."""
        return np.append(values, np.nan)[self.span[np.r_[self.first[1:], len(self.span)] - 1]]

    def extremes(self, values: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest value in each interval."""
        held = np.append(values, np.nan)[self.span]
        return np.minimum.reduceat(held, self.first), np.maximum.reduceat(held, self.first)


class Resampler:
    """Lays spans over one horizon. The many columns of a file share their spans, so each overlap is kept."""

    def __init__(self, edges: Ints, zone: Zone) -> None:
        self.edges = edges
        self.zone = zone
        wall = clock.to_wall(edges[[0, -1]], zone)
        self.first_year = int(clock.month_of(wall)[0] // 12 + 1970)
        months = np.arange(clock.month_of(wall)[0], clock.month_of(wall)[1] + 2)
        month_edges = clock.to_instants(clock.month_start(months), zone)
        self.months = Spans(month_edges[:-1], month_edges[1:])
        self.month_of_year = months[:-1] % 12
        self.from_noon = bool((np.abs(clock.to_wall(edges[:50], zone) % DAY - 12 * HOUR) <= HOUR).all()) and (
            edges[1] - edges[0] > 12 * HOUR
        )
        self._kept: dict[tuple[Spans, int], Overlap] = {}
        self._kept_entries = 0

    def overlap(self, spans: Spans, year: int | None = None) -> Overlap:
        """How `spans` cover the horizon, with their `year` standing for its first year."""
        shift = 0 if year is None else year - self.first_year
        if (spans, shift) in self._kept:
            return self._kept[spans, shift]
        overlap = self._overlap(spans, shift)
        if self._kept_entries < 2_000_000:
            self._kept[spans, shift] = overlap
            self._kept_entries += len(overlap.span)
        return overlap

    def _overlap(self, spans: Spans, shift: int) -> Overlap:
        cuts, begins = self._pieces(shift)
        ends = begins + np.diff(cuts)
        # Between the bounds, spans and gaps take turns: part 2k + 1 is span k.
        far = np.iinfo(np.int64).max
        bounds = np.r_[-far, np.column_stack([spans.start, spans.end]).ravel(), far]
        low = np.searchsorted(bounds, begins, side="right") - 1
        counts = np.searchsorted(bounds, ends, side="left") - low
        piece = np.repeat(np.arange(len(begins)), counts)
        part = low[piece] + np.arange(len(piece)) - np.repeat(np.cumsum(counts) - counts, counts)
        start, end = np.maximum(bounds[part], begins[piece]), np.minimum(bounds[part + 1], ends[piece])
        piece, part, start, end = (array[end > start] for array in (piece, part, start, end))
        interval = np.searchsorted(self.edges, cuts[piece], side="right") - 1
        first = np.searchsorted(interval, np.arange(len(self.edges) - 1))
        share = (end - start) / np.diff(self.edges)[interval]
        return Overlap(np.where(part % 2, part // 2, -1), start, end, first, interval, share)

    def _pieces(self, shift: int) -> tuple[Ints, Ints]:
        """Cuts of the horizon, and the instant `shift` years on at which each piece between them begins.

        A piece lies within one day, so a 29 February is passed over or read from the 28th. In a time zone it lies
        within one hour, because clocks change on other days in other years.
        """
        if shift == 0:
            return self.edges, self.edges[:-1]
        grid = np.arange(self.months.start[0], self.edges[-1], DAY if self.zone is None else HOUR)
        cuts = np.union1d(self.edges, grid[grid > self.edges[0]])
        wall = clock.add_months(clock.to_wall(cuts[:-1], self.zone), 12 * shift)
        return cuts, clock.to_instants(wall, self.zone)
