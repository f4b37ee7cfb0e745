"""The flags that say how to read a logic analyser's capture."""

from collections.abc import Callable
from typing import Any

import click

from squitterbench.formats.captures.logic import parse_rate_hz


def _rate_hz(_context: click.Context, _parameter: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    rate_hz = parse_rate_hz(text)
    if rate_hz is None:
        raise click.BadParameter(f"{text!r} is not a rate, such as 24MHz")
    return rate_hz


def capture_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command the arguments ``channel`` and ``sample_rate_hz``."""
    channel = click.option(
        "--channel",
        metavar="NAME",
        help="The logic analyser's channel. Default: the first that carries a frame.",
    )
    sample_rate = click.option(
        "--sample-rate",
        "sample_rate_hz",
        metavar="RATE",
        callback=_rate_hz,
        help="The logic analyser's rate, such as 24MHz, if its file does not say.",
    )
    return channel(sample_rate(command))
