"""The bit layout of every message. Bits count from 1 at the start of the message field, ME.

Each function writes into a blank message, and takes ``None`` for "no data".
"""

from squitterfw import Any, const, ptr8, viper
from squitterfw.inputs.angles import Position
from squitterfw.messages import cpr, fields

SHORT = 7
LONG = 14
ME_START = 4
ME_BYTES = 7

_TYPE_VELOCITY = const(19)
_TYPE_AIRCRAFT_STATUS = const(28)
_TYPE_TARGET_STATE = const(29)
_TYPE_OPERATIONAL_STATUS = const(31)

_BITS_BEFORE_ME = const(32)
_VERSION = const(2)
_AUTOPILOT_ORDER = (48, 49, 50, 52, 54, 9)  # where each bit of its word goes, lowest first
_FASTEST_SUBSONIC_EIGHTH_KT = const(1021 * 8 + 3)  # the most that still rounds to 1,021 kt


@viper
def begin(frame: ptr8, downlink_format: int, capability: int, address: int) -> None:
    """DF 5 | CA or CF 3 | address 24 | a blank ME 56"""
    frame[0] = (downlink_format << 3) | capability
    frame[1] = address >> 16
    frame[2] = (address >> 8) & 0xFF
    frame[3] = address & 0xFF
    frame[4] = frame[5] = frame[6] = frame[7] = frame[8] = frame[9] = frame[10] = 0


def airborne_head(
    frame: bytearray, type_code: int, status: int, nic_b: int, altitude_eighth_ft: "int | None"
) -> None:
    """TYPE 1-5 | surveillance status 6-7 | NIC-B 8 | altitude 9-20"""
    put_bits(frame, 1, 8, (type_code << 3) | (status << 1) | nic_b)
    if altitude_eighth_ft is not None:
        put_bits(frame, 9, 12, fields.altitude_code(altitude_eighth_ft))


def surface_head(
    frame: bytearray, type_code: int, speed_eighth_kt: "int | None", track: "int | None"
) -> None:
    """TYPE 1-5 | movement 6-12 | track valid 13 | track 14-20"""
    put_bits(frame, 1, 5, type_code)
    if speed_eighth_kt is not None:
        put_bits(frame, 6, 7, fields.movement_code(speed_eighth_kt))
    if track is not None:
        put_bits(frame, 13, 8, (1 << 7) | fields.angle_code(track, 7))


def position_tail(frame: bytearray, position: Position, odd: int, surface: bool) -> None:
    """T 21, always 0 | odd 22 | latitude 23-39 | longitude 40-56"""
    put_bits(frame, 22, 18, (odd << 17) | cpr.latitude_code(position, odd, surface))
    put_bits(frame, 40, 17, cpr.longitude_code(position, odd, surface))


def identification_head(frame: bytearray, category_set: int, category: int) -> None:
    """TYPE 1-5, which is 4 for set A down to 1 for set D | category 6-8"""
    put_bits(frame, 1, 8, ((4 - category_set) << 3) | category)


def identification_pair(frame: bytearray, index: int, two_characters: int) -> None:
    """eight characters of 6 bits, 9-56"""
    put_bits(frame, 9 + 12 * index, 12, two_characters)


def ground_velocity(
    frame: bytearray, nacv: int, north_eighth_kt: "int | None", east_eighth_kt: "int | None"
) -> None:
    """TYPE 1-5 | subtype 6-8 | NACv 11-13 | west 14 | speed 15-24 | south 25 | speed 26-35"""
    fastest = max(abs(north_eighth_kt or 0), abs(east_eighth_kt or 0))
    supersonic = fastest > _FASTEST_SUBSONIC_EIGHTH_KT
    subtype = 2 if supersonic else 1
    put_bits(frame, 1, 13, (_TYPE_VELOCITY << 8) | (subtype << 5) | nacv)
    _signed(frame, 14, 10, east_eighth_kt, 32 if supersonic else 8)
    _signed(frame, 25, 10, north_eighth_kt, 32 if supersonic else 8)


def air_velocity(
    frame: bytearray, nacv: int, heading: "int | None", sixteenth_kt: int, is_true: bool
) -> None:
    """TYPE 1-5 | subtype 6-8 | NACv 11-13 | valid 14 | heading 15-24 | true 25 | speed 26-35"""
    supersonic = (sixteenth_kt >> 1) > _FASTEST_SUBSONIC_EIGHTH_KT
    subtype = 4 if supersonic else 3
    put_bits(frame, 1, 13, (_TYPE_VELOCITY << 8) | (subtype << 5) | nacv)
    if heading is not None:
        put_bits(frame, 14, 11, (1 << 10) | fields.angle_code(heading, 10))
    speed_code = fields.counted(sixteenth_kt, 64 if supersonic else 16, 10)
    put_bits(frame, 25, 11, ((1 if is_true else 0) << 10) | speed_code)


def velocity_tail(
    frame: bytearray, climb_fpm: "int | None", is_baro: bool, gnss_above_eighth_ft: "int | None"
) -> None:
    """baro source 36 | down 37 | rate 38-46 | GNSS below 49 | difference 50-56"""
    put_bits(frame, 36, 1, 1 if is_baro else 0)
    _signed(frame, 37, 9, climb_fpm, 64)
    _signed(frame, 49, 7, gnss_above_eighth_ft, 25 * 8)


def aircraft_status(frame: bytearray, squawk: int) -> None:
    """TYPE 1-5 | subtype 6-8 | emergency state 9-11 | Mode A 12-24"""
    put_bits(frame, 1, 11, (_TYPE_AIRCRAFT_STATUS << 6) | (1 << 3) | fields.emergency_state(squawk))
    put_bits(frame, 12, 13, fields.mode_a_code(squawk))


def advisory_head(frame: bytearray) -> None:
    """TYPE 1-5 | subtype 6-8"""
    put_bits(frame, 1, 8, (_TYPE_AIRCRAFT_STATUS << 3) | 2)


def advisory_part(frame: bytearray, index: int, sixteen_bits: int) -> None:
    """ARA 9-22 | RAC 23-26 | RAT 27 | MTE 28 | TTI 29-30 | TID 31-56, as TCAS gave them"""
    put_bits(frame, 9 + 16 * index, 16, sixteen_bits)


def target_state(
    frame: bytearray, altitude_ft: "int | None", baro_pa: "int | None", heading: "int | None"
) -> None:
    """TYPE 1-5 | subtype 6-7 | altitude 10-20 | baro setting 21-29 | valid 30 | heading 31-39"""
    put_bits(frame, 1, 7, (_TYPE_TARGET_STATE << 2) | 1)
    if altitude_ft is not None:
        put_bits(frame, 10, 11, fields.counted(altitude_ft, 32, 11))
    if baro_pa is not None:
        put_bits(frame, 21, 9, fields.baro_setting_code(baro_pa))
    if heading is not None:
        put_bits(frame, 30, 10, (1 << 9) | fields.angle_code(heading, 9))


def target_quality(frame: bytearray, nacp: int, nic_baro: int, sil: int, per_sample: int) -> None:
    """SIL supplement 8 | NACp 40-43 | NICbaro 44 | SIL 45-46"""
    put_bits(frame, 8, 1, per_sample)
    put_bits(frame, 40, 7, (nacp << 3) | (nic_baro << 2) | sil)


def target_modes(frame: bytearray, autopilot: "int | None", tcas: int) -> None:
    """FMS 9 | valid 47 | engaged 48 | VNAV 49 | hold 50 | approach 52 | TCAS 53 | LNAV 54"""
    put_bits(frame, 53, 1, tcas)
    if autopilot is not None:
        put_bits(frame, 47, 1, 1)
        for first in _AUTOPILOT_ORDER:
            put_bits(frame, first, 1, autopilot)
            autopilot >>= 1


def airborne_capabilities(unit: "dict[str, Any]") -> int:
    """1090ES In 12 | air-referenced velocity 15 | target state 16 | UAT In 19, as ME 9-24"""
    return _flags(
        unit,
        (
            ("es_in", 12),
            ("air_referenced_velocity", 15),
            ("target_state_reports", 16),
            ("uat_in", 19),
        ),
    )


def surface_capabilities(unit: "dict[str, Any]") -> int:
    """1090ES In 12 | B2 low 15 | UAT In 16, as ME 9-24"""
    return _flags(unit, (("es_in", 12), ("low_power", 15), ("uat_in", 16)))


def status_capabilities(frame: bytearray, capabilities: int, tcas: int) -> None:
    """capability class 9-24, with TCAS 11"""
    put_bits(frame, 9, 16, capabilities | (tcas << 13))


def airborne_status(frame: bytearray, gva: int, nic_baro: int, magnetic: bool) -> None:
    """TYPE 1-5 | subtype 6-8 | GVA 49-50 | NICbaro 53 | heading reference 54"""
    put_bits(frame, 1, 8, _TYPE_OPERATIONAL_STATUS << 3)
    put_bits(frame, 49, 6, (gva << 4) | (nic_baro << 1) | (1 if magnetic else 0))


def surface_status(frame: bytearray, nacv: int, nic_c: int, size: int, antenna: int) -> None:
    """TYPE 1-5 | subtype 6-8 | NACv 17-19 | NIC-C 20 | size 21-24 | antenna offset 33-40"""
    put_bits(frame, 1, 8, (_TYPE_OPERATIONAL_STATUS << 3) | 1)
    put_bits(frame, 17, 8, (nacv << 5) | (nic_c << 4) | size)
    put_bits(frame, 33, 8, antenna)


def surface_heading(frame: bytearray, magnetic: bool) -> None:
    """heading in place of track 53 | heading reference 54"""
    put_bits(frame, 53, 2, 3 if magnetic else 2)


def status_advisory(frame: bytearray, active: int) -> None:
    """advisory active 27"""
    put_bits(frame, 27, 1, active)


def status_modes(frame: bytearray, ident: bool, single_antenna: int, sda: int) -> None:
    """IDENT 28 | single antenna 30 | SDA 31-32"""
    put_bits(frame, 28, 5, ((1 if ident else 0) << 4) | (single_antenna << 2) | sda)


def status_quality(frame: bytearray, nic_a: int, nacp: int, sil: int, per_sample: int) -> None:
    """version 41-43 | NIC-A 44 | NACp 45-48 | SIL 51-52 | SIL supplement 55"""
    bits = (_VERSION << 12) | (nic_a << 11) | (nacp << 7) | (sil << 3) | per_sample
    put_bits(frame, 41, 15, bits)


def _flags(unit: "dict[str, Any]", places: "tuple[tuple[str, int], ...]") -> int:
    return sum([1 << (24 - bit) for name, bit in places if unit.get(name)])


def _signed(frame: bytearray, first: int, width: int, value: "int | None", step: int) -> None:
    """A sign bit at ``first``, and the magnitude after it."""
    if value is not None:
        sign = 1 if value < 0 else 0
        put_bits(frame, first, width + 1, (sign << width) | fields.counted(value, step, width))


@viper
def put_bits(frame: ptr8, first: int, width: int, value: int) -> None:
    """Writes a field into a blank message. ``first`` counts from 1 at the first bit of ME.

    The value is shifted to where the field ends in its last byte, and written from there back.
    """
    bit = (_BITS_BEFORE_ME - 1) + first + width  # just past the field, from the start of the frame
    value &= (1 << width) - 1
    index = (bit - 1) >> 3
    value <<= (0 - bit) & 7
    while value:
        frame[index] = frame[index] | (value & 0xFF)
        value >>= 8
        index -= 1
