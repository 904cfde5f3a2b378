"""Mistakes in the input, and the words for them."""

import difflib
import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from hydro import words

Key = tuple[str | int, ...]
"""A place in a scenario, such as ("reservoirs", "upper", "inflow", 3)."""

MOST_SHOWN = 50


@dataclass(frozen=True)
class Mistake:
    """One thing to mend. `file` is empty and `line` None for what was not written in a file."""

    message: str
    file: str = ""
    line: int | None = None
    key: str = ""
    in_table: bool = False  # then `line` is a row

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, {'row' if self.in_table else 'line'} {self.line}"
        text = ": ".join(part for part in (place, self.key, self.message) if part)
        return words.printable(text)


class ScenarioError(ValueError):
    """The scenario cannot be used as written. Its text has one line for each of its `mistakes`."""

    def __init__(self, *mistakes: Mistake | str) -> None:
        super().__init__(*mistakes)
        self.mistakes = tuple(Mistake(each) if isinstance(each, str) else each for each in mistakes)

    def __str__(self) -> str:
        lines = [str(mistake) for mistake in self.mistakes[:MOST_SHOWN]]
        if len(self.mistakes) > MOST_SHOWN:
            lines.append(f"... and {len(self.mistakes) - MOST_SHOWN} more")
        return "\n".join(lines)


class UnreadableError(ValueError):
    """A value or a file that cannot be read. Whoever catches this knows the key, and makes it a `Mistake`."""


def dotted(key: Key) -> str:
    return ".".join(str(part) for part in key)


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if value is None or value == "":
        return "nothing"
    if not isinstance(value, str | int | float):
        return f"a {type(value).__name__}"
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return f"`{text if len(text) <= 80 else text[:77] + '...'}`"


def listed(names: Iterable[Any], last: str = "or", most: int = 12) -> str:
    """Values as a message quotes them."""
    return words.listed([shown(name) for name in names], most + 1, last)


def nearest(word: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {name.casefold()[:80]: name for name in names}
    word = word.casefold()[:80]

    def shared_ends(name: str) -> int:
        return sum(map(str.__eq__, word, name)) + sum(map(str.__eq__, word[::-1], name[::-1]))

    likely = folded if len(folded) <= 200 else heapq.nlargest(200, folded, key=shared_ends)  # difflib is slow
    close = difflib.get_close_matches(word, likely, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def suggestion(word: str, names: Iterable[str]) -> str:
    """The end of a message about a word that is not among `names`."""
    names = list(names)
    if (close := nearest(word, names)) is not None:
        return f"did you mean `{close}`?"
    return f"expected {listed(names, most=20)}" if names else "there are none"


def figure(number: float) -> str:
    """A number for reading: six significant digits, or all those before the point."""
    return f"{number:,.0f}" if 1e5 <= abs(number) < 1e15 else f"{number + 0.0:,.6g}"
