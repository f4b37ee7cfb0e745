"""The flag that says roughly where a sender is."""

from collections.abc import Callable
from typing import Any

import click

from squitterbench.decode.cpr import Position


def near_option(help_text: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Gives the command the argument ``near``."""
    return click.option("--near", metavar="LAT,LON", callback=_position, help=help_text)


def _position(
    _context: click.Context, _parameter: click.Parameter, text: str | None
) -> Position | None:
    if text is None:
        return None
    try:
        latitude, longitude = map(float, text.split(","))
        if abs(latitude) <= 90 and abs(longitude) <= 180:
            return latitude, longitude
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not a latitude and a longitude, such as 51.47,-0.45")
