"""`hydro.compare`."""

from os import PathLike
from pathlib import Path
from typing import Any, overload

from hydro.scenario import ScenarioError
from hydro.schedule import Schedule, read
from hydro.studies.comparison.ensembles import EnsembleComparison
from hydro.studies.comparison.result import Comparison
from hydro.studies.ensemble.result import Ensemble
from hydro.studies.ensemble.storage.reading import holds_ensemble, read_ensemble

Folder = str | PathLike[str]


@overload
def compare(a: Ensemble, b: Ensemble | Folder) -> EnsembleComparison: ...
@overload
def compare(a: Schedule, b: Schedule | Folder) -> Comparison: ...
@overload
def compare(a: Folder, b: Schedule | Ensemble | Folder) -> Any: ...
def compare(a: Schedule | Ensemble | Folder, b: Schedule | Ensemble | Folder) -> Comparison | EnsembleComparison:
    """Compare two schedules or two ensembles, or the folders in which they were saved. Every change is B less A."""
    first, second, names = _opened(a), _opened(b), (_name(a), _name(b))
    if isinstance(first, Schedule) and isinstance(second, Schedule):
        return Comparison(first, second, names)
    if isinstance(first, Ensemble) and isinstance(second, Ensemble):
        return EnsembleComparison(first, second, names)
    many, one = "AB" if isinstance(first, Ensemble) else "BA"
    raise ScenarioError(
        f"{many} is an ensemble and {one} a single schedule. Compare two ensembles, or give one member of {many}: "
        "each has a folder under `members`."
    )


def _opened(run: Schedule | Ensemble | Folder) -> Schedule | Ensemble:
    if isinstance(run, Schedule | Ensemble):
        return run
    return read_ensemble(run) if holds_ensemble(run) else read(run)


def _name(run: Schedule | Ensemble | Folder) -> str:
    if isinstance(run, Schedule):
        return run.scenario.name
    return run.summary["name"] if isinstance(run, Ensemble) else Path(run).resolve().name
