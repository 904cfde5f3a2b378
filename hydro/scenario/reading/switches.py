"""A series of 1 (on), 0 (off) and null (free), in any form that a series has."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from hydro.arrays import Floats
from hydro.scenario.document.errors import Key, UnreadableError, figure, shown
from hydro.scenario.document.tree import FREE
from hydro.scenario.reading.fields import Either, Frame
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import SeriesReader, SeriesSpec

_STATES = {"1": 1.0, "1.0": 1.0, "on": 1.0, "true": 1.0, "0": 0.0, "0.0": 0.0, "off": 0.0, "false": 0.0}
_STATES |= dict.fromkeys((FREE, "none", "nan"), math.inf)
"""Free is infinite while it is read, so that the least state in an interval is the one that prevails."""


def _state(value: Any) -> float:
    if isinstance(value, dict | list) or (state := _STATES.get(str(value).strip().lower())) is None:
        raise UnreadableError(f"expected 1, 0 or `null`; found {shown(value)}")
    return state


State = Annotated[float, PlainValidator(_state, json_schema_input_type=float | str | bool | None)]


class SwitchesSpec(SeriesSpec):
    """A series of 1, 0 and null. In a file, a blank is null."""

    values: Annotated[Any, Either(scalar=State, list=list[State], frame=Frame)] = None
    repeat: list[State] | None = None  # type: ignore[assignment]
    monthly: list[State] | None = None  # type: ignore[assignment]
    changes: dict[str, State] | None = None  # type: ignore[assignment]


Switches = Annotated[Any, Either(scalar=State, list=list[State], frame=Frame, mapping=SwitchesSpec)]


def read_switches(reader: Reader, series: Any, key: Key) -> Floats:
    """1, 0 or NaN (free) in each interval. Where the state changes inside one, 0 prevails, and 1 over free."""
    states = reader.constant(math.nan)
    if series is None or not reader.resampler or reader.is_damaged(key):
        return states
    with reader.at(*key), np.errstate(invalid="ignore"):  # the mean, which is not used, subtracts infinities
        source = SeriesReader(reader, reader.resampler, series, reader.measures.fraction, key, blank=math.inf)
        source.refuse_keys({"scale", "unit", "quantile"}, "a series of amounts, not with one of 1, 0 and `null`")
        least, greatest = source.extremes()
        for overlap, values in source.laid:
            held = values[overlap.span]
            for odd in np.flatnonzero(~np.isin(held, (0, 1, math.inf)))[:1]:
                when = reader.when(overlap.interval[odd])
                raise UnreadableError(
                    f"expected 1, 0 or a blank; found {figure(held[odd])} in the interval from {when}"
                )
        for interval in np.flatnonzero(least < greatest)[:1]:
            message = f"changes inside the interval from {reader.when(interval)}"
            reader.warn(key, f"{message}; {least[interval]:.0f} is taken for the whole of it")
        states = np.where(np.isinf(least), math.nan, least)
        source.report()
        reader.inlined[key] = [None if math.isnan(state) else int(state) for state in states]
    return states
