"""Text as editors save it, and errors that say where in a file they are."""

import codecs
import gzip
import zlib
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class InputError(Exception):
    """A mistake in something that the user gave."""

    def __init__(self, source: Path | str, line: int | None, message: str) -> None:
        super().__init__(f"{source}{f', line {line}' if line else ''}: {message}")


def read_text(path: Path) -> str:
    """With plain line ends. Only comments can hold more than ASCII, so an unknown code page does no harm."""
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error):
            raise InputError(path, None, "this gzip file is damaged") from None
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding or "utf-8-sig", errors="replace")
    if "\0" in text:
        raise InputError(path, None, "this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").replace("\u2212", "-").rstrip("\x1a")


def quoted(text: str) -> str:
    """Short, and safe to print."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def unknown(name: str, kind: str, known: Sequence[str]) -> str:
    near = get_close_matches(name.lower(), known, 1)
    return f"{quoted(name)} is not {kind}; " + (f"did you mean {near[0]}?" if near else f"use {', '.join(known)}")
