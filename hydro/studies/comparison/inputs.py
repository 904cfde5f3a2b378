"""What differs between two scenarios, key by key, with their series files written in."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from hydro.scenario import Scenario, to_document

LISTED_UP_TO = 4
LONGEST = 90


def input_changes(a: Scenario, b: Scenario) -> pd.DataFrame:
    """A row for each key whose value differs. None stands for a key that is absent."""
    rows = [(key, old, new, _in_words(old, new)) for key, old, new in _differences("", to_document(a), to_document(b))]
    return pd.DataFrame(rows, columns=["key", "a", "b", "change"], dtype=object)


def _differences(key: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    """A section that one side lacks is listed by its elements; an element that one side lacks is one row."""
    top = "." not in key and (old is None or new is None)
    if (isinstance(old, dict) and isinstance(new, dict)) or (top and isinstance(old or new, dict)):
        old, new = old or {}, new or {}
        for name in {**old, **new}:
            yield from _differences(f"{key}.{name}" if key else name, old.get(name), new.get(name))
    elif old != new:
        yield key, old, new


def _in_words(old: Any, new: Any) -> str:
    if old is None or new is None:
        return f"added: {_brief(new)}" if old is None else f"removed; it was {_brief(old)}"
    if _is_series(old) and _is_series(new) and len(old) == len(new) > LISTED_UP_TO:
        change = np.subtract(new, old)
        place, count = int(np.abs(change).argmax()), np.count_nonzero(change)
        most = f"value {place + 1} from {_spelt(old[place])} to {_spelt(new[place])}"
        if count == 1:
            return most
        return (
            f"{count:,} of {len(old):,} values; mean from {np.mean(old):.6g} to {np.mean(new):.6g}; most of all {most}"
        )
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new) and len(_spelt(new)) > LONGEST:
        places = [place for place, pair in enumerate(zip(old, new, strict=True)) if pair[0] != pair[1]]
        more = f", and {len(places) - 1} more" if places[1:] else ""
        return f"item {places[0] + 1} from {_brief(old[places[0]])} to {_brief(new[places[0]])}{more}"
    if isinstance(old, list) and isinstance(new, list) and _brief(old) == _brief(new):
        return f"from {len(old):,} items to {len(new):,}"
    return f"from {_brief(old)} to {_brief(new)}"


def _is_series(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, int | float) for item in value)


def _brief(value: Any) -> str:
    text = _spelt(value)
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 3]}..."


def _spelt(value: Any) -> str:
    """Much as YAML's flow style would, with long series summed up."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_spelt(item)}" for name, item in value.items()) + "}"
    if _is_series(value) and len(value) > LISTED_UP_TO:
        return f"{len(value):,} values with mean {np.mean(value):.6g}"
    if isinstance(value, list) and None in value and len(value) > LISTED_UP_TO:
        return ", ".join(f"{len(list(run))} x {_spelt(item)}" for item, run in groupby(value))
    if value is None:
        return "null"
    if isinstance(value, list):
        return "[" + ", ".join(map(_spelt, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else " ".join(str(value).split())
