"""The flags of every command that judges a capture."""

import functools
import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import click

from squitterbench.check import BenchCapture, Recording, Result, check_with_advice
from squitterbench.check.judges.unit import SHOWN_SETTINGS
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.clock import align
from squitterbench.check.observed.log import Log
from squitterbench.cli._capture import capture_options
from squitterbench.cli._options import (
    Command,
    InputOptions,
    input_options,
    profile_option,
    rules_option,
)
from squitterbench.cli._progress import stages
from squitterbench.cli._word_log import as_heard
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import Table
from squitterbench.formats import ReadOptions, read_capture
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus

_LONGEST_OVERRUN_US = 86_400 * SECOND  # beyond it the capture is on another time axis
_SENDER_KEYS = ("device", *SHOWN_SETTINGS)  # these mean something without an input too


@dataclass(frozen=True)
class Judging:
    """What the flags say about how to read a capture, and what to hold it against."""

    input_name: str | None
    inputs: InputOptions
    rules: RuleSet
    reading: ReadOptions
    recording: bool
    offset_us: int | None  # None is to be found
    tolerance_us: int | None
    profile: Profile
    faa: bool

    def judge(self, capture: Path) -> Result:
        if self.faa and not self.recording:
            raise InputError("--faa judges aircraft from a receiver's log: add --recording")
        with stages(), _without_collections():
            return self._judged(Log(read_capture(capture, self.reading)))

    def _judged(self, frames: Log) -> Result:
        stimulus, alignment = self._stimulus(), None
        kind = Recording if self.recording else BenchCapture
        if self.offset_us is None:
            if stimulus is None:
                raise InputError("--offset auto holds the frames against an input: add --input")
            tolerance_us = (
                kind.usual_tolerance_us if self.tolerance_us is None else self.tolerance_us
            )
            alignment = align(
                frames,
                as_heard(stimulus, self.profile),
                Leeway(self.profile, tolerance_us, 0, self.recording),
            )
            frames = Log(f._replace(time_us=alignment.moved_us(f.time_us)) for f in frames)
        elif self.offset_us:
            frames = Log(f._replace(time_us=f.time_us + self.offset_us) for f in frames)
        given = {} if stimulus else self.inputs.overrides
        settings = self.profile.settings.updated(Table(given, None))
        stimulus = stimulus and as_heard(self._to_the_end(stimulus, frames), self.profile)
        address = settings.address if "address" in given else None
        capture = kind(frames, address=address, tolerance_us=self.tolerance_us, alignment=alignment)
        profile = replace(self.profile, settings=settings)
        result = check_with_advice(capture, stimulus, self.rules, profile=profile)
        if self.faa and isinstance(capture, Recording):
            return capture.with_aircraft(result)
        return result

    def _stimulus(self) -> Stimulus | None:
        if self.input_name is not None:
            return self.inputs.load(self.input_name, self.profile)
        unused = [key for key in self.inputs.overrides if key not in _SENDER_KEYS]
        if unused or self.inputs.duration_s is not None:
            what = unused[0].replace("_", " ") if unused else "duration"
            raise InputError(f"the {what} describes an input, so it needs --input")
        return None

    def _to_the_end(self, stimulus: Stimulus, frames: Log) -> Stimulus:
        """A capture that outlasts its input was run for longer, and is judged to its end."""
        times_us = frames.times_us
        if (
            self.inputs.duration_s is None
            and len(frames)
            and times_us.min() <= stimulus.duration_us
        ):
            last_us = min(int(times_us.max()), stimulus.duration_us + _LONGEST_OVERRUN_US)
            return replace(stimulus, duration_us=max(last_us, stimulus.duration_us))
        return stimulus


@contextmanager
def _without_collections() -> Iterator[None]:
    """Judging makes millions of objects, and hardly a cycle among them."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, 50, 100)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _offset_us(context: click.Context, option: click.Parameter, text: str) -> int | None:
    if text.strip().lower() == "auto":
        return None
    try:
        return _as_us(context, option, float(text))
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither a time in seconds nor auto") from None


def _as_us(_context: click.Context, _option: click.Parameter, value_s: float | None) -> int | None:
    if value_s is not None and not (math.isfinite(value_s) and abs(value_s) < 1e11):
        raise click.BadParameter(f"{value_s} is not a time in seconds")
    return None if value_s is None else round(value_s * SECOND)


def judging_options(command: Command) -> Command:
    """Gives the command one argument, ``judging``."""

    @click.option(
        "--input",
        "input_name",
        metavar="INPUT",
        help="What the unit was fed: a scenario, a word log or a track.",
    )
    @rules_option
    @profile_option
    @click.option(
        "--recording",
        is_flag=True,
        help="The capture is a receiver's log: frames lost or repeated, jitter, many aircraft.",
    )
    @click.option(
        "--faa", is_flag=True, help="Pre-check each aircraft of a recording against 14 CFR 91.227."
    )
    @click.option(
        "--offset",
        "offset_us",
        default="0",
        metavar="S|auto",
        callback=_offset_us,
        help="Seconds to add to the capture's times, to put them on the input's axis."
        " auto finds them, and any drift, from the frames' content.",
    )
    @click.option(
        "--tolerance",
        "tolerance_us",
        type=click.FloatRange(0, 0.1),
        metavar="S",
        callback=_as_us,
        help="How far a timestamp may be off. Default: 0.005, or 0.05 with --recording.",
    )
    @capture_options
    @input_options
    @functools.wraps(command)
    def with_judging(channel: str | None, sample_rate_hz: float | None, **others: Any) -> Any:
        flags = [each.name for each in fields(Judging) if each.name != "reading"]
        reading = ReadOptions(
            recording=others["recording"],
            channel=channel,
            sample_rate_hz=sample_rate_hz,
            columns=() if others["input_name"] else others["inputs"].reading.columns,
        )
        judging = Judging(reading=reading, **{flag: others.pop(flag) for flag in flags})
        return command(judging=judging, **others)

    return with_judging
