"""Keeps each run as soon as it is made, and hands it back when the same job asks again.

A job decides on its next run from nothing but the frames of those before. So to resume it is to
start it afresh: it asks for the same runs in the same order, and gets the kept ones at once.
"""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.output import free_name, make_folder, replacing
from squitterbench.model.profile import NO_PROFILE
from squitterbench.model.stimulus import Stimulus
from squitterbench.suite.record import runs
from squitterbench.suite.record.document import (
    FORMAT,
    NAME,
    Json,
    Record,
    fingerprint,
    open_record,
    sealed,
)
from squitterbench.suite.record.options import describe_options
from squitterbench.suite.record.runs import Made, Played
from squitterbench.targets import Target
from squitterbench.targets.base import has_one_device

_SAME_ON_RESUMING = ("kind", "firmware", "repeats", "takes_settings")  # a port's name may change


class Store:
    """With no ``folder`` it writes nothing, and only makes up the record.

    ``options`` are those that decide the runs, by name. ``earlier`` is the record to go on from.
    """

    def __init__(
        self,
        folder: Path | None,
        kind: str,
        target: Target,
        options: Mapping[str, Any],
        *,
        command: str,
        notes: Mapping[str, str],
        earlier: Record | None = None,
    ) -> None:
        self._folder, self._target, self._earlier = folder, target, earlier
        profile = options.get("profile", NO_PROFILE)
        has_own_words = profile.has_own_words and not target.has_status
        self._own_words = UnitWords(profile) if has_own_words else None
        self.made = self.replayed = 0  # runs
        self.account: list[Json] = []  # the job's own notes on the runs, saved with each
        self._runs: dict[str, Json] = {}  # that the job has asked for, by name
        self._waiting: dict[str, Json] = {}  # from the earlier record, and not asked for yet
        self._files: dict[str, Json] = {}
        self._head = {"format": FORMAT, "kind": kind, **_sitting(command, target), "resumed": []}
        if earlier:
            self._go_on_from(earlier, _sitting(command, target))
        elif folder:
            make_folder(folder)
            _set_aside(folder)
        self._head["notes"] = {**self._head.get("notes", {}), **notes}
        self._head |= describe_options(options, self._keep_copy)
        if not earlier:
            self._save({"finished": False})

    def run(
        self,
        name: str,
        stimulus: Stimulus,
        play: Callable[[], Played],
        scenario: str = "",
    ) -> Made:
        """The run at this place in the plan. Only if it is not kept does ``play`` feed the unit.

        ``name`` is fit for a file, and asked for once. ``scenario`` is TOML, to keep for people.
        """
        fed = self._target.as_fed(stimulus)
        asked, words = runs.describe_input(fed, self._keep_copy)
        logs = runs.word_logs(name, words, self._own_words)
        if not (made := self._kept(name, fed, asked, logs)):
            made = Made(fed, *play())
            files = logs | {runs.capture_name(name): runs.capture_of(made.frames)}
            if scenario:  # it names the area's copy, so that the folder can be moved
                area = f'area = "{asked["settings"].get("area")}"'
                files[f"{name}.toml"] = re.sub("(?m)^area = .*", area, scenario).encode()
            for file_name, content in files.items():
                self._keep(file_name, content)
            self._runs[name] = {
                "name": name,
                "place": len(self._runs) + 1,
                **asked,
                "untested": dict(fed.untested),
                "status": made.status,
                "files": list(files),
            }
            self.made += 1
            self._save({"finished": False})
        return made

    def close(self, outcome: Json, *, finished: bool) -> str:
        """Adds what the job found, and returns the text of the record."""
        if finished:  # a later release may not ask for every run that an earlier one made
            for entry in self._waiting.values():
                for name in entry["files"]:
                    self._files.pop(name, None)
            self._waiting = {}
        is_behind = self._waiting and not self.made  # it was stopped before it had caught up
        return self._save({"finished": finished, **outcome}, writes=not is_behind)

    def _go_on_from(self, earlier: Record, sitting: Json) -> None:
        with earlier.reading():
            facts, now = earlier.facts, sitting["target"]
            first = facts["target"]
            if any(first[key] != now[key] for key in _SAME_ON_RESUMING):
                cause = f"was made on {_named(first)}, and this is {_named(now)}"
                raise InputError(f"{cause}; give --target as it was then", earlier.path)
            if first["description"] != now["description"]:
                notice(f"was begun on {_named(first)}, and goes on on {_named(now)}", earlier.path)
            elif first.get("program_sha256", "") != now["program_sha256"]:
                notice(
                    "was begun with another build of the program, and keeps its runs", earlier.path
                )
            self._head = {key: facts[key] for key in (*self._head, "notes")}
            self._head["resumed"] = [*facts["resumed"], sitting]
            self._files = dict(facts["files"])
            self._waiting = {e["name"]: e | {"files": list(e["files"])} for e in facts["runs"]}

    def _kept(
        self, name: str, fed: Stimulus, asked: Json, logs: Mapping[str, bytes]
    ) -> Made | None:
        entry, earlier = self._waiting.pop(name, None), self._earlier
        if not entry or not earlier:
            return None
        is_same = all(self._files.get(log) == fingerprint(text) for log, text in logs.items())
        if not is_same or any(entry.get(key) != asked[key] for key in asked):
            notice("has runs that are not the ones planned now; they are made again", earlier.path)
            return None
        try:
            with earlier.reading():
                for file_name in entry["files"]:
                    earlier.read(file_name)
                made = Made(fed, runs.read_frames(earlier, name), dict(entry["status"]))
        except InputError as error:
            notice(f"{error.cause}. That run is made again", error.path)
            return None
        self._runs[name] = entry | {"place": len(self._runs) + 1}
        self.replayed += 1
        return made

    def _keep_copy(self, path: Path) -> str:
        """Of a movement area."""
        content = path.read_bytes().replace(b"\r\n", b"\n")
        name = f"area-{fingerprint(content)['sha256'][:8]}.geojson"
        copy = self._folder / name if self._folder else None
        if copy and copy.is_file() and copy.read_bytes().replace(b"\r\n", b"\n") == content:
            self._files[name] = fingerprint(content)
        else:
            self._keep(name, content)
        return name

    def _keep(self, name: str, content: bytes) -> None:
        self._files[name] = fingerprint(content)
        if self._folder:
            with replacing(self._folder / name, "wb") as file:
                file.write(content)

    def _save(self, outcome: Json, *, writes: bool = True) -> str:
        """The record takes the old one's place in one step, after the files that it lists."""
        if not self._folder and len(outcome) == 1:
            return ""
        every = [*self._runs.values(), *self._waiting.values()]
        parts = {"runs": every, "account": self.account, "files": self._files}
        text = sealed(self._head | outcome | parts)
        if self._folder and writes:
            with replacing(self._folder / NAME) as file:
                file.write(text)
        return text


def _sitting(command: str, target: Target) -> Json:
    return {
        "version": version("squitterbench"),
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": command,
        "target": {
            "description": target.description,
            "kind": type(target).__name__.replace("Target", "").lower(),
            "firmware": target.firmware_name,
            "program_sha256": target.program_digest,
            "repeats": target.repeats,
            "takes_settings": not has_one_device(target),
        },
    }


def _named(target: Json) -> str:
    details = [f"firmware {target['firmware']}"] if target["firmware"] else []
    if target["kind"] == "program":
        details += ["{seed}"] if target["repeats"] else []
        details += ["{settings}"] if target["takes_settings"] else []
    return f"the {target['description']}" + (f" with {' and '.join(details)}" if details else "")


def _set_aside(folder: Path) -> None:
    """A record may have taken hours, and --save is easily typed where --resume was meant."""
    try:
        record = open_record(folder)
    except InputError:
        return
    if record.facts["runs"]:
        aside = free_name(folder / NAME, "earlier", "")
        make_folder(aside)
        for name in (*record.facts["files"], NAME):
            if (folder / name).is_file():
                (folder / name).rename(aside / name)
        notice(f"had a record already, which is now in {aside}", folder)
