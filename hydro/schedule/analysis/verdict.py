"""How far a schedule can be trusted, in the words that every page, sheet and plot uses."""

from typing import Literal, NamedTuple

import pandas as pd

from hydro import words
from hydro.schedule import Schedule
from hydro.schedule.analysis.trade import only_sells


class Verdict(NamedTuple):
    label: str
    tone: Literal["good", "caution", "bad"]
    meaning: str


def verdict(schedule: Schedule) -> Verdict:
    label, tone, meaning = _by_status(schedule)
    if schedule.feasible:
        meaning = " ".join(filter(None, [meaning, gap_sentence(schedule), operation_sentence(schedule)]))
    return Verdict(label, tone, meaning)


def distance_from_bound(schedule: Schedule) -> float:
    """The gap of a search over on and off decisions, in the objective's unit; 0 where there was none."""
    bound = schedule.summary.get("commitment", {}).get("bound")
    return 0.0 if bound is None else abs(schedule.objective - bound)


def gap_sentence(schedule: Schedule) -> str:
    search = schedule.summary.get("commitment")
    if search is None:
        return ""
    if "operation" in schedule.summary and search["gap"] is not None:
        return f"The gap is at most {words.percent(round(search['gap'], 7))} in any window."
    if search["bound"] is None or search["gap"] is None:
        return "No bound is known, so neither is the gap."
    scenario = schedule.scenario
    bound = words.number(-search["bound"] if only_sells(scenario) else search["bound"])
    claim = f"{_better(schedule)} than {bound} {schedule.summary['units']['objective']}"
    gap = f"The gap is {words.percent(round(search['gap'], 7))}"
    if search["proved"]:
        return f"{gap}: no schedule can {claim}."
    return f"{gap}: no schedule is likely to {claim}, but the bound is an estimate."


def operation_sentence(schedule: Schedule) -> str:
    """How a schedule was made, if not by one solve that sees the whole horizon."""
    operation = schedule.summary.get("operation")
    if not operation:
        return ""
    how = "It was made stage by stage, each seeing only its own inflows"
    if operation.get("rolling"):
        how = f"It was made by looking {operation['lookahead']} ahead and keeping {operation['rolling']} at a time"
    valued = ", with a policy to value the water left" if operation.get("policy") else ""
    return f"{how}{valued}. Knowing the whole horizon could do better."


def _by_status(schedule: Schedule) -> Verdict:
    if schedule.status == "optimal" and schedule.summary.keys() & {"commitment", "operation"}:
        return Verdict("Optimal", "good", "It obeys every hard rule.")
    if schedule.status == "optimal":
        return Verdict(
            "Optimal", "good", f"It obeys every hard rule, and no small change to it would {_better(schedule)}."
        )
    if schedule.status == "failed":
        meaning = "The audit refused the solver's answer, which is a fault of the program. Do not use this schedule."
        return Verdict("Failed its audit", "bad", meaning)
    reason = schedule.summary["solver"].get("message")
    stop = f"The solve was stopped before it finished{f' ({reason})' if reason else ''}."
    if schedule.feasible:
        meaning = f"{stop} The schedule obeys every hard rule, but a better one may exist."
        return Verdict("Stopped: feasible, not proved best", "caution", meaning)
    meaning = f"{stop} The schedule breaks the rules, so it cannot be run and its totals mean little."
    return Verdict("Stopped: NOT feasible", "bad", meaning)


def _better(schedule: Schedule) -> str:
    if schedule.scenario.objective == "energy":
        return "yield more energy"
    return "earn more" if only_sells(schedule.scenario) else "cost less"


def audit_sentence(schedule: Schedule) -> str:
    audit = schedule.summary["audit"]
    checks, worst = words.counted(audit["checks"], "check"), audit["worst"]
    if audit["passed"]:
        error = f"the largest relative error is {worst['relative']:.0e}" if worst else "every figure is exact"
        return (
            f"Passed. Separate code replayed the water, power, rules and costs in {checks}; {error}, "
            f"and {audit['tolerance']:.0e} is allowed."
        )
    when = f" at {words.moment(pd.Timestamp(worst['when']))}" if worst.get("when") else ""
    case = f", hydrology {worst['hydrology']}" if worst.get("hydrology") else ""
    amount = f"{words.number(worst['amount'])} {words.unit(worst['unit'])}"
    size = "not a number" if worst["amount"] is None else f"out by {amount}"
    return f"Failed. The worst of {checks} is the {worst['what']} of {worst['where']}{when}{case}: {size}."
