"""`hydro.policy`: check what is asked for, train, and save."""

import datetime
import hashlib
import json
import math
import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from hydro.errors import Infeasible
from hydro.model.formulation import formulate
from hydro.policies.record import count_chain, inflows_of, wetness_of
from hydro.policies.result import Policy
from hydro.policies.state import Crossings, check_trainable
from hydro.policies.storage import CHECKPOINT, check_destination
from hydro.scenario import Scenario, ScenarioError
from hydro.scenario.capacity import capacity_shortfall
from hydro.scenario.lengths import Length, as_text
from hydro.scenario.values.years import list_years
from hydro.studies.ensemble.members import Member
from hydro.studies.ensemble.storage.fingerprints import fingerprint
from hydro.studies.ensemble.template import Template
from hydro.training.course import Course, Setting, Trained
from hydro.training.crew import Crew
from hydro.training.refusal import no_bound, no_policy
from hydro.training.sddp.simulation import inflows_along
from hydro.training.sddp.subproblem import UnboundedStageError
from hydro.training.sddp.sweep import NoPolicyError, Risk
from hydro.training.watching import Watch
from hydro.training.writing.summary import policy_from


def policy(
    scenario: Scenario | str | os.PathLike[str],
    years: Iterable[int] | int | str,
    *,
    stage: str | datetime.timedelta | None = None,
    states: int | None = None,
    risk_weight: float = 0.0,
    risk_tail: float = 0.25,
    iterations: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    overrides: Mapping[Any, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Policy:
    """Find what water is worth at the end of each stage, when each stage's inflows may be those of any of the `years`.

        policy = hydro.policy("basin.yaml", range(1931, 1991), out="results/policy")
        schedule = hydro.solve(scenario, policy=policy)

    A `stage` is by default one interval. `states` is the number of wetness classes, by default chosen from the record.
    Each stage weighs its mean outcome against the mean of its dearest `risk_tail`, which gets `risk_weight`.

    Training ends when the bound has settled; or with the status `stopped` at a limit or Ctrl-C. With `out`, the policy
    is saved there, and a training with the same inputs goes on from where the last one ended. The policy depends on
    the `seed`, and not on `workers` or `scheduler`.

    Raises ScenarioError for bad input, Infeasible if some inflows defeat every policy, and OSError if the folder or
    the cluster cannot be used.
    """
    _check_counts(states=states, iterations=iterations, workers=workers, seed=seed)
    _check_figures(risk_weight, risk_tail, time_limit)
    record = list_years(years)
    first = Template(scenario, overrides or {}).scenario(Member(record[0], ()))
    check_trainable(first)
    if shortfall := capacity_shortfall(first):
        raise Infeasible(shortfall)
    folder = None if out is None else Path(out).absolute()
    if folder is not None:
        check_destination(first, folder)
    text = as_text("stage", stage)
    edges = np.arange(first.horizon.count + 1) if text is None else Length("stage", text, first.horizon).marks()
    inflows = inflows_of(first, record)
    model = formulate(first)
    chain = count_chain(wetness_of(inflows, model.builder.net.volume_per_flow, edges), states)
    setting = Setting(Crossings(model), edges, inflows, chain, Risk(float(risk_weight), float(risk_tail)), int(seed))
    watch = Watch(model.sign, progress)
    with closing(Crew(workers, scheduler, watch.tick)) as crew, watch.watching():
        if folder is not None:
            folder.mkdir(parents=True, exist_ok=True)
        checkpoint = None if folder is None else (folder / CHECKPOINT, _fingerprint(setting))
        course = Course(setting, crew, checkpoint, watch.tell)
        trained = _explaining(course, setting, record, iterations, time_limit)
    made = policy_from(setting, record, trained)
    return made if folder is None else replace(made, folder=made.save(folder, report))


def _explaining(
    course: Course, setting: Setting, years: list[int], iterations: int | None, time_limit: float | None
) -> Trained:
    model = setting.crossings.model
    try:
        return course.run(iterations, time_limit)
    except UnboundedStageError:
        raise no_bound(model.scenario) from None
    except NoPolicyError as error:
        first, cause = error.args
        path = np.full(len(setting.edges) - 1, cause.path[-1])
        path[:first] = cause.path[0]
        path[first : first + len(cause.path)] = cause.path
        [inflow] = inflows_along(setting.inflows, setting.edges, path[None])
        raise no_policy(model, setting.edges, years, inflow, first, cause) from None


def _fingerprint(setting: Setting) -> str:
    scenario = fingerprint(setting.crossings.model.scenario)
    choices = json.dumps([scenario, setting.edges.tolist(), setting.chain.count, setting.risk, setting.seed])
    return hashlib.sha256(choices.encode() + setting.inflows.tobytes()).hexdigest()


def _check_counts(**counts: Any) -> None:
    for name, count in counts.items():
        least = 0 if name == "seed" else 1
        if (count is not None or name == "seed") and not (isinstance(count, Integral) and int(count) >= least):
            raise ScenarioError(f"{name}: expected a whole number, {least} or more; found {count!r}")


def _check_figures(weight: Any, tail: Any, time_limit: Any) -> None:
    def figure(value: Any) -> float:
        return float(value) if isinstance(value, Real) else math.nan

    if not 0 <= figure(weight) <= 1:
        raise ScenarioError(f"risk weight: expected a share from 0 to 1; found {weight!r}")
    if not 0 < figure(tail) <= 1:
        raise ScenarioError(f"risk tail: expected a share above 0 and at most 1; found {tail!r}")
    if time_limit is not None and not figure(time_limit) > 0:
        raise ScenarioError(f"time limit: expected seconds, more than 0; found {time_limit!r}")
