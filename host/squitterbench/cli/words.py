"""``squitter words``"""

from collections.abc import Iterator
from pathlib import Path

import click

from squitterbench.cli._options import FILE, InputOptions, input_options
from squitterbench.cli._progress import progress
from squitterbench.errors import InputError
from squitterbench.formats.wordlog import write_word_log
from squitterbench.notices import notice
from squitterbench.output import replacing
from squitterbench.settings import UNIT_KEYS, Settings
from squitterbench.stimulus import Load, Standby, Stimulus, Word
from squitterbench.targets.base import OnTick

_LONG_SILENCE_US = 1_000_000
_NOT_WORDS = {Standby: "standby requests", Load: "event-driven loads"}


@click.command()
@click.argument("name", metavar="INPUT")
@click.option("--out", required=True, type=FILE, metavar="WORDS.csv", help="The file to write.")
@click.option(
    "--out-order",
    type=click.Choice(("wire", "natural"), case_sensitive=False),
    default="wire",
    show_default=True,
    help="How to write the labels.",
)
@input_options
def words(name: str, out: Path, out_order: str, inputs: InputOptions) -> None:
    """Save the ARINC 429 words of any input as a word log.

    \b
    Examples:
      squitter words demo --out demo-words.csv
      squitter words flight.gpx --out flight-words.csv --out-order natural
    """
    stimulus = inputs.load(name)
    with (
        replacing(out, inputs=stimulus.files) as file,
        progress(stimulus.name, stimulus.duration_us) as show_progress,
    ):
        count = write_word_log(
            file, _words(stimulus, show_progress), natural=out_order == "natural"
        )
        if not count:
            raise InputError("has no words to save", name)
    usual = Settings()
    if keys := [key for key in UNIT_KEYS if getattr(stimulus.settings, key) != getattr(usual, key)]:
        notice(f"a word log holds no unit settings; give {', '.join(keys)} again with --set")
    click.echo(f"{count:,} words saved as {out}")


def _words(stimulus: Stimulus, show_progress: OnTick) -> Iterator[Word]:
    left_out = set()
    last_us = 0
    for event in stimulus.events():
        if not isinstance(event, Word):
            left_out.add(_NOT_WORDS[type(event)])
            continue
        if event.time_us // 1_000_000 != last_us // 1_000_000:
            show_progress(event.time_us)
        last_us = event.time_us
        yield event
    if left_out:
        notice(f"a word log cannot hold {' or '.join(sorted(left_out))}, so they are left out")
    if stimulus.duration_us - last_us > _LONG_SILENCE_US:
        duration = f"--duration {stimulus.duration_us / 1e6:.12g}"
        notice(f"a word log ends with its last word; run it with {duration} for the silence after")
