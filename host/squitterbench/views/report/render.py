"""Filling a template, with the styles and scripts inlined so that the page stands alone."""

import base64
import hashlib
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from squitterbench.views import wording

_WEB = Path(__file__).parent / "web"
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=([mµn]?s|k?m|ft|kt|NM|min|ppm)\b|%)")
_DRAWING = ("svg", "axis", "lanes", "legend", "timeline")
_SCRIPTS = (*_DRAWING, "picture", "pulses", "frame", "controls", "pointers", "senders", "main")
RECORD_SCRIPTS = (*_DRAWING, "record")


def render(template: str, scripts: Sequence[str] = _SCRIPTS, **context: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(_WEB / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_with_units_attached,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"seconds": wording.seconds, "counted": wording.counted}
    page = environment.get_template(template).render(
        script=Markup(_script(scripts)),
        script_hash=script_hash(scripts),
        styles={name: Markup(_read(f"styles/{name}.css")) for name in ("page", "drawing", "print")},
        version=version("squitterbench"),
        **context,
    )
    return page.encode(errors="replace").decode()  # a file's name need not be valid UTF-8


def script_hash(scripts: Sequence[str] = _SCRIPTS) -> str:
    """What a content security policy must allow, for a page's script to run."""
    return base64.b64encode(hashlib.sha256(_script(scripts).encode()).digest()).decode()


def _script(scripts: Sequence[str]) -> str:
    return "\n".join(['"use strict";', *(_read(f"scripts/{name}.js") for name in scripts)])


def _with_units_attached(value: object) -> object:
    """So that no line begins with a unit. Scripts, styles and data are markup, and stay."""
    is_prose = isinstance(value, str) and not isinstance(value, Markup)
    return _BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", str(value)) if is_prose else value


def _read(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")
