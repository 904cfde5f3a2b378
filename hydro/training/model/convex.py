"""The scenario as a linear problem that keeps the value of head.

A machine's MW become f(flow) + slopes . (its other arguments - their usual values). The curve f is the concave
envelope of its true MW with the lakes at their usual volumes. The slopes are the mean gain from a higher lake and the
mean loss from spill, over operations sampled from a first policy. Every other curve becomes its tangent.

The concave envelope of flow x head would give a true bound, but its slope in head is either nothing or that at full
flow, and water values made from it are poor. This form is right to first order where the basin is really run.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array

from hydro.arrays import Flags, Floats, Ints
from hydro.model.terms.physics import FLOW, OTHER_OUTFLOW
from hydro.policies.state import Crossings
from hydro.training.model.pieces import GRID, Polyline, concave_envelope, tangents

SPILLING = 1e-6
"""hm3. Less spill than this is rounding."""


@dataclass(frozen=True, eq=False)
class Usual:
    """How the basin is usually run: the mean flow on each arc, and each term's mean slope in each argument."""

    flows: Floats
    slopes: Floats


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Each column is an arc, or a piece of one. At columns x, the arcs and terms are places @ x + offsets."""

    arcs: Ints
    lower: Floats
    upper: Floats
    places: csr_array
    offsets: Floats
    cost: Floats  # of each column, for the quadratic costs alone
    constant: Floats  # and of each arc
    absorbed: Ints  # rows that have become bounds on a flow


class Convexifier:
    def __init__(self, crossings: Crossings, most_water: float) -> None:
        """`most_water` is as many hm3 as any arc may have to carry."""
        model = crossings.model
        self._crossings = crossings
        self._model = model
        self._most_water = most_water
        self._lower, self._upper = model.program.arcs.values[2:4]
        self._terms = self._terms_of_one_flow()
        self._arcs = model.terms.arcs[self._terms, FLOW, 0]
        self._caps, self._absorbed = self._find_caps()
        self._spill = np.full(model.program.arcs.count, -1)  # the spillway beside each plant
        for spill, *plants in model.builder.net.outflow.values():
            self._spill[np.array(plants, np.int64).reshape(-1, len(spill))] = spill

    @property
    def is_relaxation(self) -> bool:
        """Whether no operation costs more in the linear model than it truly does."""
        return not len(self._model.objective.flows) or not self._curved_in_use()

    def first_guess(self) -> Usual:
        """The lakes stay as they start, and nothing flows."""
        flows = np.zeros(self._model.program.arcs.count)
        initial = self._crossings.at(0).value.constant
        for name, volume in zip(self._crossings.lakes, initial, strict=True):
            flows[self._model.builder.net.storage[name][0]] = volume
        return self.usual(flows[None])

    def usual(self, samples: Floats) -> Usual:
        """From the flows of some operations. Head is worth nothing to a plant that spills at its greatest MW."""
        terms, mean = self._model.terms, samples.mean(axis=0)
        is_capped = self._read_curves(mean, *self._ranges())[1].max(axis=1, initial=0.0) > self._caps
        slopes = np.zeros(terms.arcs.shape[:2])
        spilt = np.zeros(len(self._terms))
        for flows in samples:
            slope = terms.output(flows).slope
            spill = np.append(flows, 0.0)[self._spill[self._arcs]]
            slope[self._terms[is_capped & (spill > SPILLING)]] = 0.0
            slope[self._terms, OTHER_OUTFLOW] *= spill + SPILLING
            spilt += spill + SPILLING
            slopes += slope / len(samples)
        slopes[self._terms, OTHER_OUTFLOW] *= len(samples) / spilt
        return Usual(mean, slopes)

    def linear_model(self, usual: Usual) -> LinearModel:
        count = self._model.program.arcs.count
        machines, costs = self._machine_curves(usual.flows), self._cost_curves()
        pieces = np.ones(count, np.int64)
        for arc, line in (machines | costs).items():
            pieces[arc] = len(line.knots) - 1
        arcs = np.repeat(np.arange(count), pieces)
        first = np.cumsum(pieces) - pieces
        lower, upper = self._lower[arcs], self._upper[arcs]
        slopes, intercepts = np.zeros(len(arcs)), np.zeros(count)
        for arc, line in (machines | costs).items():
            own = slice(first[arc], first[arc] + pieces[arc])
            lower[own], upper[own] = line.bounds()
            slopes[own] = line.slopes()
            intercepts[arc] = line.values[0] - slopes[own][0] * line.knots[0]
        is_cost = np.isin(np.arange(count), list(costs))
        places, offsets = self._places(usual, arcs, slopes, intercepts)
        cost = slopes * is_cost[arcs]
        return LinearModel(arcs, lower, upper, places, offsets, cost, intercepts * is_cost, self._absorbed)

    def _places(self, usual: Usual, arcs: Ints, slopes: Floats, intercepts: Floats) -> tuple[csr_array, Floats]:
        """The arcs and the terms in the columns, given the slope of each piece and the intercept of each arc."""
        from scipy.sparse import vstack

        terms, columns = self._model.terms, np.arange(len(arcs))
        shape = (len(intercepts), len(arcs))
        whole = csr_array((np.ones(len(arcs)), (arcs, columns)), shape=shape)
        curves = csr_array((slopes, (arcs, columns)), shape=shape)
        has_curve = np.isin(np.arange(len(terms.arcs)), self._terms)
        in_curve = has_curve[:, None, None] & np.isin(terms.arcs, self._arcs)  # its own flow, or a neighbour's
        term, argument, addend = np.nonzero((terms.arcs >= 0) & ~in_curve)
        shape = (len(terms.arcs), len(intercepts))
        straight = csr_array((usual.slopes[term, argument], (term, terms.arcs[term, argument, addend])), shape=shape)
        own = csr_array((np.ones(len(self._terms)), (self._terms, self._arcs)), shape=shape)
        offsets = terms.output(usual.flows).value - straight @ usual.flows
        offsets[self._terms] = intercepts[self._arcs] - (straight @ self._without_spill(usual.flows))[self._terms]
        on_columns = (straight @ whole + own @ curves)[np.arange(len(offsets))[::-1]]
        return csr_array(vstack([whole, on_columns])), np.append(np.zeros(len(intercepts)), offsets[::-1])

    def _terms_of_one_flow(self) -> Ints:
        """The curved terms of one arc that is not storage: a machine's MW, or the worth of the water left."""
        terms = self._model.terms
        flows = terms.arcs[:, FLOW]
        suits = terms.curved & ((flows >= 0).sum(axis=1) == 1) & ~self._crossings.is_storage[flows[:, 0]]
        return np.flatnonzero(suits)[np.unique(flows[suits, 0], return_index=True)[1]]

    def _curved_in_use(self) -> bool:
        objective = self._model.objective
        return bool(np.any(objective.weights)) or coo_array(objective.side).nnz > 0

    def _find_caps(self) -> tuple[Floats, Ints]:
        """The greatest MW of each term, and the rows that say nothing else. As bounds they need no pivots."""
        entries, rows = self._crossings.entries, self._model.program.rows
        lower, upper = rows.values[:2, entries.row]
        term = -1 - entries.place
        alone = np.bincount(entries.row, minlength=rows.count)[entries.row] == 1
        is_cap: Flags = alone & np.isin(term, self._terms) & (entries.weight > 0) & (lower <= 0)
        caps = np.full(len(self._model.terms.arcs), np.inf)
        np.minimum.at(caps, term[is_cap], upper[is_cap] / entries.weight[is_cap])
        return caps[self._terms], entries.row[is_cap]

    def _without_spill(self, flows: Floats) -> Floats:
        return np.where(np.isin(np.arange(len(flows)), self._spill), 0.0, flows)

    def _ranges(self) -> tuple[Floats, Floats]:
        """Over which each curve is read: its arc's bounds, or for the water left, the lake's."""
        least, most = self._lower.copy(), self._upper.copy()
        net = self._model.builder.net
        for name in net.left.keys() & net.storage.keys():
            least[net.left[name]] = self._lower[net.storage[name][:, -1]].sum()
            most[net.left[name]] = self._upper[net.storage[name][:, -1]].sum()
        least = np.where(least > -np.inf, least, 0.0)[self._arcs]
        return least, np.where(most[self._arcs] < np.inf, most[self._arcs], least + self._most_water)

    def _read_curves(self, usual: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        """Flows and values, shape (terms, GRID). Plants that share a tailrace rise together."""
        flows = self._without_spill(usual)
        knots = np.linspace(least, most, GRID, axis=1)
        values = np.empty_like(knots)
        for point in range(GRID):
            flows[self._arcs] = knots[:, point]
            values[:, point] = self._model.terms.output(flows).value[self._terms]
        return knots, values

    def _machine_curves(self, usual: Floats) -> dict[int, Polyline]:
        least, most = self._ranges()
        upper = self._upper[self._arcs]
        knots, values = self._read_curves(usual, least, most)
        for each in np.flatnonzero(values.max(axis=1, initial=-np.inf) > self._caps):
            most[each] = upper[each] = np.interp(self._caps[each], np.maximum.accumulate(values[each]), knots[each])
        curves = zip(*self._read_curves(usual, least, most), self._lower[self._arcs], upper, strict=True)
        return {int(arc): concave_envelope(*curve) for arc, curve in zip(self._arcs, curves, strict=True)}

    def _cost_curves(self) -> dict[int, Polyline]:
        """An unbounded unit is likely to make no more than the equations of its interval ask for: the load."""
        model, crossings = self._model, self._crossings
        squared, linear = np.ravel(model.objective.quadratic) / 2, np.ravel(model.objective.linear)
        likely = np.ones(model.builder.count)
        equal = model.program.rows.values[0] == model.program.rows.values[1]
        np.add.at(likely, crossings.row_interval[equal], np.abs(model.program.rows.values[0, equal]))
        return {
            arc: tangents(
                squared[arc], linear[arc], self._lower[arc], self._upper[arc], likely[crossings.interval[arc]]
            )
            for arc in np.flatnonzero(squared).tolist()
        }
