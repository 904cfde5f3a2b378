import multiprocessing
import time

from benchmarks.measure import isolated_within


def test_a_call_that_ends_in_time_gives_its_value():
    assert isolated_within(600, pow, 2, 5) == 32


def test_a_call_that_ignores_the_clock_is_killed():
    before = set(multiprocessing.active_children())
    assert isolated_within(0.1, time.sleep, 3600) is None
    assert set(multiprocessing.active_children()) <= before
