"""The source files of a firmware.

A folder holds a whole copy of ``squitterfw``, some of its files, or exercises. Unless it is a
whole copy, the rest is as installed. But files of an earlier release fit only the other files of
that release, so ``releases/`` keeps the firmware of each, and they are run with that.
"""

import hashlib
import json
import re
import zipfile
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from squitterbench.board.firmware import emitters, exercises
from squitterbench.board.firmware.blame import FirmwareError, sentence
from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice, printable
from squitterbench.files.textfile import read_text
from squitterbench.files.tomlfile import suggest

PACKAGE = "squitterfw"
MAIN = "../main.py"  # its name among the modules
AS_INSTALLED = "as installed"
_MOST_NAMED = 4
_RELEASES = Path(__file__).with_name("releases")


@dataclass(frozen=True)
class Source:
    path: Path
    text: str
    is_own: bool = False  # whether it differs from the installed firmware
    is_answer: bool = False  # to an exercise

    @property
    def plain_text(self) -> str:
        """For a Python that cannot make machine code."""
        return emitters.as_plain_python(self.text, is_answer=self.is_answer)


@dataclass(frozen=True, eq=False)
class Firmware:
    folder: Path | None = None
    own: dict[str, tuple[Source, ...]] = field(default_factory=dict)
    is_whole: bool = False
    release: Path | None = None  # where the rest comes from, if not from the installed firmware

    @cached_property
    def modules(self) -> dict[str, tuple[Source, ...]]:
        """By path in the package. An answer that goes in place is followed by the rest."""
        if self.is_whole:
            return {MAIN: INSTALLED.modules[MAIN]} | self.own
        if self.folder:
            return (_modules_of(self.release) if self.release else INSTALLED.modules) | self.own
        paths = _paths(bundled.FIRMWARE_PACKAGE) | {MAIN: bundled.FIRMWARE_MAIN}
        return {name: (Source(path, path.read_text("utf-8")),) for name, path in paths.items()}

    @property
    def changed(self) -> dict[str, Source]:
        return {name: parts[0] for name, parts in self.own.items() if parts[0].is_own}

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(parts[0].path for parts in self.own.values())

    @cached_property
    def digest(self) -> str:
        texts = {name: [part.text for part in parts] for name, parts in self.modules.items()}
        return hashlib.sha256(json.dumps(texts, sort_keys=True).encode()).hexdigest()[:8]

    @property
    def rule_format(self) -> int:
        """The newest that it can follow. The first release did not say."""
        found = re.search(
            r"^RULE_FORMAT = (\d+)", self.text_for_a_board("__init__.py"), re.MULTILINE
        )
        return int(found[1]) if found else 1

    @property
    def label(self) -> str:
        """What a board that holds it calls it."""
        return f"{printable(self.folder.resolve().name)[:40]} {self.digest}" if self.folder else ""

    def text_for_a_board(self, name: str) -> str:
        """A student's lines come first, so that they keep their numbers."""
        text = "".join(part.text for part in self.modules[name])
        return f"{text}NAME = {self.label!r}\n" if name == "__init__.py" and self.folder else text

    def place_of(self, name: str, line: int) -> tuple[str, int]:
        """The file and line that a line of ``text_for_a_board`` came from."""
        first, *others = self.modules[name]
        beyond = line - first.text.count("\n")
        return (str(others[0].path), beyond) if others and beyond > 0 else (str(first.path), line)

    def __str__(self) -> str:
        if not self.folder:
            return AS_INSTALLED
        names = [source.path.name for source in self.changed.values()]
        more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
        differs = f"its own {', '.join(names[:_MOST_NAMED])}{more}" if names else "no file changed"
        rest = f", and the rest as in {self.release.stem}" if self.release else ""
        return printable(f"{self.folder} {self.digest}, with {differs}{rest}")


INSTALLED = Firmware()


def load_firmware(folder: Path | None, only: Collection[str] | None = None) -> Firmware:
    """``only`` names the exercises to take from the folder. Otherwise all are."""
    if folder is None:
        return INSTALLED
    package, work = package_in(folder), exercises_in(folder)
    paths = _paths(package) if package else {}
    if (folder / "main.py").is_file() and package and package != folder:
        paths[MAIN] = folder / "main.py"
    own: dict[str, tuple[Source, ...]] = {
        name: (_checked(path, read_text(path), name),) for name, path in paths.items()
    }
    is_whole = "__init__.py" in own
    base = Firmware(folder, dict(own), is_whole, None if is_whole else _release_of(own))
    for name, (source,) in own.items():
        if name not in (_modules_of(base.release) if base.release else INSTALLED.modules):
            _refuse_if_unused(name, source, base)
    firmware = replace(base, own=own)
    for name in work if only is None else only:
        path = folder / f"{name}.py"
        firmware = with_answer(firmware, name, path, read_text(path))
    return firmware


def with_answer(firmware: Firmware, name: str, path: Path, text: str) -> Firmware:
    """``path`` is only what messages call the answer."""
    exercise, answer = exercises.load(name), replace(_checked(path, text), is_answer=True)
    if cause := exercise.refusal(answer.text):
        raise InputError(cause, path)
    module = exercise.module
    (real,) = firmware.modules.get(module) or INSTALLED.modules[module]
    if exercise.goes_in_place(answer.text, real.text):
        answer = replace(answer, text=exercises.renewed(real.text, answer.text, exercise))
        joined = {module: (answer, Source(real.path, exercises.rest(real.text, answer.text)))}
        return replace(firmware, own=firmware.own | joined)
    try:
        caller = replace(real, text=exercises.calling(real.text, exercise))
    except LookupError:
        raise InputError(f"this folder's own {module} has no place for it", path) from None
    parts = {module: caller, f"{exercises.ANSWER}{name}.py": answer}
    if exercise.adapter:
        adapter = bundled.EXERCISES / exercise.adapter
        parts[exercise.adapter] = Source(adapter, adapter.read_text("utf-8"))
    return replace(firmware, own=firmware.own | {key: (part,) for key, part in parts.items()})


def released(module: str) -> list[str]:
    """The text of a module as installed, and in each earlier release."""
    firmwares = [INSTALLED.modules, *map(_modules_of, sorted(_RELEASES.glob("*.zip")))]
    return [modules[module][0].text for modules in firmwares if module in modules]


@cache
def _modules_of(release: Path) -> dict[str, tuple[Source, ...]]:
    with zipfile.ZipFile(release) as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    return {
        MAIN if name == "main.py" else name.removeprefix(f"{PACKAGE}/"): (
            Source(release / name, text),
        )
        for name, text in texts.items()
    }


def _release_of(own: dict[str, tuple[Source, ...]]) -> Path | None:
    """The earlier release that these files were copied from, or None for the installed one.

    Nothing in a file says so. It is the one that lacks the fewest of their lines; in a tie, the
    installed one.
    """

    def lines_unlike(release: Path | None) -> int:
        modules = _modules_of(release) if release else INSTALLED.modules
        return sum(len(_lines(own[name]) - _lines(modules.get(name, ()))) for name in own)

    return min([None, *sorted(_RELEASES.glob("*.zip"))], key=lines_unlike) if own else None


def _lines(parts: tuple[Source, ...]) -> set[str]:
    return {line.strip() for part in parts for line in part.text.splitlines()}


def package_in(folder: Path) -> Path | None:
    if not folder.is_dir():
        raise InputError("is not a folder" if folder.exists() else "no such folder", folder)
    places = (folder / PACKAGE, folder / "firmware" / PACKAGE)
    found = next((place for place in places if place.is_dir() and _paths(place)), None)
    is_itself = folder.resolve().name == PACKAGE or (folder / "unit.py").is_file()
    return found or (folder if is_itself else None)


def exercises_in(folder: Path) -> list[str]:
    """Refuses a folder that holds nothing to run."""
    package, files = package_in(folder), [f"{name}.py" for name in exercises.NAMES]
    found = [name for name in exercises.NAMES if (folder / f"{name}.py").is_file()]
    if package == folder and "lifecycle" in found:
        found.remove("lifecycle")  # that is the firmware's own module
    strays = [] if package == folder else [*folder.glob("[!.]*.py*"), *folder.glob("*/[!.]*.py")]
    strays = [path for path in strays if package not in path.parents and path.name != "main.py"]
    if not found and not package:
        cause = f"holds no {PACKAGE} folder, and no exercise of `squitter lab list`"
        hints = (f"; for {path.name}, {suggest(path.name.lower(), files)}" for path in strays)
        raise InputError(cause + next(hints, ""), folder)
    for path in strays:
        if path.suffix == ".py" and path not in [folder / f"{name}.py" for name in found]:
            notice(f"is not used: it is neither an exercise nor in a {PACKAGE} folder", path)
    return found


def _paths(package: Path) -> dict[str, Path]:
    found = {path.relative_to(package).as_posix(): path for path in sorted(package.rglob("*.py"))}
    # Editors and archives leave files such as ._crc.py and "crc copy.py", which nothing can import.
    return {n: p for n, p in found.items() if all(map(str.isidentifier, n[:-3].split("/")))}


def _checked(path: Path, text: str, name: str = "") -> Source:
    text = text.rstrip("\n") + "\n"
    try:
        compile(text, str(path), "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise FirmwareError(sentence(error), path, getattr(error, "lineno", None), text) from None
    installed = INSTALLED.modules.get(name)
    return Source(path, text, is_own=not installed or installed[0].text != text)


def _refuse_if_unused(name: str, source: Source, firmware: Firmware) -> None:
    """A file in the wrong place would leave the installed one to pass in its stead."""
    file = source.path.name
    homes = [home for home in INSTALLED.modules if home.endswith(f"/{file}")]
    others = (each.text for other, each in firmware.changed.items() if other != name)
    if file == "__init__.py" or any(source.path.stem in text for text in others):
        return
    if homes:
        raise InputError(
            f"nothing imports it here: it belongs at {PACKAGE}/{homes[0]}", source.path
        )
    notice("is not used: nothing imports it", source.path)
