"""How often each running message is sent."""

from squitterfw import const
from squitterfw.inputs import labels
from squitterfw.inputs.angles import Position
from squitterfw.inputs.latest import Inputs
from squitterfw.inputs.table import NEVER
from squitterfw.lifecycle import Lifecycle
from squitterfw.messages.alerts import Alerts
from squitterfw.messages.registers import Registers
from squitterfw.timing.ticks import Stopwatch

# In the order of Lifecycle.messages, then the two that have no lifecycle.
(
    AIRBORNE_POSITION,
    SURFACE_POSITION,
    VELOCITY,
    IDENTIFICATION,
    TARGET_STATE,
    OPERATIONAL_STATUS,
    AIRCRAFT_STATUS,
    ACQUISITION,
    EVENT,
) = range(9)

# Windows: the shortest and the longest interval, in milliseconds.
HALF_SECOND = (400, 600)
_HURRIED = (700, 900)
_FIVE_SECONDS = (4_800, 5_200)
_TEN_SECONDS = (9_800, 10_200)

# For each message: its usual window, and that at the low surface rate.
_WINDOWS = (
    (HALF_SECOND, None),
    (HALF_SECOND, _FIVE_SECONDS),
    (HALF_SECOND, None),
    (_FIVE_SECONDS, _TEN_SECONDS),
    ((1_200, 1_300), None),
    ((2_400, 2_600), _FIVE_SECONDS),
    (_FIVE_SECONDS, _FIVE_SECONDS),
)
_ACQUISITION_WINDOW = (800, 1_200)

_CONSPICUITY_CODE = const(0o1000)
_STILL_M = const(10)
_STILL_MS = const(30_000)


class Rates:
    def __init__(
        self, inputs: Inputs, lifecycle: Lifecycle, registers: Registers, alerts: Alerts, df11: bool
    ) -> None:
        self.low_surface_rate = False
        self.emergency = False
        self._inputs = inputs
        self._messages = lifecycle.messages
        self._registers = registers
        self._alerts = alerts
        self._sends_df11 = df11
        self._code_changed = self._quality_changed = self._conspicuity = False
        self._spot = Position()
        self._has_spot = False
        self._since_spot = Stopwatch()

    def update(self, now_us: int) -> bool:
        """Returns whether a window may have changed."""
        before = self._conditions()
        self._follow_quality(now_us)
        self._follow_surface_movement(now_us)
        self.emergency = self._registers.in_emergency()
        self._conspicuity = self._registers.squawk() == _CONSPICUITY_CODE
        self._code_changed = self._alerts.code_just_changed(now_us)
        self._quality_changed = self._alerts.quality_just_changed(now_us)
        self._alerts.ident(now_us)  # read often, so that it cannot wrap
        return self._conditions() != before

    def window(self, message: int) -> "tuple[int, int] | None":
        """``None`` while the message is not sent."""
        if message == ACQUISITION:
            withheld = self._messages[SURFACE_POSITION].running
            return _ACQUISITION_WINDOW if self._sends_df11 and not withheld else None
        if not self._messages[message].running:
            return None
        if message == AIRCRAFT_STATUS:
            if self._conspicuity:
                return None
            if self.emergency or self._code_changed:
                return _HURRIED
        elif message == OPERATIONAL_STATUS and self._quality_changed:
            # Target state already carries the news, and a parked unit is in no hurry.
            can_wait = self._messages[TARGET_STATE].running or self.low_surface_rate
            if not can_wait:
                return _HURRIED
        return _WINDOWS[message][self.low_surface_rate]

    def _conditions(self) -> int:
        return (
            self.low_surface_rate
            | self.emergency << 1
            | self._conspicuity << 2
            | self._code_changed << 3
            | self._quality_changed << 4
        )

    def _follow_quality(self, now_us: int) -> None:
        ages_ms = self._inputs.ages_ms
        if ages_ms[labels.INTEGRITY] != NEVER:
            row = self._registers.supplements()
            self._alerts.take_supplements(row.nic_a << 1 | row.nic_bc, now_us)
        if ages_ms[labels.POSITION_ACCURACY] != NEVER:
            self._alerts.take_nacp(self._registers.nacp(), now_us)

    def _follow_surface_movement(self, now_us: int) -> None:
        """Low after 30 s within 10 m, until 10 m from where that was. High whenever unsure."""
        fix = self._inputs.fix
        if not (self._messages[SURFACE_POSITION].running and self._registers.has_position()):
            self._has_spot = self.low_surface_rate = False
        elif not (self._has_spot and fix.is_within(self._spot, _STILL_M)):
            self._spot.copy(fix)
            self._has_spot = True
            self._since_spot.start(now_us)
            self.low_surface_rate = False
        elif not self.low_surface_rate and self._since_spot.elapsed_ms(now_us) >= _STILL_MS:
            self._spot.copy(fix)
            self.low_surface_rate = True
