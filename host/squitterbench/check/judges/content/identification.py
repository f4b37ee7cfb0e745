"""The callsign, against the flight ID or the unit's own."""

from collections.abc import Iterator

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import Findings, Judge
from squitterbench.check.timeline import Sent
from squitterbench.decode import codes
from squitterbench.model.limits import SECOND

_NEW_ID_US = 2 * SECOND  # a unit may wait to hear a new flight ID twice


def callsign_judges(expected: Expectation) -> Iterator[tuple[str, Judge]]:
    inputs, leeway, fixed = expected.inputs, expected.leeway, expected.settings.callsign

    def judge(frame: Sent) -> Findings:
        first_us = frame.time_us - _NEW_ID_US - leeway.start_us
        recent = inputs["whole_flight_id"].current(first_us, frame.time_us + leeway.skew_us)
        texts = [fixed] if fixed else [inputs.flight_ids[index] for index in recent]
        sent, wanted = codes.callsign(frame.code("callsign")), [text.rstrip() for text in texts]
        if wanted:
            yield None if sent in wanted else f"callsign {sent!r}, not {wanted[0]!r}"

    yield "identification", judge
