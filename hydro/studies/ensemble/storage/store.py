"""An ensemble's folder: each member's tables, and a record by which a later run knows whether it may reuse them.

A record holds the fingerprint of the member's inputs and a checksum of each of its files. It is written before the
files, so whatever a kill leaves behind is known to be ours, and fails its checksums.
"""

import errno
import hashlib
import json
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from hydro.arrays import Floats
from hydro.schedule.storage.files import PAGE
from hydro.schedule.storage.folder import (
    MANIFEST,
    SUMMARY,
    check_free,
    check_no_policy,
    check_writable,
    saved_files,
    stays_inside,
)
from hydro.studies.ensemble.outcome import Outcome

MEMBERS = "members"
RECORDS = ".hydro-members"
TABLE, QUANTILES, BREACHES, OVERVIEW = "members.csv", "quantiles.csv", "breaches.csv", "ensemble.json"
RESULTS = (OVERVIEW, PAGE, QUANTILES, BREACHES, TABLE)


class Store:
    """Members are known here by their `folder`."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def check(self, inputs: Iterable[Path]) -> None:
        """Raise OSError if the results could not be saved, or would replace what is not an ensemble's."""
        try:
            check_writable(self.root)
            check_no_policy(self.root)
            check_free(self.root, [*RESULTS, f"{MEMBERS}/{SUMMARY}", f"{RECORDS}/any"])
            if (self.root / SUMMARY).exists():
                raise FileExistsError(errno.EEXIST, "it holds the results of a single solve")
            for path in (self.root / name for name in RESULTS if (self.root / name).exists()):
                if any(each.exists() and path.samefile(each) for each in inputs):
                    raise FileExistsError(errno.EEXIST, f"the scenario reads {path}, which the results would replace")
                if not (self.root / RECORDS).is_dir() and not (self.root / OVERVIEW).exists():
                    raise FileExistsError(errno.EEXIST, f"{path} is not an ensemble's, and would be replaced")
        except OSError as error:
            raise OSError(error.errno, f"Cannot save an ensemble in {self.root}: {error.strerror}.") from error

    def begin(self) -> None:
        """Take away the earlier run's statistics, which will soon no longer describe the members."""
        (self.root / RECORDS).mkdir(exist_ok=True)
        for name in RESULTS:
            (self.root / name).unlink(missing_ok=True)

    def tables(self, member: str) -> Path:
        return self.root / MEMBERS / member

    def save(self, member: str, outcome: Outcome) -> None:
        self.remove(member)
        record = {name: value for name, value in vars(outcome).items() if name not in ("series", "files")}
        sums = {name: _checksum(content) for name, content in outcome.files.items() if name != MANIFEST}
        record |= {"series": _checksum(outcome.series), "files": sums}
        write_whole(self._record(member), json.dumps(record).encode())
        self._series(member).write_bytes(outcome.series)
        if outcome.files:
            self.tables(member).mkdir(parents=True, exist_ok=True)
        for name in sorted(outcome.files, key=lambda name: name == SUMMARY):  # the summary last
            (self.tables(member) / name).write_bytes(outcome.files[name])

    def intact(self, member: str) -> Outcome | None:
        """The member's outcome without its series and files, if all is as it was saved."""
        try:
            record = self.record(member)
            sums = {self.tables(member) / name: record["files"][name] for name in self._files(member)}
            sums[self._series(member)] = record["series"]
            if all(_checksum(path.read_bytes()) == expected for path, expected in sums.items()):
                return Outcome(
                    *(record[name] for name in ("status", "reason", "figures", "rules", "layout", "fingerprint"))
                )
        except (OSError, ValueError, KeyError, TypeError):
            pass
        return None

    def record(self, member: str) -> dict[str, Any]:
        return json.loads(self._record(member).read_bytes())

    def series(self, member: str, first: int, count: int) -> Floats:
        """Part of the member's series, laid end to end."""
        return np.fromfile(self._series(member), "<f8", count, offset=8 * first)

    def remove(self, member: str) -> None:
        """Its tables, any report that was made from them, and its record. Files of other names stay."""
        folder = self.tables(member)
        for name in (*self._files(member), *(saved_files(folder) or ()), MANIFEST):
            (folder / name).unlink(missing_ok=True)
        for empty in (folder / "plots", folder):
            with suppress(OSError):
                empty.rmdir()
        self._series(member).unlink(missing_ok=True)
        self._record(member).unlink(missing_ok=True)

    def keep_only(self, members: Collection[str]) -> None:
        for record in list((self.root / RECORDS).glob("[!.]*.json")):
            if record.stem not in members:
                self.remove(record.stem)

    def _files(self, member: str) -> list[str]:
        """The files that the member's record lists, if it can be read."""
        try:
            return list(filter(stays_inside, self.record(member)["files"]))
        except (OSError, ValueError, KeyError, TypeError):
            return []

    def _record(self, member: str) -> Path:
        return self.root / RECORDS / f"{member}.json"

    def _series(self, member: str) -> Path:
        return self.root / RECORDS / f"{member}.f8"


def write_whole(path: Path, content: bytes) -> None:
    """The file appears complete or not at all."""
    draft = path.with_name(".hydro-writing")
    try:
        draft.write_bytes(content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
