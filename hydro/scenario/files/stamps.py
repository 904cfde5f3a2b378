"""Dates and times."""

import datetime

from hydro.scenario.errors import UnreadableError, shown


def parse_time(text: str) -> tuple[int, int | None]:
    try:
        time = datetime.datetime.fromisoformat(text)
    except ValueError:
        raise UnreadableError(f"expected a date such as `2027-03-01`; found {shown(text)}") from None
    offset = time.utcoffset()
    return int(time.replace(tzinfo=datetime.UTC).timestamp()), None if offset is None else int(offset.total_seconds())
