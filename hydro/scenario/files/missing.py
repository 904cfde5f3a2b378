"""The numbers that agencies write where nothing was measured: the usual ones, declared ones, and evident ones."""

import math
import re
from collections.abc import Iterable

import numpy as np

from hydro.arrays import Floats
from hydro.scenario.files.numbers import read_number

USUAL_CODES = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -999999.0)

_MISSING = (
    r"missing|no[ _-]?data|not (?:available|measured)|fill[ _]?value|invalid|fehlwert|fehlend|ausfall|l(?:ü|ue)cke|"
    r"manquant|lacune|faltante|ausente|s(?:in|em) dad?t?o|falha|mancant|ontbrek|sakna|mangl|puuttu|brak danych|chyb"
)
_NUMBER = r"(?<![\w.,/:-])-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w/%:-]| ?%)"
_AFTER = re.compile(rf"(?i)(?:{_MISSING})(?P<link>[^\d|;]{{0,40}}?)(?P<code>{_NUMBER})|RINVAL(?P<bare>-?\d+(?:\.\d+)?)")
_STANDS_FOR = r"=|(?:mean|denote|indicate|mark|represent)s?|bedeutet|indica|signifie"
_BEFORE = re.compile(rf"(?i)(?P<code>{_NUMBER})\W? ?(?:{_STANDS_FOR})\D{{0,20}}?(?:{_MISSING})")
_SAYS_CODE = re.compile(r"(?i)code|indicat|mark|denot|flag|represent|shown|given as|set to|kenn")
_SENTINELS = (998877, 32767, 32768, 65535, 2147483647, 2147483648)  # Hydromet's, and the ends of binary integers

# How many times larger than every other value a code must be, to be certain and to be suspected. A flashy river's
# flood can be ten times anything else in a short record, and one in a thousand floods is three equal digits.
_FAR = {"long": (10, 2), "short": (30, 5), "common": (math.inf, 10)}
_LONE_CODES = (9999.0, 99999.0, 998877.0)
_LEAP = 5  # times both neighbours


def declared_codes(notes: Iterable[str]) -> set[float]:
    """As in `Fehlwerte: -777` or `0 = missing`. In `Missing values: 12` the number is a count."""
    codes = set()
    for note in notes:
        note = re.sub(r"(?<=[^\W\d]):", ": ", note[:1000])
        found = [
            (match["code"] or match["bare"], bool(_SAYS_CODE.search(match["link"] or "")))
            for match in _AFTER.finditer(note)
        ]
        for text, is_plain in found + [(match["code"], True) for match in _BEFORE.finditer(note)]:
            for number in (read_number(text, "point"), read_number(text, "comma")):
                if not math.isnan(number) and (is_plain or number < 0 or _likeness(number) in ("long", "short")):
                    codes.add(number)
    return codes


def _likeness(value: float) -> str | None:
    """How unlikely a measurement with these digits is: `long` for 99999, `short` for 8888, `common` for 777."""
    size = abs(value)
    digits = f"{size:.12g}".replace(".", "")
    if size in _SENTINELS or (re.fullmatch(r"9{3,}[0-8]|9{4,}\d?|(\d)\1{4,}|10{9,}|1e\+\d+", digits) and size >= 999):
        return "long"
    if re.fullmatch(r"(\d)\1{3,}|999", digits) and size >= 99:
        return "short"
    is_common = size in (777, 888) or (value <= -99 and re.fullmatch(r"(\d)\1\1|99", digits))
    return "common" if is_common else None


def evident_codes(values: Floats, kind: str) -> dict[float, bool]:
    """The values that look like a code and lie far outside the others, each with whether that is certain.

    A `limit` may be 9999 to mean none, and a `price` may stand at a market's cap of 9999.
    """
    known = values[~np.isnan(values)]
    lone = {} if kind else {code: False for code in _LONE_CODES if _stands_alone(known, code)}
    return lone | ({} if kind else _only_negative(known)) | _far_outside(known, kind)


def _only_negative(known: Floats) -> dict[float, bool]:
    """One whole negative number among values that are all above 0: far larger than they are, -100, or a repeated -1."""
    negative, others = known[known < 0], known[known >= 0]
    if not len(negative) or not len(others) or np.ptp(negative) or negative[0] % 1:
        return {}
    is_usual = (negative[0] in (-100, -1000) or (len(negative) > 1 and negative[0] in (-1, -9))) and others.min() > 0
    return {float(negative[0]): False} if is_usual or -negative[0] >= 10 * others.max() > 0 else {}


def _stands_alone(known: Floats, code: float) -> bool:
    """Whether the values leap to the code and back each time, as no river does, though its floods are as high."""
    is_code = known == code
    if not is_code.any() or is_code.all():
        return False
    beside = np.convolve(is_code, [1, 1, 1])[1:-1].astype(bool) & ~is_code
    return bool((_LEAP * np.abs(known[beside]) <= code).all())


def _far_outside(known: Floats, kind: str) -> dict[float, bool]:
    if not len(known) or not (_likeness(float(known.min())) or _likeness(float(known.max()))):
        return {}
    others = np.unique(known).tolist()
    odd: list[float] = []
    for end in (0, -1):
        while len(others) > 1 and _likeness(others[end]) and (others[end] < 0) == (end == 0) and len(odd) < 4:
            odd.append(others.pop(end))
    largest = max(map(abs, others))
    codes = {}
    for value in odd:
        likeness = _likeness(value) or ""
        if value < 0 and others[0] >= 0:  # the only negative value there is
            certain, suspected = likeness != "common" or str(value)[1] in "789", True
        else:
            certain, suspected = (abs(value) >= times * largest for times in _FAR[likeness])
            certain = certain and largest > 0
        if suspected and not (kind == "limit" and value > 0):
            codes[value] = certain and not (kind == "price" and abs(value) < 10_000)
    return codes
