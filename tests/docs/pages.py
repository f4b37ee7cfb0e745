"""The commands in a page, and the output shown under each.

Commands are in ``console`` blocks, after ``$ ``. A line of ``...`` stands for any lines, and
``...`` within a line for any text. Spacing does not count. A ``toml`` or ``python`` block whose
first line is a comment with a file's name is a file that the reader saves.
"""

import re
from typing import NamedTuple

_BLOCK = re.compile(r"^( *)```(\w+)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
_FILE_NAME = re.compile(r"# ([\w-]+\.(?:toml|py))\n")


class File(NamedTuple):
    name: str
    text: str


class Command(NamedTuple):
    line: str
    shown: list[str]

    @property
    def exit_status(self):
        stated = re.search(r"# exit status (\d+)$", self.line)
        return int(stated[1]) if stated else 0

    def first_line_missing_from(self, output):
        """None if the output is as shown, or if nothing is shown."""
        lines, places = _lines(output.splitlines()), {0}
        for shown in _lines(self.shown):
            if shown == "...":
                places = set(range(min(places), len(lines) + 1))
                continue
            pattern = re.compile(".*".join(map(re.escape, shown.split("..."))))
            places = {n + 1 for n in places if n < len(lines) and pattern.fullmatch(lines[n])}
            if not places:
                return shown
        return None if len(lines) in places or not self.shown else "(the end of the output)"


def steps(text):
    for _, language, body in _BLOCK.findall(text):
        if language == "console":
            for part in re.split(r"^ *\$ ", body.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                line, *shown = part.strip().splitlines()
                yield Command(line, shown)
        elif named := _FILE_NAME.match(body):
            yield File(named[1], body)


def _lines(lines):
    return [" ".join(line.split()) for line in lines if line.strip()]
