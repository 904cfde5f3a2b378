"""Operate a basin one window at a time, without knowing the later inflows."""

from hydro.operate.method import Method
from hydro.operate.running import operate

__all__ = ["Method", "operate"]
