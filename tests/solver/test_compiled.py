"""The cache must notice a change in any kernel that an entry calls, and a Struct must show kernels its own arrays."""

import copy
import pickle

import numpy as np

from solver.compiled import decorators as compiled
from solver.sparse import Sparse, multiply


def test_the_cache_key_follows_imports(tmp_path, monkeypatch):
    package = tmp_path / "kernels"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "top.py").write_text("from kernels.middle import b\n")
    (package / "middle.py").write_text("from kernels.leaf import (\n    a,\n)\n")
    monkeypatch.syspath_prepend(tmp_path)

    def digest(changed, text):
        (package / changed).write_text(text)
        compiled._sources_digest.cache_clear()
        return compiled._sources_digest("kernels.top")

    first = digest("leaf.py", "a = 1\n")
    assert digest("unrelated.py", "c = 1\n") == first
    assert digest("leaf.py", "a = 2\n") != first


def test_a_copy_of_a_struct_points_at_its_own_arrays():
    matrix = Sparse(np.array([0, 2]), np.array([0, 1]), np.array([2.0, 3.0]))
    copies = [copy.deepcopy(matrix), pickle.loads(pickle.dumps(matrix))]
    matrix.value[:] = 0.0
    assert [multiply(each, np.array([1.0, 10.0]))[0] for each in (matrix, *copies)] == [0, 32, 32]
