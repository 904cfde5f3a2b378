"""After every step, the updated trees and factors agree with fresh ones and with dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given
from numba import njit
from scipy.sparse import csr_array

from solver.basis.partition import BASIC
from solver.basis.spanning import hang
from solver.basis.tree import star
from solver.form.standard_form import standard_form
from solver.monitor import Monitor
from solver.newton.cholesky import add_outer, append, delete
from solver.options import Options
from solver.partitioning.engine import Partitioning
from solver.partitioning.iteration import iterate
from solver.sparse import Sparse
from solver.state.cost import new_cost
from solver.state.outcomes import RUNNING
from solver.terms import linear_terms
from tests.solver.generators import examples, random_costs, random_problem, seeds


def steps(seed, curved=False):
    """The work after each iteration on a random problem. With `curved`, the Hessian is the identity on the flows."""
    problem, _ = random_problem(seed, feasible=True, bounded=True, size=7)
    form = standard_form(problem, linear_terms(np.zeros(problem.lower.size)))
    variables, flows = len(form.net.tail), form.net.flows
    identity = Sparse(np.minimum(np.arange(variables + 1), flows), np.arange(flows), np.ones(flows))
    costs = np.r_[random_costs(seed, problem).ravel(), np.zeros(variables - flows)]
    monitor = Monitor(Options(direction="quasi-newton"))
    engine = Partitioning(form, new_cost(costs, identity if curved else None), monitor, 1.0, 1.0)
    engine.start_cold(np.zeros(flows))
    work = engine.work
    work.control.stale = work.control.unsorted = True
    while work.control.outcome == RUNNING:
        work.settings.most_iterations = work.counts.iterations + 1
        iterate(engine.work, int(work.settings.most_iterations))
        yield engine.work


def dense(net):
    """The equations of the nodes, without the root's, and those of the rows."""
    nodes = np.eye(len(net.supply))[:-1]
    rows = csr_array((net.rows.value, net.rows.at, net.rows.start), shape=(len(net.rhs), len(net.tail)))
    return nodes[:, net.tail] - nodes[:, net.head], rows.toarray()


def assert_tree_is_as_if_fresh(basis):
    tree, root = basis.tree, len(basis.net.supply) - 1
    fresh = star(root, basis.net.flows)
    hang(basis.net, tree.arc[:-1].copy(), fresh)
    for name in ("parent", "arc", "sign", "size"):
        assert getattr(tree, name).tolist() == getattr(fresh, name).tolist()
    order = [root]
    for _ in range(root):
        order.append(tree.after[order[-1]])
    place = np.argsort(order)
    assert sorted(order) == list(range(root + 1)) and tree.before[tree.after].tolist() == sorted(order)
    assert (place[tree.last] == place + tree.size - 1).all()
    above = tree.parent[:-1]
    assert (place[above] < place[:-1]).all() and (place[tree.last[:-1]] <= place[tree.last[above]]).all()


def assert_etas_multiply_to_q(basis):
    """Q = T_nonkey - T_tree inverse(A_tree) A_nonkey, over the active rows."""
    (nodes, rows), etas, size = dense(basis.net), basis.etas, basis.sizes.slots
    product = np.eye(size)
    for e in range(etas.used.etas):
        eta, entries = np.eye(size), slice(etas.begin[e], etas.end[e])
        eta[etas.at[entries], etas.slot[e]] = etas.value[entries]
        eta[etas.slot[e], etas.slot[e]] = etas.pivot[e]
        product = product @ (eta.T if etas.is_row[e] else eta)
    row_slots, arc_slots = np.flatnonzero(basis.row_in >= 0), np.flatnonzero(basis.nonkey_in >= 0)
    key, nonkey, active = basis.tree.arc[:-1], basis.nonkey_in[arc_slots], rows[basis.row_in[row_slots]]
    q = active[:, nonkey] - active[:, key] @ np.linalg.solve(nodes[:, key], nodes[:, nonkey])
    assert np.linalg.inv(product)[np.ix_(arc_slots, row_slots)] @ q == pytest.approx(np.eye(len(q)), abs=1e-7)


def assert_solves_are_right(work):
    basis, equations = work.basis, np.vstack(dense(work.basis.net))
    basic = basis.state == BASIC
    duals = np.linalg.solve(equations[:, basic].T, work.cost.gradient[basic])
    assert np.r_[basis.potential[:-1], basis.dual] == pytest.approx(duals, abs=1e-7)
    assert equations @ basis.x == pytest.approx(np.r_[basis.net.supply[:-1], basis.net.rhs], abs=1e-7)


def roles(basis):
    role = np.where(basis.state == BASIC, "nonkey", "")
    role[basis.tree.arc[:-1]] = "tree"
    role[basis.net.first_slack :] = np.where(basis.state[basis.net.first_slack :] == BASIC, "slack", "")
    return role


def test_trees_and_q_through_all_six_pivots():
    seen = set()

    @examples(20)
    @given(seed=seeds)
    def check(seed):
        before = None
        for work in steps(seed):
            assert_tree_is_as_if_fresh(work.basis)
            assert_etas_multiply_to_q(work.basis)
            assert_solves_are_right(work)
            after = roles(work.basis)
            if before is not None and work.basis.sizes.updates > 0:
                entering, leaving = after[(before == "") & (after != "")], before[(before != "") & (after == "")]
                seen.update((new == "slack", old) for new, old in zip(entering, leaving, strict=True))
            before = after

    check()
    assert seen == {(is_slack, old) for is_slack in (False, True) for old in ("slack", "nonkey", "tree")}


def test_r_stays_the_factor_of_the_reduced_hessian():
    exchanges = []

    @examples(30)
    @given(seed=seeds)
    def check(seed):
        pivots = 0
        for work in steps(seed, curved=True):
            basis, size = work.basis, work.basis.sizes.superbasics
            if work.subspace.hessian.info.factored:
                equations, basic, free = np.vstack(dense(basis.net)), basis.state == BASIC, basis.superbasic[:size]
                z = np.zeros((len(basis.x), size))
                z[free], z[basic] = np.eye(size), -np.linalg.solve(equations[:, basic], equations[:, free])
                r, on_flows = np.triu(work.subspace.hessian.factor[:size, :size]), z[: basis.net.flows]
                assert np.allclose(r.T @ r, on_flows.T @ on_flows, rtol=1e-4, atol=1e-4)
                exchanges.append(work.counts.pivots - pivots)
            pivots = work.counts.pivots

    check()
    assert sum(exchanges) >= 10


@njit(_nrt=False)
def _update(kind, factor, size, place, u, v):
    if kind == 0:
        append(factor, size, u, 0.0)
    elif kind == 1:
        delete(factor, size, place)
    else:
        add_outer(factor, size, u, v)


@examples(20)
@given(seed=seeds)
def test_cholesky_updates(seed):
    """R'R = C'C for a matrix C whose columns come, go and mix. The unused part of R holds NaN, and is never read."""
    rng, factor, columns = np.random.default_rng(seed), np.full((30, 30), np.nan), np.zeros((60, 0))
    for _ in range(30):
        size = columns.shape[1]
        kind, place = rng.choice([0, 0, 1, 2]) if size else 0, rng.integers(size or 1)
        u, v = np.zeros((2, 30))
        if kind == 0:
            columns = np.c_[columns, rng.normal(size=60)]
            u[: size + 1] = columns.T @ columns[:, -1]
        elif kind == 1:
            columns = np.delete(columns, place, axis=1)
        else:
            u[: place + 1], v[:size] = factor[: place + 1, place], rng.uniform(-0.5, 0.5, size)
            columns = columns + np.outer(columns[:, place], v[:size])
        _update(kind, factor, size, place, u, v)
        r = np.triu(factor[: columns.shape[1], : columns.shape[1]])
        assert np.allclose(r.T @ r, columns.T @ columns, atol=1e-8)
