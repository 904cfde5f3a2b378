import ast
import inspect
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hydro.basin.curves import Curve
from hydro.schedule import build_schedule
from hydro.schedule.audit import Findings, Totals, audit
from hydro.schedule.audit.basin import Basin
from hydro.schedule.audit.curves import integral
from hydro.schedule.audit.water import balance
from hydro.schedule.columns import tabulate

PRICES = {"water_value", "price", "shadow_price"}
FIGURES = {
    "reservoirs": "volume_start volume_end level inflow arrivals spill outflow water_value",
    "plants": "flow head power",
    "pumps": "flow power",
    "canals": "flow",
    "thermal": "power cost",
    "system": "hours load hydro pumping thermal market shortage price cost",
    "limits": "value min max breach shadow_price",
}
COLUMNS = [(table, column) for table, figures in FIGURES.items() for column in figures.split()]


def totals_of(operation):
    return Totals(operation.objective, operation.costs, operation.in_transit)


def cells(columns, table, column):
    return getattr(columns.limits, column) if table == "limits" else columns[table][column]


def test_a_right_schedule_passes(schedule):
    assert (schedule.status, schedule.feasible) == ("optimal", True)
    assert schedule.summary["audit"]["worst"]["relative"] < 1e-12


@pytest.mark.parametrize(("table", "column"), COLUMNS)
def test_any_one_wrong_figure_fails(basin, operation, table, column):
    columns = tabulate(basin, operation)
    figures = cells(columns, table, column)
    for at in np.ndindex(figures.shape):
        right = figures[at]
        wrongs = [np.nan] if column in PRICES else [right + 0.05, right - 0.05, np.nan] if np.isfinite(right) else [1]
        for wrong in wrongs:
            figures[at] = wrong
            assert not audit(basin, columns, totals_of(operation)).passed, (at, wrong)
        figures[at] = right
    assert audit(basin, columns, totals_of(operation)).passed


def test_wrong_totals_fail(basin, operation):
    def worst(**changes):
        return build_schedule(basin, replace(operation, **changes)).summary["audit"]["worst"]

    costs = operation.costs
    assert worst(objective=operation.objective + 1)["where"] == "objective"
    assert worst(costs={**costs, "spill": costs["spill"] + 2, "market": costs["market"] - 1})["where"] == "costs.spill"
    assert worst(costs={**costs, "unnamed": 1.0})["where"] == "costs.unnamed"
    assert worst(in_transit=operation.in_transit * 0)["what"] == "water in transit"


@pytest.mark.parametrize(
    ("change", "where", "hour", "amount"),
    [
        ({"reservoirs.upper.volume.max": 10.03}, "reservoirs.upper.volume", 0, 0.006),
        ({"reservoirs.upper.volume.final": 9.3}, "reservoirs.upper.volume.final", 2, 0.016),
        ({"reservoirs.upper.volume.final.min": 9.4}, "reservoirs.upper.volume.final", 2, 0.084),
        ({"reservoirs.upper.spill.max": 45}, "reservoirs.upper.spill", 2, 5),
        ({"reservoirs.weir.spill": {"min": [0, 2, 0]}}, "reservoirs.weir.spill", 1, 2),
        ({"reservoirs.weir.outflow": {"min": 25}}, "reservoirs.weir.outflow", 0, 5),
        ({"reservoirs.upper.outflow.ramp": 90}, "reservoirs.upper.outflow.ramp", 1, 10),  # hard, in a soft band
        ({"plants.weir.flow.max": 79}, "plants.weir.flow", 1, 1),
        ({"plants.weir.flow.ramp": 50}, "plants.weir.flow.ramp", 1, 10),
        ({"plants.weir.flow.ramp": 60, "plants.weir.flow.initial": 83}, "plants.weir.flow.ramp", 0, 3),
        ({"plants.weir.power": {"min": 5}}, "plants.weir.power", 0, 1),
        ({"pumps.lift.flow.max": 8}, "pumps.lift.flow", 0, 2),
        ({"pumps.lift.flow.ramp": 8}, "pumps.lift.flow.ramp", 1, 2),
        ({"canals.farms.flow.ramp": 10}, "canals.farms.flow.ramp", 2, 20 / 1.5 - 10),
        ({"canals.farms.flow.min": [0, 21, 0]}, "canals.farms.flow", 1, 1),
        ({"irrigation.duty.flow": {"min": 23}}, "irrigation.duty.flow", 1, 3),
        ({"irrigation.duty.volume.min": 0.3}, "irrigation.duty.volume", 2, 0.084),
        ({"irrigation.two": {"water": {"spill": {"upper": 0.5}}, "flow": {"max": 21}}}, "irrigation.two.flow", 2, 4),
        ({"generation_limits.low": {"plants": ["weir"], "max": 15}}, "generation_limits.low", 1, 1),
        ({"thermal.gas.power.max": 118}, "thermal.gas.power", 0, 2),
        ({"market.max_purchase": [20, 17, 20]}, "system", 1, 3),
    ],
)
def test_a_rule_that_is_broken_is_named(scenario_from, basin_text, operation, change, where, hour, amount):
    schedule = build_schedule(scenario_from(basin_text, change), replace(operation, rules=()))
    worst = schedule.summary["audit"]["worst"]
    assert (schedule.status, schedule.feasible) == ("failed", False)
    assert (worst["where"], worst["when"]) == (where, f"2027-03-01T0{hour}:00:00")
    assert worst["amount"] == pytest.approx(amount)
    assert where in schedule.summary["warnings"][0]


@pytest.mark.parametrize(
    "change",
    [
        {"reservoirs.upper.delay": "2 h"},
        {"reservoirs.upper.prior_flow": 49},
        {"reservoirs.upper.inflow": 101},
        {"reservoirs.upper.volume.initial": 10.01},
        {"reservoirs.upper.water_value": 500},
        {
            "reservoirs.weir.volume": {"max": 1, "initial": 0},
            "reservoirs.weir.water_value": 1,
        },  # earned by the water in transit
        {"reservoirs.upper.outflow.penalty": 1100},
        {"reservoirs.weir.level": 50.01},
        {"plants.upper.efficiency": 0.901},
        {"plants.upper.head_loss": 1.01},
        {"pumps.lift.efficiency": 0.81},
        {"canals.farms.to": "upper"},
        {"load": 201},
        {"shortage_cost": None},
        {"market": None},
        {"thermal.gas.cost.fixed": 6},
    ],
    ids=str,
)
def test_the_schedule_of_another_scenario_fails(scenario_from, basin_text, operation, change):
    assert build_schedule(scenario_from(basin_text, change), operation).status == "failed"


def test_a_stopped_schedule_says_whether_it_is_feasible(basin, operation):
    stopped = replace(operation, status="stopped")
    assert build_schedule(basin, stopped).feasible
    stopped.tables["canals"].columns["flow"] /= 2
    schedule = build_schedule(basin, stopped)
    assert (schedule.status, schedule.feasible) == ("stopped", False)
    assert "not feasible" in schedule.summary["warnings"][0]


def test_a_listed_rule_that_the_scenario_lacks_fails(basin, operation):
    stray = replace(operation.rules[0], key=("reservoirs", "weir", "outflow"))
    assert build_schedule(basin, replace(operation, rules=(stray,))).status == "failed"


def test_a_wetter_hydrology_may_not_have_less_flow(scenario_from, basin_text, operation):
    """Both are right by themselves; in the second, 5 m3/s pass the weir's spillway instead of its turbine."""
    moved = {
        "reservoirs": {"spill": [[0, 0, 0], [5, 0, 0]]},
        "plants": {"flow": [[0, 0, 0], [-5, 0, 0]], "power": [[0, 0, 0], [-1, 0, 0]]},
        "system": {"hydro": [-1, 0, 0], "shortage": [1, 0, 0], "cost": [1000, 0, 0]},
    }
    for name, table in operation.tables.items():
        for column, dry in table.columns.items():
            table.columns[column] = np.concatenate([dry, dry + np.array(moved.get(name, {}).get(column, 0))])
    both = replace(
        operation,
        in_transit=np.tile(operation.in_transit, (2, 1)),
        objective=operation.objective + 250,
        costs={**operation.costs, "shortage": operation.costs["shortage"] + 250},
        rules=(),
    )
    scenario = scenario_from(basin_text, {"hydrology": {"dry": 0.75, "wet": 0.25}})
    worst = build_schedule(scenario, both).summary["audit"]["worst"]
    assert (worst["where"], worst["hydrology"], worst["amount"]) == ("plants.weir", "wet", 5)


def test_a_small_leak_from_a_great_lake_is_seen(scenario_from, basin_text, operation):
    """0.001 hm3 is a thirty-millionth of the lake, but a 0.28 m3/s stream for that hour."""
    great = {
        "reservoirs.upper.volume": {"max": 40000, "initial": 30010},
        "reservoirs.upper.level.polynomial": [100 - 30000, 1],
    }
    lakes = operation.tables["reservoirs"].columns
    lakes["volume_start"][0, 0] += [30000, 29999.999, 29999.999]
    lakes["volume_end"][0, 0] += 29999.999
    scenario = scenario_from(basin_text, great)
    findings = Findings(scenario)
    balance.check(Basin(scenario, tabulate(scenario, operation), totals_of(operation)), findings)
    assert not findings.passed
    assert (findings.worst.what, findings.worst.amount) == ("water balance", pytest.approx(0.001))


def test_area_under_a_curve_of_several_pieces():
    """y = 10 up to x = 2, then falls by 2 a unit."""
    curve = Curve(np.array([2.0]), np.array([0.0, 2.0]), np.array([[10.0, 0.0], [10.0, -2.0]]))
    assert integral(curve, np.array([0.0, 1.0, 2.0, 5.0])) == pytest.approx([0, 10, 20, 41])


def test_the_audit_shares_no_code_with_the_model():
    for path in Path(inspect.getfile(audit)).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [getattr(node, "module", None) or alias.name for alias in node.names]
                assert not any(module.startswith(("hydro.model", "hydro.solving", "solver")) for module in modules)
