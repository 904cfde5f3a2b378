"""How far a schedule can be trusted, in the words that every page, sheet and plot uses."""

from typing import Literal, NamedTuple

import pandas as pd

from hydro import words
from hydro.schedule import Schedule


class Verdict(NamedTuple):
    label: str
    tone: Literal["good", "caution", "bad"]
    meaning: str


def verdict(schedule: Schedule) -> Verdict:
    if schedule.status == "optimal":
        gain = "yield more energy" if schedule.scenario.objective == "energy" else "cost less"
        return Verdict("Optimal", "good", f"It obeys every hard rule, and no small change to it would {gain}.")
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
