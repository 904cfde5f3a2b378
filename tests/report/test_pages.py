import re

import pytest
from PIL import Image

import hydro
from hydro.report.schedule.page import report_html
from hydro.schedule.analysis.figures import Figures


def test_the_page_opens_with_the_answer(by_hand, text_of):
    answer = text_of(by_hand).split("The basin")[0]
    for said in ("Optimal.", "Cost 78,000 EUR", "Hydro 1,800 Thermal 3,000 Load 4,800", "at least 2.16 hm³ 2.16 met"):
        assert said in answer
    assert "Audit Passed." in answer


def test_hydrologies_are_weighed_and_listed(hydrologies, text_of):
    text = text_of(hydrologies)  # 24 h x (100 MW x 10 + 75 or 25 MW x 50)
    assert "Expected cost 69,000 EUR" in text
    assert "dry 25 % 114,000 600 2.16 0 wet 75 % 54,000 1,800 6.48 0" in text


def test_a_stopped_schedule_shows_no_prices(stopped, text_of):
    text = text_of(stopped(True))
    assert "Stopped: feasible, not proved best. The solve was stopped before it finished (the time limit" in text
    assert not re.search("Optimal|EUR/MWh|EUR/hm³|saves", text)


def test_an_infeasible_schedule_says_what_it_breaks(stopped, text_of):
    text = text_of(stopped(False))
    assert "Stopped: NOT feasible" in text
    assert "Hard rules that are broken The minimum volume of “farm” is missed by 1.08 hm³" in text
    assert "Irrigation rules met 0 of 1" in text
    assert "Audit Failed." in text
    assert "NOT feasible" in stopped(False)._repr_html_()


def test_a_large_basin_leads_with_the_lakes_that_matter(many):
    lakes = re.findall(r'data-name="([^"]*)"( open)?', report_html(Figures(many)))
    assert [name for name, is_open in lakes if is_open] == [f"lake {n}" for n in range(30, 22, -1)]
    assert len(lakes) == 30


def test_the_notebook_view_escapes_names(odd, text_of):
    view = odd._repr_html_()
    assert "<script" not in view
    assert odd.scenario.name in text_of(view)


def test_names_put_no_file_anywhere(odd, tmp_path):
    folder = odd.save(tmp_path / "deep" / "down" / "out")
    written = {path.relative_to(folder).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    pictures = {f"plots/{name}.png" for name in ("volume", "discharge", "generation")}
    assert {name for name in written if not name.endswith((".csv", ".json"))} == {
        "report.html",
        "schedule.xlsx",
        *pictures,
    }
    for name in pictures:
        with Image.open(folder / name) as picture:
            assert picture.convert("L").getextrema() == (0, 255)


@pytest.mark.parametrize("objective", ["cost", "energy"])
def test_a_basin_with_nothing_in_it(objective, tmp_path, recwarn, text_of):
    horizon = {"start": "2027-01-01", "step": "15 min", "count": 1}
    schedule = hydro.solve(hydro.load({"horizon": horizon, "reservoirs": {"ford": {}}, "objective": objective}))
    text = text_of((schedule.save(tmp_path) / "report.html").read_text(encoding="utf-8"))
    assert "ford run of river" in text
    assert not re.search(r"\b(nan|inf)\b", text)
    assert not recwarn
