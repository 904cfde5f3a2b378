"""The short summary at the end of a solve."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from hydro.commands.terminal import say

if TYPE_CHECKING:
    from hydro.schedule import Schedule

LABEL_WIDTH = 16


def show_outcome(schedule: "Schedule") -> None:
    """Status, the objective and its parts, energy by source, and the audit."""
    summary, scenario = schedule.summary, schedule.scenario
    status = schedule.status
    verdict = f"stopped, {'feasible' if schedule.feasible else 'NOT feasible'}" if status == "stopped" else status
    say(f"{scenario.name}: {verdict} ({summary['solver']['seconds']:.2f} s)", "bold")

    title = "net energy" if scenario.objective == "energy" else "cost"
    parts = {name.replace("_", " "): part for name, part in summary["costs"].items() if round(part or 0.0, 2)}
    rows = [(f"Expected {title}" if scenario.hydrology else title.capitalize(), schedule.objective)]
    rows += [(f"  {name}", part) for name, part in parts.items()]
    width = max(len(f"{figure:,.2f}") for _, figure in rows)
    for label, figure in rows:
        say(f"  {label:{LABEL_WIDTH}} {figure:{width},.2f} {summary['units']['objective']}")
    if energy := _energy(schedule):
        say(f"  {'Energy':{LABEL_WIDTH}} {energy}")
    say(f"  {'Audit':{LABEL_WIDTH}} {_audit(summary['audit'])}")


def _energy(schedule: "Schedule") -> str:
    system = schedule.system
    hydrology = schedule.scenario.hydrology
    hours = system["hours"] * (system["hydrology"].map(dict(hydrology)) if hydrology else 1.0)
    powers = {
        **{source: system[source] for source in ("hydro", "pumping", "thermal")},
        "bought": system["market"].clip(lower=0),
        "sold": -system["market"].clip(upper=0),
        "unserved": system["shortage"],
    }
    totals = {source: (power * hours).sum() for source, power in powers.items()}
    shown = [f"{source} {mwh:,.{0 if abs(mwh) >= 100 else 2}f}" for source, mwh in totals.items() if abs(mwh) >= 0.005]
    return f"{', '.join(shown)} MWh" if shown else ""


def _audit(audit: Mapping[str, Any]) -> str:
    if not audit["passed"]:
        return f"failed at {audit['worst']['where']} ({audit['worst']['what']})"
    return f"passed; worst relative breach {audit['worst']['relative'] if audit['worst'] else 0:.1g}"
