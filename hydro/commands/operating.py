"""The options by which `solve` and `ensemble` operate a window at a time."""

from pathlib import Path
from typing import Annotated

import typer

PolicyFolder = Annotated[
    Path | None, typer.Option("--policy", metavar="DIR", help="Operate by this policy, a stage at a time.")
]
Rolling = Annotated[
    str | None, typer.Option(metavar="TIME", help="Solve a window at a time, and keep this much of each: '1 day'.")
]
Lookahead = Annotated[
    str | None, typer.Option(metavar="TIME", help="How far a window sees from its start.  [default: what it keeps]")
]
Forecast = Annotated[
    str | None,
    typer.Option(
        metavar="YEARS",
        help="What a window expects of later inflows: the mean of some years, `known`, or the default `recent`.",
    ),
]
