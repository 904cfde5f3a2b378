"""A seed gives one policy, whoever does the work. The cluster listens on 127.0.0.1 alone."""

import psutil
import pytest

import hydro
from hydro.training import watching
from tests.policies.trees import YEARS, Basin

BASIN = Basin(delay=20, owed=45, states=2)


@pytest.fixture
def train(tmp_path, brief):
    options = {"iterations": 9, "progress": False, **BASIN.options()}
    return lambda **more: hydro.policy(BASIN.write(tmp_path), YEARS, **options | more)


def kill_at_the_fifth_iteration(monkeypatch, workers):
    """Returns a list that will hold the worker that was killed."""
    killed = []

    def tell(watch, news, number):
        if number == 5:
            killed.append(workers()[0])
            killed[0].kill()

    monkeypatch.setattr(watching.Watch, "tell", tell)
    return killed


def test_local_workers_give_the_same_policy_though_one_is_lost(train, monkeypatch):
    alone = train(workers=1)
    assert train(workers=1, seed=1).identity != alone.identity
    earlier = psutil.Process().children()

    def workers():
        new = [each for each in psutil.Process().children() if each not in earlier]
        return [each for each in new if "LokyProcess" in " ".join(each.cmdline())]

    killed = kill_at_the_fifth_iteration(monkeypatch, workers)
    assert train(workers=2).identity == alone.identity
    assert killed


def test_a_cluster_gives_the_same_policy_though_a_worker_is_lost(train, dask, scheduler, monkeypatch):
    alone = train(workers=1)
    options = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
    workers = [dask(name, "worker", scheduler.address, *options) for name in ("one", "two")]
    killed = kill_at_the_fifth_iteration(monkeypatch, lambda: workers)
    assert train(scheduler=scheduler.address).identity == alone.identity
    assert killed
