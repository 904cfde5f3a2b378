"""Replace one run's files in a folder with another's, whole or not at all.

New files are written to a hidden work folder. Only then do the earlier files move out, the summary first, and the new
ones move in, the summary last: a folder with a summary holds one run. A journal lets the moves be undone, at once
after an error, and by the next `locked` after a kill. A manifest lists the run's files, so that all others are spared.

Where there are no locks, as on Windows, the work folder names the process that owns it, and is left alone while that
process runs.
"""

import errno
import itertools
import json
import os
import shutil
import socket
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath

import psutil

SUMMARY = "summary.json"
MANIFEST = ".hydro-files.json"
WORK = ".hydro-saving"
LONGEST_SAVE = 1800
"""Seconds after which a work folder is abandoned, whoever owns it. The largest reports take a few minutes."""
POLL_SECONDS = 0.05


class Unmovable(PermissionError):
    """An earlier run's file cannot be moved out. Windows refuses that while a program such as Excel has it open."""


def check_writable(folder: Path) -> None:
    """Raise OSError if files could not be saved in the folder. Nothing is created."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if _is_there(path))
    if not nearest.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, f"{nearest} is not a folder")
    with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
        probe.write(b"0")


def _is_there(path: Path) -> bool:
    """Raises OSError for a name that is too long or a folder that is closed. From Python 3.14, `exists` hides those."""
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def check_no_policy(folder: Path) -> None:
    """Raise OSError if the folder holds a policy, which other results would replace."""
    if (folder / "policy.json").exists():
        raise FileExistsError(errno.EEXIST, "it holds a policy, which would be lost")


def check_free(folder: Path, names: Iterable[str]) -> None:
    """Raise OSError if a folder stands where one of these files should go, or a file where its folder should."""
    for path in (folder / name for name in names):
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, f"{path} is a folder")
        if path.parent.exists() and not path.parent.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, f"{path.parent} is not a folder")


@contextmanager
def locked(folder: Path, writing: bool = True) -> Iterator[None]:
    """Keep other runs out of the folder, as far as the file system can, and undo what a killed one left half done."""
    with ExitStack() as stack:
        if _lock(folder, stack) or _wait_for_save(folder / WORK, writing):
            _clear_work(folder)
        yield


def _lock(folder: Path, stack: ExitStack) -> bool:
    if sys.platform == "win32":
        return False
    try:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, handle)
        fcntl.flock(handle, fcntl.LOCK_EX)
    except (ImportError, OSError):
        return False
    return True


def _wait_for_save(work: Path, writing: bool) -> bool:
    """Wait until a running save is out of the way, and say whether a killed one has left its work.

    A reader need not wait before the journal is written, because until then the earlier run is whole.
    """
    while _is_running(work):
        if not writing and not (work / "journal").exists():
            return False
        time.sleep(POLL_SECONDS)
    return work.exists() and not _is_running(work)


def _is_running(work: Path) -> bool:
    """Whether the save that made a work folder goes on. That of another machine is known only by its age."""
    try:
        age = time.time() - work.stat().st_mtime
    except OSError:
        return False
    try:
        host, process = json.loads((work / "owner").read_bytes())
        return age < LONGEST_SAVE and (host != socket.gethostname() or psutil.pid_exists(process))
    except (OSError, ValueError, TypeError):
        return abs(age) < 2  # its owner may be about to sign


def unused_name(folder: Path, name: str) -> str:
    """`name`, or if the folder has it, such as `name-2.xlsx`."""
    path = PurePosixPath(name)
    names = itertools.chain([name], (str(path.with_stem(f"{path.stem}-{count}")) for count in itertools.count(2)))
    return next(each for each in names if not os.path.lexists(folder / each))


def saved_files(folder: Path) -> list[str] | None:
    """The files that the manifest lists, or None if it is lost."""
    return _read_names(folder / MANIFEST)


@contextmanager
def replacing(
    folder: Path, stale: Collection[str], kept: Collection[str] = (), *, may_stay: Callable[[str], bool]
) -> Iterator[tuple[Path, dict[str, str | None]]]:
    """Yield an empty folder, whose files then take the place of the `stale` ones. The caller holds the lock.

    An earlier file that cannot be moved raises Unmovable, unless it `may_stay`. Then it is entered in the mapping that
    is also yielded, with the name that its successor took instead.
    """
    work = folder / WORK
    new, old = work / "new", work / "old"
    held: dict[str, str | None] = {}
    work.mkdir()
    try:
        (work / "owner").write_text(json.dumps([socket.gethostname(), os.getpid()]), encoding="utf-8")
        new.mkdir()
        yield new, held
        for name in sorted(filter(may_stay, {*stale, *_files_in(new)})):
            if _is_held(folder / name):
                held[name] = None
                if (new / name).exists():
                    held[name] = successor = unused_name(folder, name)
                    (new / name).rename(new / successor)
        written = _files_in(new)
        (new / MANIFEST).write_text(json.dumps([*kept, *held, *written]), encoding="utf-8")
        incoming = [MANIFEST, *written]
        check_free(folder, incoming)
        (work / "journal").write_text(json.dumps(incoming), encoding="utf-8")
        for path in (*(new / name for name in incoming), work / "journal"):
            _flush(path)
        outgoing = {name for name in (*stale, *incoming) if (folder / name).is_file() and name not in held}
        try:
            _move(_summary_last(outgoing)[::-1], folder, old)
        except PermissionError as error:
            stuck = next(name for name in _summary_last(outgoing)[::-1] if (folder / name).exists())
            raise Unmovable(error.errno, error.strerror, str(folder / stuck)) from error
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
        _move(_summary_last(_files_in(old)), old, folder)
        (work / "journal").unlink()
    shutil.rmtree(work, ignore_errors=True)


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _is_held(path: Path) -> bool:
    """Moving a file onto itself changes nothing, and is refused just when moving it away would be."""
    try:
        if path.is_file():
            os.replace(path, path)
    except PermissionError:
        return True
    return False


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
