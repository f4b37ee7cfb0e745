"""A Mode S frame, field by field."""

from collections.abc import Iterator, Mapping
from itertools import compress

from squitterbench.decode import Decoded, FieldValue, codes, crc24
from squitterbench.model.ruleset import RuleSet
from squitterbench.views.explain.drawing import frame_pulses
from squitterbench.views.explain.text import Row, paragraph, quantity, span, table, unbroken

_ME_BITS = range(33, 89)
_FORMATS = {
    0: "short air-air surveillance",
    4: "altitude reply",
    5: "identity reply",
    11: "squitter or all-call reply",
    16: "long air-air surveillance",
    17: "extended squitter",
    18: "non-transponder squitter",
    20: "Comm-B altitude reply",
    21: "Comm-B identity reply",
}
_MESSAGES = {
    "acquisition": "acquisition squitter",
    "other": "not decoded here",
    "not_squitter": "not a squitter",
}
_CAPABILITIES = {
    0: "level 1",
    4: "on the ground",
    5: "airborne",
    6: "airborne or on the ground",
    7: "alert, IDENT or request",
}
_CONTROL_FIELDS = {
    **{0: "ADS-B", 1: "ADS-B, not an ICAO address", 2: "TIS-B, fine", 3: "TIS-B, coarse"},
    **{4: "TIS-B management", 5: "TIS-B, not an ICAO address", 6: "ADS-R"},
}
_BOUNDS: dict[str, tuple[Mapping[int, float], str]] = {
    "nacp": (codes.NACP_M, "m"),
    "nacv": (codes.NACV_M_S, "m/s"),
    "gva": (codes.GVA_M, "m"),
}
_ONE_SENSE = (
    *(("preventive", "corrective"), ("upward", "downward"), ("", "increased rate")),
    *(("", "sense reversed"), ("", "crossing"), ("speed limit", "positive")),
)
_SEVERAL_SENSES = (
    "correct upward",
    "climb",
    "correct downward",
    "descend",
    "crossing",
    "sense reversed",
)
_COMPLEMENTS = ("do not pass below", "do not pass above", "do not turn left", "do not turn right")
_Q_BIT = 0x10
_MOST_INTERROGATOR_CODE = 0x7F


def explain_frame(
    frame: Decoded, position: str = "", *, pulses: bool = True, rules: RuleSet | None = None
) -> Iterator[str]:
    """``position`` is a paragraph on where the frame's CPR code puts the sender."""
    fields = frame.fields
    sender = "" if frame.address is None else f" from {frame.address:06X}"
    sender = f" of {frame.address:06X}, by {frame.relay}" if frame.relay and sender else sender
    yield f"{frame.data.hex().upper()}: {_message(frame)}{sender}"
    yield ""
    yield from table("bits    ME", [_row(frame, field) for field in fields])
    for text in filter(None, (_about_zeros(frame), position, _about_parity(frame))):
        yield ""
        yield from paragraph(text)
    if rules:
        from squitterbench.views.explain.rules import rules_of_frame  # NumPy loads slowly

        yield from rules_of_frame(frame, rules)
    if pulses:
        yield ""
        yield from frame_pulses(frame.data, {field.first for field in fields})


def _message(frame: Decoded) -> str:
    return frame.title or _MESSAGES.get(frame.message, frame.message.replace("_", " "))


def _row(frame: Decoded, field: FieldValue) -> Row:
    last = field.first + field.width - 1
    is_in_me = frame.type_code is not None and field.first in _ME_BITS
    in_me = span(field.first - 32, last - 32) if is_in_me else ""
    place = f"{span(field.first, last)} {in_me:>5}"
    return Row(place, f"{field.raw:0{field.width}b}", f"{field.title}: {meaning(frame, field)}")


def meaning(frame: Decoded, field: FieldValue) -> str:
    value = field.value
    if value is None:
        return "no data"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if field.name == "movement_kt" and field.raw > 1:
        below = quantity(codes.movement_kt(field.raw - 1) or 0, field.unit, 3)
        is_top_code = field.raw > codes.movement_code(value)
        return f"{'no limit' if is_top_code else quantity(value, field.unit, 3)} (over {below})"
    text = quantity(value, field.unit) if field.unit else str(value)
    gloss = _gloss(frame, field)
    if gloss and field.name not in ("ara", "rac"):  # those can be longer than a line
        gloss = unbroken(gloss)
    return f"{text} ({gloss})" if gloss else text


def _gloss(frame: Decoded, field: FieldValue) -> str | None:
    code = field.raw
    match field.name:
        case "df":
            return _FORMATS.get(code)
        case "capability":
            return (_CONTROL_FIELDS if frame.df == 18 else _CAPABILITIES).get(code)
        case "type_code":
            return _message(frame)
        case "altitude_ft" | "gnss_height_ft":
            steps = ((code >> 5) << 4) | (code & 0xF)  # the bits on either side of the Q bit
            return f"25 x {steps} - 1000" if code & _Q_BIT else "Gillham code"
        case "cpr_latitude" | "cpr_longitude":
            return f"{code / 2**field.width:.5f} of a zone"
        case "ara" | "rac":
            return _advice(field, frame.raw["mte"])
        case "tid" if frame.values["tti"] == "address":
            return f"address {code >> 2:06X}"
        case name if name in _BOUNDS:
            bounds, unit = _BOUNDS[name]
            if code in bounds:
                return f"within {quantity(bounds[code], unit)}"
            return "reserved" if code else "unknown"
    return f"code {code}" if field.unit else None


def _advice(field: FieldValue, has_several_threats: int) -> str:
    """The first bit of ARA says how the next six are read."""
    bits = [digit == "1" for digit in f"{field.raw:0{field.width}b}"]
    if field.name == "rac":
        words = list(compress(_COMPLEMENTS, bits))
    elif bits[0]:
        words = [pair[bit] for pair, bit in zip(_ONE_SENSE, bits[1:], strict=False)]
    else:
        words = list(compress(_SEVERAL_SENSES, bits[1:])) if has_several_threats else []
    return ", ".join(filter(None, words)) or "none"


def _about_zeros(frame: Decoded) -> str:
    if frame.message != "no_position":
        return ""
    if not frame.me:
        return (
            "All 56 bits of the message are zero. A cleared position and a cleared velocity both "
            "look like this, and only their timing tells them apart."
        )
    return "TYPE 0 is a cleared position message: the sender is there, but has no fresh position."


def _about_parity(frame: Decoded) -> str:
    data = frame.data
    bits, expected_bits = 8 * len(data), 112 if frame.df >= 16 else 56
    if bits != expected_bits:
        return f"A DF{frame.df} frame has {expected_bits} bits, and this has {bits}."
    parity = crc24(data[:-3])
    remainder = parity ^ int.from_bytes(data[-3:])
    sum_is = f"CRC-24 of bits 1-{bits - 24} is {parity:06X}"
    if frame.address is None:
        return (
            f"The {sum_is}. Replies mix the sender's address into the last 24 bits, so they cannot "
            f"be checked alone. If this one is undamaged, the address is {remainder:06X}."
        )
    if not remainder:
        return f"Parity is good: the {sum_is}."
    if frame.df == 11 and remainder <= _MOST_INTERROGATOR_CODE:
        return (
            f"The {sum_is}, and the parity differs from it by {remainder:02X}. This is a reply to "
            "the interrogator with that code, or else it is damaged."
        )
    wrong = f"Parity is BAD: the {sum_is}. A receiver would trust none of the fields."
    for bit in range(1, bits + 1):
        flipped = int.from_bytes(data) ^ (1 << (bits - bit))
        if not crc24(flipped.to_bytes(len(data))):
            return f"{wrong} One error would explain it: in bit {bit}."
    return wrong
