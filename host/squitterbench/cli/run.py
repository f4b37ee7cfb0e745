"""``squitter run``"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

import click

from squitterbench.board.firmware.blame import FirmwareError
from squitterbench.cli._options import (
    FILE,
    Connect,
    InputOptions,
    input_options,
    profile_option,
    rules_option,
    target_options,
)
from squitterbench.cli._run_warnings import run_warnings
from squitterbench.cli._serving import serving_options
from squitterbench.cli._watching import Watching
from squitterbench.cli._word_log import (
    check_command,
    free_name_beside,
    name_what_is_left_out,
    only_words,
)
from squitterbench.files.errors import BoardError, InputError
from squitterbench.files.output import replacing
from squitterbench.formats.words import write_word_log
from squitterbench.model.capture import CaptureWriter, Frame
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.targets.serving import Serving
from squitterbench.views.live.controls import Quit
from squitterbench.views.summary import Summary
from squitterbench.views.summary_table import summary_lines, word_lines


@click.command()
@click.argument("name", metavar="INPUT")
@click.option("--out", type=FILE, metavar="CAPTURE.csv", help="Save the frames.")
@rules_option
@profile_option
@target_options
@click.option("--pulses", is_flag=True, help="Read the frames from the PIO program's edges.")
@click.option(
    "--save-words",
    type=FILE,
    metavar="WORDS.csv",
    help="Save the words that were fed, with what the live view's keys did to them.",
)
@click.option("--no-view", is_flag=True, help="No live view in real-time and board runs.")
@input_options
@serving_options
def run(
    name: str,
    out: Path | None,
    rules: RuleSet,
    connect: Connect,
    profile: Profile,
    pulses: bool,
    save_words: Path | None,
    no_view: bool,
    inputs: InputOptions,
    serving: Serving,
) -> None:
    """Feed the unit, and capture what it sends.

    INPUT is a built-in scenario (see `squitter scenarios`), a scenario file, a word log or a track.
    In real time and on a board, a live view shows the timers, and its keys fail each input.

    \b
    Examples:
      squitter run demo
      squitter run case2 --rules baseline --out case2.csv
      squitter run cruise --real-time --out mine.csv
      squitter run drive.gpx --device vehicle --flight-id TUG7
      squitter run demo --target /dev/ttyACM0 --out pin.csv
    """
    stimulus = inputs.load(name, profile)
    summary = Summary()
    if out and save_words and out.resolve() == save_words.resolve():
        raise InputError("cannot hold both the capture and the words", out)
    with ExitStack() as stack:

        def create(path: Path) -> TextIO:
            file: TextIO = stack.enter_context(
                replacing(path, inputs=(*stimulus.files, *profile.files))
            )
            return file

        writer = CaptureWriter(create(out)) if out else None
        words_file = create(save_words) if save_words else None
        target = stack.enter_context(connect(pulses=pulses, profile=profile))
        given, stimulus = stimulus, target.playable(stimulus)
        if stimulus is not given:
            name_what_is_left_out(given, stimulus, target.description)
        relay = stack.enter_context(serving.open(lambda line: click.echo(line, err=True)))
        can_follow = target.has_status or target.has_wires
        is_live = not no_view and can_follow and (serving.is_real_time or target.wall_s_per_s >= 1)
        watching = Watching(stimulus, rules, target.description, live=is_live)
        sinks = [summary.add, watching.count, *([writer.write] if writer else [])]
        with watching.shown(relay.remarks) as on_tick:
            ending = _capture(relay.run(target, watching.stimulus, rules, on_tick), sinks)
        played = target.as_fed(watching.as_played(to_the_end=not ending))
        end_us = played.duration_us
        cut_short = None if isinstance(ending, Quit) else ending
        if cut_short and not any(seen.frames for seen in summary.finished(end_us).values()):
            raise cut_short  # with nothing to keep, an earlier capture stays as it was
        status = {} if cut_short or not target.has_status else target.status()
        is_a_file = out and (out.is_file() or not out.exists())
        if out and is_a_file and (watching.keys_were_used or target.has_wires) and not save_words:
            save_words = free_name_beside(out)  # or the capture could never be checked
            words_file = create(save_words)
        if words_file:
            write_word_log(words_file, only_words(played))

    click.echo(": ".join(filter(None, (stimulus.name, stimulus.title))))
    has_address = target.has_status or "address" in stimulus.settings.stated
    unit = stimulus.settings.device + (f" {stimulus.settings.address:06X}" if has_address else "")
    unit += f", {rules.name} rules" if target.has_status else ""  # a program has its own
    click.echo(f"{end_us / 1e6:g} s of {unit}, on the {target.description}")
    if target.firmware_name:
        click.echo(f"Firmware: {target.firmware_name}")
    click.echo(f"Profile: {profile}\n" if profile.name else "")
    click.echo("\n".join(summary_lines(summary.finished(end_us)) + word_lines(status)))
    if out:
        click.echo(f"{'Partial capture' if cut_short else 'Capture'} saved as {out}")
    if save_words:
        click.echo(f"Words saved as {save_words}")
    if out and save_words:
        click.echo(f"To check it: {check_command(out, save_words, played, rules, profile)}")
    for warning in run_warnings(stimulus.settings, status):
        click.echo(f"Warning: {warning}", err=True)
    if cut_short:
        raise cut_short


def _capture(
    frames: Iterator[Frame], sinks: Sequence[Callable[[Frame], None]]
) -> BaseException | None:
    """Returns what ended the run early, if anything did."""
    try:
        for frame in frames:
            for sink in sinks:
                sink(frame)
    except (KeyboardInterrupt, BoardError, FirmwareError, Quit) as cause:
        return cause
    return None
