import math

import pandas as pd
import pytest

from hydro import words


@pytest.mark.parametrize(
    ("value", "plain", "rounded"),
    [
        (0.0, "0", "0"),
        (-0.0, "0", "0"),
        (0.012345678, "0.01235", "0.0123"),
        (-12.5, "−12.5", "−12.5"),
        (1000, "1,000", "1,000"),
        (41234.7, "41,235", "41,200"),
        (999_960, "999,960", "1 million"),
        (2.5e9, "2,500,000,000", "2.5 billion"),
        (math.nan, "–", "–"),
    ],
)
def test_numbers(value, plain, rounded):
    assert (words.number(value), words.rounded(value)) == (plain, rounded)


@pytest.mark.parametrize(
    ("start", "end", "text"),
    [
        ("2027-03-01", "2027-04-01", "Mar 2027"),
        ("2026-10-01", "2027-10-01", "Oct 2026 to Sep 2027"),
        ("2027-03-01", "2027-03-02", "1 Mar 2027"),
        ("2027-04-15", "2027-06-01", "15 Apr to 31 May 2027"),
        ("2027-03-28", "2027-03-29", "28 Mar 2027"),  # 23 hours
        ("2027-03-01 23:00", "2027-03-02", "1 Mar 2027 23:00 to 00:00"),
        ("2027-03-01 23:00", "2027-03-02 01:00", "1 Mar 2027 23:00 to 2 Mar 2027 01:00"),
    ],
)
def test_a_period_is_named_by_what_it_holds(start, end, text):
    assert words.period(*(pd.Timestamp(time, tz="Europe/Madrid") for time in (start, end))) == text


def test_units_read_well_after_a_figure():
    labels = ["hm3", "m3/s", "acre-ft", "1e4 m3", words.per("EUR", "1e4 m3")]
    assert [words.unit(label) for label in labels] == ["hm³", "m³/s", "acre-ft", "× 10⁴ m³", "EUR per 10⁴ m³"]


def test_controls_are_spelt_out():
    assert words.visible("a\x1b[2J\u202eb") == r"a\x1b[2J\u202eb"
