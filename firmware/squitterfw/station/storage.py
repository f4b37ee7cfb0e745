"""The settings and rules that a board runs by when there is no host."""

import json
import os

from squitterfw import Any

FORMAT = 1


class Storage:
    def __init__(self, folder: str = "") -> None:
        self._path = folder + "/settings.json"
        self._draft = folder + "/settings.new"

    def load(self) -> "dict[str, Any] | None":
        """None if nothing is stored. Raises ValueError if what is there cannot be used."""
        try:
            with open(self._path) as file:
                stored = json.load(file)
        except OSError:
            return None
        except ValueError:
            raise ValueError("the file is damaged") from None
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise ValueError("the file is of another version")
        return stored

    def save(self, settings: "dict[str, Any]", rules: "dict[str, Any]") -> None:
        with open(self._draft, "w") as file:
            json.dump({"format": FORMAT, "settings": settings, "rules": rules}, file)
        # littlefs renames in one step, so a power cut leaves either the old file or the new.
        os.rename(self._draft, self._path)

    def erase(self) -> None:
        try:
            os.remove(self._path)
        except OSError:
            pass
