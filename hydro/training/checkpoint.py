"""Training as far as it has come, in one file from which it can go on. It holds only arrays, and runs no code."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np

from hydro.basin.future import CutSet
from hydro.studies.ensemble.storage.store import write_whole
from hydro.training.model.convex import Usual
from hydro.training.sddp.pool import Cause, CutPool
from hydro.training.sddp.sweep import Trial
from hydro.training.stopping import Iteration
from hydro.training.trainer import Standing


def write_checkpoint(path: Path, inputs: str, usual: Usual, standing: Standing) -> None:
    """`inputs` is a fingerprint of all that the training depends on."""
    index = {
        "inputs": inputs,
        "passes": standing.passes,
        "history": standing.history,
        "causes": [[pool.causes for pool in pools] for pools in standing.pools],
        "waiting": [
            (stage, [(trial.path.tolist(), trial.state.tolist(), trial.cost) for trial in trials])
            for stage, trials in standing.waiting.items()
        ],
    }
    tables = {
        f"{edge}-{wetness}": np.column_stack([pool.used, pool.is_limit, pool.all.constants, pool.all.values])
        for edge, pools in enumerate(standing.pools)
        for wetness, pool in enumerate(pools)
    }
    content = io.BytesIO()
    text = np.frombuffer(json.dumps(index).encode(), np.uint8)
    np.savez(content, index=text, flows=usual.flows, slopes=usual.slopes, **tables)  # type: ignore[arg-type]
    write_whole(path, content.getvalue())


def read_checkpoint(path: Path, inputs: str) -> tuple[Usual, Standing] | None:
    """None if there is none for these inputs, or if it is damaged."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            index = json.loads(stored["index"].tobytes())
            if index["inputs"] != inputs:
                return None
            pools = [
                [_pool(stored[f"{edge}-{wetness}"], causes) for wetness, causes in enumerate(classes)]
                for edge, classes in enumerate(index["causes"])
            ]
            waiting = {
                stage: [Trial(np.array(outcomes), np.array(state), cost) for outcomes, state, cost in trials]
                for stage, trials in index["waiting"]
            }
            history = [Iteration(*each) for each in index["history"]]
            return Usual(stored["flows"], stored["slopes"]), Standing(pools, waiting, history, index["passes"])
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return None


def _pool(table: np.ndarray, causes: list[list[list[int]]]) -> CutPool:
    cuts = CutSet(table[:, 2].copy(), table[:, 3:].copy())
    own = tuple(Cause(*map(tuple, cause)) for cause in causes)
    return CutPool(cuts, table[:, 1] != 0, table[:, 0].astype(np.int64), own)
