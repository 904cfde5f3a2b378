"""`hydro init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from hydro.commands.exits import Exit, fail
from hydro.commands.terminal import say


def init(file: Annotated[Path, typer.Argument(metavar="FILE", help="The scenario file to create.")]) -> None:
    """Write a commented scenario that solves as it stands.

    A file that exists is never overwritten.

    \b
    Example:
      hydro init first.yaml
    """
    from hydro.scenario import starter_text

    try:
        _create(file, starter_text())
    except OSError as error:
        reason = "it exists already, and is left as it is" if file.exists() else error.strerror
        fail(Exit.BAD_INPUT, f"Cannot write {file}: {reason}.")
    say(f"Wrote {file}. Solve it with: hydro solve {shlex.quote(str(file))}")


def _create(file: Path, text: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.touch(exist_ok=False)
    try:
        file.write_text(text, encoding="utf-8")
    except OSError:
        file.unlink()
        raise
