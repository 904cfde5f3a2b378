"""Compiled code cannot strand a user: not by a stale or damaged cache, by Ctrl-C, or by an array of the wrong kind."""

import copy
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import solver
from solver.compiled import cache_files
from solver.compiled.sources import sources_digest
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
        sources_digest.cache_clear()
        return sources_digest("kernels.top")

    first = digest("leaf.py", "a = 1\n")
    assert digest("unrelated.py", "c = 1\n") == first
    assert digest("leaf.py", "a = 2\n") != first


def test_a_copy_of_a_struct_points_at_its_own_arrays():
    matrix = Sparse(np.array([0, 2]), np.array([0, 1]), np.array([2.0, 3.0]))
    copies = [copy.deepcopy(matrix), pickle.loads(pickle.dumps(matrix))]
    matrix.value[:] = 0.0
    assert [multiply(each, np.array([1.0, 10.0]))[0] for each in (matrix, *copies)] == [0, 32, 32]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.array([2, 3]), "Sparse.value must be a 1-dimensional array of float64, not a 1-dimensional array of int64"),
        (np.ones(2, np.float32), "not a 1-dimensional array of float32"),
        (np.ones((2, 1)), "not a 2-dimensional array"),
        ([2.0, 3.0], r"not \[2.0, 3.0\]"),
        (np.ones(4)[::2], "contiguous"),
    ],
)
def test_a_struct_refuses_what_kernels_would_misread(value, message):
    Sparse(np.array([0, 2]), np.array([0, 1]), np.ones(2))
    with pytest.raises(TypeError, match=message):
        Sparse(np.array([0, 2]), np.array([0, 1]), value)


KERNELS = """
import numpy as np
from solver.arrays import Floats
from solver.compiled import Record, Struct, entry, view, was_compiled_here

class Count(Record):
    calls: int

class Inner(Struct):
    table: Floats
    row: int

class Outer(Struct):
    inner: Inner
    count: Count

@view
def chosen(inner):
    return inner.table[inner.row]

@entry
def last(values):
    return values[-1]

@entry
def total(outer):
    outer.count.calls += 1
    return chosen(outer.inner)[0] + last(chosen(outer.inner))

def main():
    outer = Outer(Inner(np.arange(6.0).reshape(2, 3), 1), Count(calls=10))
    print(total(outer), outer.count.calls, "compiled" if was_compiled_here(total) else "loaded")
"""

# The signal arrives inside LLVM's call back into Python, where an exception would be printed and lost.
CTRL_C = """
import signal
from numba.core.codegen import CPUCodeLibrary
signal.signal(signal.SIGINT, signal.default_int_handler)
hook = CPUCodeLibrary._object_compiled_hook
CPUCodeLibrary._object_compiled_hook = lambda *a: (signal.raise_signal(signal.SIGINT), hook(*a))[1]
import kernels
try:
    kernels.main()
except KeyboardInterrupt:
    print("interrupted", signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


@pytest.fixture(params=["private", "public"])
def run(request, tmp_path):
    """Runs a script beside the kernels, in a new process with one of the two backends."""
    (tmp_path / "kernels.py").write_text(KERNELS)
    environment = os.environ | {
        "PYTHONPATH": str(Path(solver.__file__).parents[1]),
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "HYDRO_PUBLIC_NUMBA": "1" if request.param == "public" else "",
    }

    def run(script="import kernels; kernels.main()"):
        done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
        assert done.stderr == b""
        return done.stdout.decode().strip()

    return run


def test_a_damaged_cache_is_a_miss_and_mends_itself(run, tmp_path):
    assert run() == "8.0 11 compiled"
    for path in tmp_path.rglob("*.nb[ic]"):
        path.write_bytes(b"")
    assert run() == "8.0 11 compiled"
    assert "8.0 11 loaded" in (run() for _ in range(2))


def test_a_cache_that_cannot_be_written_is_no_error(run, tmp_path):
    """A file takes the folder's place once it has been chosen. Permissions would not stop root."""
    block = "import kernels, pathlib, shutil; shutil.rmtree('cache'); pathlib.Path('cache').touch(); kernels.main()"
    assert run(block) == "8.0 11 compiled"


def test_ctrl_c_inside_the_compiler_is_neither_lost_nor_printed(run):
    assert run(CTRL_C) == "interrupted True"


def test_one_wrong_byte_or_another_stamp_is_a_miss(tmp_path):
    path = tmp_path / "code.nbc"
    cache_files.write(path, "new", pickle.dumps("machine code"))
    assert [cache_files.read(path, stamp) for stamp in ("new", "old")] == ["machine code", None]
    path.write_bytes(path.read_bytes().replace(b"machine", b"mochine"))
    assert cache_files.read(path, "new") is None
