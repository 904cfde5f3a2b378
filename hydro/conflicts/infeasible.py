"""Explain an infeasible scenario: its first few conflicts, each with its remedies."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

import solver
from hydro.conflicts.account import Account
from hydro.conflicts.advice import advice
from hydro.conflicts.isolation import Conflict, curved_conflicts, linear_conflicts
from hydro.conflicts.limits import Limits
from hydro.conflicts.one_way import one_way_trials
from hydro.conflicts.remedies import Remedy, find_remedies
from hydro.conflicts.trials import Trials, UndecidedError
from hydro.conflicts.words import Words, named, quoted
from hydro.model.formulation import Formulation

MOST_CONFLICTS = 3

MORE = "There are more conflicts. Mend the above, and solve again to see the next."
NOT_PROVED = (
    "True MW is not linear in the flows, so this is no proof: it means that the breach cannot be lessened locally."
)


def explain_infeasible(model: Formulation, result: solver.Result, options: Mapping[str, Any]) -> str:
    """Which rules cannot hold together, by how much, and what would relieve them.

    This takes further solves. They share the `time_limit` of `options` with the solve that gave the result.
    """
    assert result.conflict is not None
    trials, words = one_way_trials(model, result, options), Words(model.scenario)
    limits, proved = trials.limits, result.conflict.proved
    most = (2 if proved else 1) if limits.stack.is_large else MOST_CONFLICTS
    paragraphs, more = [], False
    with suppress(UndecidedError):
        for conflict in islice(linear_conflicts(trials) if proved else curved_conflicts(trials), most):
            remedies, complete = find_remedies(trials, conflict)
            paragraphs.append("\n".join(_paragraph(conflict, remedies, words, trials.seconds_left > 0)))
            more = not conflict.alone or (bool(remedies) and not complete)
    first, *others = paragraphs or [("" if proved else _worst_breach(trials, words)) + _suspects(limits, result)]
    parts = [f"The rules cannot all hold. {first}", *(f"Another conflict: {text}" for text in others)]
    return "\n\n".join(parts + [MORE] * more + [NOT_PROVED] * (not proved))


def _paragraph(conflict: Conflict, remedies: list[Remedy], words: Words, in_time: bool) -> Iterator[str]:
    account = Account(conflict, words)
    yield account.headline()
    yield "These cannot hold together:"
    yield from (f"  - {fact}" for fact in account.facts())
    if lines := [advice(conflict, remedy, words) for remedy in remedies]:
        yield "Any one of these would relieve it:" if len(lines) > 1 else "This would relieve it:"
        yield from (f"  - {line}" for line in lines)
    elif not in_time:
        yield "There was no time left to work out what would relieve it."
    elif any(limit.can_be_eased for limit in conflict.members):
        yield "Easing any one of these is not enough: ease several, or check the water."
    elif any(limit.key[-1] == "fixed" for limit in conflict.members):
        yield "No bound or penalty can relieve it: free a unit in its `commitment.fixed`."
    else:
        yield "No bound or penalty can relieve it: check the `inflow`."


def _worst_breach(trials: Trials, words: Words) -> str:
    """Of a limit on true MW, in the schedule that came nearest."""
    limits = trials.limits
    breaches = limits.breaches(trials.x) * limits.curved
    worst = int(breaches.argmax())
    limit = limits.all[limits.owner[worst]]
    key, amount = quoted(limit.key), words.amount(breaches[worst], limit.quantity)
    return f"The nearest schedule misses {key} by {amount} {words.during(limits.last[worst : worst + 1])}. "


def _suspects(limits: Limits, result: solver.Result) -> str:
    """Without further solves, all that can be named is what the solver's own proof uses."""
    proof = result.conflict
    assert proof is not None
    on_arcs = limits.model.program.arc_margins(proof.bound_duals + proof.mutual_duals)
    duals = np.zeros(len(limits.stack.curved))
    duals[: on_arcs.size + len(proof.side_duals)] = np.append(on_arcs, proof.side_duals)
    used = duals[limits.place] * limits.side > 0
    suspects = sorted(limits.owners(used), key=lambda limit: limit.kind)
    keys = dict.fromkeys(limit.key for limit in [limit for limit in suspects if limit.can_be_eased] or suspects)
    return f"The search for the exact conflict was cut short. Look among {named(keys) or 'the inflows'}."
