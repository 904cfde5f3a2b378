"""What the rest of the package needs to know of a section."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.reader import Reader


@dataclass(frozen=True)
class Section:
    """A top-level key under which the planner chooses the names. `Scenario` has a field of the same name."""

    key: str
    title: str
    read: Callable[[Reader, str, Any], Any]
    """From a name and its spec to an element, or to None for one that is left out."""
    describe: Callable[[Facts, Any], Iterable[str]]
    """An element as it was understood, for `hydro check`."""
    check: Callable[[Reader], None] | None = None
    """Finds the mistakes between elements, once all sections are in `reader.parts`."""
    warn: Callable[[Reader, Any, Any], None] | None = None
    """Is given each element with its spec, if the scenario has no mistake."""
