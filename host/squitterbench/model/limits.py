"""The fixed figures of the messages. The times of clearing and stopping are in the rule set."""

from typing import NamedTuple

MS = 1_000
SECOND = 1_000_000


class Window(NamedTuple):
    """The interval from one frame of a message to its next."""

    shortest_us: int
    longest_us: int

    def holds(self, interval_us: int, tolerance_us: int) -> bool:
        return self.shortest_us - tolerance_us <= interval_us <= self.longest_us + tolerance_us

    def __str__(self) -> str:
        return f"{self.shortest_us / SECOND:g}-{self.longest_us / SECOND:g} s"


HALF_SECOND = Window(400 * MS, 600 * MS)
URGENT = Window(700 * MS, 900 * MS)
FIVE_SECONDS = Window(4_800 * MS, 5_200 * MS)
TEN_SECONDS = Window(9_800 * MS, 10_200 * MS)

COARSEST_STEP_US = 15 * MS

DEFAULT_TOLERANCE_US = 5 * MS
RECEIVER_JITTER_US = 50 * MS
LONGEST_LOSS_US = 10 * SECOND  # a longer gap in a recording is taken to be a real one
# How long a new value may take to show in a frame: the position register's update interval.
LATENCY_US = 200 * MS
TRAVEL_ERROR_US = 200 * MS
EPOCH_US = 200 * MS  # of UTC, for a position with the T bit set
RELIABLE_TRACK_KT = 10  # more slowly, a unit may call its track invalid
COARSE_FIX_M = 28  # the diagonal of one step of a position without its fine words

ALERT_US = 18 * SECOND  # after a Mode A change, and after IDENT
URGENT_US = 24 * SECOND
TIMER_SLACK_US = 1 * SECOND
EMERGENCY_STATES = {0o7700: 1, 0o7600: 4, 0o7500: 5}
CONSPICUITY_CODE = 0o1000

ADVISORY_START_US = 500 * MS
# The TCAS, autopilot and advisory words are honoured until the first age, and gone by the second.
DISCRETES_FRESH_US = 2 * SECOND
DISCRETES_GONE_US = 5 * SECOND
LIFETIME_SLACK_US = 200 * MS  # of a message that waits in the event queue
AIRBORNE_ABOVE_KT = 100  # a unit may count as airborne then, whatever its air/ground input says

STILL_M = 10
STILL_US = 30 * SECOND

AVERAGING_US = 60 * SECOND
MOST_PER_MINUTE = 372
MOST_PER_MINUTE_IN_EMERGENCY = 444
MOST_PER_SECOND = 11
MOST_EVENTS_PER_SECOND = 2

STANDBY_US = 100 * MS
MAP_SILENT_US = 4 * SECOND
MAP_RESUME_US = 1 * SECOND

PULSE_ERROR_NS = 50


def as_us(age_ms: int | None) -> int | None:
    return None if age_ms is None else age_ms * 1000
