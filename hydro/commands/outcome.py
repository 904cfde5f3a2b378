"""The short summary at the end of a solve."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from hydro.commands.terminal import say

if TYPE_CHECKING:
    from hydro.schedule import Schedule

LABEL_WIDTH = 16


def show_outcome(schedule: "Schedule") -> None:
    """Status, the objective and its parts, energy by source, any gap, and the audit."""
    from hydro.schedule.analysis.figures import Figures
    from hydro.schedule.analysis.totals import energies, objective_title
    from hydro.schedule.analysis.trade import only_sells
    from hydro.schedule.analysis.verdict import gap_sentence

    summary, scenario = schedule.summary, schedule.scenario
    status = schedule.status
    verdict = f"stopped, {'feasible' if schedule.feasible else 'NOT feasible'}" if status == "stopped" else status
    say(f"{scenario.name}: {verdict} ({summary['solver']['seconds']:.2f} s)", "bold")

    figures = Figures(schedule)
    sign = -1 if only_sells(scenario) else 1
    parts = {name.replace("_", " "): sign * part for name, part in summary["costs"].items() if round(part or 0.0, 2)}
    rows = [(objective_title(figures), sign * schedule.objective)]
    rows += [(f"  {name}", part) for name, part in parts.items()]
    width = max(len(f"{figure:,.2f}") for _, figure in rows)
    margin = max(LABEL_WIDTH, *(len(label) for label, _ in rows))
    for label, figure in rows:
        say(f"  {label:{margin}} {figure:{width},.2f} {summary['units']['objective']}")
    if energy := _energy({source.lower(): mwh for source, mwh in energies(figures).items() if source != "Load"}):
        say(f"  {'Energy':{margin}} {energy}")
    if gap := gap_sentence(schedule):
        say(f"  {'Gap':{margin}} {gap.removeprefix('The gap is ').replace('−', '-')}")
    say(f"  {'Audit':{margin}} {_audit(summary['audit'])}")


def _energy(totals: Mapping[str, float]) -> str:
    shown = [f"{source} {mwh:,.{0 if abs(mwh) >= 100 else 2}f}" for source, mwh in totals.items() if abs(mwh) >= 0.005]
    return f"{', '.join(shown)} MWh" if shown else ""


def _audit(audit: Mapping[str, Any]) -> str:
    if not audit["passed"]:
        return f"failed at {audit['worst']['where']} ({audit['worst']['what']})"
    return f"passed; worst relative breach {audit['worst']['relative'] if audit['worst'] else 0:.1g}"
