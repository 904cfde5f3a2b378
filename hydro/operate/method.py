"""How a horizon is to be operated: the planner's options, checked."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from hydro.arrays import Floats
from hydro.operate.forecast import inflows
from hydro.operate.spans import Length, Span, as_text, spans_of
from hydro.scenario import Scenario, ScenarioError, with_year
from hydro.scenario.document.errors import shown
from hydro.scenario.values.years import list_years


@dataclass(frozen=True, eq=False)
class Method:
    """`forecast` is "recent" for the mean of the inflows seen, "known" for the true ones, or years of the record."""

    rolling: str | None
    lookahead: str | None
    forecast: Literal["recent", "known"] | list[int]
    mean_inflow: Floats | None = None  # of those years, once `fitted` has read them

    @classmethod
    def of(cls, rolling: Any, lookahead: Any, forecast: Any) -> "Method":
        if rolling is None:
            option = "forecast" if lookahead is None else "lookahead"
            raise ScenarioError(f"{option}: needs `rolling`, which says how much of each window is kept")
        return cls(as_text("rolling", rolling), as_text("lookahead", lookahead), _forecast(forecast))

    def fitted(self, scenario: Scenario) -> "Method":
        """With all that it needs from the scenario's files, which a worker may not have."""
        if isinstance(self.forecast, str) or self.mean_inflow is not None:
            return self
        return replace(self, mean_inflow=np.mean([_inflows_in(scenario, year) for year in self.forecast], axis=0))

    def spans(self, scenario: Scenario) -> list[Span]:
        """The windows. Raises a ScenarioError if the method does not suit the scenario."""
        for name, lake in scenario.reservoirs.items():
            if lake.storage is not None and lake.storage.initial is None:
                raise ScenarioError(
                    f"reservoirs.{name}.volume.initial: `free` is chosen with the whole horizon in view; "
                    "to operate window by window, give the volume that the lake starts with"
                )
        horizon = scenario.horizon
        assert self.rolling is not None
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
        lookahead = self.lookahead or self.rolling
        return {"method": "rolling", "rolling": self.rolling, "lookahead": lookahead, "forecast": self.forecast}


def _forecast(given: Any) -> Literal["recent", "known"] | list[int]:
    word = given.strip() if isinstance(given, str) else None
    if given is None or word == "recent":
        return "recent"
    if word == "known":
        return "known"
    if word is not None and not word[:1].isdigit():
        raise ScenarioError(f"forecast: expected `recent`, `known` or years such as `1991-2020`; found {shown(word)}")
    return list_years(given, "forecast")


def _inflows_in(scenario: Scenario, year: int) -> Floats:
    try:
        return inflows(with_year(scenario, year))
    except ScenarioError as error:
        raise ScenarioError(f"forecast: the inflows of {year} cannot be used", *error.mistakes) from None
