"""Areas, lines, renewables and reserves. The figures are worked in conftest.py."""

import dataclasses
import itertools

import numpy as np
import pytest
from pytest import approx

import hydro
from hydro.report.schedule import system
from hydro.report.schedule.grid_map import BOX, grid_map
from hydro.schedule.analysis.figures import Figures

TURNED = {"lines.link": {"from": "south", "to": "north", "max": 50, "loss": 0.1}}


@pytest.mark.parametrize(("changes", "direction"), [({}, 1), (TURNED, -1), ({"hydrology": {"a": 0.3, "b": 0.7}}, 1)])
def test_when_a_line_is_congested_and_what_that_costs(grid, changes, direction):
    [line] = system.lines(Figures(hydro.solve(grid.scenario.replace(changes))))
    assert line.congested[-1].tolist() == [direction, 0]
    assert (line.hours, line.worth, line.rent, line.sent, line.lost) == approx((1, 45, 2250, 70, 7))


def test_a_full_line_that_nobody_would_pay_to_widen_is_not_congested(grid):
    free_gas = {"thermal.gas.cost": 0, "thermal.gas.power.max": 110, "areas.south.load": [145, 100]}
    [line] = system.lines(Figures(hydro.solve(grid.scenario.replace(free_gas))))
    assert line.full[0].tolist() == [1, 0]
    assert (line.hours, line.rent) == (0, 0)


def test_the_page(grid, text_of):
    text = text_of(grid)
    for said in (
        "Congested lines 1 of 1 rent 2,250 EUR",
        "Curtailed 40 MWh 23.5 % of the renewable energy",
        "Renewables 130 Thermal 137 Losses −7 Load 260",
        "north 60 130 −70 22.5 south 200 137 63 50",
        "link north to south 70 7 50 % 45 2,250",
        "Upward; 10 MW are held on average. Provider Mean MW thermal.gas 10",
        "One MW more for the maximum flow on the line link saves 45 EUR.",
    ):
        assert said in text
    assert "Revenue" not in text


def test_a_stopped_schedule_shows_full_lines_and_no_prices(grid, text_of):
    text = text_of(dataclasses.replace(grid, summary=grid.summary | {"status": "stopped"}))
    assert "link north to south 70 7 50 %" in text
    assert "EUR/MWh" not in text and "Rent" not in text


def test_sheets_and_plots(grid, book, tmp_path):
    workbook = book(grid)
    assert [row[2:] for row in workbook["Area price"].values][1:] == [approx((0, 50), abs=1e-6), approx((45, 50))]
    assert next(workbook["Reserve"].values)[2] == "spinning: thermal.gas (MW)"
    assert {"Line flow", "Line loss", "Curtailed"} <= set(workbook.sheetnames)
    assert {"areas.png", "reserves.png"} <= {path.name for path in (grid.save(tmp_path / "out") / "plots").iterdir()}


def test_a_comparison_covers_the_new_tables(grid, by_hand, tmp_path):
    comparison = hydro.compare(grid, hydro.solve(grid.scenario.replace({"lines.link.max": 60})))
    changes = {(row.table, row.name, row.column): row.change for row in comparison.schedules.itertuples()}
    expected = {("lines", "link", "flow"): 10, ("renewables", "wind", "curtailed"): -10, ("system", "", "losses"): 1}
    assert {key: changes[key] for key in expected} == approx(expected)
    assert comparison.totals.loc["Curtailed", "change"] == approx(-10)
    assert "Line link: flow" in comparison.save(tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Only B has the areas north and south." in hydro.compare(by_hand, grid).notes


def test_an_ensemble_covers_the_new_tables(grid, tmp_path, text_of):
    result = hydro.ensemble(grid.scenario, vary={"lines.link.max": [40, 50, 60]}, out=tmp_path, workers=1)
    assert list(result.members["curtailed"]) == approx([50, 40, 30])
    flows = result.quantiles.query("quantity == 'lines.flow' and name == 'link'")
    assert flows[["min", "p50", "max"]].to_numpy() == approx(np.array([[40, 50, 60], [20, 20, 20]]))
    assert "Price in each area north EUR/MWh" in text_of((tmp_path / "report.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "pairs",
    [[], [(0, 1), (1, 0)], [(0, n) for n in range(1, 9)], list(itertools.combinations(range(6), 2)), [(0, 1), (2, 3)]],
    ids=["no lines", "parallel", "star", "complete", "islands"],
)
def test_no_area_hides_another_in_the_picture(grid, pairs):
    [line] = system.lines(Figures(grid))
    areas = [str(n) for n in range(max([1, *map(max, pairs)]) + 1)]
    picture = grid_map(areas, [dataclasses.replace(line, source=str(a), to=str(b)) for a, b in pairs])
    pixels = np.array(list(picture.places.values())) / 100 * [picture.least_width, picture.height]
    assert all((np.abs(a - b) >= BOX - 1).any() for a, b in itertools.combinations(pixels, 2))
    assert len(picture.corridors) == len({frozenset(pair) for pair in pairs})
