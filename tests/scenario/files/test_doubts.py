"""What can be read in two ways is refused, with the key that settles it."""

import pytest
from pytest import approx


def table(*values, separator=";"):
    return f"date{separator}flow\n" + "".join(f"2027-03-0{i}{separator}{v}\n" for i, v in enumerate(values, 1))


def test_the_13th_settles_that_days_come_first(from_file):
    assert from_file("date,flow\n11/02/2027,1\n12/02/2027,2\n13/02/2027,3\n", "2027-02-11") == [1, 2, 3]


def test_dates_that_nothing_settles_need_date_order(from_file, refusal):
    text = "date,flow\n01/02/2027,1\n02/02/2027,2\n03/02/2027,3\n"
    assert "`date_order: day-first` or `date_order: month-first`" in refusal(from_file, text, "2027-02-01")
    assert from_file(text, "2027-02-01", date_order="day-first") == [1, 2, 3]
    assert from_file(text, "2027-02-01", date_order="month-first") == [1, 2, 2]


def test_dates_that_contradict_each_other_or_date_order(from_file, refusal):
    message = refusal(from_file, "date,flow\n13/02/2027,1\n02/14/2027,2\n")
    assert "line 3 is not day-first" in message and "line 2 is not month-first" in message
    assert "is not month-first" in refusal(from_file, "date,flow\n13/02/2027,1\n", date_order="month-first")


def test_two_digit_years_that_may_come_first(from_file, refusal):
    text = "date,flow\n" + "".join(f"27/03/{day:02},{day}\n" for day in range(1, 32))
    assert "`date_order: year-first`" in refusal(from_file, text, "2027-03-28")
    assert from_file(text, "2027-03-28", date_order="year-first") == [28, 29, 30]


@pytest.mark.parametrize(
    "text",
    [
        table("1.234", "2.345", "3.456"),
        table("1,234", "987", "3"),
        table('"1,234"', '"2,345"', "3", separator=","),
        table("1.234", "987", "3", separator="\t"),
        table("1.234", "2,5", "3.5"),
    ],
)
def test_a_mark_that_may_be_decimal_or_thousands_needs_decimal(from_file, refusal, text):
    message = refusal(from_file, text)
    assert "line 2" in message and "`decimal: point` or `decimal: comma`" in message


@pytest.mark.parametrize(
    ("text", "keys", "first"),
    [
        (table("1.234", "987", "3"), {"decimal": "comma"}, 1234),
        (table("1.234", "987", "3"), {"decimal": "point"}, 1.234),
        (table("1.234", "987", "3,5"), {}, 1234),
        (table("1.234", "987", "0.125"), {}, 1.234),
        (table("1.234", "987", "1.000.000"), {}, 1234),
        (table("1.234;0,5", "987;1", "3;1").replace("flow", "flow;other"), {}, 1234),
        (table("1,234", "2,345", "3,000"), {}, 1.234),
        (table("1.234", "987", "3", separator=","), {}, 1.234),
    ],
)
def test_what_settles_the_decimal_mark(from_file, text, keys, first):
    assert from_file(text, **keys)[0] == first


def test_unquoted_decimal_commas_between_commas_are_not_cut_short(from_file, refusal):
    assert "the row has 3 cells and the header 2" in refusal(from_file, table("12,5", "13,5", "14,5", separator=","))


@pytest.mark.parametrize(
    ("head", "unit"),
    [
        ("date,flow (GW)", "GW"),
        ("date,flow\n-,kW", "kW"),
        ("Unit: GW\ndate,flow", "GW"),
        ("date,flow [MWh]", "MWh/day"),
    ],
)
def test_a_file_that_names_another_unit_needs_unit(from_file, refusal, head, unit):
    text = head + "\n2027-03-01,24\n2027-03-02,24\n2027-03-03,24\n"
    assert f"`unit: {unit}` or `unit: MW`" in refusal(from_file, text)
    assert from_file(text, unit=unit)[0] == approx({"GW": 24000, "kW": 0.024, "MWh/day": 1}[unit])


@pytest.mark.parametrize("head", ["Inflow in cfs\ndate,flow", "when,flow\nyyyy-mm-dd,cubic feet per second"])
def test_a_flow_that_is_said_to_be_in_cubic_feet_needs_unit(basin, refusal, tmp_path, head):
    (tmp_path / "q.csv").write_text(head + "\n2027-03,100\n")
    assert "`unit: m3/s`" in refusal(basin, {"reservoirs.upper.inflow": {"file": "q.csv", "column": "flow"}})


def test_a_blank_among_columns_aligned_with_spaces_moves_no_value(from_file, refusal):
    text = "date        flow  other\n2027-03-01  1     7\n2027-03-02        8\n2027-03-03  3     9\n"
    assert "line 3: at 2027-03-02, the row has 2 cells" in refusal(from_file, text)


def test_joined_downloads_whose_columns_change_places(from_file, refusal):
    text = "date,flow,other\n2027-03-01,1,7\n2027-03-02,2,8\ndate,other,flow\n2027-03-03,9,3\n"
    assert "another header on line 4" in refusal(from_file, text)


def test_month_end_dates_need_stamps(from_file, refusal):
    text = "date,flow\n2027-01-31,1\n2027-02-28,2\n2027-03-31,3\n"
    assert "`stamps: end`" in refusal(from_file, text)
    assert from_file(text, "2027-01-01", "1 month", stamps="end") == [1, 2, 3]


def test_two_columns_of_times_need_time_column(from_file, refusal):
    text = "UTC,Local,flow\n" + "".join(f"2027-03-01 0{h}:00,2027-03-01 0{h + 1}:00,{h}\n" for h in range(5))
    assert "`time_column`" in refusal(from_file, text)
    assert from_file(text, "2027-03-01 01:00", "1 h", time_column="local") == [0, 1, 2]


def test_offsets_need_a_time_zone_in_the_horizon(from_file, refusal):
    assert "give `horizon` a `timezone`" in refusal(from_file, "time,flow\n2027-03-01T00:00Z,1\n2027-03-04T00:00Z,1\n")


def test_several_columns_need_column(from_file, refusal):
    assert "`column`: `a` or `b`" in refusal(from_file, "date,a,b\n2027-03-01,1,2\n", column=None)
