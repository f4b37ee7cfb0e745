"""The callsign, against the flight ID, or the unit's own callsign or registration."""

from collections.abc import Iterator

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import Findings, Judge
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode import codes
from squitterbench.model.limits import SECOND

_NEW_ID_US = 2 * SECOND  # a unit may wait to hear a new flight ID twice
_ROUND_US = SECOND  # or have all four of its words before they next come in their order


def callsign_judges(expected: Expectation, tallies: Tallies) -> Iterator[tuple[str, Judge]]:
    inputs, leeway, fixed = expected.inputs, expected.leeway, expected.settings.callsign
    stands_in = expected.rules.content.registration and not fixed
    registration = expected.settings.registration if stands_in else None
    first_id_us = expected.hearings.by_time[-1]["whole_flight_id"].next_us(0)

    def judge(frame: Sent) -> Findings:
        first_us = frame.time_us - _NEW_ID_US - leeway.start_us
        whole_us = inputs["whole_flight_id"].last_us(first_us)  # it may have ignored later rounds
        since_us = first_us if whole_us is None else whole_us
        recent = inputs.id_rounds.current(since_us, frame.time_us + leeway.skew_us + _ROUND_US)
        texts = [fixed] if fixed else [inputs.flight_ids[index] for index in recent]
        sent, wanted = codes.callsign(frame.code("callsign")), [text.rstrip() for text in texts]
        if registration and sent not in wanted and (sent == registration or not wanted):
            fault = None
            if sent != registration:
                fault = f"callsign {sent!r}, not the registration {registration!r}"
            elif first_id_us <= first_us:
                fault = "the registration is sent after a flight ID has come"
            tallies["identification.registration"].judge(frame, fault)
        elif wanted:
            yield None if sent in wanted else f"callsign {sent!r}, not {wanted[0]!r}"

    yield "identification", judge
