"""What a change of Mode A code, of quality, or a press of IDENT keeps raised for a while."""

from squitterfw import const
from squitterfw.inputs import labels
from squitterfw.timing.ticks import Stopwatch

# The surveillance status.
_NO_STATUS = const(0)
_EMERGENCY = const(1)
_MODE_A_CHANGE = const(2)
_IDENT = const(3)

# What operational status hurries to tell. No advisory is active at power-up.
SUPPLEMENTS, NACP, SIL, TCAS_OPERATIONAL, ADVISORY_ACTIVE = range(5)

_SHOWN_MS = const(18_000)
_HURRIED_MS = const(24_000)


class Alerts:
    """The first Mode A code and the first quality after power-up are no change."""

    def __init__(self) -> None:
        self._mode_a: int | None = None
        self._qualities: list[int | None] = [None, None, None, None, 0]
        self._since_code_change = Stopwatch()
        self._since_ident = Stopwatch()
        self._since_quality_change = Stopwatch()

    def take_mode_a(self, value: int, now_us: int) -> None:
        before = self._mode_a
        if before is not None and ((value ^ before) >> labels.CODE_SHIFT):
            self._since_code_change.start(now_us)
        newly_set = value & ~(before or 0)
        if newly_set & labels.IDENT:
            self._since_ident.start(now_us)
        self._mode_a = value

    def take_quality(self, which: int, value: int, now_us: int) -> None:
        before = self._qualities[which]
        if before is not None and value != before:
            self._since_quality_change.start(now_us)
        self._qualities[which] = value

    def surveillance_status(self, emergency: bool, now_us: int) -> int:
        if emergency:
            return _EMERGENCY
        if self._since_code_change.elapsed_ms(now_us) < _SHOWN_MS:
            return _MODE_A_CHANGE
        return _IDENT if self.ident(now_us) else _NO_STATUS

    def ident(self, now_us: int) -> bool:
        return self._since_ident.elapsed_ms(now_us) < _SHOWN_MS

    def code_just_changed(self, now_us: int) -> bool:
        return self._since_code_change.elapsed_ms(now_us) < _HURRIED_MS

    def quality_just_changed(self, now_us: int) -> bool:
        return self._since_quality_change.elapsed_ms(now_us) < _HURRIED_MS
