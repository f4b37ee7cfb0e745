"""Every message that the unit sends, one to a row: what starts it, and how often it goes.

A row gives its message a number, which indexes `Lifecycle.messages`, `Registers.writers` and the
schedule. Its name finds its stop rule in the rule set, and its writer in `messages/registers.py`.
"""

from collections import namedtuple

from squitterfw import Any
from squitterfw.inputs import labels

Row = namedtuple(
    "Row", ("name", "register", "where", "starts_on", "cleared_with", "window", "parked_window")
)
ROWS: "list[Any]" = []

# Where a message is sent: the values that `Lifecycle.on_ground` may have.
_AIRBORNE, _ON_GROUND, _ANYWHERE = (False,), (True,), (False, True)

# Windows: the shortest and the longest interval, in milliseconds.
HALF_SECOND = (400, 600)
HURRIED = (700, 900)
_FIVE_SECONDS = (4_800, 5_200)


def _message(
    name: str,
    register: str,
    where: "tuple[bool, ...]",
    starts_on: "tuple[int, ...]",
    window: "tuple[int, int]",
    parked_window: "tuple[int, int] | None" = None,
    cleared_with: "tuple[int, ...]" = (),
) -> int:
    """Any input of ``starts_on`` starts it, unless the rule set names others.

    It is cleared when all ``cleared_with`` are stale. ``parked_window`` applies at the low
    surface rate.
    """
    ROWS.append(Row(name, register, where, starts_on, cleared_with, window, parked_window))
    return len(ROWS) - 1


AIRBORNE_POSITION = _message(
    "airborne_position",
    register="05",
    where=_AIRBORNE,
    starts_on=(labels.POSITION,),  # altitude sustains it, but never starts it
    cleared_with=(labels.POSITION,),
    window=HALF_SECOND,
)
SURFACE_POSITION = _message(
    "surface_position",
    register="06",
    where=_ON_GROUND,
    starts_on=(labels.POSITION,),
    cleared_with=(labels.POSITION,),
    window=HALF_SECOND,
    parked_window=_FIVE_SECONDS,
)
VELOCITY = _message(
    "velocity",
    register="09",
    where=_AIRBORNE,
    starts_on=(labels.GROUND_VELOCITY, labels.AIRSPEED),
    cleared_with=(labels.GROUND_VELOCITY, labels.AIRSPEED, labels.VERTICAL_RATE),
    window=HALF_SECOND,
)
IDENTIFICATION = _message(
    "identification",
    register="08",
    where=_ANYWHERE,
    starts_on=(labels.WHOLE_FLIGHT_ID,),
    window=_FIVE_SECONDS,
    parked_window=(9_800, 10_200),
)
TARGET_STATE = _message(
    "target_state",
    register="62",
    where=_AIRBORNE,
    starts_on=(labels.SELECTED_ALTITUDE, labels.SELECTED_HEADING, labels.BARO_SETTING),
    window=(1_200, 1_300),
)
OPERATIONAL_STATUS = _message(
    "operational_status",
    register="65",
    where=_ANYWHERE,
    starts_on=(labels.INTEGRITY, labels.ACCURACY, labels.MODE_A),
    window=(2_400, 2_600),
    parked_window=_FIVE_SECONDS,
)
AIRCRAFT_STATUS = _message(
    "aircraft_status",
    register="61",
    where=_ANYWHERE,
    starts_on=(labels.MODE_A,),
    window=_FIVE_SECONDS,
    parked_window=_FIVE_SECONDS,
)
ADVISORY = _message(
    "advisory",
    register="30",
    where=_ANYWHERE,
    starts_on=(labels.ACTIVE_ADVISORY,),
    window=HURRIED,
    parked_window=HURRIED,
)

# The schedule has two more, which have no row because no input starts or stops them.
ACQUISITION = len(ROWS)
EVENT = ACQUISITION + 1

POSITIONS = (AIRBORNE_POSITION, SURFACE_POSITION)
EVENT_DRIVEN = (ADVISORY, AIRCRAFT_STATUS)  # these may have to share a rate with EVENT

del _message  # a board can use the heap that it takes
