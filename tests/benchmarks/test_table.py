import math

import pytest

from benchmarks.__main__ import select
from benchmarks.answer import Answer
from benchmarks.measure import in_turns, measure
from benchmarks.table import Group, Row, Target, disagreement, tabulate


def group(name, rows):
    return Group(name, "", ("s",), lambda: list(rows), rows.get, Target(2), Target(5), needs_shared=lambda _: False)


def test_targets_and_the_geometric_mean(capsys):
    assert tabulate(group("g", {"a": Row([0.5], 1.0), "b": Row([1200.0], 36.0)}), ["a", "b"])
    assert capsys.readouterr().out.splitlines()[-3:] == [
        "| a | 0.5 | 1 | ≥ 2: MISSED | agree |",
        "| b | 1,200 | 36 | ≥ 2: met | agree |",
        "| geometric mean |  | 6 | ≥ 5: met |  |",
    ]


def test_a_wrong_answer_meets_no_target(capsys):
    rows = {"a": Row([1], 9.0), "b": Row([1], 9.0), "c": Row([1], 9.0, "ours: stopped")}
    assert not tabulate(group("g", rows), list(rows))
    assert capsys.readouterr().out.splitlines()[-2:] == [
        "| c | 1 |  | ≥ 2: MISSED | ours: stopped |",
        "| geometric mean |  | 9 |  | 1 left out |",
    ]


@pytest.mark.parametrize(
    ("status", "objective", "fault"),
    [
        ("optimal", 100.05, None),
        ("optimal", 99.0, "ours: off by -1.0e-02"),
        ("optimal", math.nan, "ours: off by +nan"),
        ("stopped", 100.0, "ours: stopped"),
    ],
)
def test_disagreement(status, objective, fault):
    assert disagreement({"ours": Answer(status, objective, 1.0)}, 100.0, 1e-3) == fault


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        ([], {"cold": ["small", "large"], "warm": ["large/up", "large/down"]}),
        (["large"], {"cold": ["large"]}),
        (["warm", "large/u"], {"warm": ["large/up"]}),
        (["small", "large/d"], {"cold": ["small"], "warm": ["large/down"]}),
    ],
)
def test_names_choose_groups_and_cases(names, chosen):
    groups = [
        group("cold", dict.fromkeys(["small", "large"])),
        group("warm", dict.fromkeys(["large/up", "large/down"])),
    ]
    assert {table.name: members for table, members in select(groups, names)} == chosen


def test_an_unknown_name_is_refused():
    with pytest.raises(LookupError, match="huge"):
        select([group("cold", {"small": None})], ["huge"])


def test_rivals_take_turns_and_their_first_round_does_not_count():
    seconds = iter([2.0, 0.1, 5.0, 7.0, 3.0, 8.0, 4.0, 6.0])

    def run():
        return Answer("optimal", 0.0, next(seconds))

    assert [answer.seconds for answer in in_turns(run, run)] == [3.0, 6.0]


def test_one_failed_run_is_reported_among_good_ones():
    answers = iter(
        [Answer("optimal", 0.0, 2.0), Answer("MemoryError", math.nan, math.nan), Answer("optimal", 0.0, 1.0)]
    )
    assert measure(lambda: next(answers)).answer.status == "MemoryError"


def test_the_fastest_of_the_repeats_counts():
    seconds = iter([2.0, 1.5, 3.0, 0.1])
    answer, repeats, _ = measure(lambda: Answer("optimal", 0.0, next(seconds)))
    assert (answer.seconds, repeats) == (1.5, 3)
