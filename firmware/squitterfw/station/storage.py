"""The settings and rules that a board runs by when there is no host.

Format 1 is one JSON file. Format 2 keeps a movement area's table in a file of its own, which is
read straight into its buffer. Settings without an area are still saved in format 1.
"""

import json
import os
from binascii import crc32

from squitterfw import Any

_AREA = "settings.area-"  # and the table's checksum


class Storage:
    def __init__(self, folder: str = "") -> None:
        self._folder = folder + "/"
        self._path = folder + "/settings.json"

    def load(self) -> "dict[str, Any] | None":
        """None if nothing is stored. Raises ValueError if what is there cannot be used."""
        try:
            with open(self._path) as file:
                stored = json.load(file)
        except OSError:
            return None
        except ValueError:
            raise ValueError("the file is damaged") from None
        if not isinstance(stored, dict) or stored.get("format") not in (1, 2):
            raise ValueError("the file is of another version")
        return stored

    def load_area(self, name: str, buffer: "Any") -> None:
        try:
            with open(self._folder + name, "rb") as file:
                file.readinto(buffer)
        except OSError:
            raise ValueError("the movement area is missing") from None
        if name != _name_of(buffer):
            raise ValueError("the movement area is damaged")

    def save(
        self, settings: "dict[str, Any]", rules: "dict[str, Any]", table: "Any" = None
    ) -> None:
        """The area goes first, under a new name, so that the old settings keep theirs."""
        stored, name = {"format": 1, "settings": settings, "rules": rules}, None
        draft = self._folder + "settings.new"
        if table is not None:
            stored["format"], stored["area_file"] = 2, (name := _name_of(table))
            with open(draft, "wb") as area:
                area.write(table)
            os.rename(draft, self._folder + name)
        with open(draft, "w") as file:
            json.dump(stored, file)
        # littlefs renames in one step, so a power cut leaves either the old file or the new.
        os.rename(draft, self._path)
        self._remove_areas(name)

    def erase(self) -> None:
        try:
            os.remove(self._path)
        except OSError:
            pass
        self._remove_areas(None)

    def _remove_areas(self, in_use: "str | None") -> None:
        for name in os.listdir(self._folder):
            if name.startswith(_AREA) and name != in_use:
                os.remove(self._folder + name)


def _name_of(table: "Any") -> str:
    return f"{_AREA}{crc32(table):08x}"
