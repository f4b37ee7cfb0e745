"""ARINC 429 words in, 1090ES fields out. Shares no code with the product, on purpose."""

from math import acos, atan2, ceil, cos, degrees, floor, hypot, pi, radians, sin

KNOT_M_S = 1852 / 3600
EARTH_RADIUS_M = 6_371_000
POLYNOMIAL = 0xFFF409

# (bus, label, name, range, significant bits)
BNR_LABELS = (
    ("gnss", 0o110, "latitude_deg", 180, 20),
    ("gnss", 0o111, "longitude_deg", 180, 20),
    ("gnss", 0o120, "fine_latitude_deg", 180 / 2**20, 11),
    ("gnss", 0o121, "fine_longitude_deg", 180 / 2**20, 11),
    ("gnss", 0o370, "height_ft", 131072, 20),
    ("gnss", 0o103, "track_deg", 180, 15),
    ("gnss", 0o112, "speed_kt", 4096, 15),
    ("gnss", 0o166, "north_kt", 4096, 15),
    ("gnss", 0o174, "east_kt", 4096, 15),
    ("gnss", 0o165, "gnss_climb_fpm", 32768, 15),
    ("gnss", 0o130, "integrity_m", 16 * 1852, 17),
    ("gnss", 0o247, "horizontal_error_m", 16 * 1852, 18),
    ("gnss", 0o136, "vertical_error_m", 32768 * 0.3048, 18),
    ("gnss", 0o145, "velocity_error_m_s", 4096 * KNOT_M_S, 18),
    ("adc", 0o203, "altitude_ft", 131072, 17),
    ("adc", 0o206, "computed_airspeed_kt", 1024, 14),
    ("adc", 0o210, "true_airspeed_kt", 2048, 15),
    ("adc", 0o212, "baro_climb_fpm", 32768, 11),
    ("fms", 0o101, "selected_heading_deg", 180, 12),
    ("fms", 0o102, "selected_altitude_ft", 65536, 16),
    ("fms", 0o314, "true_heading_deg", 180, 15),
    ("fms", 0o320, "magnetic_heading_deg", 180, 15),
)
# (bus, label, name, the SSMs that are normal)
OTHER_LABELS = (
    ("adc", 0o234, "baro_hpa", (0, 3)),
    ("adc", 0o235, "baro_inhg", (0, 3)),
    *(("fms", 0o233 + n, f"id_{n}", (0, 3)) for n in range(4)),
    ("control", 0o031, "mode_a", (0,)),
    ("control", 0o271, "discretes", (0,)),
    ("control", 0o272, "tcas", (0,)),
    ("control", 0o273, "autopilot", (0,)),
    *(("control", 0o274 + n, f"advisory_{n + 1}", (0,)) for n in range(3)),
)
NEVER_NEGATIVE = {
    *("speed_kt", "computed_airspeed_kt", "true_airspeed_kt", "selected_altitude_ft"),
    *("integrity_m", "horizontal_error_m", "vertical_error_m", "velocity_error_m_s"),
}
ID_CHARACTERS = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 \0")
SCALES = {name: (28 - bits, span / 2**bits) for _, _, name, span, bits in BNR_LABELS}
# bus -> a word's low byte, which is its label mirrored -> (name, normal SSMs)
RECEIVERS = {"gnss": {}, "adc": {}, "fms": {}, "control": {}}
for _bus, _label, _name, _ssms in (*((*row[:3], (3,)) for row in BNR_LABELS), *OTHER_LABELS):
    RECEIVERS[_bus][int(f"{_label:08b}"[::-1], 2)] = (_name, _ssms)

# (containment radius below, in metres; TYPE; supplement A; supplement B or C)
AIRBORNE_TYPES = (
    *((7.5, 9, 0, 0), (25, 10, 0, 0), (75, 11, 1, 1), (185.2, 11, 0, 0), (370.4, 12, 0, 0)),
    *((555.6, 13, 0, 1), (926, 13, 0, 0), (1111.2, 13, 1, 1), (1852, 14, 0, 0)),
    *((3704, 15, 0, 0), (7408, 16, 1, 1), (14816, 16, 0, 0), (37040, 17, 0, 0), (0, 18, 0, 0)),
)
GNSS_HEIGHT_TYPES = ((7.5, 20, 0, 0), (25, 21, 0, 0), (0, 22, 0, 0))
SURFACE_TYPES = (
    *((7.5, 5, 0, 0), (25, 6, 0, 0), (75, 7, 1, 0), (185.2, 7, 0, 0), (370.4, 8, 1, 1)),
    *((555.6, 8, 1, 0), (1111.2, 8, 0, 1), (0, 8, 0, 0)),
)
NACP_LIMITS_M = (18520, 7408, 3704, 1852, 926, 555.6, 185.2, 92.6, 30, 10, 3)
NACV_LIMITS_M_S = (10, 3, 1, 0.3)
# (upper edge in knots, the code at that edge)
MOVEMENT_EDGES = ((0, 1), (0.125, 2), (1, 8), (2, 12), (15, 38), (70, 93), (100, 108), (175, 123))
WIDTHS_M = (23, 28.5, 34, 33, 38, 39.5, 45, 45, 52, 59.5, 67, 72.5, 80, 80, 90)


def bnr(name, word):
    shift, step = SCALES[name]
    return (((word & 0x0FFFFFFF) - (word & 0x10000000)) >> shift) * step


def is_possible(name, word):
    if name in NEVER_NEGATIVE:
        return not word & 0x10000000
    if name == "latitude_deg":
        return abs(bnr(name, word)) <= 90
    if name in ("baro_hpa", "baro_inhg"):
        return baro_hpa(name, word) is not None
    return not name.startswith("id_") or ID_CHARACTERS.issuperset(id_characters(word))


def fine_deg(word):
    """The fine part is unsigned, whatever its sign bit says."""
    return (word >> 17 & 0x7FF) * 180 / 2**31


def baro_hpa(name, word):
    digits = f"{word >> 10 & 0x7FFFF:x}"
    if not digits.isdigit() or word >> 29 & 3:
        return None
    return int(digits) * (0.1 if name == "baro_hpa" else 0.0338639)


def squawk(word):
    return word >> 17 & 0o7777


def id_characters(word):
    return chr(word >> 10 & 0x7F) + chr(word >> 18 & 0x7F)


def nearest(value):
    return floor(value + 0.5)


def pack(*fields):
    """An ME field from pairs of (number of the subfield's last bit, value)."""
    me = 0
    for last_bit, value in fields:
        me |= value << 56 - last_bit
    return me


def position_type(table, radius_m):
    """(TYPE, supplement A, supplement B or C). A table's last row is for worse or unknown."""
    if radius_m is not None:
        for row in table:
            if radius_m < row[0]:
                return row[1:]
    return table[-1][1:]


def accuracy(limits, error):
    return 0 if error is None else len([1 for limit in limits if error < limit])


def gva(error_m):
    return 0 if error_m is None else (error_m <= 150) + (error_m <= 45)


def altitude(feet):
    if feet is None or not -1000 <= feet <= 126_700:
        return 0
    if feet <= 50_175:
        steps = nearest((feet + 1000) / 25)
        return steps >> 4 << 5 | 0x10 | steps & 0xF
    five_hundreds, hundreds = divmod(nearest(feet / 100) + 12, 5)
    c1, c2, c4 = ("001", "011", "010", "110", "100")[~hundreds if five_hundreds & 1 else hundreds]
    d2, d4, a1, a2, a4, b1, b2, b4 = f"{five_hundreds ^ five_hundreds >> 1:08b}"
    return int(c1 + a1 + c2 + a2 + c4 + a4 + b1 + "0" + b2 + d2 + b4 + d4, 2)


def identity(code):
    a4, a2, a1, b4, b2, b1, c4, c2, c1, d4, d2, d1 = f"{code:012b}"
    return int(c1 + a1 + c2 + a2 + c4 + a4 + "0" + b1 + d1 + b2 + d2 + b4 + d4, 2)


def characters(text):
    field = 0
    for character in text.upper().ljust(8)[:8]:
        known = "A" <= character <= "Z" or "0" <= character <= "9"
        field = field << 6 | (ord(character) & 0x3F if known else 32)
    return field


def movement(speed_kt):
    if speed_kt is None:
        return 0
    low_kt, low_code = -1, 0
    for high_kt, high_code in MOVEMENT_EDGES:
        if speed_kt <= high_kt:
            codes = high_code - low_code
            return low_code + ceil((speed_kt - low_kt) * codes / (high_kt - low_kt))
        low_kt, low_code = high_kt, high_code
    return 124


def angle(angle_deg, bits):
    """A status bit, then the angle."""
    return 0 if angle_deg is None else 1 << bits | nearest(angle_deg / 360 * 2**bits) % 2**bits


def magnitude(value, step, bits):
    """Counted from 1, since 0 is "no data". The top code means "or more"."""
    return 0 if value is None else min(nearest(abs(value) / step) + 1, 2**bits - 1)


def signed(value, step, bits):
    return 0 if value is None else (value < 0) << bits | magnitude(value, step, bits)


def setting(value, lowest, step, bits):
    """Like a magnitude, but a crew's setting that does not fit is withheld, not clipped."""
    code = 0 if value is None else nearest((value - lowest) / step) + 1
    return code if 0 < code < 2**bits else 0


def length_width(length_m, width_m):
    if not length_m or not width_m:
        return 0
    for code, widest_m in enumerate(WIDTHS_M, 1):
        if length_m <= 15 + code // 2 * 10 and width_m <= widest_m:
            return code
    return 15


def antenna_offset(right_m, aft_m):
    """The codes are upper bounds. Aft code 1 would say that the sensor applied the offset."""
    across = 0 if right_m is None else (right_m >= 0) << 2 | min(ceil(abs(right_m) / 2), 3)
    along = 0 if aft_m is None else min(max(ceil(aft_m / 2), 1) + 1, 31)
    return across << 5 | along


def longitude_zones(latitude_deg):
    if abs(latitude_deg) >= 87:
        return 2 if abs(latitude_deg) == 87 else 1
    return min(59, floor(2 * pi / acos(1 - (1 - cos(pi / 30)) / cos(radians(latitude_deg)) ** 2)))


def cpr(latitude_deg, longitude_deg, odd, surface):
    """ME bits 22 to 56: format, latitude, longitude."""
    bins = 2**19 if surface else 2**17
    north = nearest(latitude_deg * (60 - odd) * bins / 360)
    zones = max(longitude_zones(north * 360 / ((60 - odd) * bins)) - odd, 1)
    east = nearest(longitude_deg * zones * bins / 360)
    return odd << 34 | (north & 0x1FFFF) << 17 | east & 0x1FFFF


def moved(latitude_deg, longitude_deg, north_m, east_m):
    """A short step in the tangent plane, so that passing a pole needs no special case."""
    sine, cosine = sin(radians(latitude_deg)), cos(radians(latitude_deg))
    out_m = EARTH_RADIUS_M * cosine - north_m * sine
    up_m = EARTH_RADIUS_M * sine + north_m * cosine
    return degrees(atan2(up_m, hypot(out_m, east_m))), longitude_deg + degrees(atan2(east_m, out_m))


def distance_m(one, other):
    east_deg = ((one[1] - other[1] + 180) % 360 - 180) * cos(radians(one[0]))
    return radians(hypot(one[0] - other[0], east_deg)) * EARTH_RADIUS_M


def crc_table(polynomial):
    table = []
    for byte in range(256):
        remainder = byte << 16
        for _ in range(8):
            remainder = (remainder << 1 ^ (polynomial if remainder >> 23 else 0)) & 0xFFFFFF
        table.append(remainder)
    return table


def with_parity(data, table, interrogator=0):
    remainder = 0
    for byte in data:
        remainder = (remainder & 0xFFFF) << 8 ^ table[remainder >> 16 ^ byte]
    return data + (remainder ^ interrogator).to_bytes(3, "big")
