"""Replace one run's files in a folder with another's, whole or not at all.

New files are written to a hidden work folder. Only then do the earlier files move out, the summary first, and the new
ones move in, the summary last: a folder with a summary holds one run. A journal lets the moves be undone, at once
after an error, and by the next `locked` after a kill. A manifest lists the run's files, so that all others are spared.
"""

import errno
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath

SUMMARY = "summary.json"
MANIFEST = ".hydro-files.json"
WORK = ".hydro-saving"


def check_writable(folder: Path) -> None:
    """Raise OSError if files could not be saved in the folder. Nothing is created."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.is_symlink() or path.exists())
    if not nearest.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, f"{nearest} is not a folder")
    with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
        probe.write(b"0")


def check_free(folder: Path, names: Iterable[str]) -> None:
    """Raise OSError if a folder stands where one of these files should go, or a file where its folder should."""
    for path in (folder / name for name in names):
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, f"{path} is a folder")
        if path.parent.exists() and not path.parent.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, f"{path.parent} is not a folder")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder, where the file system can, and undo what a killed one left half done."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            with suppress(OSError):
                fcntl.flock(handle, fcntl.LOCK_EX)
        _clear_work(folder)
        yield


def saved_files(folder: Path) -> list[str] | None:
    """The files that the manifest lists, or None if it is lost."""
    return _read_names(folder / MANIFEST)


@contextmanager
def replacing(folder: Path, stale: Collection[str], kept: Collection[str] = ()) -> Iterator[Path]:
    """Yield an empty folder, whose files then take the place of the `stale` ones. The caller holds the lock."""
    work = folder / WORK
    new, old = work / "new", work / "old"
    try:
        new.mkdir(parents=True)
        yield new
        written = sorted(path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file())
        (new / MANIFEST).write_text(json.dumps([*kept, *written]), encoding="utf-8")
        incoming = [MANIFEST, *written]
        check_free(folder, incoming)
        (work / "journal").write_text(json.dumps(incoming), encoding="utf-8")
        for path in (*(new / name for name in incoming), work / "journal"):
            _flush(path)
        outgoing = {name for name in (*stale, *incoming) if (folder / name).is_file()}
        _move(_summary_last(outgoing)[::-1], folder, old)
        _move(_summary_last(incoming), new, folder)
        for parent in {(folder / name).parent for name in outgoing} - {folder}:
            with suppress(OSError):
                parent.rmdir()  # only if it is now empty
    finally:
        _clear_work(folder)


def _clear_work(folder: Path) -> None:
    """Remove the work folder. If some new file has not moved in, first put everything back as it was."""
    work = folder / WORK
    new, old = work / "new", work / "old"
    incoming = _read_names(work / "journal") or []
    moved_in = [name for name in incoming if not (new / name).exists()]
    if len(moved_in) < len(incoming):
        _move([name for name in moved_in if (folder / name).is_file()], folder, new)
        _move(_summary_last(path.relative_to(old).as_posix() for path in old.rglob("*") if path.is_file()), old, folder)
        (work / "journal").unlink()
    shutil.rmtree(work, ignore_errors=True)


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(source / name, target / name)


def _summary_last(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (name == SUMMARY, name))


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _read_names(path: Path) -> list[str] | None:
    """A JSON list of paths, less any that would lead out of the folder."""
    try:
        names = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    if not isinstance(names, list):
        return None
    return [name for name in names if isinstance(name, str) and stays_inside(name)]


def stays_inside(name: str) -> bool:
    return not (Path(name).anchor or "\\" in name or ".." in PurePosixPath(name).parts)
