"""Read a message as a planner would, and do to the scenario what it says."""

import copy
import re
from functools import reduce
from operator import getitem

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import hydro
import solver
from hydro.conflicts import explain_infeasible, explain_unbounded
from hydro.model.formulation import formulate

FOUR_DAYS = {"start": "2027-01-01", "step": "1 day", "count": 4}
NUMBER, TIME = r"(-?[\d.]+)", r"(\d{4}-\d\d-\d\d(?: \d\d:\d\d)?)"


class Case:
    """A scenario with no schedule, and the message about it."""

    def __init__(self, document, **options):
        self.document = {"horizon": FOUR_DAYS} | (yaml.safe_load(document) if isinstance(document, str) else document)
        self.scenario = hydro.load(self.document)
        model = formulate(self.scenario)
        result = solver.minimize(model.objective, model.problem)
        self.status, self.proved, self.text = result.status, result.conflict and result.conflict.proved, ""
        if result.status == "infeasible":
            self.text = explain_infeasible(model, result, options)
        elif result.status == "unbounded":
            self.text = explain_unbounded(model, result)

    @property
    def names(self):
        return {part for quoted in re.findall("`(.*?)`", self.text) for part in quoted.split(".")}

    @property
    def moves(self):
        return re.findall(r"- ((?:lower|raise|widen|add|find a use) .*)", self.text)

    @property
    def is_single(self):
        return "Another conflict" not in self.text and "more conflicts" not in self.text

    def eased(self, moves, share=1.0):
        """The document with a share of each move made."""
        document = copy.deepcopy(self.document)
        for move in moves:
            self._make(document, move, share)
        return document

    def holds(self, document):
        """By HiGHS, on the linear rules, if the conflict was proved; or else by a whole solve."""
        model = formulate(hydro.load(document))
        if not self.proved:
            return solver.minimize(model.objective, model.problem).feasible
        return linear_rules_hold(model)

    def check_moves(self):
        """Each is enough, and nine tenths of it are not."""
        for move in self.moves:
            assert self.holds(self.eased([move])), move
            assert not self.holds(self.eased([move], 0.9)), move

    def _make(self, document, move, share):
        if found := re.match(f"(add|find a use for) {NUMBER} MW", move):
            amount = share * float(found[2])
            if found[1] == "add":
                document.setdefault("thermal", {})["spare"] = {"power": {"max": amount}, "cost": 1}
            else:
                market = document.setdefault("market", {"price": 0, "max_purchase": 0, "max_sale": 0})
                market["max_sale"] += amount
            return
        for key in move.split("`")[1 : None if "each of" in move else 2 : 2]:
            *path, word = key.split(".")
            self._move_bound(reduce(getitem, path, document), word, move, share)

    def _move_bound(self, band, word, move, share):
        if found := re.search(f"by {NUMBER} %", move):
            band[word] = np.multiply(band[word], 1 - share * float(found[1]) / 100).tolist()
        elif found := re.search(f"from {NUMBER} .* to `{{min: {NUMBER}, max: {NUMBER}}}`", move):
            old, least, most = map(float, found.groups())
            band[word] = {"min": old + share * (least - old), "max": old + share * (most - old)}
        elif found := re.search(f"` from {NUMBER} to {NUMBER} ", move):
            old, new = map(float, found.groups())
            was = old if band[word] == "initial" else band[word]
            band[word] = self._on_dates(
                move, was, np.where(np.equal(was, 0) & (old != 0), 0, old + share * (new - old))
            )
        else:
            change = float(re.search(f"by {NUMBER}", move)[1]) * (1 if move.startswith("raise") else -1)
            band[word] = self._on_dates(move, band[word], np.maximum(np.add(band[word], share * change), 0))

    def _on_dates(self, move, old, new):
        starts = self.scenario.horizon.edges[:-1]
        if found := re.search(f"(?:from|on) {TIME}(?: to {TIME})?", move):
            last = found[2] or found[1]
            end = pd.Timestamp(last) + pd.Timedelta(days=int(":" not in last))
            return np.where((starts >= found[1]) & (starts < end), new, old).tolist()
        return np.asarray(new).tolist()


def linear_rules_hold(model):
    problem, terms = model.problem, model.objective.side
    arcs, each = len(problem.tails), np.arange(len(problem.tails))
    ends = (np.append(problem.tails, problem.heads), np.tile(each, 2))
    incidence = sparse.coo_array((np.repeat([1.0, -1.0], arcs), ends), shape=(problem.supply.shape[1], arcs))
    supply, linear = problem.supply[:, 1:].ravel(), np.bincount(terms.row, minlength=terms.shape[0]) == 0
    rows = [LinearConstraint(sparse.block_diag([incidence.tocsr()[1:]] * problem.commodities), supply, supply)]
    if linear.any():
        rows.append(LinearConstraint(problem.side.A.tocsr()[linear], problem.side.lb[linear], problem.side.ub[linear]))
    if problem.mutual is not None:
        rows.append(LinearConstraint(sparse.hstack([sparse.eye(arcs)] * problem.commodities), ub=problem.mutual))
    bounds = (problem.lower.ravel(), problem.upper.ravel())
    status = milp(np.zeros(problem.lower.size), constraints=rows, bounds=bounds).status
    assert status in (0, 2)
    return status == 0


@pytest.fixture(scope="session")
def case():
    """case(yaml_text or document); the horizon is four days from 2027-01-01 unless it says otherwise."""
    return Case
