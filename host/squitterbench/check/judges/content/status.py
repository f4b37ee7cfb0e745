"""The content of the slow messages, against the input.

A held value must be there until its input's stop age. After that, while another input sustains
the message, the rules allow the old value as well as "no data".
"""

from collections.abc import Callable, Iterator

from squitterbench.check.expected import quality
from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.series import Reading
from squitterbench.check.judges.content.rounding import newest, turn_deg, within_a_step
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode import codes
from squitterbench.decode.layouts import SURVEILLANCE_STATUS
from squitterbench.model import limits
from squitterbench.model.limits import as_us

_NEW_ID_US = 2 * limits.SECOND  # a unit may wait to hear a new flight ID twice
_HPA_PER_INHG = 33.8639
_BARO_HPA = (800, 1208)
_STATUS_REQUIREMENTS = ("", "status.emergency", "status.alert", "status.ident")


class Statuses:
    def __init__(self, expected: Expectation, tallies: Tallies) -> None:
        self._expected, self._tallies, self._alerts = expected, tallies, expected.alerts

    def _held(self, name: str, message: str, rule_input: str) -> Reading:
        ages_ms = self._expected.rules.stop[message].ages_ms
        return self._expected.reading(name, as_us(ages_ms.get(rule_input)))

    def judge_identification(self, frame: Sent) -> None:
        inputs, fixed = self._expected.inputs, self._expected.settings.callsign
        time_us, tolerance_us = frame.time_us, self._expected.tolerance_us
        recent = inputs["whole_flight_id"].current(time_us - _NEW_ID_US, time_us + tolerance_us)
        wanted = [fixed] if fixed else [inputs.flight_ids[index] for index in recent]
        sent = codes.callsign(frame.bits(9, 48))
        if wanted:
            right = any(sent == text.rstrip() for text in wanted)
            fault = None if right else f"callsign {sent!r}, not {wanted[0].rstrip()!r}"
            self._tallies["identification.content"].judge(frame, fault)

    def judge_target_state(self, frame: Sent) -> None:
        fault = (
            self._selected_altitude_fault(frame)
            or self._selected_heading_fault(frame)
            or self._baro_fault(frame)
            or self._category_fault("NACp", frame.bits(40, 4), "hfom", quality.nacp, frame)
        )
        self._tallies["target_state.content"].judge(frame, fault)

    def _selected_altitude_fault(self, frame: Sent) -> str | None:
        reading = self._held("selected_altitude", "target_state", "selected_altitude")
        code, held = frame.bits(10, 11), reading.held(frame.time_us)
        if not code:
            return None if frame.time_us in reading.may_lack else "selected altitude is not held"
        if any(within_a_step(code, 0, 32, 2047, feet) for feet in held):
            return None
        return f"selected altitude {codes.counted(code, 32)} ft for {newest(held, 'ft')}"

    def _selected_heading_fault(self, frame: Sent) -> str | None:
        reading = self._held("selected_heading", "target_state", "selected_heading")
        sent_deg, held = frame.bits(31, 9) * 360 / 512, reading.held(frame.time_us)
        if not frame.bits(30):
            return None if frame.time_us in reading.may_lack else "selected heading is not held"
        if turn_deg(sent_deg, held) < 360 / 512:
            return None
        return f"selected heading {sent_deg:.1f}° for {newest([deg % 360 for deg in held], '°')}"

    def _baro_fault(self, frame: Sent) -> str | None:
        time_us, code = frame.time_us, frame.bits(21, 9)
        hpa, inhg, either = (
            self._held(name, "target_state", "baro_setting")
            for name in ("baro_hpa", "baro_inhg", "baro_setting")
        )
        held = hpa.held(time_us) + [inches * _HPA_PER_INHG for inches in inhg.held(time_us)]
        if not code:
            beyond = any(not _BARO_HPA[0] <= value <= _BARO_HPA[1] for value in held)
            return None if beyond or time_us in either.may_lack else "baro setting is not held"
        if any(within_a_step(code, 0, 0.8, 511, value - _BARO_HPA[0]) for value in held):
            return None
        return f"baro setting {_BARO_HPA[0] + 0.8 * (code - 1):.1f} hPa for {newest(held, 'hPa')}"

    def _category_fault(
        self, title: str, sent: int, name: str, category: Callable[[float], int], frame: Sent
    ) -> str | None:
        reading = self._held(name, "operational_status", "accuracy")
        wanted = [category(value) for value in reading.held(frame.time_us)]
        if frame.time_us in reading.may_lack:
            wanted.append(0)
        return None if sent in wanted else f"{title} {sent}, not {wanted[0]}"

    def judge_operational_status(self, frame: Sent) -> None:
        surface = frame.bits(6, 3) == 1
        fault = self._category_fault("NACp", frame.bits(45, 4), "hfom", quality.nacp, frame)
        if surface:
            fault = fault or self._category_fault(
                "NACv", frame.bits(17, 3), "velocity_fom", quality.nacv, frame
            )
        else:
            fault = fault or self._category_fault(
                "GVA", frame.bits(49, 2), "vfom", quality.gva, frame
            )
        sent, wanted = (frame.bits(44), frame.bits(20) * surface), list(self._supplements(frame))
        if frame.bits(41, 3) != 2:
            fault = f"version {frame.bits(41, 3)}, not 2"
        elif sent not in wanted:
            fault = "NIC supplements A and C are {} and {}, not {} and {}".format(*sent, *wanted[0])
        self._tallies["operational_status.content"].judge(frame, fault)
        pressed = bool(frame.bits(28))
        if not self._alerts.ident.allows(frame.time_us, pressed):
            self._tallies["status.ident"].judge(frame, f"the IDENT bit is {int(pressed)}")
        elif pressed:
            self._tallies["status.ident"].ok()

    def _supplements(self, frame: Sent) -> Iterator[tuple[int, int]]:
        """They refine the position's TYPE, so they are 0 when that has fallen back to "unknown"."""
        time_us, surface = frame.time_us, frame.bits(6, 3) == 1
        message = "surface_position" if surface else "airborne_position"
        expected = self._expected
        integrity = expected.until_cleared("integrity", message)
        no_position = time_us in expected.until_cleared("position", message).may_lack
        no_position |= time_us not in expected.lives[message].bounds.must
        by_height = (
            not surface and time_us in expected.until_cleared("altitude", "altitude").may_lack
        )
        table = codes.SURFACE_INTEGRITY if surface else codes.BARO_INTEGRITY
        for radius_nm in integrity.held(time_us) if no_position else integrity.fresh(time_us):
            _, nic_a, other = quality.integrity(radius_nm, table)
            yield nic_a, other * surface
        dropped = time_us in self._held("integrity", "operational_status", "integrity").may_lack
        if by_height or dropped or time_us in integrity.may_lack:
            yield 0, 0

    def judge_aircraft_status(self, frame: Sent) -> None:
        held = [int(code) for code in self._alerts.code.held(frame.time_us)]
        sent = int(codes.squawk(frame.bits(12, 13)), 8)
        state, wanted = frame.bits(9, 3), limits.EMERGENCY_STATES.get(sent, 0)
        fault = None
        if held and sent not in held:
            fault = f"code {sent:04o}, not {held[0]:04o}"
        elif state != wanted:
            fault = f"emergency state {state} for code {sent:04o}, not {wanted}"
        self._tallies["aircraft_status.content"].judge(frame, fault)

    def judge_surveillance_status(self, frame: Sent) -> None:
        sent, allowed = frame.bits(6, 2), self._alerts.statuses(frame.time_us)
        if sent in allowed:
            if sent:
                self._tallies[_STATUS_REQUIREMENTS[sent]].ok()
            return
        wanted = allowed[-1]
        culprit = min(status for status in (sent, wanted) if status)
        names = SURVEILLANCE_STATUS[sent], SURVEILLANCE_STATUS[wanted]
        fault = "surveillance status reads {!r}, not {!r}".format(*names)
        self._tallies[_STATUS_REQUIREMENTS[culprit]].judge(frame, fault)
