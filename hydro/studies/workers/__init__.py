"""Processes that run a study's solves: on this machine's cores, or on a Dask cluster."""

from hydro.studies.workers.cluster import ClusterPool
from hydro.studies.workers.local import LocalPool
from hydro.studies.workers.pool import Crash, Pool

__all__ = ["Crash", "Pool", "open_pool"]


def open_pool(workers: int | None, scheduler: str | None) -> Pool:
    """A pool that runs `workers` calls at a time, by default one for each core. The caller closes it."""
    return LocalPool(workers) if scheduler is None else ClusterPool(scheduler, workers)
