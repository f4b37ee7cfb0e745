"""How often each running message is sent."""

from squitterfw import Any, const, squitters
from squitterfw.inputs import labels
from squitterfw.inputs.angles import Position
from squitterfw.inputs.latest import Inputs
from squitterfw.inputs.table import NEVER
from squitterfw.lifecycle import Lifecycle
from squitterfw.messages import alerts as changes
from squitterfw.messages.alerts import Alerts
from squitterfw.messages.registers import Registers
from squitterfw.squitters import (
    ACQUISITION,
    ADVISORY,
    AIRCRAFT_STATUS,
    HURRIED,
    OPERATIONAL_STATUS,
    SURFACE_POSITION,
    TARGET_STATE,
)
from squitterfw.timing.ticks import Stopwatch

# Windows that are in no row of squitters.py, in milliseconds.
_GIVING_WAY = (1_500, 1_700)  # with the advisory, fewer than two frames a second
_ACQUISITION_WINDOW = (800, 1_200)

_CONSPICUITY_CODE = const(0o1000)
_STILL_M = const(10)
_STILL_MS = const(30_000)


class Rates:
    def __init__(
        self,
        inputs: Inputs,
        lifecycle: Lifecycle,
        registers: Registers,
        alerts: Alerts,
        df11: bool,
        rules: "dict[str, Any]",
    ) -> None:
        self.low_surface_rate = False
        self.emergency = False
        self._inputs = inputs
        self._messages = lifecycle.messages
        self._registers = registers
        self._alerts = alerts
        self._sends_df11 = df11
        self._lifecycle = lifecycle
        self._hurry_on = rules.get("content", {}).get("hurry_on", ())
        self.advisory_leads = bool(rules.get("events", {}).get("order"))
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
                gives_way = self.advisory_leads and self._messages[ADVISORY].running
                return _GIVING_WAY if gives_way else HURRIED
        elif message == OPERATIONAL_STATUS and self._quality_changed:
            # Target state already carries the news, and a parked unit is in no hurry.
            can_wait = self._messages[TARGET_STATE].running or self.low_surface_rate
            if not can_wait:
                return HURRIED
        row = squitters.ROWS[message]
        window: tuple[int, int] | None = row.parked_window if self.low_surface_rate else row.window
        return window

    def _conditions(self) -> int:
        """All that a window depends on, as one number: a tuple would be allocated."""
        return (
            (1 if self.low_surface_rate else 0)
            | (2 if self.emergency else 0)
            | (4 if self._conspicuity else 0)
            | (8 if self._code_changed else 0)
            | (16 if self._quality_changed else 0)
        )

    def _follow_quality(self, now_us: int) -> None:
        ages_ms, registers, alerts = self._inputs.ages_ms, self._registers, self._alerts
        if ages_ms[labels.INTEGRITY] != NEVER:
            row = registers.supplements()
            alerts.take_quality(changes.SUPPLEMENTS, (row.nic_a << 1) | row.nic_bc, now_us)
            if "sil" in self._hurry_on:
                alerts.take_quality(changes.SIL, registers.sil(), now_us)
        if ages_ms[labels.POSITION_ACCURACY] != NEVER:
            alerts.take_quality(changes.NACP, registers.nacp(), now_us)
        if "tcas" in self._hurry_on and not self._lifecycle.on_ground:
            alerts.take_quality(changes.ADVISORY_ACTIVE, registers.advisory_active(), now_us)
            if ages_ms[labels.TCAS] != NEVER:
                alerts.take_quality(changes.TCAS_OPERATIONAL, registers.tcas_operational(), now_us)

    def _follow_surface_movement(self, now_us: int) -> None:
        """The rate is low once the unit has stayed within 10 m of one spot for 30 s.

        It is high again 10 m from where it became low, and whenever there is no position.
        """
        fix = self._inputs.fix
        on_surface = self._messages[SURFACE_POSITION].running
        if not (on_surface and self._registers.has_position()):
            self._has_spot = self.low_surface_rate = False
        elif not (self._has_spot and fix.is_within(self._spot, _STILL_M)):
            self._spot.copy(fix)
            self._has_spot = True
            self._since_spot.start(now_us)
            self.low_surface_rate = False
        elif not self.low_surface_rate and self._since_spot.elapsed_ms(now_us) >= _STILL_MS:
            self._spot.copy(fix)
            self.low_surface_rate = True
