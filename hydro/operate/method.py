"""How a horizon is to be operated: the planner's options, checked."""

import hashlib
import json
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Literal

import numpy as np

from hydro.arrays import Floats
from hydro.operate.spans import Span, spans_of
from hydro.policies import Policy, read_policy
from hydro.policies.future import check_fit
from hydro.policies.record import inflows_of
from hydro.scenario import Scenario, ScenarioError, with_year
from hydro.scenario.document.errors import shown
from hydro.scenario.lengths import Length, as_text
from hydro.scenario.scenario import inflows
from hydro.scenario.values.years import list_years


@dataclass(frozen=True, eq=False)
class Method:
    """`forecast` is "recent" for the mean of the inflows seen, "known" for the true ones, or years of the record."""

    policy: Policy | None
    rolling: str | None
    lookahead: str | None
    forecast: Literal["recent", "known"] | list[int]
    mean_inflow: Floats | None = None  # of those years, once `fitted` has read them

    @classmethod
    def of(cls, policy: Any, rolling: Any, lookahead: Any, forecast: Any) -> "Method":
        """From the arguments of `hydro.solve`."""
        if isinstance(policy, str | PathLike):
            policy = read_policy(policy)
        if not isinstance(policy, Policy | None):
            raise TypeError(f"policy must be a Policy or the folder of one, not {type(policy).__name__}")
        if rolling is None and policy is None:
            option = "forecast" if lookahead is None else "lookahead"
            raise ScenarioError(f"{option}: needs `rolling` or a `policy`, to say how much of each window is kept")
        return cls(policy, as_text("rolling", rolling), as_text("lookahead", lookahead), _forecast(forecast))

    def fitted(self, scenario: Scenario) -> "Method":
        """With all that it needs from the scenario's files, which a worker may not have."""
        if isinstance(self.forecast, str) or self.mean_inflow is not None:
            return self
        return replace(self, mean_inflow=_mean_inflow(scenario, self.forecast))

    def spans(self, scenario: Scenario) -> list[Span]:
        """The windows. Raises a ScenarioError if the method does not suit the scenario."""
        for name, lake in scenario.reservoirs.items():
            if lake.storage is not None and lake.storage.initial is None:
                raise ScenarioError(
                    f"reservoirs.{name}.volume.initial: `free` is chosen with the whole horizon in view; "
                    "to operate window by window, give the volume that the lake starts with"
                )
        horizon = scenario.horizon
        if self.policy is not None:
            check_fit(self.policy, scenario)
            marks = self.policy.edges
        if self.rolling is not None:
            marks = Length("rolling", self.rolling, horizon).marks()
        lookahead = None if self.lookahead is None else Length("lookahead", self.lookahead, horizon)
        if lookahead is not None and lookahead.after(0) < marks[1]:
            raise ScenarioError(
                f"lookahead: {shown(self.lookahead)} is shorter than the part of a window that is kept; "
                "it counts from the window's start, and includes that part"
            )
        return spans_of(marks, lookahead)

    def described(self) -> dict[str, Any]:
        """For summary.json."""
        policy = self.policy
        return {
            "method": "rolling" if policy is None else "policy",
            "policy": policy and {"folder": policy.folder and str(policy.folder), "identity": policy.identity},
            "rolling": self.rolling,
            "lookahead": self.lookahead or self.rolling,
            "forecast": self.forecast,
        }

    @property
    def identity(self) -> str:
        """Changes with whatever bears on the schedule, and not with where the policy is kept."""
        facts = [self.policy and self.policy.identity, self.rolling, self.lookahead or self.rolling, self.forecast]
        mean = b"" if self.mean_inflow is None else self.mean_inflow.tobytes()
        return hashlib.sha256(json.dumps(facts).encode() + mean).hexdigest()


def _forecast(given: Any) -> Literal["recent", "known"] | list[int]:
    word = given.strip() if isinstance(given, str) else None
    if given is None or word == "recent":
        return "recent"
    if word == "known":
        return "known"
    if word is not None and not word[:1].isdigit():
        raise ScenarioError(f"forecast: expected `recent`, `known` or years such as `1991-2020`; found {shown(word)}")
    return list_years(given, "forecast")


def _mean_inflow(scenario: Scenario, years: list[int]) -> Floats:
    try:
        if scenario.hydrology or scenario.source is None:
            return np.mean([inflows(with_year(scenario, year)) for year in years], axis=0)
        return inflows_of(scenario, years).mean(axis=0, keepdims=True)
    except ScenarioError as error:
        raise ScenarioError("forecast: the inflows of these years cannot be used", *error.mistakes) from None
