"""The flags that pace a run and serve its frames."""

import functools
import ipaddress
from collections.abc import Callable
from typing import Any

import click

from squitterbench.targets.serving import LOOPBACK, Serving

_PORT = click.IntRange(0, 65_535)


def _address(_context: click.Context, _parameter: click.Parameter, text: str) -> str:
    try:
        return LOOPBACK if text == "localhost" else str(ipaddress.ip_address(text))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not an IP address, such as {LOOPBACK}") from None


def serving_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command one argument, ``serving``."""

    @click.option("--real-time", is_flag=True, help="Take a second for each second of input.")
    @click.option(
        "--serve-beast",
        type=_PORT,
        metavar="PORT",
        help="Serve Beast frames over TCP, in real time. Receivers use port 30005.",
    )
    @click.option(
        "--serve-avr",
        type=_PORT,
        metavar="PORT",
        help="Serve AVR text over TCP, in real time. Receivers use port 30002.",
    )
    @click.option(
        "--listen",
        default=LOOPBACK,
        show_default=True,
        metavar="ADDRESS",
        callback=_address,
        help="The address to serve on.",
    )
    @functools.wraps(command)
    def with_serving(
        real_time: bool, serve_beast: int | None, serve_avr: int | None, listen: str, **others: Any
    ) -> Any:
        return command(serving=Serving(real_time, serve_beast, serve_avr, listen), **others)

    return with_serving
