"""Units as people write them.

The everyday words are in a table here, because several of them mean something else to a general library (`Mm3` is
not a cubic megametre) and because pint takes most of a second to start. Any other word is put to pint.
"""

import functools
import math
import re
import unicodedata
from typing import Any, NamedTuple

from hydro.scenario.document.errors import UnreadableError, nearest, shown


class Size(NamedTuple):
    """A unit in metres, seconds, megawatts and money. Calendar months differ, so they are a dimension of their own."""

    factor: float
    length: int = 0
    time: int = 0
    power: int = 0
    money: int = 0
    months: int = 0

    @property
    def dimensions(self) -> tuple[int, ...]:
        return self[1:]

    def times(self, other: "Size", exponent: int = 1) -> "Size":
        powers = (mine + exponent * theirs for mine, theirs in zip(self.dimensions, other.dimensions, strict=True))
        scale = other.factor ** abs(exponent)
        return Size(self.factor * scale if exponent > 0 else self.factor / scale, *powers)

    def per(self, other: "Size") -> "Size":
        return self.times(other, -1)


ONE, METRE, SECOND, HOUR = Size(1.0), Size(1.0, length=1), Size(1.0, time=1), Size(3600.0, time=1)
HM3, CUMEC = Size(1e6, length=3), Size(1.0, length=3, time=-1)
MW, MWH, MONEY = Size(1.0, power=1), Size(3600.0, time=1, power=1), Size(1.0, money=1)

_FOOT, _CUBIC_FOOT, _ACRE_FOOT, _GALLON = 0.3048, 0.028316846592, 1233.48183754752, 0.003785411784
_EVERYDAY = (
    (ONE, {"% percent": 0.01, "pu": 1, "thousand": 1e3, "million mill mio": 1e6, "billion": 1e9}),
    (METRE, {"m metre metres meter meters masl msnm moh": 1, "cm": 0.01, "dam": 10, "hm": 100, "km": 1e3}),
    (METRE, {"ft foot feet": _FOOT, "mm": 1e-3, "inch inches": 0.0254}),
    (Size(1, length=2), {"ha hectare hectares": 1e4, "acre acres": _ACRE_FOOT / _FOOT}),
    (Size(1, length=3), {"mcm gl": 1e6, "bcm": 1e9, "l litre litres liter liters litro litros": 1e-3}),
    (Size(1, length=3), {"af acreft": _ACRE_FOOT, "kaf taf": 1e3 * _ACRE_FOOT, "maf": 1e6 * _ACRE_FOOT}),
    (Size(1, length=3), {"cf cft": _CUBIC_FOOT, "kcf": 1e3 * _CUBIC_FOOT, "tmc tmcft": 1e9 * _CUBIC_FOOT}),
    (CUMEC, {"cumec cumecs cms": 1, "cfs cusec cusecs": _CUBIC_FOOT, "kcfs": 1e3 * _CUBIC_FOOT}),
    (CUMEC, {"mgd": 1e6 * _GALLON / 86400}),
    (SECOND, {"s sec secs second seconds": 1, "min mins minute minutes": 60, "h hr hrs hour hours": 3600}),
    (SECOND, {"d day days": 86400, "w wk week weeks": 604800, "yr year years": 365.25 * 86400}),
    (SECOND, {"seg sek": 1, "hora heure std": 3600, "dia día jour tag giorno dag døgn dygn": 86400}),
    (Size(1, months=1), {"mo month months mes mês mois monat": 1}),
    (MONEY, {"ct cent cents øre öre ore pence": 0.01}),
    (MW, {"kw": 1e-3, "mw mwmed": 1, "gw": 1e3}),
    (MWH, {"wh": 3.6e-3, "kwh": 3.6, "mwh": 3600, "gwh": 3.6e6, "twh": 3.6e9}),
)
_WORDS = {
    word: kind._replace(factor=float(factor))
    for kind, entries in _EVERYDAY
    for words, factor in entries.items()
    for word in words.split()
}
_EXACT_CASE = {"W": Size(1e-6, power=1), "ML": Size(1e3, length=3), "Ml": Size(1e3, length=3)}
_PHRASES = (
    (r"\b(?:Mm|MM)\^?3", "MCM"),
    (r"\bGm\^?3", "BCM"),
    (r"(?i)\bac(?:re)?[-_ .]?f(?:oo|ee)?t\b", "acreft"),
    (r"(?i)\bkilo(?=lit(?:re|er))|\b(?:miles de|milliers de|mil|tusen|tausend|tys\.)(?= )", "thousand "),
    (r"(?i)\bmega(?=lit(?:re|er))|\b(?:mil(?:lones|hões|lions) de|milioni di|millionen|mln\.?)(?= )", "million "),
    (r"(?i)\bgiga(?=lit(?:re|er))", "billion "),
    (r"(?i)\bcu(?:bic|\.)? ([a-z]+)", r"\g<1>3"),
    (r"\b[kK](ft|feet|yd)(?=\^?[23])", r"thousand \1"),  # the prefix is not cubed, as that of km3 is
    (r"\bM(ft|feet|yd|m(?=\^?2))(?=\^?[23])", r"million \1"),
    (r"\bG(ft|feet|yd)(?=\^?[23])", r"billion \1"),
    (r"(?i)\bm\.? ?a\.?s\.?l\b\.?", "m"),
    (r"(?i)\bper ?cent\b", "%"),
    (r"(?i)\bper\b", "/"),
    (r"^in(?= ?/|$)", "inch"),
)
_SYMBOLS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "r$": "BRL", "us$": "USD", "₹": "INR"}
_SYMBOLS |= {"zł": "PLN", "kč": "CZK", "₺": "TRY"}
_SHARED_SYMBOLS = {"$": "USD CAD AUD NZD MXN CLP COP ARS SGD UYU", "kr": "NOK SEK DKK ISK", "¥": "JPY CNY"}
_SHARED_SYMBOLS["dollar"] = "USD CAD AUD NZD SGD $"
# Codes that are no other word in lower case, and those that are.
_CURRENCIES = (
    "EUR USD GBP CHF NOK SEK DKK ISK PLN CZK HUF BGN UAH RSD BRL CLP MXN UYU AUD NZD JPY CNY KRW INR ZAR SGD VND"
)
_CAPITALS_ONLY = "CAD COP ARS PEN RON TRY RUB GEL PHP BAM MKD"
_MONEY = re.compile(
    rf"(?<![A-Z])(?:{'|'.join((_CURRENCIES + ' ' + _CAPITALS_ONLY).split())})(?![A-Za-z])"
    rf"|(?i:(?<![^\W_])(?:{'|'.join(_CURRENCIES.split())}|euros?|kr|zł|kč)(?![^\W_])|(?:r|us)?\$)|[Dd]ollar|[€£¥₹₺]"
)
_MONEY_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "c": 0.01}

NUMBER = r"[-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(rf"\s*(?:([/()*·⋅.](?!\d))|(10\^-?\d\d?|{NUMBER})|((?:[^\W\d]|[%$€£¥₹₺])+)(?:\^?(-?\d))?)")


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str, currency: str = "", everyday_only: bool = False) -> Size:
    """The size of a unit such as `1e4 m3/h`, `EUR per MWh` or `MW/(m³/s)`. All that follows a slash divides."""
    spelt = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[²³⁴-⁹])", "^", text))
    spelt = spelt.replace("−", "-").replace("**", "^").strip()
    if re.search(r"\b(?:mm\^?3|mft\^?3|ml|mL)\b", spelt):
        raise UnreadableError(f"{shown(text)} would be tiny; write `Mm3` for a million m3, or `ML` for a megalitre")
    for pattern, replacement in _PHRASES:
        spelt = re.sub(pattern, replacement, spelt)
    outer: list[tuple[Size, int]] = []
    size, sign, position, complete = ONE, 1, 0, False
    while position < len(spelt) <= 80 and (token := _TOKEN.match(spelt, position)):
        mark, number, word, exponent = token.groups()
        if word:
            size = size.times(_word(word, currency, everyday_only), sign * int(exponent or 1))
        elif number and not complete and 0 < (factor := _factor(number)) < math.inf:
            size = size.times(Size(factor), sign)
        elif mark == "(":
            outer.append((size, sign))
            size, sign = ONE, 1
        elif mark == ")" and outer and size.factor > 0:
            before, sign = outer.pop()
            size = before.times(size, sign)
        elif mark == "/":
            sign = -1
        elif number or mark == ")":
            break
        position, complete = token.end(), mark in (None, ")")
    if position < len(spelt) or outer or not complete or not 1e-30 < size.factor < 1e30:
        raise UnreadableError(f"{shown(text)} is not a unit; expected one such as `hm3`, `m3/s` or `1e4 m3/h`")
    return size


def _factor(text: str) -> float:
    return float(text.replace("10^", "1e"))


def _word(word: str, currency: str, everyday_only: bool) -> Size:
    for prefix, factor in _MONEY_PREFIXES.items():
        if word.startswith(prefix) and is_currency(word[len(prefix) :], currency):
            return Size(factor, money=1)
    if size := _EXACT_CASE.get(word) or _WORDS.get(word.lower()):
        return size
    if re.fullmatch("[kM]?[A-Z]{3}", word) or word.lower() in _SYMBOLS.keys() | _SHARED_SYMBOLS.keys():
        raise UnreadableError(
            f"{shown(word)} is neither a unit nor the scenario's `currency`, {currency}; money is never converted"
        )
    if not everyday_only and (size := _from_pint(word)):
        return size
    close = not everyday_only and nearest(word, [*_WORDS, "acre-ft", "MW", "MWh", "GWh", currency])
    raise UnreadableError(f"{shown(word)} is not a unit" + (f"; did you mean `{close}`?" if close else ""))


def currencies_in(text: str, currency: str = "") -> list[str]:
    """The codes and symbols of money in a text. `currency` counts too, whatever it is called."""
    own = re.findall(rf"(?<![^\W_]){re.escape(currency)}(?![^\W_])", text) if currency else []
    return list(dict.fromkeys(_MONEY.findall(text) + own))


def is_currency(word: str, currency: str) -> bool:
    word, currency = word.lower(), currency.lower()
    if not word or not currency:
        return False
    if _SYMBOLS.get(word, word).lower() == _SYMBOLS.get(currency, currency).lower():
        return True
    return any(b.upper() in _SHARED_SYMBOLS.get(a, "").split() for a, b in ((word, currency), (currency, word)))


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _from_pint(word: str) -> Size | None:
    registry = _registry()
    for spelling in (word, word.lower()):
        if spelling.isalpha() and registry.parse_unit_name(spelling):
            try:
                base = registry.Quantity(1.0, spelling).to_base_units()
            except (TypeError, ValueError, AttributeError):  # pint's errors for prefixed temperatures and the like
                return None
            powers = dict(base.dimensionality)
            mass, length, time = (powers.pop(f"[{name}]", 0) for name in ("mass", "length", "time"))
            if powers or mass not in (0, 1) or not (length or time) or length % 1 or time % 1:
                return None
            return Size(base.magnitude / 1e6**mass, int(length - 2 * mass), int(time + 3 * mass), int(mass))
    return None


def split_amount(text: str) -> tuple[float, str]:
    """The number and the unit, which may be empty, of a text such as `120 Mm3`."""
    spelt = text.strip().replace("−", "-")
    if re.match(r"[-+]?[\d.]+,\d", spelt):
        raise UnreadableError(f"{shown(text)} has a comma; write decimals with a point, and thousands with nothing")
    spelt = re.sub(r"^[-+]?\d{1,3}(?:[ \u00a0\u202f']\d{3})+(?![\d^])", lambda m: re.sub(r"[^-\d]", "", m[0]), spelt)
    parts = re.fullmatch(rf"({NUMBER})\s*((?:[^-+\d.,:*^_]|(?<=\s)(?:10\^|1e)\d).*)?", spelt[:200])
    if parts is None:
        raise UnreadableError(f"expected a number, with or without a unit; found {shown(text)}")
    return float(parts[1]), parts[2] or ""
