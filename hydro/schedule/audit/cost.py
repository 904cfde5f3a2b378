"""Add up the objective: its parts, its share of each interval, and its total."""

from collections.abc import Sequence

import numpy as np

from hydro.arrays import Floats
from hydro.schedule.audit.bands import Rules
from hydro.schedule.audit.basin import SMALL, Basin, Totals, each
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger


def check_cost(basin: Basin, ledger: Ledger, totals: Totals) -> None:
    """Parts are (hydrologies, intervals), signed as they enter the objective."""
    penalties, at_stake = _penalties(basin, ledger.rules)
    sign = -1.0 if basin.scenario.objective == "energy" else 1.0
    parts = {name: sign * part for name, part in (ledger.costs | {"penalties": penalties}).items()}

    gross = np.sum([np.abs(part) for part in parts.values()], axis=0) + SMALL * at_stake
    intervals = Subject(["system"], "objective", np.fmax(gross, SMALL * max(gross.mean(), 1.0))[:, None])
    ledger.equal("cost", intervals, basin.system["cost"], np.sum(list(parts.values()), axis=0)[:, None])

    probabilities = np.array(basin.scenario.probabilities)
    expected = {name: probabilities @ part.sum(axis=1) for name, part in parts.items()}
    names = list({**expected, **totals.costs})
    stated = each([totals.objective, *(totals.costs.get(name, 0.0) for name in names)])
    replayed = each([sum(expected.values()), *(expected.get(name, 0.0) for name in names)])
    places = ["objective", *(f"costs.{name}" for name in names)]
    size = np.fmax(probabilities @ gross.sum(axis=1), SMALL)
    ledger.equal("total", Subject(places, "objective", size, np.array(-1), by_hydrology=False), stated[None], replayed)


def _penalties(basin: Basin, families: Sequence[Rules]) -> tuple[Floats, Floats]:
    """What soft rules charge in each interval, and what they would charge if breached by their whole size.

    A steep penalty magnifies the rounding of a flow that lies on its bound, so the second sets the cost's tolerance.
    """
    charged, at_stake = np.zeros_like(basin.spill[:, 0]), np.zeros_like(basin.hours)
    for rules in families:
        if np.isnan(rules.penalty).all():
            continue
        penalty = np.nan_to_num(rules.penalty)
        charge = penalty * np.maximum(rules.excess, 0.0)
        if rules.last is None:
            charged += charge.sum(axis=1) * basin.discount[:-1]
            at_stake += (penalty * rules.size).sum(axis=0)
        else:
            charge *= basin.discount[-1 if rules.at_end else rules.last]
            np.add.at(charged.T, rules.last.ravel(), charge.reshape(len(charge), -1).T)
            np.add.at(at_stake, rules.last, np.broadcast_to(penalty * rules.size, rules.last.shape))
    return charged, at_stake
