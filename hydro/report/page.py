"""Fill a template. Everything is escaped, and a page needs no other file and may fetch nothing."""

import base64
import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from hydro import __version__, words
from hydro.report.graphics import colours
from hydro.report.graphics.svg import HEIGHT, WIDTH, ChartWriter

TEMPLATES = Path(__file__).with_name("templates")
POINTS = 300_000
"""About how many points all the charts of a page may hold, which keeps it under 10 MB."""


def render(template: str | Path, most_points: int = 2000, **context: Any) -> str:
    """`template` is the name of one of ours, or the path of another that extends `page.html`."""
    path = TEMPLATES / template
    return _environment(path.parent).get_template(path.name).render(writer=ChartWriter(most_points), **context)


@cache
def _environment(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: words.visible(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    shown = (words.number, words.signed, words.rounded, words.percent, words.energy, words.unit, words.counted)
    environment.filters.update({function.__name__: function for function in shown})
    environment.filters["coded"] = _coded
    style, script = ((TEMPLATES / name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    environment.globals.update(
        version=__version__,
        colours=colours,
        words=words,
        grid=(WIDTH, HEIGHT),
        style=Markup(style),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return environment


def _coded(message: str) -> Markup:
    """A message of the program's, with the `keys` in it set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(words.visible(message)))))
