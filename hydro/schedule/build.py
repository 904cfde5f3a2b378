"""From the solver's answer to an audited Schedule."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hydro import __version__
from hydro.model.answer.operation import Operation
from hydro.scenario.scenario import Scenario, unit_of
from hydro.schedule.audit import Totals, audit
from hydro.schedule.audit.basin import Basin
from hydro.schedule.cautions import cautions
from hydro.schedule.columns import tabulate
from hydro.schedule.schedule import Schedule
from hydro.schedule.tables import Tables

FORMAT = 1
"""The version of the saved files."""


def build_schedule(scenario: Scenario, operation: Operation, warnings: Iterable[str] = ()) -> Schedule:
    """Tabulate and audit an operation. One that fails the audit is never called optimal."""
    columns = tabulate(scenario, operation)
    tables = Tables(scenario, columns)
    totals = Totals(operation.objective, operation.costs, operation.in_transit / scenario.units.volume.size)
    verdict = audit(scenario, columns, totals)
    status = "failed" if operation.status == "optimal" and not verdict.passed else operation.status
    notes = [*scenario.warnings, *warnings, *cautions(Basin(scenario, columns, totals))]
    if not verdict.passed:
        lead = "This schedule failed its audit" if status == "failed" else "This schedule is not feasible"
        notes.insert(0, f"{lead}: {verdict.worst}.")
    summary = {
        "format": FORMAT,
        "version": __version__,
        "name": scenario.name,
        "status": status,
        "feasible": verdict.passed,
        "objective": totals.objective,
        "units": _units(scenario),
        "costs": totals.costs,
        "in_transit": _in_transit(scenario, totals),
        "audit": verdict.to_json(),
        "warnings": notes,
        "solver": operation.statistics,
        **operation.summary,
        "rows": tables.row_counts(),
    }
    return Schedule(scenario, _strict(summary), tables, operation.warm_start)


def _units(scenario: Scenario) -> dict[str, str]:
    units = scenario.units
    return {
        "volume": units.volume.label,
        "flow": units.flow.label,
        "level": units.level.label,
        "power": "MW",
        "energy": "MWh",
        "currency": units.currency,
        "objective": unit_of(scenario, "objective").label,
    }


def _in_transit(scenario: Scenario, totals: Totals) -> dict[str, Any]:
    """The volume on its way to each reservoir that has any, by hydrology if the scenario has that key."""
    return {
        name: dict(zip(scenario.hydrology, volumes, strict=True)) if scenario.hydrology else volumes[0]
        for name, volumes in zip(scenario.reservoirs, totals.in_transit.T.tolist(), strict=True)
        if any(volumes)
    }


def _strict(value: Any) -> Any:
    """The value as strict JSON gives it back: plain types, and None for a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value
