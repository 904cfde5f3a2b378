"""The pages as a reader meets them: local files in headless Chromium, with the network cut off."""

import itertools
import json
import os
import re
import shutil
from pathlib import Path

import pytest

import hydro
from hydro.report.schedule.page import report_html
from hydro.schedule.analysis.figures import Figures

ROOT = Path(__file__).resolve().parents[2]
PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("HYDRO_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    found = next(filter(None, map(shutil.which, filter(None, names))), None)
    if found is None:
        pytest.skip("no browser was found: install chromium, or name one in HYDRO_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=found, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """visit(schedule or path) opens the page. Any error, dialog or request for something else fails the test."""
    troubles, contexts = [], []

    def visit(subject, **options):
        path = subject if isinstance(subject, Path) else tmp_path / "report.html"
        if path is not subject:
            path.write_text(report_html(Figures(subject)), encoding="utf-8")
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or troubles.append(request.url))
        page.goto(path.as_uri())
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not troubles


def figure(cell):
    return float(cell.inner_text().replace(",", "").replace("−", "-"))


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_the_figures_are_those_of_the_summary(visit, tmp_path):
    schedule = hydro.solve(hydro.load(ROOT / "scenarios/ter.yaml", {"reservoirs.Sau.water_value": 1000}))
    folder = schedule.save(tmp_path / "ter")
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    page = visit(folder / "report.html")
    assert page.locator(".banner strong").inner_text().lower() == summary["status"] + "."
    assert figure(page.locator("#objective")) == round(summary["objective"])
    shown = {cell.get_attribute("data-cost"): figure(cell) for cell in page.locator("[data-cost]").all()}
    assert shown == {part: round(cost) for part, cost in summary["costs"].items() if round(cost)}
    assert shown["water_left"] < 0
    assert figure(page.locator("[data-energy=Hydro]")) == round(schedule.system.eval("hydro * hours").sum())
    assert f"{summary['audit']['checks']:,} checks" in page.locator("#audit").inner_text()
    assert all(unit.strip() for unit in page.locator(".chart .unit").all_text_contents())
    page.set_viewport_size(PHONE)
    assert fits(page)


def test_a_reservoir_is_found_by_typing_and_from_the_diagram(visit, many):
    page = visit(many)
    shown, unfolded = page.locator(".lake:visible"), page.locator(".lake[open]")
    assert (shown.count(), unfolded.count()) == (30, 8)
    page.get_by_label("Find a reservoir").fill("AVILA")
    assert [lake.get_attribute("data-name") for lake in shown.all()] == ["Lago Nº3 Ávila"]
    assert shown.locator(".plot").first.is_visible()
    assert page.locator("output").inner_text() == "1 of 30"

    page.get_by_text("24 more rivers").click()
    page.get_by_text("The river down to lake 7").click()
    page.get_by_role("link", name="lake 7", exact=True).click()
    assert 0 < page.locator("[data-name='lake 7'] .plot").first.bounding_box()["y"] < page.viewport_size["height"]

    page.get_by_label("Find a reservoir").fill("")
    assert (shown.count(), unfolded.count()) == (30, 8)
    page.get_by_role("button", name="Open all").click()
    assert unfolded.count() == 30
    page.get_by_role("button", name="Close all").click()
    assert unfolded.count() == 0


def test_the_pointer_reads_figures_off_a_chart(visit, by_hand):
    page = visit(by_hand)
    plot = page.locator("#power .plot").first
    plot.evaluate("plot => { plot.scrollIntoView({block: 'center'}); return new Promise(requestAnimationFrame); }")
    plot.hover(position={"x": 0.75 * plot.bounding_box()["width"], "y": 50})
    lines = page.locator("#reading").inner_text().splitlines()
    assert lines == ["2 Mar 2027", "Hydro: 50 MW", "Thermal: 50 MW", "Load: 100 MW"]

    page.evaluate("() => { window.print = () => { document.title = 'printed'; }; }")
    page.get_by_role("button", name="Print").click()
    assert page.title() == "printed"
    page.emulate_media(media="print")
    assert not page.locator("nav").is_visible()
    assert plot.is_visible()


def test_the_pointer_reads_a_plants_power_and_the_price_each_in_its_unit(visit, producer):
    page = visit(producer, viewport=PHONE)
    plot = page.locator("#units .plot").first
    plot.evaluate("plot => { plot.scrollIntoView({block: 'center'}); return new Promise(requestAnimationFrame); }")
    plot.hover(position={"x": 0.9 * plot.bounding_box()["width"], "y": 50})
    assert page.locator("#reading").inner_text().splitlines()[1:] == ["Power: 10 MW", "Price: 80 EUR/MWh"]
    assert fits(page)


def test_areas_and_lines_show_as_typed_and_fit_a_phone(visit, odd):
    names = list(odd.scenario.reservoirs)
    changes = {
        "load": None,
        "areas": {name: {"load": 10} for name in names},
        "lines": {name: {"from": name, "to": to, "max": 1} for name, to in itertools.pairwise(names)},
        "reserves": {names[0]: {"plants": names, "min": 1}},
        **{(section, name, "area"): name for section in ("plants", "thermal") for name in names},
    }
    page = visit(hydro.solve(odd.scenario.replace(changes)), viewport=PHONE)
    assert page.locator(".map a b").all_text_contents() == names
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert fits(page)
    page.locator(".map a").nth(2).click()
    assert page.locator("#grid details[open] > summary b").all_inner_texts() == [names[2]]


def test_the_page_is_whole_without_scripts(visit, hydrologies):
    page = visit(hydrologies, java_script_enabled=False)
    assert page.locator(".lake .plot").first.locator("path.line:not(.dashed)").count() == 2
    assert page.locator("button:visible").count() == 0


def test_names_show_as_typed_and_run_nothing(visit, odd, tmp_path):
    names = list(odd.scenario.reservoirs)
    dearer = hydro.solve(odd.scenario.replace({"load": [90, 60, 70], "description": None}))
    for subject in (odd, hydro.compare(odd, dearer).save(tmp_path / "comparison.html")):
        page = visit(subject, viewport=PHONE)
        assert page.title() == names[0]
        assert sorted(page.locator(".lake > summary b").all_inner_texts()) == sorted(names)
        assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
        assert not re.search(r"&(lt|gt|amp|#\d+);", page.locator("body").inner_text())
        assert fits(page)
