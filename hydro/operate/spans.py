"""Which intervals each window keeps, and which it sees."""

from typing import NamedTuple

from hydro.arrays import Ints
from hydro.scenario.lengths import Length


class Span(NamedTuple):
    """A window starts at interval `first`. It keeps those before `kept`, and knows the inflows before `seen`."""

    first: int
    kept: int
    seen: int


def spans_of(marks: Ints, lookahead: Length | None) -> list[Span]:
    """A window sees at least what it keeps."""
    return [
        Span(first, kept, kept if lookahead is None else max(kept, lookahead.after(first)))
        for first, kept in zip(marks[:-1].tolist(), marks[1:].tolist(), strict=True)
    ]
