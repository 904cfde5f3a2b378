"""`hydro compare`."""

from pathlib import Path
from typing import Annotated

import typer

import hydro
from hydro.commands.terminal import say


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="A folder of saved results, or of an ensemble.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The results to hold against them.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="The page: a .html file, or a folder for it.  [default: A-vs-B.html beside B]"
        ),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no page.")] = False,
) -> None:
    """Show what changed between two runs.

    Inputs, costs and schedules are compared, in the terminal and as a page. Every change is B less A. Two ensembles
    are compared member by member.

    \b
    Examples:
      hydro compare results/first results/dear-gas
      hydro compare results/replanned results/by-policy
    """
    comparison = hydro.compare(a, b)
    say(str(comparison))
    if no_report:
        return
    if out is None:
        beside = b.parent if b.name not in ("", "..") else b / ".."
        out = beside / f"{'-vs-'.join(comparison.names)}.html"
    elif out.is_dir() or out.suffix.lower() not in (".html", ".htm"):
        out /= "comparison.html"
    say(f"\nPage: {comparison.save(out)}")
