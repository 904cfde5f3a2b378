"""`hydro report`."""

from pathlib import Path
from typing import Annotated

import typer

from hydro.commands.terminal import say


def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of saved results.")]) -> None:
    """Rebuild the report, workbook and plots of saved results.

    The scenario's own files are not needed.

    \b
    Example:
      hydro report results/first
    """
    from hydro.schedule.storage.files import PAGE, rebuild_report

    rebuild_report(folder)
    say(f"Report: {folder / PAGE}")
