"""Reading the files that people have. Every reader streams, and tells formats by content."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from squitterbench.files.errors import InputError
from squitterbench.files.textfile import first_lines, read_blocks
from squitterbench.formats.captures.dirt import Dirt
from squitterbench.formats.captures.jsonl import read_json_lines
from squitterbench.formats.captures.logic import read_trace
from squitterbench.formats.captures.logic_csv import find_logic_table
from squitterbench.formats.captures.receiver import is_avr, is_beast, read_avr, read_beast
from squitterbench.formats.captures.scope import find_scope_table
from squitterbench.formats.captures.table import find_capture_table, read_capture_table
from squitterbench.formats.captures.vcd import is_vcd, vcd_trace
from squitterbench.formats.cells import plain, shown
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.table import Table
from squitterbench.formats.tracks.columns import find_track_table
from squitterbench.formats.unusable import why_unusable
from squitterbench.formats.word_columns import are_words, find_by_content, find_word_log
from squitterbench.formats.words import WITHOUT_TIMES, read_word_log
from squitterbench.model.capture import Frame
from squitterbench.model.stimulus import Word

# The track readers are imported when needed: they are slow to load, and `feed` imports this module.
if TYPE_CHECKING:
    from squitterbench.formats.tracks.fixes import Fix
    from squitterbench.model.trackpoint import TrackPoint

__all__ = ["ReadOptions", "identify", "read_capture", "read_track", "read_words"]

_DEFAULTS = ReadOptions()
_TOML = re.compile(r"""\s*(\[\[?[\w\s."'-]+\]\]?\s*(#|$)|(?!sep=)[\w."'-]+\s*=)""", re.IGNORECASE)
_GPX = re.compile(r"\s*<.*<(\w+:)?gpx[\s>]|\s*<(\w+:)?gpx[\s>]", re.IGNORECASE | re.DOTALL)
_NMEA = re.compile(r"^[^#\n]*?\$[A-Z]{2}(GGA|RMC|GLL|GNS|GS[AV]),", re.IGNORECASE | re.MULTILINE)
_KML = re.compile(r"\s*(<.*)?<(\w+:)?kml[\s>]", re.IGNORECASE | re.DOTALL)
_IGC = re.compile(r"^B\d{13}[NS]\d{8}[EW][AV]|\AA[A-Z0-9]{3}.*\n+H[FOP][A-Z]{3}", re.MULTILINE)
_WORD_LOG_HEADER = "time,bus,word"
_TRACK_HEADER = "timestamp,latitude,longitude"


def identify(path: Path, options: ReadOptions = _DEFAULTS) -> Literal["scenario", "words", "track"]:
    """What kind of input a file is."""
    if is_beast(path):
        raise InputError("is a capture of frames, not an input", path)
    start = _start(path)
    if cause := why_unusable(start, as_input=True):
        raise InputError(cause, path)
    is_marked_track = _GPX.match(start) or _KML.match(start) or _IGC.search(start)
    if is_marked_track or ("\0" in start and _NMEA.search(start)):
        return "track"
    lines = first_lines(path)
    content = [text for text in lines if text.strip() and not text.lstrip().startswith("#")]
    if content and _TOML.match(content[0]) and all(map(_TOML.match, content[1:2])):
        return "scenario"
    if find_word_log(path, options.columns):
        return "words"
    if _NMEA.search(start) or find_track_table(path, options.columns):
        return "track"
    if is_avr(lines) or is_vcd(lines) or find_capture_table(path):
        raise InputError("is a capture of frames, not an input", path)
    if find_by_content(path):
        return "words"
    if are_words([plain(text) for text in content[1:] or content]):
        raise InputError(WITHOUT_TIMES, path)
    if any(map(_TOML.match, content)) or (len(lines) == 200 and not content):
        return "scenario"
    kinds = f"a scenario (TOML), a word log ({_WORD_LOG_HEADER}) or a track ({_TRACK_HEADER}"
    raise _unknown(path, f"{kinds}, GPX, KML, IGC or NMEA)")


def read_words(path: Path, options: ReadOptions = _DEFAULTS) -> Iterator[Word]:
    """In wire order, whichever order the file has."""
    table = find_word_log(path, options.columns) or find_by_content(path)
    if table is None:
        raise _unknown(path, f"a word log ({_WORD_LOG_HEADER})")
    return read_word_log(_with_choices(table, options), options)


def read_track(path: Path, options: ReadOptions = _DEFAULTS) -> Iterator["TrackPoint"]:
    from squitterbench.formats.tracks.fixes import track_from

    return track_from(_fixes(path, options), path, options)


def read_capture(path: Path, options: ReadOptions = _DEFAULTS) -> Iterator[Frame]:
    dirt = Dirt(path, options.recording)
    if is_beast(path):
        return read_beast(path, dirt)
    start = _start(path)
    if cause := why_unusable(start):
        raise InputError(cause, path)
    if start.lstrip().startswith("{") or 2 * start.count("\n{") > start.count("\n"):
        return read_json_lines(path, dirt)
    if options.recording and "\0" in start and is_avr(start.split("\n")):
        return read_avr(path, dirt)
    lines = first_lines(path)
    if is_vcd(lines):
        return read_trace(vcd_trace(path), options)
    if table := find_capture_table(path, options.columns):
        return read_capture_table(_with_choices(table, options), dirt)
    if is_avr(lines):
        return read_avr(path, dirt)
    if find_word_log(path) or find_track_table(path) or _GPX.match(start) or _IGC.search(start):
        raise InputError("is a word log or a track, not a capture of frames", path)
    if find_by_content(path):
        raise InputError("is a word log, not a capture of frames", path)
    if trace := find_scope_table(path, options) or find_logic_table(path, options):
        return read_trace(trace, options)
    raise _unknown(
        path, "a capture (timestamp,frame CSV, AVR, Beast, VCD, or CSV of levels or volts)"
    )


def _fixes(path: Path, options: ReadOptions) -> Iterator["Fix"]:
    start = _start(path)
    if _GPX.match(start):
        from squitterbench.formats.tracks.gpx import read_gpx

        return read_gpx(path)
    if _KML.match(start):
        from squitterbench.formats.tracks.kml import read_kml

        return read_kml(path)
    if _IGC.search(start):
        from squitterbench.formats.tracks.igc import read_igc

        return read_igc(path)
    if _NMEA.search(start):
        from squitterbench.formats.tracks.nmea import read_nmea

        return read_nmea(path)
    from squitterbench.formats.tracks.table import read_track_table

    table = find_track_table(path, options.columns)
    if table is None:
        raise _unknown(path, f"a track ({_TRACK_HEADER}, GPX, KML, IGC or NMEA)")
    return read_track_table(_with_choices(table, options))


def _with_choices(table: Table, options: ReadOptions) -> Table:
    table.choices = options.columns
    return table


def _start(path: Path) -> str:
    return next(read_blocks(path, amid_binary=True), "")


def _unknown(path: Path, wanted: str) -> InputError:
    for line, text in enumerate(_start(path).split("\n"), start=1):
        if text.strip() and not text.lstrip().startswith("#"):
            return InputError(f"{shown(text)} does not begin {wanted}", path, line)
    return InputError(f"is empty; it should be {wanted}", path)
