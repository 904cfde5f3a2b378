"""Explain an infeasible scenario."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import solver
from hydro.conflicts.limits import Limits
from hydro.conflicts.words import named
from hydro.model.formulation import Formulation


def explain_infeasible(model: Formulation, result: solver.Result, options: Mapping[str, Any]) -> str:
    """The rules that the solver's proof uses."""
    limits, proof = Limits(model), result.conflict
    assert proof is not None
    duals = np.zeros(len(limits.stack.curved))
    given = np.concatenate([(proof.bound_duals + proof.mutual_duals).ravel(), proof.side_duals])
    duals[: len(given)] = given
    involved = limits.owners(duals[limits.place] * limits.side > 0)
    keys = dict.fromkeys(limit.key for limit in sorted(involved, key=lambda limit: limit.kind))
    return f"The rules cannot all hold. The conflict lies among {named(keys)}."
