"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hydro.scenario import Scenario

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key for this run; the value is YAML. May be repeated."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out the page, the workbook and the plots.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print only errors, and why a run was stopped.")]


def load_scenario(file: Path, settings: list[str] | None) -> "Scenario":
    """The scenario, with each `--set` applied."""
    from hydro.scenario import load, parse_overrides

    return load(file, parse_overrides(settings or []))
