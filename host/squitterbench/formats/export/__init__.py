"""Writing a capture in the formats that other programs read."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from squitterbench.decode.cpr import Position
from squitterbench.files.output import replacing
from squitterbench.formats.captures.receiver import encode_avr, encode_beast
from squitterbench.formats.export.jsonl import json_lines
from squitterbench.formats.export.waveform import Frames
from squitterbench.model.capture import Frame

FORMATS = ("avr", "beast", "jsonl", "vcd", "cu8")


@dataclass(frozen=True)
class ExportOptions:
    shorten_idle: bool | None = None  # of a waveform; None shortens cu8 and not VCD
    timestamps: bool = True  # of AVR
    near: Position | None = None  # places the surface positions of JSON Lines


def export_frames(frames: Frames, kind: str, out: Path, options: ExportOptions) -> int:
    """Write ``out`` whole or not at all. Returns the number of frames."""
    with replacing(out, "w" if kind == "vcd" else "wb") as file:
        if kind == "vcd":  # these two are slow to import
            from squitterbench.formats.export.vcd import write_vcd

            return write_vcd(file, frames, shorten_idle=options.shorten_idle is True)
        if kind == "cu8":
            from squitterbench.formats.export.cu8 import write_cu8

            return write_cu8(file, frames, shorten_idle=options.shorten_idle is not False)
        count = 0
        for record in _records(frames(), kind, options):
            file.write(record)
            count += 1
        return count


def _records(frames: Iterable[Frame], kind: str, options: ExportOptions) -> Iterable[bytes]:
    if kind == "avr":
        return (encode_avr(frame, timed=options.timestamps) for frame in frames)
    if kind == "beast":
        return map(encode_beast, frames)
    return map(str.encode, json_lines(frames, options.near))
