"""JSON that can say on which line a value stands."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from solver.files.text import InputError, quoted

Place = tuple[str | int, ...]

_BETWEEN = re.compile(r"[\s,:]*")


class Document:
    def __init__(self, path: Path, text: str) -> None:
        self.path, self.text, self._decoder = path, text, json.JSONDecoder(parse_int=float)
        self._top = len(text) - len(text.lstrip())
        try:
            self.value = self._decoder.decode(text)
        except json.JSONDecodeError as error:
            raise InputError(path, error.lineno, f"this is not JSON: {error.msg} (column {error.colno})") from None
        except RecursionError:
            raise InputError(path, None, "its brackets are nested too deeply") from None
        if not isinstance(self.value, dict):
            raise self.error((), "the file must hold one JSON object, in braces")
        self._refuse_repeats(self._top)

    def error(self, place: Place, message: str) -> InputError:
        """At the line of a value, or of as much of the way to it as exists."""
        at = self._top
        for step in place:
            at = next((start for key, start in self._members(at) if key == step), at)
        return InputError(self.path, self._line(at), message)

    def _line(self, at: int) -> int:
        return self.text.count("\n", 0, at) + 1

    def _members(self, at: int) -> Iterator[tuple[str | int, int]]:
        """The key or index of each member of the object or array at an offset, and the offset of its value."""
        opening, index = self.text[at], 0
        if opening not in "{[":
            return
        at = self._skip(at + 1)
        while self.text[at] not in "}]":
            key: str | int = index
            if opening == "{":
                key, end = self._decoder.raw_decode(self.text, at)
                at = self._skip(end)
            yield key, at
            at, index = self._skip(self._decoder.raw_decode(self.text, at)[1]), index + 1

    def _skip(self, at: int) -> int:
        between = _BETWEEN.match(self.text, at)
        return between.end() if between else at

    def _refuse_repeats(self, at: int) -> None:
        seen: dict[Any, int] = {}
        for key, start in self._members(at):
            if key in seen:
                message = f"{quoted(str(key))} is already given on line {self._line(seen[key])}"
                raise InputError(self.path, self._line(start), message)
            seen[key] = start
            if self.text[start] == "{":
                self._refuse_repeats(start)
