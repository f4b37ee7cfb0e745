"""One run as a record holds it: an entry in ``record.json``, a word log and a capture."""

import io
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.tomlfile import Table
from squitterbench.formats.words import write_word_log
from squitterbench.model.capture import Frame, write_capture
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import BUSES, Event, Load, Standby, Stimulus, Word
from squitterbench.suite.record.document import Json, Record

Keep = Callable[[Path], str]  # puts a copy of a file in the record, and gives its name there
Played = tuple[list[Frame], dict[str, Any]]  # the frames of a run, and the status at its end

_BUSES = {name: name for name in BUSES}


class Made(NamedTuple):
    """All that a unit's part in a run leaves behind."""

    stimulus: Stimulus  # as it was really fed
    frames: list[Frame]
    status: dict[str, Any]


def words_name(run: str) -> str:
    return f"{run}-words.csv"


def our_words_name(run: str) -> str:
    """For a unit with labels of its own, whose word log does not translate back exactly."""
    return f"{run}-our-words.csv"


def capture_name(run: str) -> str:
    return f"{run}.csv"


def describe_input(stimulus: Stimulus, keep: Keep) -> tuple[Json, list[Word]]:
    """Its part of the run's entry, and its words."""
    words: list[Word] = []
    requests: list[Json] = []  # from the host, which a word log cannot hold
    for event in stimulus.events():
        if isinstance(event, Word):
            words.append(event)
            continue
        what = (
            {"standby": event.on} if isinstance(event, Standby) else {"load": event.message.hex()}
        )
        requests.append({"time_us": event.time_us, "after_words": len(words), **what})
    given = stimulus.settings
    settings = {key: getattr(given, key) for key in given.stated}
    if "address" in settings:
        settings["address"] = f"{given.address:06X}"
    if given.area:
        settings["area"] = keep(given.area)
    entry = {"duration_us": stimulus.duration_us, "settings": settings, "requests": requests}
    return entry, words


def word_logs(run: str, words: list[Word], own: UnitWords | None) -> dict[str, bytes]:
    if not own:
        return {words_name(run): _word_log(words)}
    sent = filter(None, map(own.to_unit, words))
    return {words_name(run): _word_log(sent), our_words_name(run): _word_log(words)}


def _word_log(words: Iterable[Word]) -> bytes:
    text = io.StringIO()
    write_word_log(text, words)
    return text.getvalue().encode()


def capture_of(frames: list[Frame]) -> bytes:
    text = io.StringIO()
    write_capture(text, frames)
    return text.getvalue().encode()


def read_run(record: Record, entry: Json) -> Made:
    with record.reading():
        name = entry["name"]
        log = our_words_name(name) if our_words_name(name) in entry["files"] else words_name(name)
        events: list[Event] = [
            Word(_time_us(time), _BUSES[bus], int(word, 16))
            for time, bus, word in (row.split(",") for row in _rows(record, log))
        ]
        for request in reversed(entry["requests"]):
            events.insert(request["after_words"], _request(request))
        if "area" in entry["settings"]:
            record.read(entry["settings"]["area"])
        stimulus = Stimulus(
            name,
            Settings().updated(Table(entry["settings"], record.path)),
            int(entry["duration_us"]),
            events.__iter__,
            untested={str(pattern): str(why) for pattern, why in entry["untested"].items()},
        )
        return Made(stimulus, read_frames(record, name), dict(entry["status"]))


def read_frames(record: Record, run: str) -> list[Frame]:
    """Exactly as they were judged: the reader of other people's captures would tidy them."""
    frames = []
    with record.reading():
        for row in _rows(record, capture_name(run)):
            time, data, rest = row.split(",", 2)
            source, resolution_ns, edges = rest.rsplit(",", 2)
            measured = int(resolution_ns or 0), tuple(map(int, edges.split()))
            frames.append(Frame(_time_us(time), bytes.fromhex(data), source, *measured))
    return frames


def _rows(record: Record, name: str) -> list[str]:
    return record.read(name).decode().split("\n")[1:-1]


def _time_us(seconds: str) -> int:
    """It is written with six decimals."""
    return int(seconds.replace(".", ""))


def _request(request: Json) -> Event:
    if "load" in request:
        return Load(int(request["time_us"]), bytes.fromhex(request["load"]))
    return Standby(int(request["time_us"]), bool(request["standby"]))
