"""One scenario, solved for many years or values."""

from hydro.studies.ensemble.result import Ensemble
from hydro.studies.ensemble.running import ensemble

__all__ = ["Ensemble", "ensemble"]
