"""Reading the files that people have. Every reader streams, and tells formats by content."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from squitterbench.capture import Frame
from squitterbench.errors import InputError
from squitterbench.feed.trackpoint import TrackPoint
from squitterbench.formats.capture_csv import find_capture_table, read_capture_table
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.track_csv import find_track_table, read_track_table
from squitterbench.formats.wordlog import find_word_log, read_word_log
from squitterbench.stimulus import Word

__all__ = ["UNTIMED", "ReadOptions", "identify", "read_capture", "read_track", "read_words"]

UNTIMED = "untimed"  # the source of frames from a file without times; their time_us is 0
_DEFAULTS = ReadOptions()


def identify(path: Path) -> Literal["scenario", "words", "track"]:
    if find_word_log(path):
        return "words"
    return "track" if find_track_table(path) else "scenario"


def read_words(path: Path, options: ReadOptions = _DEFAULTS) -> Iterator[Word]:
    table = find_word_log(path)
    if table is None:
        raise InputError("not a word log", path)
    return read_word_log(table, options)


def read_track(path: Path, options: ReadOptions = _DEFAULTS) -> Iterator[TrackPoint]:
    table = find_track_table(path)
    if table is None:
        raise InputError("not a track", path)
    return read_track_table(table)


def read_capture(path: Path, options: ReadOptions = _DEFAULTS) -> Iterator[Frame]:
    table = find_capture_table(path)
    if table is None:
        raise InputError("not a capture", path)
    return read_capture_table(table)
