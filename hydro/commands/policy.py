"""`hydro policy`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import hydro
from hydro.commands.exits import Exit, fail
from hydro.commands.options import Quiet, ScenarioFile, Settings
from hydro.commands.terminal import say, warn

if TYPE_CHECKING:
    from hydro.policies import Policy

SHOWN = 5
"""How many warnings are given before the reader is sent to the file."""


def policy(
    file: ScenarioFile,
    years: Annotated[
        list[str], typer.Option("--years", metavar="YEARS", help="Years of the inflow files to train on: 1931-1990.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the policy goes.  [default: results/<scenario>-policy]")
    ] = None,
    stage: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="A stage's length, such as '1 month'.  [default: one interval]")
    ] = None,
    states: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Wetness classes; 1 for independent stages.  [default: from the record]"),
    ] = None,
    risk_weight: Annotated[
        float, typer.Option(metavar="W", help="The weight, from 0 to 1, of each stage's dearest outcomes.")
    ] = 0.0,
    risk_tail: Annotated[float, typer.Option(metavar="A", help="The share of outcomes that count as dearest.")] = 0.25,
    iterations: Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after so many iterations.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop training after so long.")] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Chooses the sampled paths.")] = 0,
    settings: Settings = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes that train.  [default: one for each core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Train on the Dask cluster at tcp://HOST:PORT.")
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")] = False,
    quiet: Quiet = False,
) -> None:
    """Find what water is worth when the inflows to come are unknown.

    Without a limit, training stops when its bound has settled. Run it again to go on after a limit, Ctrl-C or a kill.

    \b
    Examples:
      hydro policy basin.yaml --years 1931-1990 --out results/policy
      hydro solve basin.yaml --policy results/policy
    """
    from hydro.scenario import parse_overrides
    from hydro.schedule.storage.files import PAGE

    folder = out or Path("results", f"{file.stem.strip('.') or 'schedule'}-policy")
    try:
        made = hydro.policy(
            file,
            ",".join(years),
            stage=stage,
            states=states,
            risk_weight=risk_weight,
            risk_tail=risk_tail,
            iterations=iterations,
            time_limit=time_limit,
            seed=seed,
            overrides=parse_overrides(settings or []),
            out=folder,
            workers=workers,
            scheduler=scheduler,
            report=not no_report,
            progress=not quiet,
        )
    except KeyboardInterrupt:
        fail(Exit.STOPPED, f"Stopped by Ctrl-C before a policy was saved in {folder}. The same command resumes.")
    except ImportError as error:
        if error.name != "dask":
            raise
        fail(Exit.BAD_INPUT, str(error))
    if not quiet:
        _show(made)
        say(f"The policy is in {folder}" + ("" if no_report else f"; open {folder / PAGE}"))
    if not quiet or made.simulated["infeasible"]:
        warn(made.summary["warnings"], SHOWN, "policy.json has them all")
    if made.status == "stopped":
        cause = made.summary["stopped_by"]
        again = "A higher limit trains on" if "iterations" in cause else "The same command trains on"
        fail(Exit.STOPPED, f"Stopped by {cause} before training had settled. The policy can be used. {again}.")


def _show(made: "Policy") -> None:
    from hydro import words

    summary, simulated = made.summary, made.simulated
    unit, saved = summary["units"]["objective"], summary["foresight_saves"]
    kept = f", {summary['resumed_after']:,} kept from an earlier run" if summary["resumed_after"] else ""
    effort = f"{words.counted(made.iterations, 'iteration')}{kept} ({summary['seconds']:.1f} s)"
    say(f"{summary['name']}: {made.status} after {effort}", "bold")
    classes = "independent stages" if summary["states"] == 1 else f"{summary['states']} wetness classes"
    say(f"  {words.counted(len(made.edges) - 1, 'stage')}, {words.counted(len(summary['years']), 'year')}, {classes}")
    nature = "proved" if made.proved else "with risk weighed in" if summary["risk"]["weight"] else "an estimate"
    say(f"  Bound      {made.bound:,.2f} {unit} ({nature})")
    if simulated["error"] is not None:
        spread = f"{simulated['mean']:,.2f} +- {simulated['error']:,.2f} {unit} over {simulated['count']:,} paths"
        say(f"  Simulated  {spread}" + ("" if summary["gap"] is None else f" (gap {summary['gap']:.2%})"))
    if saved["error"] is not None:
        say(f"  Foresight would gain {saved['mean']:,.2f} +- {saved['error']:,.2f} {unit}")
    if simulated["shortage"]:
        say(f"  Load goes unserved at some time on {words.percent(simulated['shortage'])} of the paths")
