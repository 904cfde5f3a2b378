"""From a training to a Policy: its tables, and all that policy.json says."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import hydro
from hydro import words
from hydro.arrays import Floats
from hydro.basin.future import Boundary, Carried
from hydro.policies.result import Policy
from hydro.scenario.files.policy import FORMAT, unit_sizes
from hydro.scenario.scenario import unit_of
from hydro.training.course import Setting, Trained
from hydro.training.writing import tables
from hydro.training.writing.boundaries import boundaries_from

THIN_CLASS = 5
"""A class of fewer years than this gets a warning."""


def policy_from(setting: Setting, years: list[int], trained: Trained) -> Policy:
    model, history = setting.crossings.model, trained.standing.history
    scenario, sign = model.scenario, model.sign
    boundaries = boundaries_from(setting, trained)
    carried = list(dict.fromkeys(each for boundary in boundaries for each in boundary.carried))
    feasible = trained.simulation.feasible()
    frames = {
        "cuts": tables.cut_table(scenario, boundaries, carried),
        "water_values": tables.water_value_table(scenario, boundaries),
        "simulation": tables.simulation_table(model, feasible),
    }
    bound, simulated = history[-1].bound, _estimate(sign * feasible.costs)
    shortage = tables.system_column(model, feasible, "shortage") if len(feasible.costs) else None
    simulated["infeasible"] = trained.failed
    simulated["shortage"] = None if shortage is None else float((shortage > tables.UNSERVED).any(axis=1).mean())
    savings = feasible.costs[: len(trained.foreseen)] - trained.foreseen
    summary = {
        "format": FORMAT,
        "version": hydro.__version__,
        "name": scenario.name,
        "status": "stopped" if trained.stopped_by else "converged",
        "stopped_by": trained.stopped_by,
        "bound": sign * bound,
        "proved": trained.is_relaxation and setting.risk.weight == 0,
        "exact_physics": trained.is_relaxation,
        "simulated": simulated,
        "gap": _gap(bound, feasible.costs) if setting.risk.weight == 0 else None,
        "foresight_saves": _estimate(savings[np.isfinite(savings)]),
        "iterations": len(history),
        "resumed_after": trained.resumed,
        "passes": history[-1].passes,
        "seconds": history[-1].seconds,
        "years": years,
        "states": setting.chain.count,
        "risk": {"weight": setting.risk.weight, "tail": setting.risk.tail},
        "seed": setting.seed,
        "objective": scenario.objective,
        "units": {name: unit_of(scenario, name).label for name in ("objective", "volume", "water value", "price")},
        "hm3_per_volume_unit": scenario.units.volume.size,
        "warnings": [*_warnings(setting, trained), *scenario.warnings],
        "rows": {name: len(frame) for name, frame in frames.items()},
        "carried": [
            each._asdict() | {"column": name} for each, name in zip(carried, tables.column_names(carried), strict=True)
        ],
        "boundaries": [_boundary(setting, number, each, carried) for number, each in enumerate(boundaries)],
        "history": [
            {
                "seconds": each.seconds,
                "bound": sign * each.bound,
                "simulated": None if np.isnan(each.simulated) else sign * each.simulated,
                "passes": each.passes,
            }
            for each in history
        ],
    }
    return Policy(scenario, summary, frames["cuts"], frames["water_values"], frames["simulation"])


def _estimate(samples: Floats) -> dict[str, Any]:
    """The error is that of independent draws. Ours are stratified, so it errs on the large side."""
    count = len(samples)
    return {
        "mean": float(samples.mean()) if count else None,
        "error": float(samples.std(ddof=1) / np.sqrt(count)) if count > 1 else None,
        "count": count,
    }


def _gap(bound: float, costs: Floats) -> float | None:
    """By what share the simulated mean is worse than the bound. Chance can make it negative."""
    return float((costs.mean() - bound) / (max(abs(costs.mean()), abs(bound)) or 1.0)) if len(costs) else None


def _boundary(setting: Setting, number: int, boundary: Boundary, carried: list[Carried]) -> dict[str, Any]:
    size = setting.crossings.model.scenario.units.volume.size
    has_classes = len(boundary.cuts) > 1
    return {
        "time": boundary.time.isoformat(),
        "interval": int(setting.edges[number]),
        "thresholds": (setting.chain.thresholds[number - 1] / size).tolist() if has_classes else [],
        "chances": boundary.chances.tolist(),
        "carried": [carried.index(each) for each in boundary.carried],
        "typical": (boundary.typical / unit_sizes(list(boundary.carried), size)).tolist(),
    }


def _warnings(setting: Setting, trained: Trained) -> Iterator[str]:
    if trained.failed:
        yield (
            f"The policy leads to a stage whose hard rules cannot be met on {words.counted(trained.failed, 'path')} of "
            f"{len(trained.simulation.costs) + 2:,}, which the simulated figures leave out. Train it further: that "
            "either mends them or says which rule to soften."
        )
    chain = setting.chain
    if chain.count > 1 and (each := len(setting.inflows) // chain.count) < THIN_CLASS:
        yield (
            f"A wetness class has only {words.counted(each, 'year')}, so the policy expects to know more of the future "
            "than it will. Give more years or fewer states."
        )
