"""``squitter export``"""

from functools import partial
from pathlib import Path

import click

from squitterbench.cli._capture import capture_options
from squitterbench.cli._columns import column_option
from squitterbench.cli._near import near_option
from squitterbench.cli._options import FILE, OUTPUT
from squitterbench.decode.cpr import Position
from squitterbench.formats import ReadOptions, read_capture
from squitterbench.formats.export import FORMATS, ExportOptions, export_frames
from squitterbench.formats.options import Choice


@click.command()
@click.argument("capture", type=FILE)
@click.option(
    "--format",
    "kind",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="What to write. Default: the ending of --out.",
)
@click.option("--out", required=True, type=OUTPUT, help="The file to write.")
@click.option(
    "--idle",
    type=click.Choice(["keep", "shorten"], case_sensitive=False),
    help="The silence between frames. Default: vcd keeps it, cu8 shortens it.",
)
@click.option("--no-timestamps", is_flag=True, help="For avr: write *FRAME; lines.")
@near_option("For jsonl: the airfield, to place surface positions before any airborne one.")
@capture_options
@column_option
def export(
    capture: Path,
    kind: str | None,
    out: Path,
    idle: str | None,
    no_timestamps: bool,
    near: Position | None,
    channel: str | None,
    sample_rate_hz: float | None,
    columns: tuple[Choice, ...],
) -> None:
    """Write a capture in a format that other programs read.

    \b
      avr    text, as receivers write it
      beast  binary, as receivers write it
      jsonl  one decoded frame a line
      vcd    the pin, for PulseView and GTKWave
      cu8    a simulated receiver recording at 2.4 MS/s, for offline decoders

    \b
    Example:
      squitter export demo.csv --format cu8 --out demo.cu8
      dump1090-mutability --ifile demo.cu8
    """
    kind = kind or out.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise click.UsageError(f"give --format, one of {', '.join(FORMATS)}")
    for flag, given, kinds in (
        ("--idle", idle, ("vcd", "cu8")),
        ("--no-timestamps", no_timestamps, ("avr",)),
        ("--near", near, ("jsonl",)),
    ):
        if given and kind not in kinds:
            raise click.UsageError(f"{flag} is for {' and '.join(kinds)}, not {kind}")
    reading = ReadOptions(channel=channel, sample_rate_hz=sample_rate_hz, columns=columns)
    options = ExportOptions(None if idle is None else idle == "shorten", not no_timestamps, near)
    frames = partial(read_capture, capture, reading)
    count = export_frames(frames, kind, out, options)
    click.echo(f"{count:,} frames saved as {out}")
