"""Policies: what water is worth when the inflows to come are unknown. `hydro.training` makes one."""

from hydro.policies.result import Policy
from hydro.policies.storage import read_policy

__all__ = ["Policy", "read_policy"]
