import dataclasses
import html
import re

import matplotlib
import openpyxl
import pytest

import hydro
from hydro.report.schedule.page import report_html
from hydro.report.workbook.book import write_workbook
from hydro.schedule.analysis.figures import Figures

# Two days at 10 and 50 EUR/MWh. The lake holds 100 m3/s-days (8.64 hm3), of which the farm takes a quarter. The rest
# is worth most on the second day, but the limit lets through only 50 MW; so the first day gets 25 MW.
# Thermal: 75 MW x 24 h x 10 + 50 MW x 24 h x 50 = 78,000 EUR. Water is worth 10 EUR/MWh x 277.8 MWh/hm3.
BY_HAND = """
name: By hand
currency: EUR
horizon: {start: 2027-03-01, step: 1 day, count: 2}
reservoirs:
  lake: {volume: {max: 10, initial: 8.64, final: 0}}
plants:
  station: {reservoir: lake, flow: {max: 100}, productivity: 1}
canals:
  ditch: {from: lake, flow: {max: 100}}
irrigation:
  farm: {water: {canals: [ditch]}, volume: {min: 2.16}}
generation_limits:
  line: {max: 50}
load: 100
thermal:
  gas: {power: {max: 200}, cost: {linear: [10, 50]}}
"""

# With the same prices and no rules, 25 or 75 m3/s-days flow in on the first day and are all used on the second.
HYDROLOGIES = {
    "hydrology": {"dry": 0.25, "wet": 0.75},
    "reservoirs.lake": {"volume": {"max": 10, "initial": 0, "final": 0}, "inflow": {"dry": [25, 0], "wet": [75, 0]}},
    **dict.fromkeys(("canals", "irrigation", "generation_limits")),
}

ODD_NAMES = [
    "<script>document.title='run'</script>",
    "\"'><img src=x onerror=alert(1)>",
    "=1+1",
    "$a^{$",
    "../../outside",
    "三峡 Ελλάς",
    "<r>x</r>",
    "_{{ 7*7 }}",
]


@pytest.fixture(scope="session")
def variant(solved):
    """variant(overrides) solves the case that is worked by hand above, with changes."""
    return lambda overrides=None: solved(BY_HAND, overrides)


@pytest.fixture(scope="session")
def by_hand(variant):
    return variant()


@pytest.fixture(scope="session")
def hydrologies(by_hand):
    return hydro.solve(by_hand.scenario.replace(HYDROLOGIES))


@pytest.fixture(scope="session")
def stopped(by_hand):
    """stopped(feasible) is a schedule as a limit leaves it. The infeasible one gives the farm half of its water."""

    def stopped(feasible):
        summary = by_hand.summary | {"status": "stopped", "feasible": feasible}
        summary["solver"] = summary["solver"] | {"message": "the time limit of 1 s was reached"}
        limits = by_hand.limits.copy()
        if not feasible:
            limits.loc[limits["rule"] == "farm", ["value", "breach"]] = 1.08
            worst = {"what": "bound", "where": "irrigation.farm.volume", "when": "2027-03-01T00:00:00"}
            worst |= {"hydrology": None, "amount": 1.08, "unit": "hm3", "relative": 0.5}
            summary["audit"] = summary["audit"] | {"passed": False, "worst": worst}
        return dataclasses.replace(by_hand, summary=summary, tables={**by_hand.tables, "limits": limits})

    return stopped


@pytest.fixture(scope="session")
def odd():
    """A cascade in which the scenario, the hydrologies and every part have names that some program would act on."""
    below = [*ODD_NAMES[1:], "sea"]
    lake = {"volume": {"max": 10, "initial": 5, "final": 5}, "inflow": 1}
    document = {
        "name": ODD_NAMES[0],
        "description": ODD_NAMES[1],
        "currency": "R$",
        "horizon": {"start": "2027-03-27", "step": "1 day", "count": 3, "timezone": "Europe/Madrid"},
        "reservoirs": {name: lake | {"downstream": to} for name, to in zip(ODD_NAMES, below, strict=True)},
        "plants": {name: {"reservoir": name, "flow": {"max": 30}, "productivity": 0.5} for name in ODD_NAMES},
        "canals": {name: {"from": name, "flow": {"max": 1}} for name in ODD_NAMES},
        "irrigation": {name: {"water": {"canals": [name]}, "volume": {"min": 0.01}} for name in ODD_NAMES},
        "generation_limits": {name: {"max": 25} for name in ODD_NAMES},
        "load": [60, 90, 70],
        "thermal": {name: {"power": {"max": 50}, "cost": {"linear": 10, "quadratic": 1}} for name in ODD_NAMES},
    }
    return hydro.solve(hydro.load(document))


@pytest.fixture(scope="session")
def many():
    """Thirty rivers of one lake each. The later a lake comes, the more it stores and makes."""
    lakes = {f"Lago Nº{n} Ávila" if n == 3 else f"lake {n}": n for n in range(1, 31)}
    document = {
        "horizon": {"start": "2027-01-01", "step": "1 month", "count": 3},
        "reservoirs": {name: {"volume": {"max": 99, "initial": n, "final": 0}} for name, n in lakes.items()},
        "plants": {name: {"reservoir": name, "flow": {"max": 50}, "productivity": 1} for name in lakes},
        "objective": "energy",
    }
    return hydro.solve(hydro.load(document))


@pytest.fixture
def pyplot():
    matplotlib.use("agg")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


# Two hours. The north has 30 MW of load and 120 then 50 MW of wind; the south has 100 MW of load and gas at 50.
# The line sends at most 50 MW and loses a tenth. First it is full: 40 MW are curtailed, the north's price is 0, and one
# more MW would save 45 EUR. Then it sends the 20 MW that are left, and the north's price is 45.
# Gas makes 55 and 82 MW, for 6,850 EUR, and holds the 10 MW of reserve.
GRID = """
name: Two areas
currency: EUR
horizon: {start: 2027-03-01, step: 1 h, count: 2}
reservoirs: {ford: {}}
areas: {north: {load: 30}, south: {load: 100}}
lines:
  link: {from: north, to: south, max: 50, loss: 10 %}
renewables:
  wind: {area: north, available: [120, 50]}
thermal:
  gas: {area: south, power: {max: 200}, cost: 50}
reserves:
  spinning: {thermal: [gas], min: 10, max: 10}
"""

# Water for 20 MWh, and a turbine of 10 MW that runs in the two dearest hours: 10 x (60 + 80) = 1,400 EUR.
# That is 70 EUR/MWh, against a mean of 40.
PRODUCER = """
name: A producer
currency: EUR
horizon: {start: 2027-03-01, step: 1 h, count: 4}
reservoirs:
  lake: {volume: {max: 0.1, initial: 0.072, final: 0}, level: {polynomial: [100, 1000]}}
plants:
  dam: {reservoir: lake, flow: {max: 10}, productivity: 1}
market: {price: [10, 60, 10, 80]}
"""


@pytest.fixture(scope="session")
def grid(solved):
    return solved(GRID)


@pytest.fixture(scope="session")
def producer(solved):
    return solved(PRODUCER)


@pytest.fixture(scope="session")
def text_of():
    """text_of(page or schedule) is what a reader sees, on one line."""

    def text_of(subject):
        page = subject if isinstance(subject, str) else report_html(Figures(subject))
        page = re.sub(r"<(style|script)\b.*?</\1>", "", page, flags=re.DOTALL)
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())

    return text_of


@pytest.fixture
def book(tmp_path):
    def book(schedule):
        write_workbook(Figures(schedule), tmp_path / "schedule.xlsx")
        return openpyxl.load_workbook(tmp_path / "schedule.xlsx")

    return book
