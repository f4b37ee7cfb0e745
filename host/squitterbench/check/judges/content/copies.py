"""The fields that the catalogue marks as ``copied``, which need no judge of their own.

A part of a discrete word must have the word's very bits. A value must be within one step of the
input, and is in the input's unit. Either may read "no data", or 0, only while the input is lacking.
"""

from collections.abc import Iterator

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import Findings, Judge, newest, turn_deg
from squitterbench.check.judges.content.held_fields import Source
from squitterbench.check.timeline import Sent
from squitterbench.decode import arinc
from squitterbench.decode.fields import Shown, fields_of
from squitterbench.model.inputs import PARTS
from squitterbench.model.messages import CATALOGUE, Fed


def copy_judges(expected: Expectation) -> Iterator[tuple[str, Judge]]:
    for row in CATALOGUE.values():
        yield from ((row.name, _judge(row.name, fed, expected)) for fed in row.fields if fed.copied)


def _judge(message: str, fed: Fed, expected: Expectation) -> Judge:
    source, part = Source(message, fed, expected), PARTS.get(fed.input)

    def judge(frame: Sent) -> Findings:
        if frame.cleared or not (shown := fields_of(frame.me).get(fed.field)):
            return
        held = source.held(frame.time_us)
        if not shown.has_data and frame.time_us in source.may_lack:
            yield None
        elif part:
            yield _part_fault(shown, [arinc.part(int(word), part) for word in held])
        else:
            yield _value_fault(shown, held)

    return judge


def _part_fault(shown: Shown, wanted: list[int]) -> str | None:
    if shown.code in wanted:
        return None
    return f"{shown.field.title} is {shown.code}, not {wanted[0] if wanted else 0}"


def _value_fault(shown: Shown, held: list[float]) -> str | None:
    title, unit, sent = shown.field.title, shown.field.unit, shown.value
    if not isinstance(sent, int | float):
        return f"{title} is not held"
    if unit == "°":
        held = [degrees % 360 for degrees in held]
        is_right = turn_deg(sent, held) < abs(shown.step)
    else:
        is_right = any(_is_near(shown, value - sent) for value in held)
    if is_right:
        return None
    number = f"{sent:.1f}" if isinstance(sent, float) else sent
    return f"{title} {number} {unit} for {newest(held, unit)}".replace(" °", "°")


def _is_near(shown: Shown, beyond: float) -> bool:
    """The top code saturates: it stands for all that lies further on."""
    return abs(beyond) < abs(shown.step) or (shown.is_top_code and beyond * shown.step > 0)
