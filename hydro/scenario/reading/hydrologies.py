"""Values that are given once for each hydrology."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hydro.arrays import Floats
from hydro.scenario.document.errors import Key, listed, shown, suggestion
from hydro.scenario.reading.bands import exceeds
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import FORMS


def names_each_hydrology(reader: Reader, given: Mapping[str, Any], key: Key) -> bool:
    if reader.is_damaged(("hydrology",)) or reader.is_damaged(key):
        return False
    known = [*reader.hydrologies, *(FORMS if key[-1] == "inflow" else ())]
    unknown = [name for name in given if name not in reader.hydrologies]
    for name in unknown:
        hint = suggestion(name, known) if known else "expected a number"
        if not reader.hydrologies and not hint.startswith("did you"):
            hint += ", or a name that a top-level `hydrology` lists"
        reader.refuse((*key, name), f"unknown key; {hint}")
    missing = [name for name in reader.hydrologies if name not in given]
    if missing and not unknown:
        reader.refuse(key, f"expected a value for every name in `hydrology`; there is none for {listed(missing)}")
    elif not given:
        reader.refuse(key, "expected a value; found an empty mapping")
    return bool(given) and not unknown and not missing


def rising(reader: Reader, flows: Floats, key: Key, dated: bool) -> Floats:
    """Flows by hydrology and interval, which must not fall from one hydrology to the next."""
    names, show = list(reader.hydrologies), reader.measures.flow.show
    if (falls := np.argwhere(exceeds(flows[:-1], flows[1:]).T)).size:
        interval, drier = falls[0]
        when = f"in the interval from {reader.when(interval)}, " if dated else ""
        reader.refuse(
            (*key, names[drier + 1]),
            f"{when}{show(flows[drier + 1, interval])} is less than the {show(flows[drier, interval])} of "
            f"{shown(names[drier])}; hydrologies go from driest to wettest, and must not cross",
        )
    return np.maximum.accumulate(flows)
