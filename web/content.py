"""What the page can show before Python has loaded: its choices, the exercises and the manual."""

import json
import posixpath
import re
import shutil
from itertools import pairwise
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token

from squitterbench.board.firmware import exercises
from squitterbench.browser.plan import scenarios
from squitterbench.model import advisory
from squitterbench.model.capture import HEADER
from squitterbench.model.inputs import LABELS_OF
from squitterbench.model.messages import MESSAGES
from squitterbench.model.rules import BUILT_IN
from squitterbench.views import wording
from squitterbench.views.live.controls import INPUT_KEYS

_SET_NOT_FAILED = ("air_ground", "advisory", "velocity")  # the last is several of the others
_MARKDOWN = MarkdownIt("commonmark").enable("table")


def choices() -> dict[str, Any]:
    inputs = dict.fromkeys((*INPUT_KEYS.values(), *LABELS_OF))
    return {
        "scenarios": {name: items["title"] for name, items in scenarios().items()},
        "rule_sets": BUILT_IN,
        "messages": {name: wording.title(name) for name in MESSAGES},
        "inputs": {name: _title(name) for name in inputs if name not in _SET_NOT_FAILED},
        "capture_header": HEADER,
        "advisories": advisory.NAMED,
    }


def _title(name: str) -> str:
    return re.sub(r"\b(Tcas|Gnss)\b", lambda found: found[0].upper(), wording.title(name))


def write(docs: Path, site: Path) -> None:
    names = [path.relative_to(docs).as_posix()[:-3] for path in sorted(docs.rglob("*.md"))]
    pages = {name: _page(docs, name, names) for name in names}
    (site / "manual.json").write_text(json.dumps(pages))
    shutil.copytree(docs / "img", site / "img")
    (site / "exercises.json").write_text(json.dumps(list(map(_exercise, exercises.NAMES))))


def _exercise(name: str) -> dict[str, Any]:
    exercise = exercises.load(name)
    return {key: getattr(exercise, key) for key in ("name", "title", "hints", "skeleton")}


def _page(docs: Path, name: str, names: list[str]) -> dict[str, str]:
    tokens = _MARKDOWN.parse((docs / f"{name}.md").read_text("utf-8"))
    titles = []
    for before, token in pairwise(tokens):
        if before.type == "heading_open":
            titles.append(token.content.replace("`", ""))
            anchor = re.sub(r"[^\w\- ]", "", token.content.lower()).replace(" ", "-")  # as GitHub's
            before.attrSet("data-anchor", anchor)
        for child in token.children or ():
            _relink(child, name, names)
    return {"title": titles[0], "html": _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})}


def _relink(token: Token, name: str, names: list[str]) -> None:
    """A link to a file that the site does not hold becomes plain text."""
    key = {"image": "src", "link_open": "href"}.get(token.type)
    if not key or "://" in (address := str(token.attrs[key])):
        return
    file, _, anchor = address.partition("#")
    path = posixpath.normpath(posixpath.join(posixpath.dirname(name), file)) if file else name
    if path.startswith("img/"):
        token.attrs[key] = path
    elif (page := path.removesuffix(".md")) in names:
        token.attrs[key] = f"#read?page={page}" + (f"&at={anchor}" if anchor else "")
    else:
        del token.attrs[key]
