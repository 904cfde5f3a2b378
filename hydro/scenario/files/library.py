"""The series files of a scenario, each read once."""

from typing import Any, NamedTuple

import pandas as pd

from hydro.scenario.files.record import Record, spans_of


class Request(NamedTuple):
    column: str
    zone: Any

    @classmethod
    def of(cls, spec, zone):
        return cls(spec.column, zone)


class Library:
    def __init__(self):
        self.tables = {}

    def copy(self):
        return self

    def paths(self):
        return tuple(self.tables)

    def record(self, name, origin, request):
        path = origin.find(name)
        if path not in self.tables:
            frame = pd.read_csv(path, index_col=0, parse_dates=True)
            self.tables[path] = frame, spans_of(frame.index, request.zone)
        frame, spans = self.tables[path]
        return Record(name, spans, frame[request.column].to_numpy(float))
