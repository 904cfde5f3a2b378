"""Revenue, starts and gaps. The figures are worked in conftest.py."""

import dataclasses
import zipfile

import pytest
from pytest import approx

import hydro
from hydro.report.schedule import charts
from hydro.schedule.analysis import trade
from hydro.schedule.analysis.figures import Figures


def with_summary(schedule, **entries):
    return dataclasses.replace(schedule, summary=schedule.summary | entries)


def test_the_page_shows_a_profit_and_how_it_was_earned(producer, text_of):
    text = text_of(producer)
    for said in (
        "Profit 1,400 EUR",
        "Sales less purchases 1,400 Total 1,400",
        "Captured price 70 EUR/MWh against a mean price of 40",
        "dam 20 1,400 70 40 2 2",
        "Who is on when",
    ):
        assert said in text
    assert "Profit 1,400 EUR" in text_of(producer._repr_html_())
    assert producer.objective == approx(-1400)


def test_with_a_load_there_is_a_cost_and_still_a_revenue(producer, text_of):
    text = text_of(hydro.solve(producer.scenario.replace({"load": 10})))
    assert "Cost 200 EUR" in text and "Revenue 1,400 EUR" in text


def test_plants_sell_at_the_sale_price_and_pumps_buy_at_the_price(producer):
    """10 m3/s are lifted at 10 EUR/MWh in the first hour, for 12 MW, and sold in the last at 70."""
    changes = {
        "reservoirs": {"lake": {"volume": {"max": 0.1, "initial": 0, "final": 0}}, "river": {"inflow": [10, 0, 0, 0]}},
        "pumps": {"dam": {"from": "river", "to": "lake", "flow": {"max": 10}, "consumption": 1.2}},
        "market.sale_price": [5, 50, 5, 70],
    }
    runs = trade.runs(Figures(hydro.solve(producer.scenario.replace(changes))))
    assert [(run.revenue, run.captured_price, run.starts, run.hours) for run in runs] == [
        approx((700, 70, 1, 1)),
        approx((-120, 10, 0, 1)),
    ]
    assert trade.earnings(runs) == approx((700, 120, 70, 32.5))


def test_a_level_is_drawn_at_the_edges(producer):
    assert charts.level(Figures(producer), "lake").marks[-1].values == approx([172, 172, 136, 136, 100])


def test_the_dispatch_sheet_and_its_charts(producer, book, tmp_path):
    workbook = book(producer)
    header, *rows = workbook["Dispatch"].values
    assert header[2:] == ("Price (EUR/MWh)", "Net (MW)", "dam (MW)")
    assert [(row[2], round(row[4], 6)) for row in rows] == [(10, 0), (60, 10), (10, 0), (80, 10)]
    assert list(workbook["Units"].values)[1][1:] == approx((20, 1400, 70, 40, 2, 2))
    chart = zipfile.ZipFile(tmp_path / "schedule.xlsx").read("xl/charts/chart1.xml").decode()
    assert "Dispatch!$E$2:$E$5" in chart and "Dispatch!$C$2:$C$5" in chart


def test_comparisons_and_ensembles_speak_of_profit(producer, tmp_path, text_of):
    dearer = hydro.solve(producer.scenario.replace({"market.price": [10, 60, 10, 94]}))
    assert "B earns 140 EUR more than A (10 %)." in str(hydro.compare(producer, dearer))
    result = hydro.ensemble(producer.scenario, vary={"market.price": [10, 20, 60]}, out=tmp_path, workers=1)
    text = text_of((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "Median profit 400 EUR mean 600 EUR Best member 1,200 EUR market.price=60" in text
    assert result.summary["objective"]["min"] == approx(-1200)


@pytest.mark.parametrize(
    ("search", "said"),
    [
        ({"bound": -1414, "gap": 0.01, "proved": True}, "The gap is 1 %: no schedule can earn more than 1,414 EUR."),
        ({"bound": -1414, "gap": 0.01, "proved": False}, "earn more than 1,414 EUR, but the bound is an estimate."),
        ({"bound": None, "gap": None, "proved": False}, "No bound is known"),
    ],
)
def test_the_gap_is_given_with_what_it_proves(producer, text_of, book, search, said):
    schedule = with_summary(producer, commitment=search)
    assert said in text_of(schedule)
    assert said in book(schedule)["Summary"]["B3"].value


@pytest.mark.parametrize(("bound", "within"), [(-1600, True), (-1500, False)])
def test_a_comparison_says_when_a_difference_is_smaller_than_the_gaps(producer, bound, within):
    dearer = hydro.solve(producer.scenario.replace({"market.price": [10, 60, 10, 94]}))
    searched = with_summary(producer, commitment={"bound": bound, "gap": 0.1, "proved": True})
    text = str(hydro.compare(searched, dearer))
    assert ("The difference of 140 EUR is smaller than the gaps" in text) == within
    assert ("within the gaps" in text) == within


def test_a_rolling_schedule_says_how_it_was_made(producer, text_of):
    text = text_of(with_summary(producer, operation={"method": "rolling", "rolling": "1 h", "lookahead": "2 h"}))
    assert "It was made by looking 2 h ahead and keeping 1 h at a time." in text
    assert "no small change" not in text


def test_starts_are_counted_from_the_state_before_the_horizon(producer, text_of):
    changes = {"market.price": [80, 10, 10, 60], "plants.dam.flow.min": 5}
    for state, starts in (("off_for", 2), ("on_for", 1)):
        schedule = hydro.solve(producer.scenario.replace(changes | {"plants.dam.commitment": {state: 3}}))
        assert f"dam 20 1,400 70 40 {starts} 2" in text_of(schedule)
