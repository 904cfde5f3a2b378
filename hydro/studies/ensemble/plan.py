"""From members to jobs, one at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from hydro.scenario import Scenario, ScenarioError
from hydro.studies.ensemble.members import Member
from hydro.studies.ensemble.outcome import Job
from hydro.studies.ensemble.template import Template
from hydro.studies.workers.payload import pack, pack_any, without_records

if TYPE_CHECKING:
    from hydro.operate import Method

LARGEST_PAYLOAD = 8_000_000
"""Records of more bytes than this cost more to send with each member than its year costs to cut out here."""


class Plan:
    """Raises the first member's ScenarioError if no member is valid, or that of a `method` which does not suit it."""

    def __init__(self, template: Template, members: Sequence[Member], method: "Method | None" = None) -> None:
        self.members = members
        self.method = method
        self._template = template
        self.sample = self._first_valid(members)
        if method is not None:
            method.spans(self.sample)
            method.fitted(self.sample)
        self._anchor = self._choose_anchor() if method is None else None
        self._anchor_payload = pack(self._anchor) if self._anchor else None

    def jobs(self) -> Iterator[tuple[Member, Job | ScenarioError]]:
        for _, years in groupby(self.members, lambda member: [choice.label for choice in member.choices]):
            yield from self._jobs_of_years(years)

    def _jobs_of_years(self, members: Iterable[Member]) -> Iterator[tuple[Member, Job | ScenarioError]]:
        """The first valid year is built here, where the files are. Workers build the rest from it, or this one
        process would keep only half a dozen of them busy."""
        first: Scenario | None = None
        whole = b""
        method: bytes | None = None
        for member in members:
            whole = whole or (pack(first, records=True) if first else b"")
            if 0 < len(whole) <= LARGEST_PAYLOAD:
                yield member, Job(whole, member.year, method=method)
                continue
            try:
                scenario = self._template.scenario(member)
                if self.method is not None and method is None:
                    method = _packed(self.method.fitted(scenario))
            except ScenarioError as error:
                yield member, error
            else:
                first = scenario
                warm = self._anchor is not None and _same_inflows(first, self._anchor)
                yield member, Job(pack(first), anchor=self._anchor_payload if warm else None, method=method)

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


def _packed(method: "Method") -> bytes:
    if (policy := method.policy) is not None:
        method = replace(method, policy=replace(policy, scenario=without_records(policy.scenario)))
    return pack_any(method)


def _same_inflows(one: Scenario, other: Scenario) -> bool:
    return one.reservoirs.keys() == other.reservoirs.keys() and all(
        np.array_equal(reservoir.inflow, other.reservoirs[name].inflow) for name, reservoir in one.reservoirs.items()
    )
