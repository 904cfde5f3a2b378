"""Compiled code on disk. A file that is wrong in any way is a miss, and one that cannot be written is skipped."""

import hashlib
import os
import pickle
import uuid
from contextlib import suppress
from pathlib import Path

CHECKSUM_BYTES = hashlib.sha256().digest_size


def read(path: Path, stamp: str) -> object | None:
    """What was written with this stamp. Damaged machine code would crash the process, so a checksum guards it."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, pickled = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
    return pickle.loads(pickled) if checksum == _checksum(stamp, pickled) else None


def write(path: Path, stamp: str, pickled: bytes) -> None:
    """The file appears whole or not at all, so that processes can share it."""
    draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        with suppress(OSError):
            draft.write_bytes(_checksum(stamp, pickled) + pickled)
            os.replace(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _checksum(stamp: str, pickled: bytes) -> bytes:
    return hashlib.sha256(stamp.encode() + pickled).digest()
