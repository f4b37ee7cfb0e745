"""Skeletons and hints."""

import json
from contextlib import suppress
from pathlib import Path

from squitterbench.board.firmware import exercises
from squitterbench.board.firmware.exercises import Exercise
from squitterbench.files.errors import InputError
from squitterbench.files.output import make_folder, replacing

_HINTS_SEEN = ".hints.json"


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


def hints_so_far(exercise: Exercise, folder: Path) -> list[str]:
    """One more than the last time."""
    path, seen = folder / _HINTS_SEEN, {}
    with suppress(OSError, ValueError, AttributeError, TypeError):
        seen = {name: max(int(count), 0) for name, count in json.loads(path.read_bytes()).items()}
    seen[exercise.name] = seen.get(exercise.name, 0) + 1
    with replacing(path) as file:
        json.dump(seen, file)
    return exercise.hints[: seen[exercise.name]]
