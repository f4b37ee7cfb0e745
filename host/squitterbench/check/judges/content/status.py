"""The content of the slow messages, against the input.

A held value must be there until its input's stop age. After that, while another input sustains
the message, the rules allow the old value as well as "no data". A field that the rule file gives
a clear time of its own is left to the judge of clearing.
"""

from collections.abc import Iterator

from squitterbench.check.expected import quality
from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.held_fields import (
    BARO_HPA,
    CATEGORIES,
    baro_hpa,
    has_a_code,
    held_code,
    may_be_by_height,
    supplements_for,
)
from squitterbench.check.judges.content.rounding import newest, turn_deg, within_a_step
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode import codes
from squitterbench.decode.layouts import SURVEILLANCE_STATUS
from squitterbench.model import limits

_NEW_ID_US = 2 * limits.SECOND  # a unit may wait to hear a new flight ID twice
_STATUS_REQUIREMENTS = ("", "status.emergency", "status.alert", "status.ident")


class Statuses:
    def __init__(self, expected: Expectation, tallies: Tallies) -> None:
        self._expected, self._tallies, self._alerts = expected, tallies, expected.alerts

    def _held(self, name: str, field: str, frame: Sent) -> tuple[list[float], bool]:
        """The values that a field may stand for, and whether it may read "no data"."""
        rules, field = self._expected.rules, f"{frame.message}.{field}"
        reading = self._expected.reading(name, quality.held_us(rules, field))
        may_lack = field in rules.clear_ms or frame.time_us in reading.may_lack
        return reading.held(frame.time_us), may_lack

    def judge_identification(self, frame: Sent) -> None:
        inputs, fixed = self._expected.inputs, self._expected.settings.callsign
        leeway = self._expected.leeway
        first_us, last_us = (
            frame.time_us - _NEW_ID_US - leeway.start_us,
            frame.time_us + leeway.skew_us,
        )
        recent = inputs["whole_flight_id"].current(first_us, last_us)
        wanted = [fixed] if fixed else [inputs.flight_ids[index] for index in recent]
        sent = codes.callsign(frame.code("callsign"))
        if wanted:
            right = any(sent == text.rstrip() for text in wanted)
            fault = None if right else f"callsign {sent!r}, not {wanted[0].rstrip()!r}"
            self._tallies["identification.content"].judge(frame, fault)

    def judge_target_state(self, frame: Sent) -> None:
        fault = (
            self._selected_altitude_fault(frame)
            or self._selected_heading_fault(frame)
            or self._baro_fault(frame)
            or self._category_fault(frame, "hfom")
        )
        self._tallies["target_state.content"].judge(frame, fault)

    def _selected_altitude_fault(self, frame: Sent) -> str | None:
        held, may_lack = self._held("selected_altitude", "selected_altitude", frame)
        if not (code := frame.code("selected_altitude_ft")):
            return None if may_lack else "selected altitude is not held"
        if any(within_a_step(code, 0, 32, 2047, feet) for feet in held):
            return None
        return f"selected altitude {codes.counted(code, 32)} ft for {newest(held, 'ft')}"

    def _selected_heading_fault(self, frame: Sent) -> str | None:
        held, may_lack = self._held("selected_heading", "selected_heading", frame)
        sent_deg = frame.code("selected_heading_deg") * 360 / 512
        if not frame.code("heading_valid"):
            return None if may_lack else "selected heading is not held"
        if turn_deg(sent_deg, held) < 360 / 512:
            return None
        return f"selected heading {sent_deg:.1f}° for {newest([deg % 360 for deg in held], '°')}"

    def _baro_fault(self, frame: Sent) -> str | None:
        code, held = frame.code("baro_setting_hpa"), baro_hpa(self._expected, frame.time_us)
        if not code:
            may_lack = self._held("baro_setting", "baro_setting", frame)[1]
            return (
                None if may_lack or not all(map(has_a_code, held)) else "baro setting is not held"
            )
        if any(within_a_step(code, 0, 0.8, 511, value - BARO_HPA[0]) for value in held):
            return None
        return f"baro setting {BARO_HPA[0] + 0.8 * (code - 1):.1f} hPa for {newest(held, 'hPa')}"

    def _category_fault(self, frame: Sent, name: str) -> str | None:
        title, category = CATEGORIES[name]
        sent = held_code(name, frame)
        held, may_lack = self._held(name, title.lower(), frame)
        wanted = [*map(category, held), *[0] * may_lack]
        return None if sent is None or sent in wanted else f"{title} {sent}, not {wanted[0]}"

    def judge_operational_status(self, frame: Sent) -> None:
        surface = frame.code("subtype") == 1
        fault = next(filter(None, (self._category_fault(frame, name) for name in CATEGORIES)), None)
        sent, wanted = (
            (frame.code("nic_a"), frame.code("nic_c") * surface),
            list(self._supplements(frame)),
        )
        if frame.code("version") != 2:
            fault = f"version {frame.code('version')}, not 2"
        elif sent not in wanted:
            fault = "NIC supplements A and C are {} and {}, not {} and {}".format(*sent, *wanted[0])
        self._tallies["operational_status.content"].judge(frame, fault)
        pressed = bool(frame.code("ident"))
        if not self._alerts.ident.allows(frame.time_us, pressed):
            self._tallies["status.ident"].judge(frame, f"the IDENT bit is {int(pressed)}")
        elif pressed:
            self._tallies["status.ident"].ok()

    def _supplements(self, frame: Sent) -> Iterator[tuple[int, int]]:
        """They are held. But they refine the position's TYPE, so may fall back to 0 with it."""
        held, may_lack = self._held("integrity", "nic_supplement", frame)
        yield from (supplements_for(radius_nm, frame) for radius_nm in held)
        message = "surface_position" if frame.code("subtype") == 1 else "airborne_position"
        unknown = frame.time_us in self._expected.until_cleared("integrity", message).may_lack
        if may_lack or unknown or may_be_by_height(frame, self._expected):
            yield 0, 0

    def judge_aircraft_status(self, frame: Sent) -> None:
        held = [int(code) for code in self._alerts.code.held(frame.time_us)]
        held += [0] * ("aircraft_status.mode_a" in self._expected.rules.clear_ms and bool(held))
        sent = int(codes.squawk(frame.code("squawk")), 8)
        state, wanted = frame.code("emergency"), limits.EMERGENCY_STATES.get(sent, 0)
        fault = None
        if held and sent not in held:
            fault = f"code {sent:04o}, not {held[0]:04o}"
        elif state != wanted:
            fault = f"emergency state {state} for code {sent:04o}, not {wanted}"
        self._tallies["aircraft_status.content"].judge(frame, fault)

    def judge_surveillance_status(self, frame: Sent) -> None:
        sent, allowed = frame.code("surveillance_status"), self._alerts.statuses(frame.time_us)
        if sent in allowed:
            if sent:
                self._tallies[_STATUS_REQUIREMENTS[sent]].ok()
            return
        wanted = allowed[-1]
        culprit = min(status for status in (sent, wanted) if status)
        names = SURVEILLANCE_STATUS[sent], SURVEILLANCE_STATUS[wanted]
        fault = "surveillance status reads {!r}, not {!r}".format(*names)
        self._tallies[_STATUS_REQUIREMENTS[culprit]].judge(frame, fault)
