"""The held fields of the slow messages that are no plain copies, against the input."""

from collections.abc import Iterator
from functools import partial

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content import held_fields
from squitterbench.check.judges.content.comparing import Findings, Judge, most_steps_off, newest
from squitterbench.check.judges.content.held_fields import BARO_HPA, CATEGORIES, Source
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode.fields import fields_of
from squitterbench.model import limits
from squitterbench.model.messages import CATALOGUE, Fed

_BARO_STEP_HPA = 0.8
_HELD = [(row.name, fed) for row in CATALOGUE.values() for fed in row.fields if fed.held_as]


class Statuses:
    def __init__(self, expected: Expectation, tallies: Tallies) -> None:
        self._expected, self._tallies, self._alerts = expected, tallies, expected.alerts
        self._sources = {
            (message, fed.field): Source(message, fed, expected) for message, fed in _HELD
        }

    def judges(self) -> Iterator[tuple[str, Judge]]:
        yield "target_state", self._baro_setting
        yield "operational_status", self._version_and_supplements
        yield "operational_status", self._ident
        yield "aircraft_status", self._mode_a
        for message, fed in _HELD:
            if fed.input in CATEGORIES:
                yield message, partial(self._category, fed)

    def _baro_setting(self, frame: Sent) -> Findings:
        shown = fields_of(frame.me)["baro_setting_hpa"]
        held = held_fields.baro_hpa(self._expected, frame.time_us)
        lowest, highest = BARO_HPA
        sent_hpa = lowest + (shown.code - 1) * _BARO_STEP_HPA
        most_hpa = _BARO_STEP_HPA * most_steps_off(frame.message, self._expected.rules)
        if not shown.has_data:
            lacking = frame.time_us in self._sources[frame.message, "baro_setting_hpa"].may_lack
            excused = lacking or not all(map(held_fields.has_a_code, held))
            yield None if excused else "baro setting is not held"
        elif any(abs(sent_hpa - min(max(hpa, lowest), highest)) < most_hpa for hpa in held):
            yield None
        else:
            yield f"baro setting {shown.value} hPa for {newest(held, 'hPa')}"

    def _category(self, fed: Fed, frame: Sent) -> Findings:
        if shown := fields_of(frame.me).get(fed.field):
            title, category = CATEGORIES[fed.input]
            source = self._sources[frame.message, fed.field]
            wanted = [category(value) for value in source.held(frame.time_us)]
            if frame.time_us in source.may_lack:
                wanted.append(0)
            yield None if shown.code in wanted else f"{title} {shown.code}, not {wanted[0]}"

    def _version_and_supplements(self, frame: Sent) -> Findings:
        version = frame.code("version")
        yield None if version == 2 else f"version {version}, not 2"
        time_us, source = frame.time_us, self._sources[frame.message, "nic_a"]
        sent = frame.code("nic_a"), frame.code("nic_c") if held_fields.is_on_surface(frame) else 0
        wanted = [held_fields.supplements_for(nm, frame) for nm in source.held(time_us)]
        if time_us in source.may_lack or held_fields.may_lack_supplements(frame, self._expected):
            wanted.append((0, 0))
        if sent not in wanted:
            yield "NIC supplements A and C are {} and {}, not {} and {}".format(*sent, *wanted[0])

    def _ident(self, frame: Sent) -> Findings:
        pressed = frame.code("ident")
        if not self._alerts.ident.allows(frame.time_us, bool(pressed)):
            self._tallies["status.ident"].judge(frame, f"the IDENT bit is {pressed}")
        elif pressed:
            self._tallies["status.ident"].ok()
        return ()

    def _mode_a(self, frame: Sent) -> Findings:
        held = [int(code) for code in self._alerts.code.held(frame.time_us)]
        sent = int(str(fields_of(frame.me)["squawk"].value), 8)
        is_cleared = not sent and "aircraft_status.mode_a" in self._expected.rules.clear_ms
        if held and sent not in held and not is_cleared:
            yield f"code {sent:04o}, not {held[0]:04o}"
        state, wanted = frame.code("emergency"), limits.EMERGENCY_STATES.get(sent, 0)
        fault = f"emergency state {state} for code {sent:04o}, not {wanted}"
        yield None if state == wanted else fault
