"""`hydro ensemble`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import hydro
from hydro.commands.exits import Exit, fail
from hydro.commands.operating import Forecast, Lookahead, PolicyFolder, Rolling
from hydro.commands.options import Quiet, ScenarioFile, Settings
from hydro.commands.terminal import note, say, warn

if TYPE_CHECKING:
    from hydro.studies.ensemble.result import Ensemble

SHOWN = 5
"""How many warnings, rules and members are named before the reader is sent to the files."""

EXITS = {"failed": Exit.OUR_FAULT, "invalid": Exit.BAD_INPUT, "unbounded": Exit.BAD_INPUT, "stopped": Exit.STOPPED}
"""The first of these that any member has decides the exit code. An infeasible member is an answer, not an error."""


def ensemble(
    file: ScenarioFile,
    years: Annotated[
        list[str] | None,
        typer.Option("--years", metavar="YEARS", help="Years of the inflow files: 1991-2020, or 1953,2001-2003."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2,...", help="Try each value of a key; each is YAML. May be repeated."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the results go.  [default: results/<scenario>-ensemble]")
    ] = None,
    settings: Settings = None,
    policy: PolicyFolder = None,
    rolling: Rolling = None,
    lookahead: Lookahead = None,
    forecast: Forecast = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Members solved at a time.  [default: one for each core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask cluster at tcp://HOST:PORT.")
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")] = False,
    quiet: Quiet = False,
) -> None:
    """Solve once for each historical year, or each value of a key.

    Run it again to resume: members whose inputs have not changed are not solved twice.

    \b
    Examples:
      hydro ensemble basin.yaml --years 1991-2020
      hydro ensemble basin.yaml --years 1991-2020 --policy results/basin-policy
      hydro ensemble first.yaml --vary thermal.gas.cost.linear=40,60,80
    """
    from hydro.scenario import parse_overrides
    from hydro.schedule.storage.files import PAGE
    from hydro.studies.ensemble.members import parse_sweeps

    if not years and not vary:
        fail(Exit.BAD_INPUT, "Say what differs between members: --years 1991-2020, or --vary key.path=v1,v2, or both.")
    folder = out or Path("results", f"{file.stem.strip('.') or 'schedule'}-ensemble")
    try:
        result = hydro.ensemble(
            file,
            ",".join(years) if years else None,
            parse_sweeps(vary or []),
            overrides=parse_overrides(settings or []),
            policy=policy,
            rolling=rolling,
            lookahead=lookahead,
            forecast=forecast,
            out=folder,
            workers=workers,
            scheduler=scheduler,
            report=not no_report,
            progress=not quiet,
        )
    except KeyboardInterrupt:
        fail(Exit.STOPPED, f"Stopped by Ctrl-C. Finished members are kept in {folder}; the same command resumes.")
    except ImportError as error:
        if error.name != "dask":
            raise
        fail(Exit.BAD_INPUT, str(error))
    if not quiet:
        warn(result.summary["warnings"], SHOWN, "ensemble.json has them all")
        _show(result)
        say(f"Results are in {folder}" + ("" if no_report else f"; open {folder / PAGE}"))
    _exit(result, folder)


def _show(result: "Ensemble") -> None:
    from hydro.studies.ensemble.digest import UNSERVED
    from hydro.studies.ensemble.outcome import tally

    summary = result.summary
    reused = f", {summary['reused']:,} kept from an earlier run" if summary["reused"] else ""
    say(f"{summary['name']}: {tally(summary['statuses'])} ({summary['seconds']:.1f} s{reused})", "bold")
    if spread := result._profits() if result._only_sells else summary["objective"]:
        unit = summary["units"]["objective"]
        say("  Net energy" if unit == "MWh" else "  Profit" if result._only_sells else "  Cost")
        labels = {"min": "least", "p10": "10 %", "p50": "median", "mean": "mean", "p90": "90 %", "max": "greatest"}
        width = max(len(f"{figure:,.2f}") for figure in spread.values())
        for name, label in labels.items():
            say(f"    {label:10} {spread[name]:{width},.2f} {unit}")
    breached = result.breaches.query("members_breached > 0").to_dict("records")
    for rule in breached[:SHOWN]:
        what = "Load goes unserved" if rule["key"] == UNSERVED else f"{rule['key']} is breached"
        say(f"  {what} in {rule['members_breached']:,} of {rule['members']:,} members")
    if len(breached) > SHOWN:
        say(f"  ... and {len(breached) - SHOWN} more rules; breaches.csv has them all")
    if 0 < summary["left_out"] < summary["members"]:
        say(f"  These figures leave out {summary['left_out']:,} of {summary['members']:,} members.")
        for line in _reasons(result, {"infeasible"}):  # the others are errors, and go to standard error
            say(f"    {line}")


def _exit(result: "Ensemble", folder: Path) -> None:
    statuses, total = result.summary["statuses"], result.summary["members"]
    troubles = [status for status in EXITS if status in statuses]
    if not troubles and "optimal" in statuses:
        return
    for line in _reasons(result, set(troubles or statuses)):
        note(line)
    status = troubles[0] if troubles else "infeasible"
    verdict = f"{statuses[status]:,} of {total:,} members ended {status}; see {folder / 'members.csv'}."
    fail(EXITS.get(status, Exit.INFEASIBLE), verdict)


def _reasons(result: "Ensemble", statuses: set[str]) -> list[str]:
    rows = result.members[result.members["status"].isin(statuses)]
    lines = [f"{row['member']}, {row['status']}: {row['reason']}" for row in rows.head(SHOWN).to_dict("records")]
    return lines + [f"... and {len(rows) - SHOWN:,} more; members.csv has them all"] * (len(rows) > SHOWN)
