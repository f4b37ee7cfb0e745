"""``squitter words``"""

from collections.abc import Iterator
from pathlib import Path

import click

from squitterbench.cli._options import (
    OUTPUT,
    InputOptions,
    input_options,
    label_order_option,
    profile_option,
)
from squitterbench.cli._progress import progress
from squitterbench.cli._word_log import as_heard, only_words
from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.output import replacing
from squitterbench.formats.words import write_word_log
from squitterbench.model.profile import Profile
from squitterbench.model.stimulus import Stimulus, Word
from squitterbench.targets.base import OnTick

_LONG_SILENCE_US = 1_000_000


@click.command()
@click.argument("name", metavar="INPUT")
@click.option("--out", required=True, type=OUTPUT, metavar="WORDS.csv", help="The file to write.")
@label_order_option("--out-order", "How to write the labels.")
@profile_option
@input_options
def words(
    name: str, out: Path, out_order: str | None, profile: Profile, inputs: InputOptions
) -> None:
    """Save the ARINC 429 words of any input as a word log.

    \b
    Examples:
      squitter words demo --out demo-words.csv
      squitter words demo --profile theirs.toml --out their-words.csv
      squitter words flight.gpx --out flight-words.csv --out-order natural
    """
    stimulus = as_heard(inputs.load(name, profile), profile)
    with (
        replacing(out) as file,
        progress(stimulus.name, stimulus.duration_us) as show_progress,
    ):
        count = write_word_log(
            file, _words(stimulus, profile, show_progress), natural=out_order == "natural"
        )
        if not count:
            raise InputError("has no words to save", name)
    if keys := [key for key in stimulus.settings.stated if key not in profile.settings.stated]:
        notice(f"a word log holds no unit settings; give {', '.join(keys)} again with --set")
    click.echo(f"{count:,} words saved as {out}")


def _words(stimulus: Stimulus, profile: Profile, show_progress: OnTick) -> Iterator[Word]:
    last_us = 0
    for word in only_words(stimulus, profile):
        if word.time_us // 1_000_000 != last_us // 1_000_000:
            show_progress(word.time_us)
        last_us = word.time_us
        yield word
    if stimulus.duration_us - last_us > _LONG_SILENCE_US:
        duration = f"--duration {stimulus.duration_us / 1e6:.12g}"
        notice(f"a word log ends with its last word; run it with {duration} for the silence after")
