"""Lists of names, each of which must stand in another section."""

from collections import Counter
from typing import Annotated, Any

from hydro.scenario.document.errors import Key, shown
from hydro.scenario.reading.fields import Amount, Either, Name
from hydro.scenario.reading.reader import Reader

Weighted = Annotated[Any, Either(scalar=Name, list=list[Name], mapping=dict[str, Amount])]


def read_names(reader: Reader, given: Any, section: str, key: Key) -> list[str]:
    names = [given] if isinstance(given, str) else list(given or ())
    for index, name in enumerate(names):
        reader.refer(name, section, (*key, index) if isinstance(given, list) else key)
    for name, count in Counter(names).items():
        if count > 1:
            reader.refuse(key, f"names {shown(name)} more than once")
    return names
