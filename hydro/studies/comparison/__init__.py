"""What changed between two runs."""

from hydro.studies.comparison.result import Comparison, compare

__all__ = ["Comparison", "compare"]
