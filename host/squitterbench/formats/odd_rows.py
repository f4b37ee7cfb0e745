"""A few rows that cannot be read are left out. Many are a fault of the whole file."""

from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice

_GOOD_PER_ODD_ROW = 10
_HOPELESS = 1_000  # so many more odd rows than good ones end the reading at once


class OddRows:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.good = self.count = 0
        self.cause, self.line = "", 0  # of the first

    def add(self, cause: str, line: int) -> None:
        if not self.count:
            self.cause, self.line = cause, line
        self.count += 1
        if self.count > self.good + _HOPELESS:
            self.settle()

    def settle(self) -> None:
        if self.count * _GOOD_PER_ODD_ROW > self.good:
            raise InputError(self.cause, self._path, self.line) from None
        if self.count:
            notice(f"{self.cause}; rows left out: {self.count:,} in all", self._path, self.line)
