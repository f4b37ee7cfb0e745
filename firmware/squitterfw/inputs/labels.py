"""Every ARINC 429 label that the unit reads, and the slot that holds its value and age."""

from squitterfw.inputs.table import BCD, BNR, DISCRETE, SLOTS, TEXT

GNSS, ADC, FMS, CONTROL = range(4)

(
    NO_SLOT,
    # A set, then its four parts.
    POSITION,
    LATITUDE,
    LONGITUDE,
    LATITUDE_FINE,
    LONGITUDE_FINE,
    WHOLE_FLIGHT_ID,
    CHARACTERS_1_2,
    CHARACTERS_3_4,
    CHARACTERS_5_6,
    CHARACTERS_7_8,
    # Single words.
    GNSS_ALTITUDE,
    GNSS_HEIGHT,
    TRACK,
    GROUND_SPEED,
    NORTH_SPEED,
    EAST_SPEED,
    GNSS_CLIMB,
    INTEGRITY,
    POSITION_ACCURACY,
    HEIGHT_ACCURACY,
    VELOCITY_ACCURACY,
    PRESSURE_ALTITUDE,
    COMPUTED_AIRSPEED,
    TRUE_AIRSPEED,
    BARO_CLIMB,
    BARO_HPA,
    BARO_INHG,
    SELECTED_HEADING,
    SELECTED_ALTITUDE,
    TRUE_HEADING,
    MAGNETIC_HEADING,
    MODE_A,
    DISCRETES,
    # Summaries: each is as fresh as the freshest word, or pair of words, that feeds it.
    GROUND_VELOCITY,
    AIRSPEED,
    VERTICAL_RATE,
    ACCURACY,
    BARO_SETTING,
    FLIGHT_ID,
) = range(SLOTS)

_ANY = (-(1 << 20), 1 << 20)
_NOT_NEGATIVE = (0, 1 << 20)
_POLE_TO_POLE = (-(1 << 19), 1 << 19)

# fmt: off
LABELS = (
    # bus, label, slot, coding, significant bits, possible values, summary    one count is
    (GNSS, 0o110, LATITUDE, BNR, 20, _POLE_TO_POLE, NO_SLOT),               # 2**-21 turn
    (GNSS, 0o111, LONGITUDE, BNR, 20, _ANY, NO_SLOT),
    (GNSS, 0o120, LATITUDE_FINE, BNR, 11, _ANY, NO_SLOT),                   # 2**-32 turn
    (GNSS, 0o121, LONGITUDE_FINE, BNR, 11, _ANY, NO_SLOT),
    (GNSS, 0o076, GNSS_ALTITUDE, BNR, 20, _ANY, NO_SLOT),                   # 1/8 ft
    (GNSS, 0o370, GNSS_HEIGHT, BNR, 20, _ANY, NO_SLOT),
    (GNSS, 0o103, TRACK, BNR, 15, _ANY, GROUND_VELOCITY),                   # 2**-16 turn
    (GNSS, 0o112, GROUND_SPEED, BNR, 15, _NOT_NEGATIVE, GROUND_VELOCITY),   # 1/8 kt
    (GNSS, 0o166, NORTH_SPEED, BNR, 15, _ANY, GROUND_VELOCITY),
    (GNSS, 0o174, EAST_SPEED, BNR, 15, _ANY, GROUND_VELOCITY),
    (GNSS, 0o165, GNSS_CLIMB, BNR, 15, _ANY, VERTICAL_RATE),                # 1 ft/min
    (GNSS, 0o130, INTEGRITY, BNR, 17, _NOT_NEGATIVE, NO_SLOT),              # 2**-13 NM
    (GNSS, 0o247, POSITION_ACCURACY, BNR, 18, _NOT_NEGATIVE, ACCURACY),     # 2**-14 NM
    (GNSS, 0o136, HEIGHT_ACCURACY, BNR, 18, _NOT_NEGATIVE, ACCURACY),       # 1/8 ft
    (GNSS, 0o145, VELOCITY_ACCURACY, BNR, 18, _NOT_NEGATIVE, ACCURACY),     # 1/64 kt
    (ADC, 0o203, PRESSURE_ALTITUDE, BNR, 17, _ANY, NO_SLOT),                # 1 ft
    (ADC, 0o206, COMPUTED_AIRSPEED, BNR, 14, _NOT_NEGATIVE, AIRSPEED),      # 1/16 kt
    (ADC, 0o210, TRUE_AIRSPEED, BNR, 15, _NOT_NEGATIVE, AIRSPEED),
    (ADC, 0o212, BARO_CLIMB, BNR, 11, _ANY, VERTICAL_RATE),                 # 16 ft/min
    (ADC, 0o234, BARO_HPA, BCD, 0, _NOT_NEGATIVE, BARO_SETTING),            # 0.1 hPa
    (ADC, 0o235, BARO_INHG, BCD, 0, _NOT_NEGATIVE, BARO_SETTING),           # 0.001 inHg
    (FMS, 0o233, CHARACTERS_1_2, TEXT, 0, _NOT_NEGATIVE, FLIGHT_ID),
    (FMS, 0o234, CHARACTERS_3_4, TEXT, 0, _NOT_NEGATIVE, FLIGHT_ID),
    (FMS, 0o235, CHARACTERS_5_6, TEXT, 0, _NOT_NEGATIVE, FLIGHT_ID),
    (FMS, 0o236, CHARACTERS_7_8, TEXT, 0, _NOT_NEGATIVE, FLIGHT_ID),
    (FMS, 0o101, SELECTED_HEADING, BNR, 12, _ANY, NO_SLOT),                 # 2**-13 turn
    (FMS, 0o102, SELECTED_ALTITUDE, BNR, 16, _NOT_NEGATIVE, NO_SLOT),       # 1 ft
    (FMS, 0o314, TRUE_HEADING, BNR, 15, _ANY, NO_SLOT),                     # 2**-16 turn
    (FMS, 0o320, MAGNETIC_HEADING, BNR, 15, _ANY, NO_SLOT),
    (CONTROL, 0o031, MODE_A, DISCRETE, 0, _ANY, NO_SLOT),                   # bit 11 of the word
    (CONTROL, 0o271, DISCRETES, DISCRETE, 0, _ANY, NO_SLOT),
)
# fmt: on

# Words that make a velocity only together.
PAIRS = ((NORTH_SPEED, EAST_SPEED), (GROUND_SPEED, TRACK))

# Words that a frame must take from one and the same set: the parts needed (the fine parts of a
# position are optional), and the longest gap between two parts in microseconds.
SETS = ((POSITION, 0b0011, 50_000), (WHOLE_FLIGHT_ID, 0b1111, 900_000))

# In the value of MODE_A.
ALTITUDE_OFF = 1 << 0
IDENT = 1 << 2
CODE_SHIFT = 7

# In the value of DISCRETES.
ON_GROUND = 1 << 0
STANDBY = 1 << 1
