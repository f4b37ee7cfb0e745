"""Folders as students leave them."""

import shutil
from pathlib import Path

from squitterbench.files import bundled
from squitterbench.lab.handout import skeleton

HOLE = "raise NotImplementedError"
SOLVED = Path(__file__).parents[1] / "stored" / "format2" / "exercises" / "solved"


def cut(name, solved=False):
    return (SOLVED / f"{name}.py").read_text("utf-8") if solved else skeleton(name)


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def answered(name, code):
    """The skeleton with these lines in its hole."""
    indent = next(line for line in cut(name).splitlines() if HOLE in line).removesuffix(HOLE)
    return edited(cut(name), HOLE, code.strip("\n").replace("\n", f"\n{indent}"))


def handed_in(folder, **texts):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.py").write_text(text, encoding="utf-8")
    return folder


def copied(folder, name=None, old="", new=""):
    """The whole firmware with one edit. Returns the line where that ends."""
    shutil.copytree(bundled.FIRMWARE_PACKAGE, folder / "squitterfw", dirs_exist_ok=True)
    shutil.copy(bundled.FIRMWARE_MAIN, folder)
    if name is None:
        return None
    path = folder / "squitterfw" / name
    text = path.read_text()
    path.write_text(edited(text, old, new))
    return (text[: text.index(old)] + new).count("\n") + 1
