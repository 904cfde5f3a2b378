"""`hydro solve`."""

import shlex
import tempfile
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

import hydro
from hydro.commands.exits import Exit, fail
from hydro.commands.operating import Forecast, Lookahead, PolicyFolder, Rolling
from hydro.commands.options import NoReport, Quiet, ScenarioFile, Settings, load_scenario
from hydro.commands.outcome import show_outcome
from hydro.commands.terminal import note, say, warn

if TYPE_CHECKING:
    from hydro.scenario import Scenario
    from hydro.schedule import Schedule

WARNINGS_SHOWN = 5


def solve(
    file: ScenarioFile,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the results go.  [default: results/<scenario>]")
    ] = None,
    settings: Settings = None,
    start: Annotated[Path | None, typer.Option(metavar="DIR", help="Start from these earlier results.")] = None,
    policy: PolicyFolder = None,
    rolling: Rolling = None,
    lookahead: Lookahead = None,
    forecast: Forecast = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Find the best schedule, audit it and save it.

    Ctrl-C stops the solve and saves the best schedule so far.

    \b
    Examples:
      hydro solve first.yaml
      hydro solve first.yaml --set thermal.gas.cost=95 --start results/first --out results/dear-gas
      hydro solve week.yaml --rolling '1 day' --lookahead '3 days'
      hydro solve basin.yaml --policy results/basin-policy
    """
    from hydro.schedule.storage.files import PAGE, check_destination

    scenario = load_scenario(file, settings)
    folder = out or Path("results", file.stem.strip(".") or "schedule")
    check_destination(scenario, folder, report=not no_report)
    earlier = hydro.read(start) if start else None
    if not quiet:
        warn(scenario.warnings, WARNINGS_SHOWN, "`hydro check` shows them all")

    schedule = _solve(scenario, earlier, quiet, policy=policy, rolling=rolling, lookahead=lookahead, forecast=forecast)
    if schedule.status == "failed":
        _set_aside(schedule)
    _save(schedule, folder, report=not no_report)
    if not quiet:
        found = [warning for warning in schedule.summary["warnings"] if warning not in scenario.warnings]
        warn(found, WARNINGS_SHOWN, "summary.json has them all")
        show_outcome(schedule)
        say(f"Results are in {folder}" + ("" if no_report else f"; open {folder / PAGE}"))
    if schedule.status == "stopped":
        verdict = "feasible, but may not be the best" if schedule.feasible else "NOT feasible"
        reason = schedule.summary["solver"].get("message") or "the solve did not finish"
        fail(Exit.STOPPED, f"Stopped: {reason}. The schedule saved in {folder} is {verdict}.")


def _solve(scenario: "Scenario", earlier: "Schedule | None", quiet: bool, **method: Any) -> "Schedule":
    from hydro.commands.progress import showing_progress
    from hydro.schedule.analysis.trade import only_sells

    with nullcontext() if quiet else showing_progress(only_sells(scenario)) as callback:
        return hydro.solve(scenario, earlier, callback=callback, **method)


def _save(schedule: "Schedule", folder: Path, report: bool) -> None:
    """A report that is interrupted, or cannot be drawn, must not cost the solve: the tables are saved without it."""
    try:
        schedule.save(folder, report)
    except OSError:
        raise
    except (KeyboardInterrupt, Exception) as error:
        if not report:
            raise
        schedule.save(folder, report=False)
        remedy = f"hydro report {shlex.quote(str(folder))}"
        message = f"The tables are saved in {folder} without the report; `{remedy}` adds it."
        if isinstance(error, KeyboardInterrupt):
            fail(Exit.STOPPED, f"Stopped by Ctrl-C. {message}")
        note(message)
        raise


def _set_aside(schedule: "Schedule") -> NoReturn:
    """A schedule that failed its audit is kept as evidence, away from any good results."""
    folder = schedule.save(tempfile.mkdtemp(prefix="hydro-failed-audit-"), report=False)
    fail(
        Exit.OUR_FAULT,
        f"{schedule.summary['warnings'][0]}\nThis is a fault of hydro-thermal, not of your files. "
        f"Earlier results are as they were; the refused schedule is in {folder}.",
    )
