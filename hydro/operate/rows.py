"""A policy's cuts and limits as rows of a window."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hydro.arrays import Floats, Ints
from hydro.model.expression import Expression
from hydro.model.program import SEA, Entries
from hydro.model.windows import Window

BATCH = 48
"""Cuts that a window starts with, and the most that a round adds. Few are active, and each is a dense row."""


def terms_at(window: Window, x: Floats) -> Floats:
    return window.objective.evaluate(np.append(x, 0.0)[window.objective.flows].sum(axis=2))[0]


@dataclass(frozen=True, eq=False)
class Rows:
    """on_arcs @ x + on_terms @ t(x) + constant, over the arcs and terms that a window has from the whole model."""

    on_arcs: sparse.csr_array
    on_terms: sparse.csr_array
    constant: Floats

    @classmethod
    def of(cls, value: Expression, window: Window) -> "Rows":
        """What lies before the window becomes part of the constant."""
        model = window.model
        counts = model.program.arcs.count, int(model.terms.curved.sum())
        parts = model.terms.split(Entries(value.entry, value.place, value.weight))
        on_arcs, on_terms = (
            sparse.csr_array((part.weight, (part.row, part.place)), shape=(len(value), count))
            for part, count in zip(parts, counts, strict=True)
        )
        flows = window.past[0].copy()
        flows[window.arcs] = 0.0
        constant = value.constant + on_arcs @ flows
        if on_terms.nnz:
            terms = model.terms.output(window.past[0]).value[model.terms.curved]
            terms[window.terms] = 0.0
            constant += on_terms @ terms
        return cls(on_arcs[:, window.arcs], on_terms[:, window.terms], constant)

    def __len__(self) -> int:
        return len(self.constant)

    def at(self, window: Window, x: Floats) -> Floats:
        return self.on_arcs @ x[0, : len(window.arcs)] + self.on_terms @ terms_at(window, x) + self.constant

    def with_cost(self, window: Window) -> tuple[Window, "Rows"]:
        """The window with a last arc for the future cost, and these cuts in that arc's measure.

        It counts from the highest constant and in units of the steepest slope, so that it is of a flow's size.
        """
        unit = float(np.abs(np.append(self.on_arcs.data, self.on_terms.data)).max(initial=0.0)) or 1.0
        origin, sea = float(self.constant.max()), np.array([SEA])
        window = replace(window.with_arcs(sea, sea, -np.inf, np.inf, unit), constant=window.constant + origin)
        return window, Rows(self.on_arcs / unit, self.on_terms / unit, (self.constant - origin) / unit)

    def sample(self) -> Ints:
        return np.unique(np.linspace(0, len(self) - 1, BATCH).astype(np.int64))

    def below_last_arc(self, window: Window, chosen: Ints) -> Window:
        """The window with some of these at most the flow on its last arc."""
        some = Rows(self.on_arcs[chosen], self.on_terms[chosen], self.constant[chosen])
        return some._at_most(window, sparse.coo_array(np.ones((len(chosen), 1))))

    def at_most_0(self, window: Window, elastic: bool = False) -> Window:
        """The window with all of these at most 0; or if `elastic`, at most a new variable each, which costs 1."""
        count = len(self)
        if not elastic:
            return self._at_most(window, sparse.coo_array((count, 0))) if count else window
        sea = np.full(count, SEA)
        return self._at_most(window.with_arcs(sea, sea, 0.0, np.inf, 1.0), sparse.eye_array(count))

    def _at_most(self, window: Window, on_last_arcs: sparse.sparray) -> Window:
        count = len(self)
        between = sparse.coo_array((count, window.problem.shape[1] - len(window.arcs) - on_last_arcs.shape[1]))
        on_arcs = sparse.hstack([self.on_arcs, between, -on_last_arcs])
        return window.with_rows(on_arcs, self.on_terms, np.full(count, -np.inf), -self.constant)
