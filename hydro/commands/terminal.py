"""Lines for the terminal. Whatever they hold is shown as typed: it is never markup, and never moves the cursor."""

import io
import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
"""Control characters other than the line break, and those that reverse the direction of what follows."""


def survive_any_encoding() -> None:
    """Show a letter that the terminal's encoding lacks as an escape, instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def harmless(text: str) -> str:
    """The text with its control characters spelt out."""
    return CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def console(stderr: bool = False) -> "Console":
    """A console that reads no markup and leaves the wrapping of long lines to the terminal."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def say(text: str = "", style: str | None = None) -> None:
    """Print a result on standard output."""
    console().print(harmless(text), style=style)


def note(text: str, style: str | None = None) -> None:
    """Print progress, a warning or an error on standard error."""
    console(stderr=True).print(harmless(text), style=style)


def warn(warnings: Sequence[str], most: int | None = None, rest: str = "") -> None:
    """Print warnings, or the first `most` of them and where to find the `rest`."""
    shown = warnings[:most]
    for warning in shown:
        note(f"Warning: {warning}", "yellow")
    if left_out := len(warnings) - len(shown):
        note(f"... and {left_out} more; {rest}.", "yellow")
