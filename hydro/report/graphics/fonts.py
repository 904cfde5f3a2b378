"""Installed fonts for the letters that Matplotlib's own lacks."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font


def families_for(text: str) -> list[str]:
    """The font families in use, followed by any others that the text needs."""
    usual = _letters(font_manager.findfont(font_manager.FontProperties()))
    lacking = sorted({ord(letter) for letter in text if letter.isprintable()} - usual)
    others = [family for code in lacking if (family := _family_with(code))]
    return list(dict.fromkeys([*rcParams["font.family"], *others]))


@cache
def _family_with(code: int) -> str | None:
    return next((font.name for font in _installed() if code in _letters(font.fname)), None)


def _installed() -> Iterator[font_manager.FontEntry]:
    """Upright fonts, sans serif first. Matplotlib's list may be older than some, so those are looked for last."""
    for refresh in (False, True):
        if refresh:
            _add_new_fonts()
        fonts = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
        fonts = [font for font in fonts if "lastresort" not in font.name.lower().replace(" ", "")]
        yield from sorted(fonts, key=lambda font: ("Sans" not in font.name, "Mono" in font.name, font.name))


@cache
def _add_new_fonts() -> None:
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known:
        with suppress(OSError, RuntimeError, ValueError):  # bitmap fonts, and broken ones
            font_manager.fontManager.addfont(path)


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(str(path)).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
