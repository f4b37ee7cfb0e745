"""Skeletons, hints, and the labs without their answers."""

import json
import re
from contextlib import suppress
from pathlib import Path

from squitterbench.board.firmware import exercises
from squitterbench.board.firmware.exercises import Exercise
from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.output import make_folder, replacing

_HINTS_SEEN = ".hints.json"
_ANSWER = re.compile(r"<details>.*?</details>", re.DOTALL)


def skeleton(name: str) -> str:
    return exercises.load(name).skeleton


def start(exercise: Exercise, folder: Path) -> Path:
    path = folder / f"{exercise.name}.py"
    if path.exists():
        raise InputError("is there already, and is left as it is: rename it to start again", path)
    make_folder(folder)
    with replacing(path) as file:
        file.write(skeleton(exercise.name))
    return path


def course(folder: Path) -> None:
    """The manual, since the labs link to it, and every skeleton."""
    if any((folder / name).exists() for name in ("docs", "work")):
        raise InputError("has docs or work already, and is left as it is", folder)
    for page in sorted(bundled.DOCS.rglob("*.*")):
        path, content = folder / "docs" / page.relative_to(bundled.DOCS), page.read_bytes()
        if page.parent.name == "labs":
            content = _ANSWER.sub(_in_place_of, content.decode()).encode()
        make_folder(path.parent)
        with replacing(path, "wb") as file:
            file.write(content)
    for name in exercises.NAMES:
        start(exercises.load(name), folder / "work")


def _in_place_of(answer: re.Match[str]) -> str:
    """The commands that lead to it are kept."""
    commands = re.findall(r"^\$ .*\n", answer[0], re.MULTILINE)
    return f"```console\n{''.join(commands)}```\n\n" * bool(commands) + "*Your answer:*"


def hints_so_far(exercise: Exercise, folder: Path) -> list[str]:
    """One more than the last time."""
    path, seen = folder / _HINTS_SEEN, {}
    with suppress(OSError, ValueError, AttributeError, TypeError):
        seen = {name: max(int(count), 0) for name, count in json.loads(path.read_bytes()).items()}
    seen[exercise.name] = seen.get(exercise.name, 0) + 1
    with replacing(path) as file:
        json.dump(seen, file)
    return exercise.hints[: seen[exercise.name]]
