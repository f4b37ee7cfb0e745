"""The fields that the catalogue marks as ``copied``, which need no judge of their own.

A part of a discrete word must have the word's very bits. A value must be within a step or so of the
input, and is in the input's unit. Either may read "no data", or 0, only while the input is lacking.
"""

from collections.abc import Callable, Iterator
from functools import partial

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import (
    Findings,
    Judge,
    most_steps_off,
    newest,
    turn_deg,
)
from squitterbench.check.judges.content.held_fields import Source
from squitterbench.check.timeline import Sent
from squitterbench.decode import arinc
from squitterbench.decode.fields import Shown, fields_of
from squitterbench.model.inputs import PARTS
from squitterbench.model.limits import DISCRETES_FRESH_US, DISCRETES_GONE_US
from squitterbench.model.messages import CATALOGUE, Fed
from squitterbench.model.spans import NEVER


def copy_judges(expected: Expectation) -> Iterator[tuple[str, Judge]]:
    for row in CATALOGUE.values():
        yield from ((row.name, _judge(row.name, fed, expected)) for fed in row.fields if fed.copied)


def _judge(message: str, fed: Fed, expected: Expectation) -> Judge:
    source = Source(message, fed, expected)
    steps = most_steps_off(message, expected.rules)
    flag = Flag(message, fed, expected) if fed.input in PARTS else None

    def judge(frame: Sent) -> Findings:
        if frame.cleared or not (shown := fields_of(frame.me).get(fed.field)):
            return
        if flag:
            yield flag.fault(frame.time_us, shown)
        elif not shown.has_data and frame.time_us in source.may_lack:
            yield None
        else:
            yield _value_fault(shown, source.held(frame.time_us), steps)

    return judge


class Flag:
    """A field that a discrete word feeds. ``code_of`` the word is by default a part of it.

    Unless a rule set times it, it stands while the word is fresh. It must be 0 once the word has
    missed two of the message's intervals.
    """

    def __init__(
        self,
        message: str,
        fed: Fed,
        expected: Expectation,
        code_of: Callable[[int], int] | None = None,
    ) -> None:
        self._code_of = code_of or partial(arinc.part, bits=PARTS[fed.input])
        self._leeway, name = expected.leeway, fed.word
        self._words = expected.inputs[name]
        if fed.held_as:
            self._may_be_0, self._must_be_0 = Source(message, fed, expected).may_lack, NEVER
        else:
            gone_us = min(2 * CATALOGUE[message].windows[0].longest_us, DISCRETES_GONE_US)
            self._may_be_0 = expected.reading(name, DISCRETES_FRESH_US).may_lack
            self._must_be_0 = expected.reading(name, max(gone_us, DISCRETES_FRESH_US)).must_lack

    def fault(self, time_us: int, shown: Shown) -> str | None:
        if not shown.code and time_us in self._may_be_0:
            return None
        said = f"{shown.field.title} is {shown.code}"
        if time_us in self._must_be_0:
            return f"{said} with no fresh word"
        lately = time_us - self._leeway.notice_us, time_us + self._leeway.skew_us
        wanted = [self._code_of(int(word)) for word in self._words.current_values(*lately)]
        return None if shown.code in wanted else f"{said}, not {wanted[0] if wanted else 0}"


def _value_fault(shown: Shown, held: list[float], steps: float) -> str | None:
    title, unit, sent = shown.field.title, shown.field.unit, shown.value
    if not isinstance(sent, int | float):
        return f"{title} is not held"
    if unit == "°":
        held = [degrees % 360 for degrees in held]
        is_right = turn_deg(sent, held) < steps * abs(shown.step)
    else:
        is_right = any(_is_near(shown, value - sent, steps) for value in held)
    if is_right:
        return None
    number = f"{sent:.1f}" if isinstance(sent, float) else sent
    return f"{title} {number} {unit} for {newest(held, unit)}".replace(" °", "°")


def _is_near(shown: Shown, beyond: float, steps: float) -> bool:
    """The top code saturates: it stands for all that lies further on."""
    return abs(beyond) < steps * abs(shown.step) or (shown.is_top_code and beyond * shown.step > 0)
