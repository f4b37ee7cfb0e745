"""``squitter listen``"""

from contextlib import ExitStack, closing
from pathlib import Path

import click

from squitterbench.board.boardfile import GPIO_COUNT
from squitterbench.board.discovery import choose_port
from squitterbench.cli._options import OUTPUT, frames_from_option
from squitterbench.files.errors import BoardError
from squitterbench.files.output import replacing
from squitterbench.files.tomlfile import Table
from squitterbench.formats.captures.stream import ReceiverStream
from squitterbench.model.capture import CaptureWriter, seconds_text
from squitterbench.model.stimulus import LONGEST_RUN_S, read_duration_us
from squitterbench.targets.board import BoardTarget
from squitterbench.views.terminal import is_stdout_lost


@click.command()
@click.argument("port", required=False)
@click.option(
    "--pin",
    type=click.IntRange(0, GPIO_COUNT - 1),
    metavar="GPIO",
    help="The pin to listen on: 3.3 V at most. Default: the board file's probe, or its output.",
)
@frames_from_option
@click.option("--duration", type=float, metavar="S", help="Default: until Ctrl-C.")
@click.option("--out", type=OUTPUT, metavar="CAPTURE.csv", help="Save the frames.")
def listen(
    port: str | None,
    pin: int | None,
    frames_from: str | None,
    duration: float | None,
    out: Path | None,
) -> None:
    """Capture a pin without feeding the board, or record from a receiver.

    The pin carries its own output, or another modulator's.
    A stand-alone board is not disturbed. Leave out PORT when just one board is attached.

    \b
    Examples:
      squitter listen --duration 60 --out wired.csv
      squitter listen --pin 16 --out theirs.csv
      squitter listen --frames-from localhost:30005 --out heard.csv
    """
    if frames_from and (port or pin is not None):
        raise click.UsageError("--frames-from needs no board: leave out PORT and --pin")
    length = Table({"duration": LONGEST_RUN_S if duration is None else duration}, None)
    duration_us = read_duration_us(length)
    count = 0
    cut_short: BaseException | None = None
    with ExitStack() as stack:
        writer = None
        if out:
            file = stack.enter_context(replacing(out, is_worth_keeping=lambda: count > 0))
            writer = CaptureWriter(file)
        if frames_from:
            frames = stack.enter_context(closing(ReceiverStream(frames_from))).frames(duration_us)
            click.echo(f"Recording from {frames_from}; Ctrl-C ends it.", err=True)
        else:
            frames = stack.enter_context(closing(BoardTarget(choose_port(port)))).listen(
                duration_us, pin
            )
        try:
            for frame in frames:
                if writer:
                    writer.write(frame)
                count += 1
                if not (frames_from and out):
                    click.echo(f"{seconds_text(frame.time_us)}  {frame.data.hex().upper()}")
                if not out and is_stdout_lost():
                    break
        except (KeyboardInterrupt, BoardError) as cause:
            if not count:
                raise  # with nothing to keep, an earlier capture stays as it was
            if duration is not None or isinstance(cause, BoardError):
                cut_short = cause
        if out and not count:
            raise BoardError(f"no frame was heard, so {out} is not written")
    click.echo(f"{count:,} frames" + (f" saved as {out}" if out else ""), err=True)
    if cut_short:
        raise cut_short
