"""A policy's cuts in the terms of a scenario that is to be operated by it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydro import words
from hydro.arrays import Floats
from hydro.basin.future import CutSet
from hydro.model.expression import Expression
from hydro.model.formulation import Formulation, formulate
from hydro.policies.record import wetness_of
from hydro.policies.result import Policy
from hydro.policies.state import Crossings, check_trainable
from hydro.scenario import Scenario, ScenarioError
from hydro.scenario.document.errors import listed, shown


class Future(NamedTuple):
    """The future cost is at least each of the `cuts`, in the solver's money. No entry of `limits` may be above 0."""

    cuts: Expression
    limits: Expression


def future_at(policy: Policy, model: Formulation, edge: int, inflow: Floats) -> Future:
    """At the stage's end just before the interval `edge`, given each reservoir's m3/s in the intervals before it."""
    edges, state = policy.edges, Crossings(model).at(edge)
    ended = edges.tolist().index(edge)
    boundary = policy.boundaries[ended]
    seen = wetness_of(inflow, model.builder.net.volume_per_flow, edges[ended - 1 : ended + 1])
    thresholds = np.array(policy.summary["boundaries"][ended]["thresholds"])
    wetness = int((seen / policy.summary["hm3_per_volume_unit"] > thresholds).sum())
    value = state.value[np.array([state.carried.index(each) for each in boundary.carried], np.int64)]
    cuts = boundary.cuts[wetness].times(model.builder.discount[edge])
    return Future(_on(value, cuts), _on(value, boundary.limits[wetness]))


def _on(state: Expression, cuts: CutSet) -> Expression:
    cut, entry = np.nonzero(cuts.values)
    return cuts.constants - state.mapped(cut, entry, cuts.values[cut, entry], len(cuts))


def check_fit(policy: Policy, scenario: Scenario) -> None:
    """Raise ScenarioError if the policy was made for another basin or horizon. Inflows, loads and costs may differ."""
    check_trainable(scenario)
    if misfit := next(_misfits(policy, scenario), None):
        where = f" in {policy.folder}" if policy.folder else ""
        raise ScenarioError(f"The policy{where} was made for {misfit}")


def _misfits(policy: Policy, scenario: Scenario) -> Iterator[str]:
    trained, anew = policy.scenario, "Train one on this scenario with `hydro policy`."
    for section in ("reservoirs", "plants", "pumps"):
        theirs, ours = getattr(trained, section), getattr(scenario, section)
        for names, verb in ((ours.keys() - theirs.keys(), "lacks"), (theirs.keys() - ours.keys(), "also has")):
            if names:
                yield f"another basin, which {verb} {listed(sorted(names), 'and', 5)} under `{section}`. {anew}"
    for name, lake in scenario.reservoirs.items():
        if (to := trained.reservoirs[name].route.to) != lake.route.to:
            yield f"another basin, in which {shown(name)} flows to {shown(to or 'sea')}. {anew}"
    if not trained.horizon.has_edges_of(scenario.horizon):
        yield (
            f"another horizon: {_horizon(trained)}, where the scenario has {_horizon(scenario)}. {anew} Or, to value "
            "the water that a shorter horizon leaves, give it `end_value: {policy: DIR}`."
        )
    if (trained.objective, trained.units.currency) != (scenario.objective, scenario.units.currency):
        yield f"`objective: {trained.objective}` in {trained.units.currency}. {anew}"
    crossings = Crossings(formulate(scenario))
    for edge, boundary in zip(policy.edges[1:-1], policy.boundaries[1:], strict=False):
        for each in sorted(set(boundary.carried) ^ set(crossings.at(edge).carried)):
            what = {"volume": "the volume of", "transit": "water on its way to"}.get(each.kind, "the total of")
            verb = "is" if each in boundary.carried else "is not"
            when = words.moment(boundary.time)
            yield f"another basin or other rules, where {what} {shown(each.name)} {verb} carried past {when}. {anew}"


def _horizon(scenario: Scenario) -> str:
    edges = scenario.horizon.edges
    return f"{words.period(edges[0], edges[-1])} in {words.counted(len(edges) - 1, 'interval')}"
