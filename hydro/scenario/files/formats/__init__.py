"""From the bytes of a file to rows of cells. The content says which format it has, not the name."""

from hydro.scenario.document.text import decode
from hydro.scenario.files.cells import Grid
from hydro.scenario.files.formats.text import read_text
from hydro.scenario.files.formats.workbooks import read_xls, read_xlsx


def read_grids(content: bytes, encoding: str | None, percents: bool = False) -> dict[str, Grid]:
    """One grid for each sheet of a workbook, or a single one under an empty name.

    With `percents`, a number that a workbook shows as a percentage becomes the text that is shown.
    """
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(content, percents)
    if content.startswith(b"PK\x03\x04"):
        return read_xlsx(content, percents)
    return {"": read_text(decode(content, encoding))}
