"""What a study may ask of its workers, wherever they are."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

Answer = TypeVar("Answer")


class Crash(Exception):
    """The process that held a call died."""


class Pool(Protocol):
    """Workers outlive their calls, so what a function caches is there for the next call that lands on that worker."""

    def capacity(self) -> int:
        """How many calls may be submitted and not yet collected. It is 0 while a cluster has no workers."""

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        """Start a call of a module's own function. Arguments and answer are pickled, and must name no file."""

    def result(self, future: Future[Answer]) -> Answer:
        """Wait for a call, once, and free its worker. Raises what the function raised, or Crash."""

    def close(self) -> None:
        """End the calls that are still running."""
