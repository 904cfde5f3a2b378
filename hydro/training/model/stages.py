"""Cut the linear model into stages, each a small flow problem whose supplies and row bounds move with the state."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, hstack, vstack

import solver
from hydro.arrays import Floats, Ints
from hydro.model.program import SEA
from hydro.policies.record import Chain, inflow_of
from hydro.policies.state import Crossings, State
from hydro.training.model.convex import LinearModel

TIE = 1e-7
"""What a unit of the notional costs weighs, as a share of a stage's median cost: too little to outweigh a true cost,
and enough for the solver to see."""


@dataclass(frozen=True, eq=False)
class Stage:
    """At the incoming state s it costs cost . x + state_cost . s + constant. Its last variable is the future cost.

    Its supplies, followed by the bounds of its first `moving` rows, rise by response @ s. It hands on carried @ x.
    """

    problem: solver.Problem
    cost: Floats
    preference: Floats  # added to the cost when deciding, it breaks ties as a schedule does: water is stored first
    state_cost: Floats
    constant: float
    response: csr_array
    moving: int
    carried: csr_array
    supplies: Floats  # (outcomes, nodes)
    classes: Ints  # of each outcome
    tours: tuple[Ints, ...]  # each class's outcomes, in an order in which neighbours are alike
    chances: Floats  # of each outcome after each class of the stage before
    arcs: Ints  # of the whole model, for its first variables
    rows: Ints  # and for each row; -1 where it has none
    floor: float = 0.0  # the future costs no less

    def fixed_cost(self, states: Floats) -> Floats:
        """What it costs from each of these states, whatever is decided."""
        return (states * self.state_cost).sum(axis=-1) + self.constant

    @cached_property
    def onto_columns(self) -> csr_array:
        """Takes slopes in the state that is handed on to slopes in the variables."""
        return self.carried.T.tocsr()

    @cached_property
    def onto_state(self) -> csr_array:
        """Takes duals to slopes in the incoming state."""
        return self.response.T.tocsr()

    @property
    def effort(self) -> float:
        """About the seconds of one solve from a neighbour's basis, as fitted to basins of 2 to 150 reservoirs.

        Training is rationed by this and never by the clock, so that the policy does not depend on the machine.
        """
        return 5e-6 + 2.5e-8 * (len(self.cost) * len(self.problem.supply)) ** 0.75


@dataclass(frozen=True, eq=False)
class Affine:
    """Some quantities of one stage: on_columns @ x + on_state @ s + constant."""

    on_columns: csr_array
    on_state: csr_array
    constant: Floats


class Cutter:
    def __init__(self, crossings: Crossings, linear: LinearModel, edges: Ints) -> None:
        self._crossings = crossings
        self._linear = linear
        self._edges = edges
        self._model = crossings.model
        self._states = [crossings.at(edge) for edge in edges[:-1]]
        entries = crossings.entries
        begins = edges[self._stage_of(crossings.row_interval[entries.row])]
        near = ~crossings.is_behind(begins)
        self._rows = self._matrix(
            entries.row[near], entries.place[near], entries.weight[near], len(crossings.row_interval)
        )
        self._costs, self._constants = self._charges()
        self._notional = self._model.tiebreak().costs[0][0]

    def stages(self, inflows: Floats, chain: Chain) -> list[Stage]:
        """`inflows` has shape (outcomes, reservoirs, intervals)."""
        net = self._model.builder.net
        supplies = np.tile(self._model.problem.supply[0], (len(inflows), 1))
        supplies[:, np.array(list(net.nodes.values()))] += (
            inflows - inflow_of(self._model.scenario)
        ) * net.volume_per_flow
        supplies[:, self._states[0].nodes] -= self._states[0].value.constant
        stages = [self._stage(number, supplies, chain) for number in range(len(self._states))]
        for number in reversed(range(len(stages) - 1)):
            stages[number] = replace(stages[number], floor=_least_cost(stages[number + 1]))
        return stages

    def _stage(self, number: int, supplies: Floats, chain: Chain) -> Stage:
        crossings, linear, state = self._crossings, self._linear, self._states[number]
        columns = np.flatnonzero(self._stage_of(crossings.interval[linear.arcs]) == number)
        nodes = np.append(SEA, np.flatnonzero(self._stage_of(crossings.node_interval) == number))
        local = np.full(len(crossings.node_interval), SEA)
        local[nodes] = np.arange(len(nodes))
        rows = np.flatnonzero(self._stage_of(crossings.row_interval) == number)
        rows = np.setdiff1d(rows, np.append(state.loose, linear.absorbed))
        rules = self._affine(self._rows[rows], number, columns, _same(rows, state.rows))
        onward = self._onward(number, columns)
        side, on_state, carried = _with_sums(rules, self._model.program.rows.values[:2, rows], onward)
        order = np.argsort(np.diff(on_state.indptr) == 0, kind="stable")
        moving = np.count_nonzero(np.diff(on_state.indptr))
        added = carried.shape[1] - len(columns)
        arcs = linear.arcs[columns]
        supplies = supplies[:, nodes]
        supplies[:, SEA] -= supplies.sum(axis=1)
        problem = solver.Problem(
            np.append(local[self._model.problem.tails[arcs]], np.full(added, SEA)),
            np.append(local[self._model.problem.heads[arcs]], np.full(added, SEA)),
            supplies[0],
            np.append(linear.lower[columns], np.full(added, -np.inf)),
            np.append(linear.upper[columns], np.full(added, np.inf)),
            side=solver.Side(side.A[order], side.lb[order], side.ub[order]),
        )
        arriving = _same(nodes[1:], state.nodes)
        cost = self._affine(self._costs[[number]], number, columns, csr_array((1, len(state.carried))))
        paid = cost.on_columns.toarray()[0] + linear.cost[columns]
        tie = TIE * np.median(np.abs(paid[paid != 0]) if paid.any() else 1.0)
        return Stage(
            problem,
            cost=np.concatenate([paid, np.zeros(added - 1), [1.0]]),
            preference=np.append(tie * self._notional[arcs], np.zeros(added)),
            state_cost=cost.on_state.toarray()[0],
            constant=float(cost.constant[0] + self._constants[number]),
            response=csr_array(vstack([csr_array(-arriving.sum(axis=0)[None]), arriving, -on_state[order[:moving]]])),
            moving=int(moving),
            carried=carried,
            supplies=supplies,
            classes=chain.classes[number],
            tours=tuple(_tour(supplies, np.flatnonzero(chain.classes[number] == each)) for each in range(chain.count)),
            chances=chain.chances[number],
            arcs=arcs,
            rows=np.append(rows, np.full(added - 1, -1))[order],
        )

    def _onward(self, number: int, columns: Ints) -> Affine:
        """The state that a stage hands on: what it adds itself, and what it was given and has not used."""
        before = self._states[number]
        if number + 1 == len(self._states):
            return Affine(csr_array((0, len(columns))), csr_array((0, len(before.carried))), np.zeros(0))
        after = self._states[number + 1]
        value = after.value
        own = self._crossings.interval[value.place] >= self._edges[number]
        added = self._matrix(value.entry[own], value.place[own], value.weight[own], len(value))
        return self._affine(added, number, columns, _passed_on(before, after, len(self._crossings.lakes)))

    def _affine(self, on_places: csr_array, number: int, columns: Ints, on_state: csr_array) -> Affine:
        """What depends on the storage of the stage before depends on the volumes in the state."""
        linear, storage = self._linear, self._model.builder.net.storage
        on_columns = on_places @ linear.places
        if number > 0 and storage:
            volumes = np.searchsorted(linear.arcs, [arcs[0, self._edges[number] - 1] for arcs in storage.values()])
            on_state = on_state + on_columns[:, volumes] @ eye_array(len(volumes), on_state.shape[1])
        return Affine(on_columns[:, columns], csr_array(on_state), on_places @ linear.offsets)

    def _charges(self) -> tuple[csr_array, Floats]:
        """Each stage's cost on the places, and its constant. What an arc costs is paid in the arc's own stage."""
        interval, count = self._crossings.interval, len(self._states)
        charges = self._model.builder.charges
        places = np.concatenate([np.zeros(0, np.int64), *(charge.amount.place for charge in charges)])
        weights = np.concatenate([np.zeros(0), *(charge.amount.weight for charge in charges)])
        constants = np.zeros(count)
        np.add.at(constants, self._stage_of(interval[: len(self._linear.constant)]), self._linear.constant)
        for charge in charges:
            np.add.at(constants, np.minimum(self._stage_of(charge.due), count - 1), charge.amount.constant)
        return self._matrix(self._stage_of(interval[places]), places, weights, count), constants

    def _matrix(self, rows: Ints, places: Ints, weights: Floats, count: int) -> csr_array:
        width = len(self._linear.offsets)
        return csr_array((weights, (rows, places % width)), shape=(count, width))

    def _stage_of(self, intervals: Ints) -> Ints:
        return np.searchsorted(self._edges, intervals, side="right") - 1


def _same(these: Ints, those: Ints) -> csr_array:
    """1 where an entry of the first is that of the second, and neither is -1."""
    return csr_array(((these[:, None] == those) & (those >= 0)).astype(float))


def _passed_on(before: State, after: State, lakes: int) -> csr_array:
    """Water that is still in transit, and totals that are still open. A lake's volume is not passed on as it was."""
    in_transit = np.where(np.arange(len(after.nodes)) < lakes, -1, after.nodes)
    return _same(in_transit, before.nodes) + _same(after.rows, before.rows)


def _with_sums(rules: Affine, bounds: Floats, onward: Affine) -> tuple[solver.Side, csr_array, csr_array]:
    """The stage's rows, their part in the incoming state, and the outgoing state, with the variables that these add.

    An outgoing state that depends on the incoming one gets a variable and an equation, so that no cut's bound moves.
    """
    is_sum = (np.diff(onward.on_state.indptr) > 0) | (onward.constant != 0)
    sums = np.flatnonzero(is_sum)
    count, added = len(rules.constant), len(sums) + 1
    own = hstack([rules.on_columns, coo_array((count, added))])
    matrix = csr_array(vstack([own, hstack([onward.on_columns[sums], -eye_array(len(sums), added)])]))
    lower, upper = np.hstack([bounds - rules.constant, np.tile(-onward.constant[sums], (2, 1))])
    variables = coo_array((np.ones(len(sums)), (sums, np.arange(len(sums)))), shape=(len(is_sum), added))
    carried = csr_array(hstack([onward.on_columns.multiply(~is_sum[:, None]), variables]))
    carried.eliminate_zeros()
    return solver.Side(matrix, lower, upper), csr_array(vstack([rules.on_state, onward.on_state[sums]])), carried


def _least_cost(stage: Stage) -> float:
    """Of a stage and all after it, from the bounds alone."""
    if stage.state_cost.any():
        return -np.inf
    paid = np.flatnonzero(stage.cost[:-1])
    cheapest = np.where(stage.cost[paid] > 0, stage.problem.lower[paid], stage.problem.upper[paid])
    return float((stage.cost[paid] * cheapest).sum() + stage.constant + stage.floor)


def _tour(supplies: Floats, outcomes: Ints) -> Ints:
    """From the driest, always on to the nearest. Each solve then starts from a basis that nearly fits."""
    points = supplies[outcomes]
    distances = np.array([np.abs(points - point).sum(axis=1) for point in points])
    tour = [int(points[:, SEA].argmax())] if len(outcomes) else []
    while len(tour) < len(outcomes):
        distances[:, tour[-1]] = np.inf
        tour.append(int(distances[tour[-1]].argmin()))
    return outcomes[tour]
