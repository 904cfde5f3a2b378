"""What a cached kernel depends on. Numba watches a function's own file only, not those of its callees."""

import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def sources_digest(module: str) -> str:
    """A hash of a module's source, and of all that it imports from its own package or from the solver."""
    if module == "solver.compiled":
        return _digest(*(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))
    source = _source(module)
    packages = f"solver|{module.partition('.')[0]}".encode()
    imported = re.findall(rb"^from ((?:%s)\.[\w.]+) import" % packages, source, re.MULTILINE)
    return _digest(source, *(sources_digest(name.decode()).encode() for name in imported))


def _source(module: str) -> bytes:
    spec = None if module == "__main__" else find_spec(module)
    return Path(spec.origin).read_bytes() if spec and spec.origin and Path(spec.origin).is_file() else b""


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()
