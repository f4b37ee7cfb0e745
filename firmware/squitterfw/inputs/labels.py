"""Every input of the unit, one to a line: the ARINC 429 words, and what is made of several.

Each line gives its input a slot, which is where `table.py` keeps its value and age. A new label
needs nothing but its line, which can go anywhere below the summaries.
"""

from squitterfw import Any, const
from squitterfw.inputs.table import BCD, BNR, DISCRETE, ROW_CELLS, TEXT

GNSS, ADC, FMS, CONTROL = range(4)
NO_SLOT = const(0)

# What the lines below are collected in.
ROWS: "list[Any]" = [None]  # for each slot, its word or None
SETS: "list[tuple[int, tuple[int, ...], int, int, int]]" = []
BY_NAME: "dict[str, int]" = {}  # the inputs that a rule file can name

# The values that a word can have. Any other is refused.
_ANY = (-(1 << 20), 1 << 20)
_NOT_NEGATIVE = (0, 1 << 20)
_POLE_TO_POLE = (-(1 << 19), 1 << 19)

_BURST_US = const(10_000)  # the longest gap between words that are sent together


def _new_slot(name: str, word: "Any" = None) -> int:
    slot = len(ROWS) * ROW_CELLS
    ROWS.append(word)
    if name:
        BY_NAME[name] = slot
    return slot


def _word(
    bus: int,
    label: int,
    coding: int,
    bits: int = 0,
    values: "tuple[int, int]" = _ANY,
    feeds: int = NO_SLOT,
    name: str = "",
) -> int:
    """``bits`` are the significant bits of a BNR word. ``feeds`` is a summary."""
    return _new_slot(name, (bus, label, coding, bits, values, feeds))


def _set(
    parts: "tuple[int, ...]",
    needed: int,
    longest_gap_us: int,
    name: str = "",
    ordered: bool = False,
) -> int:
    """Words that a frame must take together. It is new when the first ``needed`` have come.

    Unless it is ``ordered``, its first word may also come in the middle of a burst.
    """
    slot = _new_slot(name)
    SETS.append((slot, parts, needed, longest_gap_us, -1 if ordered else _BURST_US))
    return slot


# Summaries. Each is as fresh as the freshest word, or pair of words, that feeds it.
GROUND_VELOCITY = _new_slot("ground_velocity")
AIRSPEED = _new_slot("airspeed")
VERTICAL_RATE = _new_slot("vertical_rate")
ACCURACY = _new_slot("accuracy")
BARO_SETTING = _new_slot("baro_setting")
FLIGHT_ID = _new_slot("flight_id")

# Words. The comment says what one count is.
LATITUDE = _word(GNSS, 0o110, BNR, 20, _POLE_TO_POLE)  # 2**-21 turn
LONGITUDE = _word(GNSS, 0o111, BNR, 20)  # 2**-21 turn
LATITUDE_FINE = _word(GNSS, 0o120, BNR, 11)  # 2**-32 turn
LONGITUDE_FINE = _word(GNSS, 0o121, BNR, 11)  # 2**-32 turn
GNSS_ALTITUDE = _word(GNSS, 0o076, BNR, 20)  # 1/8 ft
GNSS_HEIGHT = _word(GNSS, 0o370, BNR, 20)  # 1/8 ft
TRACK = _word(GNSS, 0o103, BNR, 15, _ANY, GROUND_VELOCITY, name="track")  # 2**-16 turn
GROUND_SPEED = _word(GNSS, 0o112, BNR, 15, _NOT_NEGATIVE, GROUND_VELOCITY, "movement")  # 1/8 kt
NORTH_SPEED = _word(GNSS, 0o166, BNR, 15, _ANY, GROUND_VELOCITY)  # 1/8 kt
EAST_SPEED = _word(GNSS, 0o174, BNR, 15, _ANY, GROUND_VELOCITY)  # 1/8 kt
GNSS_CLIMB = _word(GNSS, 0o165, BNR, 15, _ANY, VERTICAL_RATE)  # 1 ft/min
INTEGRITY = _word(GNSS, 0o130, BNR, 18, _NOT_NEGATIVE, name="integrity")
SATELLITE_FAULT = 1 << 0  # bit 11 of that word...
LIMIT_SHIFT = 1  # ...and above it the limit, in 2**-13 NM
POSITION_ACCURACY = _word(GNSS, 0o247, BNR, 18, _NOT_NEGATIVE, ACCURACY)  # 2**-14 NM
HEIGHT_ACCURACY = _word(GNSS, 0o136, BNR, 18, _NOT_NEGATIVE, ACCURACY)  # 1/8 ft
VELOCITY_ACCURACY = _word(GNSS, 0o145, BNR, 18, _NOT_NEGATIVE, ACCURACY)  # 1/64 kt

PRESSURE_ALTITUDE = _word(ADC, 0o203, BNR, 17, name="altitude")  # 1 ft
COMPUTED_AIRSPEED = _word(ADC, 0o206, BNR, 14, _NOT_NEGATIVE, AIRSPEED)  # 1/16 kt
TRUE_AIRSPEED = _word(ADC, 0o210, BNR, 15, _NOT_NEGATIVE, AIRSPEED)  # 1/16 kt
BARO_CLIMB = _word(ADC, 0o212, BNR, 11, _ANY, VERTICAL_RATE)  # 16 ft/min
BARO_HPA = _word(ADC, 0o234, BCD, values=_NOT_NEGATIVE, feeds=BARO_SETTING)  # 0.1 hPa
BARO_INHG = _word(ADC, 0o235, BCD, values=_NOT_NEGATIVE, feeds=BARO_SETTING)  # 0.001 inHg

CHARACTERS_1_2 = _word(FMS, 0o233, TEXT, feeds=FLIGHT_ID)
CHARACTERS_3_4 = _word(FMS, 0o234, TEXT, feeds=FLIGHT_ID)
CHARACTERS_5_6 = _word(FMS, 0o235, TEXT, feeds=FLIGHT_ID)
CHARACTERS_7_8 = _word(FMS, 0o236, TEXT, feeds=FLIGHT_ID)
SELECTED_HEADING = _word(FMS, 0o101, BNR, 12, name="selected_heading")  # 2**-13 turn
SELECTED_ALTITUDE = _word(FMS, 0o102, BNR, 16, _NOT_NEGATIVE, name="selected_altitude")  # 1 ft
TRUE_HEADING = _word(FMS, 0o314, BNR, 15)  # 2**-16 turn
MAGNETIC_HEADING = _word(FMS, 0o320, BNR, 15)  # 2**-16 turn

# The lowest bit of a discrete word's value is bit 11 of the word.
MODE_A = _word(CONTROL, 0o031, DISCRETE, name="mode_a")
ALTITUDE_OFF = 1 << 0
IDENT = 1 << 2
CODE_SHIFT = 7

DISCRETES = _word(CONTROL, 0o271, DISCRETE)
ON_GROUND = 1 << 0
STANDBY = 1 << 1

TCAS = _word(CONTROL, 0o272, DISCRETE, name="tcas")  # operational
AUTOPILOT = _word(CONTROL, 0o273, DISCRETE, name="autopilot")
FMS_ALTITUDE = 1 << 5  # above engaged, VNAV, altitude hold, approach and LNAV
ADVISORY_1 = _word(CONTROL, 0o274, DISCRETE)  # ARA 14 | RAC, first half 2
ADVISORY_2 = _word(CONTROL, 0o275, DISCRETE)  # RAC, second half 2 | RAT | MTE | TTI 2 | TID 10
ADVISORY_3 = _word(CONTROL, 0o276, DISCRETE)  # the rest of TID 16

# Sets. The fine words of a position are optional.
POSITION = _set((LATITUDE, LONGITUDE, LATITUDE_FINE, LONGITUDE_FINE), 2, 50_000, name="position")
CHARACTERS = (CHARACTERS_1_2, CHARACTERS_3_4, CHARACTERS_5_6, CHARACTERS_7_8)
WHOLE_FLIGHT_ID = _set(CHARACTERS, 4, 900_000, name="whole_flight_id")
ADVISORY_WORDS = (ADVISORY_1, ADVISORY_2, ADVISORY_3)
ADVISORY = _set(ADVISORY_WORDS, 3, 50_000, name="advisory", ordered=True)

# No word feeds this one. `Inputs.take_advisory` keeps it fresh until the advisory has ended.
ACTIVE_ADVISORY = _new_slot("active_advisory")

# Words that make a velocity only together.
PAIRS = ((NORTH_SPEED, EAST_SPEED), (GROUND_SPEED, TRACK))

del _word, _set  # a board can use the heap that they take
