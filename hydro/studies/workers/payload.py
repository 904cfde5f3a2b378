"""A scenario packed for a worker, which may be on another machine and must need no file."""

import io
import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydro.scenario import Scenario
from hydro.scenario.files.library import Library


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A Windows laptop may send to a Linux cluster, which can make no WindowsPath."""
        return (Path, (value.as_posix(),)) if isinstance(value, Path) else NotImplemented


def pack(scenario: Scenario, records: bool = False) -> bytes:
    """With `records`, the columns that it read go along whole, so that the worker can take another year from them."""
    return pack_any(scenario if records else without_records(scenario))


def without_records(scenario: Scenario) -> Scenario:
    source = scenario.source
    return scenario if source is None else replace(scenario, source=source._replace(library=Library()))


def pack_any(value: Any) -> bytes:
    payload = io.BytesIO()
    _Packer(payload).dump(value)
    return payload.getvalue()


def unpack(payload: bytes) -> Any:
    """Payloads pass only from a run to its own workers. None is ever stored."""
    return pickle.loads(payload)
