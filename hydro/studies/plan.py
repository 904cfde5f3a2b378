"""From members to jobs. Each member's scenario is built when it is needed, and then let go."""

from collections.abc import Sequence

import numpy as np

from hydro.scenario import Scenario, ScenarioError
from hydro.studies.digest import total_inflow
from hydro.studies.dispatch import Task
from hydro.studies.draft import Draft
from hydro.studies.members import Member
from hydro.studies.outcome import Job, document_of


class Plan:
    """Raises the first member's ScenarioError if no member is valid."""

    def __init__(self, draft: Draft, members: Sequence[Member]) -> None:
        self.members = members
        self._draft = draft
        self.sample = self._first_valid(members)
        self._anchor = self._choose_anchor()

    def task(self, member: Member) -> Task:
        """Raises ScenarioError if the member is not valid."""
        scenario = self._draft.scenario(member)
        anchor = document_of(self._anchor) if self._anchor and _same_inflows(scenario, self._anchor) else None
        return Task(member, Job(document_of(scenario), anchor), total_inflow(scenario))

    def _choose_anchor(self) -> Scenario | None:
        """The middle of a sweep is a good start for the rest. One year's schedule is a poor start for another's."""
        if len(self.members) < 3 or any(member.year != self.members[0].year for member in self.members):
            return None
        middle = len(self.members) // 2
        return self._first_valid([*self.members[middle:], *self.members[:middle]])

    def _first_valid(self, members: Sequence[Member]) -> Scenario:
        first: ScenarioError | None = None
        for member in members:
            try:
                return self._draft.scenario(member)
            except ScenarioError as error:
                first = first or error
        raise first or ScenarioError("there are no members")


def _same_inflows(one: Scenario, other: Scenario) -> bool:
    return one.reservoirs.keys() == other.reservoirs.keys() and all(
        np.array_equal(reservoir.inflow, other.reservoirs[name].inflow) for name, reservoir in one.reservoirs.items()
    )
