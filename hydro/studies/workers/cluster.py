"""Calls on a Dask cluster. Dask places them, and gives those of a lost worker to another."""

import asyncio
import logging
import math
import pickle
import re
import sys
import time
from collections.abc import Callable, Collection
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any

import hydro
from hydro.studies.workers.pool import Answer, Crash

CONNECT_SECONDS = 4
PATIENCE = 5
"""A scheduler that has answered gets so many times as long for the rest: it loads libraries for its first client."""
RECOUNT_SECONDS = 1.0
QUEUED_PER_THREAD = 2

_ADDRESS = re.compile(r"((tcp|tls|ws|wss)://)?([\w.-]+|\[[\da-fA-F:.]+\]):(?P<port>\d{1,5})/?")


class ClusterPool:
    """Raises ImportError without the `cluster` extra, and ConnectionError if the cluster cannot be used."""

    def __init__(self, address: str, most: int | None) -> None:
        parts = _ADDRESS.fullmatch(address)
        if parts is None or not 0 < int(parts["port"]) < 2**16:
            raise ConnectionError(f"Expected a scheduler's address such as tcp://HOST:8786; found `{address}`.")
        try:
            from distributed import Client
        except ImportError as error:
            advice = "pip install 'hydro-thermal[cluster]'"
            raise ImportError(f"A scheduler needs Dask, which is an optional extra: {advice}", name="dask") from error
        try:
            with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
                thread.submit(asyncio.run, asyncio.wait_for(_greet(address.rstrip("/")), CONNECT_SECONDS)).result()
            self._client = Client(address.rstrip("/"), timeout=PATIENCE * CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise ConnectionError(
                f"No Dask scheduler answered at {address} within {CONNECT_SECONDS} s. Check the address, and that "
                "`dask scheduler` is running there. Without a scheduler, the work is done on this machine."
                + ("" if isinstance(error, OSError) else f" ({type(error).__name__}: {error})")
            ) from error
        self._address, self._most = address, most
        self._executor = self._client.get_executor(pure=False)
        self._threads: dict[str, int] = {}  # of each worker that is known to have our Python
        self._counted = -math.inf
        try:
            self._check_python()
        except ConnectionError:
            self.close()
            raise

    def capacity(self) -> int:
        """Follows the cluster as workers come and go. It is 0 while there are none."""
        if time.monotonic() > self._counted + RECOUNT_SECONDS:
            try:
                threads = self._client.nthreads()
            except Exception as error:
                raise self._lost() from error
            known = self._threads.keys() if threads.keys() <= self._threads.keys() else self._check_python()
            self._threads = {worker: count for worker, count in threads.items() if worker in known}
            self._counted = time.monotonic()
        room = QUEUED_PER_THREAD * sum(self._threads.values())
        return min(room, self._most or room)

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        try:
            return self._executor.submit(_task(), hydro.__version__, pickle.dumps((function, arguments)))
        except Exception as error:
            raise self._lost() from error

    def result(self, future: Future[Answer]) -> Answer:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise Crash from None
        except ImportError as error:
            advice = f"Install hydro-thermal {hydro.__version__} on every worker, and restart them."
            raise ConnectionError(f"A worker of {self._address} cannot be used: {error}. {advice}") from error
        except (CancelledError, OSError) as error:
            raise self._lost() from error

    def close(self) -> None:
        """The scheduler drops this client's calls, and serves others as before."""
        log = logging.getLogger("distributed.client")
        level = log.level
        log.setLevel(logging.CRITICAL)  # a lost scheduler has been reported already
        try:
            self._client.close()
        finally:
            log.setLevel(level)

    def _check_python(self) -> Collection[str]:
        """Refuse a cluster on another Python, whose workers would die of our pickles. Returns those that answered."""
        try:
            versions = self._client.get_versions()
        except Exception:  # one left while it was asked; a lost scheduler shows at the next count
            return self._threads.keys()
        ours = ".".join(map(str, sys.version_info[:2]))
        places = {f"The worker {address}": found for address, found in versions["workers"].items()}
        for place, found in {"The scheduler": versions["scheduler"], **places}.items():
            theirs = ".".join(found["host"]["python"].split(".")[:2]) if found else ours
            if theirs != ours:
                raise ConnectionError(
                    f"{place} of the Dask cluster at {self._address} runs Python {theirs}, and this is Python {ours}. "
                    "Use one version of Python here, on the scheduler and on every worker."
                )
        return versions["workers"].keys()

    def _lost(self) -> ConnectionError:
        return ConnectionError(
            f"The Dask scheduler at {self._address} was lost. What was saved is kept; an ensemble resumes from it."
        )


async def _greet(address: str) -> None:
    """A Client would wait for ever at a port that is open but silent, such as a tunnel's or a web server's."""
    from distributed import Security
    from distributed.comm import connect

    comm = await connect(address, CONNECT_SECONDS, **Security().get_connection_args("client"))
    await comm.close()


def _task() -> Callable[[str, bytes], Any]:
    """An inner function travels by value, so the scheduler needs only Dask, and a worker can say what it lacks."""

    def call(version: str, pickled: bytes):  # type: ignore[no-untyped-def]
        import pickle

        import hydro

        if hydro.__version__ != version:
            raise ImportError(f"it has version {hydro.__version__}")
        function, arguments = pickle.loads(pickled)
        return function(*arguments)

    return call
