import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hydro
from hydro.schedule import build_schedule

CONTRACT = {
    "reservoirs": "reservoir volume_start volume_end level inflow arrivals spill outflow water_value",
    "plants": "plant flow head power",
    "pumps": "pump flow power",
    "canals": "canal flow",
    "thermal": "unit power cost",
    "system": "hours load hydro pumping thermal market shortage price cost",
    "limits": "rule key unit value min max breach shadow_price",
}


@pytest.mark.parametrize("table", CONTRACT)
def test_columns_and_time_order(schedule, table):
    frame = getattr(schedule, table)
    assert list(frame) == ["start", "end", *CONTRACT[table].split()]
    assert frame["start"].is_monotonic_increasing


def test_rows_are_in_long_form(schedule):
    plants = schedule.plants
    assert list(plants["plant"]) == ["upper", "weir"] * 3
    assert list(plants["flow"]) == [100, 20, 200, 80, 100, 60]
    assert list(plants["end"].dt.hour) == [1, 1, 2, 2, 4, 4]


def test_limits_go_by_the_planners_names(schedule):
    limits = schedule.limits.set_index("rule")
    duty = limits.loc["duty"]
    assert (duty["key"], duty["unit"], duty["value"]) == ("irrigation.duty.volume", "hm3", 0.216)
    assert (duty["start"], duty["end"]) == (pd.Timestamp("2027-03-01 01:00"), pd.Timestamp("2027-03-01 04:00"))
    assert np.isnan(duty["max"])
    assert list(limits.loc["reservoirs.upper.outflow", "breach"]) == [20, 0, 0]
    assert list(limits.loc["all", "unit"]) == ["MW"] * 3


def test_summary_is_strict_json(schedule):
    summary = schedule.summary
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert (summary["format"], summary["version"], summary["name"]) == (1, hydro.__version__, "By hand")
    assert summary["in_transit"] == {"weir": 1.08}
    assert summary["solver"] == {"seconds": 0.25, "iterations": 7, "gap": None}


def test_tables_are_in_the_planners_units(basin, operation):
    feet = 0.3048
    units = replace(
        basin.units,
        volume=replace(basin.units.volume, label="1e4 m3", size=0.01),
        flow=replace(basin.units.flow, label="l/s", size=0.001),
        level=replace(basin.units.level, label="ft", size=feet),
    )
    schedule = build_schedule(replace(basin, units=units), operation)
    assert schedule.status == "optimal"
    first = schedule.reservoirs.iloc[0]
    assert list(first[["volume_start", "level", "inflow", "water_value"]]) == pytest.approx(
        [1000, 110.018 / feet, 1e5, 4]
    )
    ramp = schedule.limits.set_index("key").loc["plants.upper.flow.ramp"].iloc[0]
    assert (ramp["unit"], ramp["max"], ramp["shadow_price"]) == ("l/s per hour", pytest.approx(1e5), 0.001)
    assert schedule.summary["in_transit"] == pytest.approx({"weir": 108})


def test_pumping_while_generating_is_warned_of(schedule, basin, operation):
    def cycling(schedule):
        return [warning for warning in schedule.summary["warnings"] if "Pump lift and plant upper" in warning]

    assert "2027-03-01 00:00" in cycling(schedule)[0]
    operation.tables["plants"].columns["flow"] *= [0, 1, 1]
    assert not cycling(build_schedule(basin, operation))


def test_a_schedule_can_be_sent_to_another_process(schedule):
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(schedule)).limits, schedule.limits)
