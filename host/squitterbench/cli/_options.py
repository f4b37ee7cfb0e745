"""The flags that several commands share, so that they read the same in all."""

import functools
import math
import tomllib
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import click

from squitterbench.board.firmware import load_firmware
from squitterbench.cli import ARGUMENTS
from squitterbench.cli._columns import bus_option, column_option
from squitterbench.cli._types import FILE as FILE
from squitterbench.cli._types import OUTPUT as OUTPUT
from squitterbench.cli._types import OUTPUT_FOLDER as OUTPUT_FOLDER
from squitterbench.feed import load_input
from squitterbench.files.notices import quoted
from squitterbench.formats import ReadOptions
from squitterbench.formats.words import TO_WIRE_ORDER
from squitterbench.model.profile import NO_PROFILE, Profile, load_profile
from squitterbench.model.rules import BUILT_IN, DEFAULT, RuleSet, load_rules
from squitterbench.model.settings import DEVICES
from squitterbench.model.stimulus import Stimulus
from squitterbench.targets import Target, open_target

Command = Callable[..., Any]
Connect = Callable[..., AbstractContextManager[Target]]

_SETTING_FLAGS = (
    "device",
    "address",
    "seed",
    "area",
    "area_buffer_ft",
    "area_tolerance_m",
    "flight_id",
    "squawk",
)
_READING_FLAGS = (
    "label_order",
    "gps_as_pressure_altitude",
    "spliced",
    "bridge_gaps_s",
    "buses",
    "columns",
)
_TEXT_KEYS = ("address", "area", "callsign", "flight_id", "squawk")


@dataclass(frozen=True)
class InputOptions:
    """What the flags say about an input. ``overrides`` holds only what the user gave."""

    overrides: dict[str, Any] = field(default_factory=dict)
    duration_s: float | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)

    def load(self, name: str, profile: Profile = NO_PROFILE, *, to_run: bool = False) -> Stimulus:
        return load_input(
            name,
            overrides=self.overrides,
            duration_s=self.duration_s,
            options=self.reading,
            installed=profile.settings,
            to_run=to_run,
            words_of=profile,
        )


def _stacked(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda c, d: d(c), reversed(decorators), command)


def _assignments(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> Any:
    assigned = {}
    for text in texts:
        key, equals, written = (part.strip() for part in text.partition("="))
        if not equals:
            raise click.BadParameter(f"{text!r} is not KEY=VALUE, as in integrity_m=50")
        assigned[key.lower()] = written if key.lower() in _TEXT_KEYS else _typed(written)
    return assigned


def _typed(written: str) -> Any:
    try:
        return tomllib.loads(f"value = {written}")["value"]
    except (ValueError, RecursionError):
        return written


unit_options = _stacked(
    click.option(
        "--device",
        type=click.Choice(DEVICES, case_sensitive=False),
        help="The kind of unit. Default: the scenario's, or transponder.",
    ),
    click.option("--address", metavar="HEX", help="The unit's 24-bit address."),
    click.option("--area", metavar="GEOJSON", help="A vehicle's movement area."),
    click.option(
        "--area-buffer",
        "area_buffer_ft",
        type=float,
        metavar="FT",
        help="How far beyond its area a vehicle goes on sending, in feet. Default: 50.",
    ),
    click.option(
        "--area-tolerance",
        "area_tolerance_m",
        type=float,
        metavar="M",
        help="By how many metres the area may grow to fit a board. Default: 1.",
    ),
    click.option("--seed", type=int, metavar="N", help="Seeds the random intervals."),
    click.option(
        "--set",
        "assigned",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_assignments,
        help="Any key of a scenario's [unit] or [flight], as in length_m=12. Repeatable.",
    ),
)


def label_order_option(
    flag: str, text: str, orders: tuple[str, ...] = ("wire", "natural")
) -> Callable[[Command], Command]:
    choice = click.Choice(orders, case_sensitive=False)
    return click.option(flag, type=choice, help=f"{text} Default: wire.")


def input_options(command: Command) -> Command:
    """Gives the command one argument, ``inputs``."""

    @_stacked(
        unit_options,
        click.option("--flight-id", metavar="TEXT", help="The flight ID of a scenario or a track."),
        click.option("--squawk", metavar="CODE", help="The Mode A code of a scenario or a track."),
        click.option(
            "--duration", type=float, metavar="S", help="Seconds to run. Default: the input's own."
        ),
        label_order_option(
            "--label-order",
            "How a word log writes its labels; mirrored reverses all 32 bits.",
            tuple(TO_WIRE_ORDER),
        ),
        bus_option,
        column_option,
        click.option(
            "--gps-as-pressure-altitude",
            is_flag=True,
            help="Send a track's GPS altitude as pressure altitude.",
        ),
        click.option(
            "--spliced", is_flag=True, help="Play on where a track's time runs backwards."
        ),
        click.option(
            "--bridge-gaps",
            "bridge_gaps_s",
            type=click.FloatRange(0, math.inf),
            default=0,
            metavar="S",
            help="Fill in a track's gaps up to this long, which are otherwise outages past 15 s.",
        ),
    )
    @functools.wraps(command)
    def with_inputs(assigned: dict[str, Any], duration: float | None, **others: Any) -> Any:
        flags = {key: others.pop(key) for key in _SETTING_FLAGS}
        overrides = assigned | {key: value for key, value in flags.items() if value is not None}
        reading = ReadOptions(**{key: others.pop(key) for key in _READING_FLAGS})
        return command(inputs=InputOptions(overrides, duration, reading), **others)

    return with_inputs


def _rules(context: click.Context, _option: click.Parameter, name: str | None) -> RuleSet:
    profile = context.params.get("profile", NO_PROFILE)
    return load_rules((profile.rules or DEFAULT) if name is None else name)


# Gives the command the argument ``rules``, a RuleSet.
rules_option = click.option(
    "--rules",
    metavar="NAME|FILE",
    callback=_rules,
    help=f"{', '.join(BUILT_IN)}, or a rule file. Default: {DEFAULT}, unless a profile names one.",
)


require_option = click.option(
    "--require",
    multiple=True,
    metavar="ID",
    help="Fail unless this requirement, such as velocity.stop or '*.clear', was exercised."
    " Repeatable.",
)


def command_under(rules: str, option: str = "--rules") -> str:
    """The command that is being run, with another rule set."""
    kept, arguments = [], iter(click.get_current_context().meta[ARGUMENTS])
    for argument in arguments:
        if argument == option:
            next(arguments, None)
        elif not argument.startswith(f"{option}="):
            kept.append(argument)
    end = kept.index("--") if "--" in kept else len(kept)
    return quoted("squitter", *kept[:end], option, rules, *kept[end:])


image_option = click.option(
    "--image",
    type=FILE,
    envvar="SQUITTER_UF2",
    show_envvar=True,
    metavar="UF2",
    help="The MicroPython image that the emulator boots.",
)

# Gives the command the argument ``profile``, a Profile.
profile_option = click.option(
    "--profile",
    type=FILE,
    metavar="FILE",
    is_eager=True,  # it may name the rule set
    callback=lambda _context, _option, path: load_profile(path) if path else NO_PROFILE,
    help="How somebody else's unit is installed, and the habits that it is allowed.",
)

# Gives the command the argument ``firmware``, a Firmware.
firmware_option = click.option(
    "--firmware",
    type=FILE,
    metavar="FOLDER",
    callback=lambda _context, _option, folder: load_firmware(folder),
    help="Your own firmware, laid out like firmware/, or exercises. Default: the installed one.",
)

frames_from_option = click.option(
    "--frames-from", metavar="HOST:PORT", help="Take frames from a receiver's Beast or AVR port."
)


def target_options(command: Command) -> Command:
    """Gives the command one argument, ``connect``: ``open_target`` with what the flags say."""

    @click.option(
        "--target",
        default="sim",
        show_default=True,
        metavar="TARGET",
        help="sim, emulator, a board's PORT, tester:PORT, tester:emulator, or exec:COMMAND.",
    )
    @firmware_option
    @frames_from_option
    @click.option(
        "--timeout",
        "timeout_s",
        type=click.FloatRange(0, 1e6, min_open=True),
        metavar="S",
        help="How long an exec: program may write nothing. Default: 30.",
    )
    @image_option
    @functools.wraps(command)
    def with_target(target: str, **others: Any) -> Any:
        flags = {key: others.pop(key) for key in ("firmware", "frames_from", "timeout_s", "image")}
        return command(connect=functools.partial(open_target, target, **flags), **others)

    return with_target
