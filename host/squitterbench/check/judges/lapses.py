"""SIL vouches for the integrity limit and NICbaro for the altitude, so may lapse with them."""

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import around
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Sent
from squitterbench.decode import codes
from squitterbench.decode.layouts import FIRST_HEIGHT_TYPE
from squitterbench.model.limits import SECOND, as_us
from squitterbench.model.ruleset import CLEARED_SETTINGS, RuleSet

_LAWFUL_AGES_MS = {"sil": 2_000}  # under every rule set that does not say otherwise
_NEAR_US = 3 * SECOND


class Lapses:
    def __init__(self, messages: Messages, rules: RuleSet, expected: Expectation | None) -> None:
        self._messages, self._expected = messages, expected
        ages_ms = {
            key: rules.clear_ms.get(key, _LAWFUL_AGES_MS.get(key)) for key in CLEARED_SETTINGS
        }
        self._ages_us = {key: as_us(ms) for key, ms in ages_ms.items() if ms is not None}

    def may_be_0(self, field: str, time_us: int) -> bool:
        if field not in self._ages_us:
            return False
        if self._expected:
            reading = self._expected.reading(CLEARED_SETTINGS[field], self._ages_us[field])
            return time_us in reading.may_lack
        # With no input, only the positions on either side can show that it was fresh.
        for message in ("airborne_position", "surface_position"):
            both = around(self._messages[message], time_us, time_us)
            near = [frame for frame in both if abs(frame.time_us - time_us) < _NEAR_US]
            if len(near) > 1 and all(_shows_fresh(field, frame) for frame in near):
                return False
        return True


def _shows_fresh(field: str, position: Sent) -> bool:
    type_code = position.code("type_code")
    if field == "sil":
        return not position.cleared and type_code not in codes.UNKNOWN_INTEGRITY_TYPES
    is_baro = position.message == "airborne_position" and type_code < FIRST_HEIGHT_TYPE
    return is_baro and position.code("altitude_ft") != 0
