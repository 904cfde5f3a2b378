"""One column of values with the times at which they hold."""

from types import SimpleNamespace

import numpy as np

from hydro.scenario import clock
from hydro.scenario.errors import UnreadableError
from hydro.scenario.resampling import Spans


class Record:
    def __init__(self, name, spans, values):
        self.name, self.timeline, self.values, self.stated_units = name, SimpleNamespace(spans=spans), values, ()

    def check_covers(self, overlap, year):
        if np.isnan(overlap.mean(self.values)).any():
            raise UnreadableError(f"{self.name} does not cover the horizon")


def spans_of(index, zone):
    start = clock.to_instants(clock.from_index(index), zone)
    return Spans(start, np.r_[start[1:], 2 * start[-1] - start[-2]])


def frame_record(frame, request, edges):
    return Record("the series", spans_of(frame.index, request.zone), frame.to_numpy(float).ravel())
