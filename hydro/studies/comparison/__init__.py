"""What changed between two runs."""

from hydro.studies.comparison.ensembles import EnsembleComparison
from hydro.studies.comparison.result import Comparison
from hydro.studies.comparison.running import compare

__all__ = ["Comparison", "EnsembleComparison", "compare"]
