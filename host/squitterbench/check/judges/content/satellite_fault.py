"""While the receiver has found a faulty satellite and still uses it, no quality may be claimed."""

from collections.abc import Iterator

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import Findings, Judge
from squitterbench.check.judges.content.held_fields import VOIDED_BY_A_FAULT
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode import codes
from squitterbench.decode.fields import fields_of
from squitterbench.model.messages import CATALOGUE


def satellite_fault_judges(expected: Expectation, tallies: Tallies) -> Iterator[tuple[str, Judge]]:
    fault = expected.satellite_fault.must

    def judge(frame: Sent) -> Findings:
        if frame.time_us in fault and not frame.cleared:
            tallies["status.satellite_fault"].judge(frame, next(_claims(frame), None))
        return ()

    if fault:
        yield from ((message, judge) for message in CATALOGUE if _quality_fields(message))


def _quality_fields(message: str) -> list[str]:
    return [fed.field for fed in CATALOGUE[message].fields if fed.input in VOIDED_BY_A_FAULT]


def _claims(frame: Sent) -> Iterator[str]:
    for shown in filter(None, map(fields_of(frame.me).get, _quality_fields(frame.message))):
        unknown = codes.UNKNOWN_INTEGRITY_TYPES if shown.field.name == "type_code" else (0,)
        if shown.code not in unknown:
            yield f"{shown.field.title} is {shown.code} during a satellite fault"
