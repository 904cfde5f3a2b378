"""Numbers, dates and names as a reader wants them."""

import math
import re
from collections.abc import Sequence

import pandas as pd

BLANK = "–"

_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def visible(text: str) -> str:
    """The text with control characters, and those that reverse what follows, spelt out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def printable(text: str) -> str:
    """As `visible`, and on one line, so that it cannot steer a terminal or pass for another message."""
    return visible(text).replace("\n", "\\n")


def number(value: float | None, digits: int = 4) -> str:
    """So many significant digits, or all those before the point: 0.01235, 12.35, 1,234,568."""
    if value is None or not math.isfinite(value):
        return BLANK
    if value and not 1e-5 <= abs(value) < 1e16:
        return f"{value:.2g}".replace("-", "−")
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    text = f"{value + 0.0:,.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")


def signed(value: float | None, digits: int = 4) -> str:
    return ("+" if value is not None and 0 < value < math.inf else "") + number(value, digits)


def rounded(value: float, digits: int = 3) -> str:
    """For a sentence or a headline: 41,200 or 147 million."""
    if not math.isfinite(value):
        return BLANK
    value = float(f"{value:.{digits}g}")
    size, word = next(((size, word) for size, word in _LARGE if abs(value) >= size), (1.0, ""))
    return f"{number(value / size, digits)} {word}".rstrip()


def energy(mwh: float, like: float | None = None) -> str:
    """In the unit that suits the figure, or another that it stands beside."""
    scale = abs(mwh if like is None else like)
    size, label = next(((s, label) for s, label in ((1e6, "TWh"), (1e3, "GWh")) if scale >= 10 * s), (1.0, "MWh"))
    return f"{number(mwh / size)} {label}"


def percent(fraction: float) -> str:
    return f"{number(100 * fraction, 3 if abs(fraction) >= 0.1 else 2)} %" if math.isfinite(fraction) else BLANK


def unit(label: str) -> str:
    """Set to follow a figure: hm3 as hm³, and 1e4 m3 as × 10⁴ m³."""
    label = re.sub(r"\b(?:1e\+?|10\^)(\d+)\b", lambda power: f"10{power[1].translate(_RAISED)}", label)
    return ("× " if label[:1].isdigit() else "") + re.sub(r"(?:(?<=m)|(?<=ft))\^?3\b", "³", label)


def one(label: str) -> str:
    """What follows the word "one": hm³, or unit of 10⁴ m³."""
    return unit(label).replace("× ", "unit of ", 1)


def per(top: str, bottom: str) -> str:
    return f"{top} per {bottom}" if re.search(r"[\s/]", bottom) else f"{top}/{bottom}"


def counted(count: int, noun: str) -> str:
    plural = re.sub("(?<=[^aeiou])y$", "ie", noun) + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def joined(parts: Sequence[str], last: str = "and") -> str:
    """a, b and c."""
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def listed(items: Sequence[str], most: int = 4, last: str = "and") -> str:
    """a, b, c and 5 more. The items that matter most should come first."""
    shown = [*items[: most - 1], f"{len(items) - most + 1:,} more"] if len(items) > most else list(items)
    return joined(shown, last)


def moment(time: pd.Timestamp, clock: bool = False) -> str:
    """1 Mar 2027, with the time of day unless it is midnight."""
    return f"{time.day} {time:%b} {time.year}" + (f" {time:%H:%M}" if clock or time.hour or time.minute else "")


def period(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """From `start` until just before `end`. Whole days and months are named by the first and the last of them."""
    if start.hour or start.minute or end.hour or end.minute:
        same_day = end - start < pd.Timedelta(days=1) and (end - pd.Timedelta(seconds=1)).day == start.day
        return f"{moment(start, True)} to {f'{end:%H:%M}' if same_day else moment(end, True)}"
    last = (end - pd.Timedelta(hours=12)).replace(hour=0, minute=0)
    ends = [f"{day:%b} {day.year}" if start.day == end.day == 1 else moment(day) for day in (start, last)]
    if ends[0] == ends[1]:
        return ends[0]
    return f"{ends[0].rsplit(' ', 1)[0] if start.year == last.year else ends[0]} to {ends[1]}"
