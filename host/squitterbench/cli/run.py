"""``squitter run``"""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import click

from squitterbench.capture import CaptureWriter, Frame
from squitterbench.cli._options import (
    FILE,
    InputOptions,
    input_options,
    rules_option,
    target_options,
)
from squitterbench.cli._progress import progress
from squitterbench.cli._serving import serving_options
from squitterbench.cli._summary_table import summary_lines, word_lines
from squitterbench.errors import BoardError
from squitterbench.output import replacing
from squitterbench.rules import RuleSet
from squitterbench.serving import Serving
from squitterbench.summary import Summary
from squitterbench.targets import open_target


@click.command()
@click.argument("name", metavar="INPUT")
@click.option("--out", type=FILE, metavar="CAPTURE.csv", help="Save the frames.")
@rules_option
@target_options
@click.option("--pulses", is_flag=True, help="Read the frames from the PIO program's edges.")
@input_options
@serving_options
def run(
    name: str,
    out: Path | None,
    rules: RuleSet,
    target_name: str,
    image: Path | None,
    pulses: bool,
    inputs: InputOptions,
    serving: Serving,
) -> None:
    """Feed the unit, and capture what it sends.

    INPUT is a built-in scenario (see `squitter scenarios`), a scenario file, a word log or a track.

    \b
    Examples:
      squitter run demo
      squitter run case2 --rules baseline --out case2.csv
      squitter run drive.gpx --device vehicle --flight-id TUG7
      squitter run demo --target /dev/ttyACM0 --out pin.csv
    """
    stimulus = inputs.load(name)
    summary = Summary()
    reached_us = 0
    with ExitStack() as stack:
        writer = None
        if out:
            writer = CaptureWriter(stack.enter_context(replacing(out, inputs=stimulus.files)))
        target = stack.enter_context(open_target(target_name, image=image, pulses=pulses))
        relay = stack.enter_context(serving.open(lambda line: click.echo(line, err=True)))
        with progress(stimulus.name, stimulus.duration_us) as show_progress:

            def on_tick(time_us: int) -> None:
                nonlocal reached_us
                reached_us = time_us
                show_progress(time_us)

            frames = relay.run(target, stimulus, rules, on_tick)
            cut_short = _capture(frames, summary, writer)
        if cut_short and not any(seen.frames for seen in summary.finished(reached_us).values()):
            raise cut_short  # with nothing to keep, an earlier capture stays as it was
        status = {} if cut_short else target.status()

    end_us = reached_us if cut_short else stimulus.duration_us
    click.echo(": ".join(filter(None, (stimulus.name, stimulus.title))))
    unit = f"{stimulus.settings.device} {stimulus.settings.address:06X}"
    click.echo(f"{end_us / 1e6:g} s of {unit}, {rules.name} rules, on the {target.description}\n")
    click.echo("\n".join(summary_lines(summary.finished(end_us)) + word_lines(status)))
    if out:
        click.echo(f"{'Partial capture' if cut_short else 'Capture'} saved as {out}")
    if cut_short:
        raise cut_short


def _capture(
    frames: Iterator[Frame], summary: Summary, writer: CaptureWriter | None
) -> BaseException | None:
    """Returns what cut the run short, if anything did."""
    try:
        for frame in frames:
            if writer:
                writer.write(frame)
            summary.add(frame)
    except (KeyboardInterrupt, BoardError) as cause:
        return cause
    return None
