"""`end_value: {policy: DIR}`: a stored policy's future cost at the horizon's end, as cuts written outright."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydro import words
from hydro.basin.future import Boundary, weighted_cuts
from hydro.basin.water import delayed_routes
from hydro.scenario.document.errors import UnreadableError, listed
from hydro.scenario.files.policy import boundaries_of, read_future
from hydro.scenario.reading.reader import Reader
from hydro.scenario.values import clock
from hydro.words import counted

KEY = ("end_value", "policy")


def cuts_from_policy(reader: Reader, folder: str, state: int | None) -> list[dict[str, Any]]:
    """In the scenario's units. Each stage end and wetness class that counts gives a group, scaled by its weight."""
    summary, boundaries = reader.library._kept(folder, reader.place(KEY).origin, "policy", _read)
    _check_terms(reader, summary, state)
    time = _end_of_horizon(reader, boundaries)
    valued = _valued_as(reader, boundaries)
    parts = weighted_cuts(boundaries, time, None if state is None else state - 1, list(valued.values()))
    return [
        {"constant": constant, "values": dict(zip(valued, values, strict=True)), "group": str(group)}
        for group, part in enumerate(parts, 1)
        for constant, *values in np.unique(
            np.column_stack([part.constants, part.values / reader.measures.per_volume.plain]), axis=0
        ).tolist()
    ]


def _read(folder: Path) -> tuple[dict[str, Any], tuple[Boundary, ...]]:
    summary, cuts = read_future(folder)
    return summary, boundaries_of(summary, cuts)


def _check_terms(reader: Reader, summary: Mapping[str, Any], state: int | None) -> None:
    ours = reader.measures.per_volume.label.split(" per ")[0]
    if (theirs := summary["units"]["objective"]) != ours:
        raise UnreadableError(f"the policy values water in {theirs}, and this scenario counts in {ours}")
    if state is not None and not 1 <= state <= summary["states"]:
        has = "one wetness class" if summary["states"] == 1 else f"{summary['states']} wetness classes"
        raise UnreadableError(f"`state` is {state}, but the policy has {has}, counted from 1 for the driest")


def _end_of_horizon(reader: Reader, boundaries: Sequence[Boundary]) -> pd.Timestamp:
    """Where only one of the two has a time zone, their clocks are taken to agree."""
    time = clock.to_index(reader.edges[-1:], reader.zone)[0]
    first, last = boundaries[0].time, boundaries[-1].time
    if (time.tz is None) != (first.tz is None):
        time = time.tz_localize(first.tz)
    if not first <= time <= last:
        covered = words.period(first, last)
        raise UnreadableError(f"the horizon ends on {words.moment(time)}, but the policy covers only {covered}")
    return time


def _valued_as(reader: Reader, boundaries: Sequence[Boundary]) -> dict[str, str]:
    """For each reservoir in which water may be left, or to which it may be on its way, the policy's name for it.

    Water on its way to a weir of which the policy knows nothing is worth what it is in the next reservoir below.
    """
    lakes = reader.parts["reservoirs"]
    known = {each.name for boundary in boundaries for each in boundary.carried if each.is_water}
    theirs = [each.name for each in boundaries[0].carried]
    ours = [name for name, lake in lakes.items() if lake.storage is not None]
    if not lakes.keys() & known:
        raise UnreadableError(f"the policy values the water of {listed(theirs, 'and') or 'no lake'}; none is here")
    if unknown := [name for name in ours if name not in theirs]:
        reader.warn(KEY, f"the policy stores no water in {listed(unknown, 'or')}, so it gives that no worth")
    if absent := [name for name in theirs if name not in lakes]:
        held = f"{counted(len(absent), 'lake')} of the policy that the scenario lacks"
        reader.warn(KEY, f"{held} will count as holding what is usual then: {listed(absent, 'and')}")
    valued = {name: name for name in ours if name in theirs}
    for route in delayed_routes(lakes, reader.parts["plants"], reader.parts["canals"]).values():
        if route.to is not None and route.to not in ours:
            valued[route.to] = next((name for name in _from(lakes, route.to) if name in known), route.to)
    return valued


def _from(lakes: Mapping[str, Any], name: str | None) -> Iterator[str]:
    """A reservoir and those below it."""
    for _ in lakes:
        if name is None or name not in lakes:
            return
        yield name
        name = lakes[name].route.to
