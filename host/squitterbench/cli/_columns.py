"""The flags that say what the columns and channels of another program's table are."""

import click

from squitterbench.formats.options import Choice
from squitterbench.formats.table import column_name
from squitterbench.formats.times import UNITS_US
from squitterbench.formats.tracks.columns import KEYS, QUANTITIES
from squitterbench.formats.word_columns import RADIXES
from squitterbench.model.stimulus import BUSES

_UNITS: dict[str, tuple[str, ...]] = {
    "time": tuple(UNITS_US),
    "frame": (),
    "bus": (),
    **dict.fromkeys(("word", "label", "sdi", "data", "ssm"), tuple(RADIXES)),
    **{key: tuple(filter(None, QUANTITIES[field].units)) for field, key in KEYS.items()},
}


def _choice(text: str) -> Choice:
    key, _, name = (part.strip() for part in text.partition("="))
    key = key.lower()
    if key not in _UNITS or not name:
        raise click.BadParameter(f"{text!r} is not KEY=NAME with one of {', '.join(_UNITS)}")
    before, colon, unit = name.rpartition(":")
    if not colon or unit.endswith((")", "]")):  # as in "Time (hh:mm:ss)"
        return Choice(key, name)
    if column_name(unit) not in _UNITS[key]:
        units = ", ".join(_UNITS[key]) or "none"
        raise click.BadParameter(f"{unit!r} is no unit of {key}, which has {units}")
    return Choice(key, before, column_name(unit))


def _bus(text: str) -> tuple[str, str]:
    channel, _, bus = (part.strip().lower() for part in text.rpartition("="))
    if bus not in BUSES:
        raise click.BadParameter(f"{text!r} is not BUS or CHANNEL=BUS, with {', '.join(BUSES)}")
    return channel, bus


# Gives the command the argument ``columns``.
column_option = click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="KEY=NAME[:UNIT]",
    callback=lambda _context, _option, texts: tuple(map(_choice, texts)),
    help="Which column of a table holds what, as in time=millis:ms. Repeatable.",
)

# Gives the command the argument ``buses``.
bus_option = click.option(
    "--bus",
    "buses",
    multiple=True,
    metavar="[CHANNEL=]BUS",
    callback=lambda _context, _option, texts: tuple(map(_bus, texts)),
    help="The bus of a word log that names none, or of one channel, as in 0=gnss. Repeatable.",
)
