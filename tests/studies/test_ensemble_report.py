import re

import pandas as pd
import pytest
from matplotlib import pyplot
from pytest import approx

from hydro.report.ensemble.charts import histogram, system_fans


def text_of(result):
    page = (result.folder / "report.html").read_text(encoding="utf-8")
    return " ".join(re.sub(r"<(style|script).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL).split())


def test_the_page_has_the_spread_the_breaches_the_fans_and_the_caveats(study):
    text = text_of(study("2001-2007", report=True))
    for words in (
        "leave out 2 of 7 members (1 infeasible and 1 invalid)",
        "knows its own future, so the spread is optimistic",
        "Median cost 12,000 EUR",
        "Members with unserved load 2 of 5",
        "reservoirs.lake.outflow At worst",
        *("Stored water hm³", "Hydro generation MW", "Price EUR/MWh"),
    ):
        assert words in text


def test_a_fan_runs_from_the_least_to_the_greatest_member(study):
    result = study("2001-2003")
    fans = system_fans(result)
    whole, *_, median = fans["price"].marks
    assert [*whole.base, *median.values, *whole.values] == approx([50] * 4 + [1000] * 2)
    assert fans["volume"].marks[-1].values[[0, -1]] == approx([5, 5])
    axes = result.plot()
    assert [ax.get_title("left") for ax in axes] == ["Stored water", "Hydro generation", "Price"]
    pyplot.close(axes[0].figure)


def test_every_member_is_in_one_class():
    assert histogram(pd.Series([0, 1, 9.5, 10]).to_numpy()) == [(0, 2, 2), (2, 4, 0), (4, 6, 0), (6, 8, 0), (8, 10, 2)]


@pytest.mark.parametrize(
    ("years", "vary", "overrides", "words"),
    [
        ([2004], None, {}, "No member is optimal"),
        ([2001], None, {"horizon.count": 1, "horizon.timezone": "Europe/Madrid"}, "Median cost 6,000 EUR"),
        ("2001-2002", None, {"objective": "energy", "thermal": None, "load": None, "shortage_cost": None}, "312 MWh"),
        ([2001], {"currency": ["EUR", "USD"]}, {}, "no common spread"),
        ([2001], {"objective": ["cost"], "reservoirs.lake.volume": [None]}, {}, "Median cost 12,000 EUR"),
    ],
)
def test_odd_ensembles_have_a_page_too(study, years, vary, overrides, words):
    result = study(years, vary, overrides=overrides, report=True)
    assert words in text_of(result)
    assert not re.search(r"\b(nan|None)\b", text_of(result) + result._repr_html_())


def test_text_stays_text(study, tmp_path):
    names = ["<script>alert(1)</script>", "=cmd()", "../../../escaped"]
    result = study([2001], {"name": names}, report=True)
    assert "<script>alert" not in (result.folder / "report.html").read_text(encoding="utf-8") + result._repr_html_()
    assert pd.read_csv(result.folder / "members.csv")["name"][1] == "'=cmd()"
    assert [result.schedule(member).scenario.name for member in result.members["member"]] == names
    assert {path.parent.parent for path in tmp_path.rglob("summary.json")} == {result.folder / "members"}
