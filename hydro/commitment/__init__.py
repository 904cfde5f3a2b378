"""On and off decisions: those of committed units, and those that a rising efficiency curve hides.

`search` says what is tried after what. Our own solver gives the relaxation and every schedule, on true head. HiGHS
searches the whole numbers of a linear model that is built round the latest of those.
"""

from hydro.commitment.search import Found, search, search_ways
from hydro.commitment.task import has_decisions

__all__ = ["Found", "has_decisions", "search", "search_ways"]
