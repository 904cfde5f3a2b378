import re

import numpy as np
import pytest

from hydro import ScenarioError
from hydro.scenario.values.years import parse_years
from hydro.studies.ensemble.members import list_members, parse_sweeps


def test_years_are_ranges_and_lists():
    assert parse_years("1991-1993, 2005,1999..2000") == [1991, 1992, 1993, 2005, 1999, 2000]


@pytest.mark.parametrize("years", ["", "1991-", "2020-1991", "1991-95", "dry", "1991;1992", "0", [], [1991.5], ["x"]])
def test_bad_years_are_refused(years):
    with pytest.raises(ScenarioError, match="years"):
        list_members(years, None)


def test_a_year_counts_once():
    assert [member.name for member in list_members(np.array([2002, 2001, 2002]), None)] == ["2002", "2001"]


def test_commas_in_brackets_and_quotes_belong_to_the_value():
    sweeps = parse_sweeps(["load=[1, 2],{repeat: [3, 4]},null", "name='a, b',l'eau,d'or"])
    assert [len(values) for values in sweeps.values()] == [3, 3]
    assert sweeps["load"][2] is None
    assert sweeps["name"] == ["a, b", "l'eau", "d'or"]


@pytest.mark.parametrize("texts", [["load"], ["load="], ["=1,2"], ["load=1,,2"], ["load=[1,2"], ["load=1", "load=2"]])
def test_bad_sweeps_are_refused(texts):
    with pytest.raises(ScenarioError):
        parse_sweeps(texts)


@pytest.mark.parametrize("values", [[], 60, "60", [60, 60.0]])
def test_a_sweep_needs_a_list_of_different_values(values):
    with pytest.raises(ScenarioError, match="load"):
        list_members(None, {"load": values})


def test_members_are_every_combination():
    members = list_members([2001, 2002], {"a": [1, 2.5], ("b", "c"): [None]})
    assert [member.name for member in members] == [f"{y}, a={a}, b.c=null" for a in (1, 2.5) for y in (2001, 2002)]
    assert members[0].folder == "2001_a=1_b.c=null"


def test_any_value_gets_a_harmless_folder_of_its_own():
    values = ["../../x", "..", "/etc/x", "a\\b", "a/b", "a_b", "A_b", "a\0\n", "x.", "é", "y" * 300, "y" * 301, ""]
    folders = [member.folder for member in list_members(None, {"../name": values}) + list_members(None, {"n": values})]
    assert len({folder.lower() for folder in folders}) == 2 * len(values)
    assert all(re.fullmatch(r"\w[\w=.~-]{0,99}(?<!\.)", folder, re.ASCII) and ".." not in folder for folder in folders)
