"""Reading a visitor's answers from files or a zip, as ``squitter lab grade`` would read them."""

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from squitterbench.board.firmware import exercises
from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.files.textfile import LARGEST_DOCUMENT_BYTES, read_text

_FILES = [f"{name}.py" for name in exercises.NAMES]


def read_work(folder: str) -> dict[str, Any]:
    """The text of each answer by its exercise, and remarks on the files."""
    texts: dict[str, str] = {}
    with chdir(folder), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputNotice)
        unused = []
        for path in sorted(Path().iterdir()):
            if path.suffix.lower() == ".zip":
                texts |= _in_zip(path)
            elif path.name in _FILES:
                texts[path.stem] = read_text(path)
            else:
                unused.append(f"{path.name} is no exercise, and was left out.")
    if not texts:
        raise InputError(f"there is no exercise here: the files are called {', '.join(_FILES)}")
    notes = [str(each.message) for each in caught if each.category is InputNotice]
    return {"texts": texts, "notes": notes + unused}


def _in_zip(path: Path) -> dict[str, str]:
    texts = {}
    with TemporaryDirectory() as scratch:
        for name, content in list(_answers(path)):
            with chdir(scratch):
                if (file := Path(name)).exists():
                    raise InputError(f"holds more than one {name}: load one folder at a time", path)
                file.write_bytes(content)
                texts[file.stem] = read_text(file)
    return texts


def _answers(path: Path) -> Iterator[tuple[str, bytes]]:
    """Those that lie least deep, since the firmware has files of the same names."""
    try:
        with zipfile.ZipFile(path) as archive:
            found = [name for name in archive.namelist() if PurePosixPath(name).name in _FILES]
            least = min((name.count("/") for name in found), default=0)
            for name in [name for name in found if name.count("/") == least][: len(_FILES) + 1]:
                with archive.open(name) as file:
                    yield PurePosixPath(name).name, file.read(LARGEST_DOCUMENT_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        raise InputError("cannot be read as a zip file", path) from None
