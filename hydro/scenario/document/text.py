"""Bytes on disk to text, in whatever encoding an editor or a spreadsheet saved them."""

import codecs
import stat
from pathlib import Path

from hydro.scenario.document.errors import UnreadableError, suggestion

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or "\ufffd" for byte in range(128, 256)}


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableError("is a folder or a device; expected a file")
        if status.st_size > limit:
            raise UnreadableError(f"has {status.st_size / 1e6:,.1f} MB; the limit is {limit / 1e6:,.0f} MB")
        with path.open("rb") as file:
            return file.read(status.st_size)
    except FileNotFoundError:
        raise UnreadableError(f"no such file{_similar_file(path)}") from None
    except OSError as error:
        raise UnreadableError(f"cannot be read: {error.strerror}") from None
    except UnreadableError:
        raise
    except ValueError:
        raise UnreadableError("is not a possible file name") from None


def _similar_file(path: Path) -> str:
    try:
        hint = suggestion(path.name, [other.name for other in path.parent.iterdir()])
    except OSError:
        return ""
    return f"; {hint}" if hint.startswith("did you") else ""


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text with "\\n" for every line end. What is neither marked nor valid UTF-8 is taken as Windows-1252."""
    chosen = _marked_encoding(content) or encoding
    try:
        text = content.decode(chosen) if chosen else _decode_unmarked(content)
    except UnicodeError:
        raise UnreadableError(f"is not valid {chosen}; save it again as UTF-8") from None
    except (LookupError, ValueError):
        raise UnreadableError(f"`{chosen}` is not an encoding; expected a name such as `cp1250`") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if text.count("\0", 0, 1000) > 100:
        raise UnreadableError("is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def is_guessed(content: bytes) -> bool:
    """Whether the bytes are neither marked nor UTF-8, so that their letters depend on a code page."""
    return _marked_encoding(content) is None and content.decode("utf-8", "ignore").encode() != content


def _marked_encoding(content: bytes) -> str | None:
    """By a byte-order mark, or by the zero bytes of UTF-16 without one."""
    head = content[:400]
    halves = (("utf-16-le", head[1::2]), ("utf-16-be", head[::2]))
    by_zeros = next((name for name, high_bytes in halves if high_bytes.count(0) > len(head) / 6), None)
    return next((name for mark, name in _MARKS if content.startswith(mark)), by_zeros)


def _decode_unmarked(content: bytes) -> str:
    """UTF-8, in which any byte that does not fit is read as Windows-1252: that serves both, and a mix of the two."""
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)
