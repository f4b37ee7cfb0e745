"""ARINC 429 words in wire order: bit 1, the label's top bit, is the least significant."""

from typing import Any, NamedTuple

SSM_MEANINGS = {
    "bnr": ("failure", "no computed data", "functional test", "valid"),
    "bcd": ("valid", "no computed data", "functional test", "valid"),
    "discrete": ("valid", "no computed data", "functional test", "failure"),
    "text": ("valid", "no computed data", "functional test", "valid"),
}
LABEL_OF_BYTE = [int(f"{byte:08b}"[::-1], 2) for byte in range(256)]


class Label(NamedTuple):
    name: str
    title: str
    coding: str  # a key of SSM_MEANINGS
    unit: str = ""
    range: float = 0  # of BNR; for BCD the worth of the last digit
    bits: int = 0
    signed: bool = True  # whether a negative value makes sense


_FINE_DEG = 180 / 2**20
LABELS = {
    ("gnss", 0o110): Label("latitude", "latitude", "bnr", "°", 180, 20),
    ("gnss", 0o111): Label("longitude", "longitude", "bnr", "°", 180, 20),
    ("gnss", 0o120): Label("latitude_fine", "latitude, fine part", "bnr", "°", _FINE_DEG, 11),
    ("gnss", 0o121): Label("longitude_fine", "longitude, fine part", "bnr", "°", _FINE_DEG, 11),
    ("gnss", 0o076): Label("altitude_msl", "altitude above sea level", "bnr", "ft", 131072, 20),
    ("gnss", 0o370): Label("gnss_height", "height above WGS-84", "bnr", "ft", 131072, 20),
    ("gnss", 0o103): Label("track", "true track", "bnr", "°", 180, 15),
    ("gnss", 0o112): Label("movement", "ground speed", "bnr", "kt", 4096, 15, False),
    ("gnss", 0o166): Label("north", "velocity north", "bnr", "kt", 4096, 15),
    ("gnss", 0o174): Label("east", "velocity east", "bnr", "kt", 4096, 15),
    ("gnss", 0o165): Label("gnss_rate", "vertical velocity", "bnr", "ft/min", 32768, 15),
    ("gnss", 0o130): Label("integrity", "horizontal integrity limit", "bnr", "NM", 16, 17, False),
    ("gnss", 0o247): Label("hfom", "horizontal figure of merit", "bnr", "NM", 16, 18, False),
    ("gnss", 0o136): Label("vfom", "vertical figure of merit", "bnr", "ft", 32768, 18, False),
    ("gnss", 0o145): Label(
        "velocity_fom", "velocity figure of merit", "bnr", "kt", 4096, 18, False
    ),
    ("adc", 0o203): Label("altitude", "pressure altitude", "bnr", "ft", 131072, 17),
    ("adc", 0o206): Label("computed_airspeed", "computed airspeed", "bnr", "kt", 1024, 14, False),
    ("adc", 0o210): Label("true_airspeed", "true airspeed", "bnr", "kt", 2048, 15, False),
    ("adc", 0o212): Label("baro_rate", "altitude rate", "bnr", "ft/min", 32768, 11),
    ("adc", 0o234): Label("baro_hpa", "baro setting", "bcd", "hPa", 0.1, signed=False),
    ("adc", 0o235): Label("baro_inhg", "baro setting", "bcd", "inHg", 0.001, signed=False),
    ("fms", 0o233): Label("flight_id_1", "flight ID, characters 1-2", "text"),
    ("fms", 0o234): Label("flight_id_2", "flight ID, characters 3-4", "text"),
    ("fms", 0o235): Label("flight_id_3", "flight ID, characters 5-6", "text"),
    ("fms", 0o236): Label("flight_id_4", "flight ID, characters 7-8", "text"),
    ("fms", 0o101): Label("selected_heading", "selected heading", "bnr", "°", 180, 12),
    ("fms", 0o102): Label("selected_altitude", "selected altitude", "bnr", "ft", 65536, 16, False),
    ("fms", 0o314): Label("true_heading", "true heading", "bnr", "°", 180, 15),
    ("fms", 0o320): Label("magnetic_heading", "magnetic heading", "bnr", "°", 180, 15),
    ("control", 0o031): Label("mode_a", "Mode A code", "discrete"),
    ("control", 0o271): Label("discretes", "air/ground and standby", "discrete"),
}

# Bits of the two discrete words, as masks.
ALTITUDE_OFF, IDENT = 1 << 10, 1 << 12
ON_GROUND, STANDBY = 1 << 10, 1 << 11


def bnr(word: Any, label: Label) -> Any:
    """Of one word, or of an array of them."""
    steps = word >> 28 - label.bits & (1 << label.bits) - 1
    if label.range != _FINE_DEG:  # the fine parts are unsigned
        steps -= (word >> 28 & 1) << label.bits
    return steps * label.range / (1 << label.bits)


def bcd(word: int, label: Label) -> float | None:
    digits = f"{word >> 10 & 0x7FFFF:05x}"
    if not digits.isdigit():
        return None
    return round(int(digits) * label.range, 6) * (-1 if word >> 29 & 3 == 3 else 1)


def characters(word: int) -> str:
    return (chr(word >> 10 & 0x7F) + chr(word >> 18 & 0x7F)).replace("\0", " ")


def mode_a(word: int) -> str:
    return f"{word >> 17 & 0o7777:04o}"


class DecodedWord(NamedTuple):
    label: int  # print it in octal
    sdi: int
    ssm: int
    parity_ok: bool
    meaning: Label | None  # None for a label that the unit ignores on this bus
    status: str  # the SSM in words; empty for an unknown label
    value: float | str | None  # None if unknown, or not decimal digits
    flags: tuple[str, ...] = ()  # the discrete bits that are set


def decode_word(bus: str, word: int) -> DecodedWord:
    number, ssm = LABEL_OF_BYTE[word & 0xFF], word >> 29 & 3
    head = (number, word >> 8 & 3, ssm, word.bit_count() % 2 == 1)
    label = LABELS.get((bus, number))
    if label is None:
        return DecodedWord(*head, None, "", None)
    value: float | str | None = None
    bits: dict[str, int] = {}
    if label.coding == "bnr":
        value = bnr(word, label)
    elif label.coding == "bcd":
        value = bcd(word, label)
    elif label.coding == "text":
        value = characters(word)
    elif label.name == "mode_a":
        value, bits = mode_a(word), {"IDENT": IDENT, "altitude reporting off": ALTITUDE_OFF}
    else:
        bits = {"on the ground": ON_GROUND, "standby": STANDBY}
    flags = tuple(name for name, mask in bits.items() if word & mask)
    return DecodedWord(*head, label, SSM_MEANINGS[label.coding][ssm], value, flags)
