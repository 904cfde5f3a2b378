"""From members to jobs, one at a time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from hydro.scenario import Scenario, ScenarioError
from hydro.studies.ensemble.members import Member
from hydro.studies.ensemble.outcome import Job
from hydro.studies.ensemble.template import Template
from hydro.studies.workers.payload import pack

LARGEST_PAYLOAD = 8_000_000
"""Records of more bytes than this cost more to send with each member than its year costs to cut out here."""


class Plan:
    """Raises the first member's ScenarioError if no member is valid."""

    def __init__(self, template: Template, members: Sequence[Member]) -> None:
        self.members = members
        self._template = template
        self.sample = self._first_valid(members)
        self._anchor = self._choose_anchor()
        self._anchor_payload = pack(self._anchor) if self._anchor else None

    def jobs(self) -> Iterator[tuple[Member, Job | ScenarioError]]:
        for _, years in groupby(self.members, lambda member: [choice.label for choice in member.choices]):
            yield from self._jobs_of_years(years)

    def _jobs_of_years(self, members: Iterable[Member]) -> Iterator[tuple[Member, Job | ScenarioError]]:
        """The first valid year is built here, where the files are. Workers build the rest from it, or this one
        process would keep only half a dozen of them busy."""
        first: Scenario | None = None
        whole = b""
        for member in members:
            whole = whole or (pack(first, records=True) if first else b"")
            if 0 < len(whole) <= LARGEST_PAYLOAD:
                yield member, Job(whole, member.year)
                continue
            try:
                first = self._template.scenario(member)
            except ScenarioError as error:
                yield member, error
            else:
                warm = self._anchor is not None and _same_inflows(first, self._anchor)
                yield member, Job(pack(first), anchor=self._anchor_payload if warm else None)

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
                return self._template.scenario(member)
            except ScenarioError as error:
                first = first or error
        raise first or ScenarioError("there are no members")


def _same_inflows(one: Scenario, other: Scenario) -> bool:
    return one.reservoirs.keys() == other.reservoirs.keys() and all(
        np.array_equal(reservoir.inflow, other.reservoirs[name].inflow) for name, reservoir in one.reservoirs.items()
    )
