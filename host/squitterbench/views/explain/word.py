"""An ARINC 429 word, field by field."""

from collections.abc import Iterator

from squitterbench.decode import DecodedWord, decode_word
from squitterbench.decode.arinc import is_possible
from squitterbench.decode.layouts import ADVISORY
from squitterbench.model.advisory import WORD_BITS
from squitterbench.model.arinc import in_other_order, label_of
from squitterbench.model.inputs import BY_LABEL, GROUPS, Input
from squitterbench.model.ruleset import RuleSet
from squitterbench.model.stimulus import BUSES
from squitterbench.views.explain.drawing import word_pulses
from squitterbench.views.explain.given import GivenWord
from squitterbench.views.explain.rules import rules_of_word
from squitterbench.views.explain.text import Row, paragraph, quantity, span, table

_DIGITS = 10  # enough for a latitude to the last bit

Part = tuple[int, int, str]  # highest bit, lowest bit, meaning


def explain_word(
    given: GivenWord, *, natural: bool, pulses: bool = True, rules: RuleSet | None = None
) -> Iterator[str]:
    """Without a bus, the word is read as each bus that carries its label would mean it."""
    word = in_other_order(given.written) if natural else given.written
    buses = _buses_with_label(word, given.bus)
    for bus in buses or [given.bus]:
        decoded = decode_word(bus or "", word)
        where = f" on {bus}" if bus else ""
        headline = f"{given.written:08X}: label {decoded.label:03o}{where}, {_headline(decoded)}"
        yield from paragraph(headline, indent="  ")
        yield ""
        yield from table("bits", [_row(word, *part) for part in _parts(word, decoded)])
        yield ""
        yield from paragraph(_fate(decoded))
        if rules and decoded.meaning:
            yield from rules_of_word(decoded.meaning, rules)
        yield ""
    yield from paragraph(_about_order(word, given.bus, natural))
    if pulses:
        yield ""
        yield from word_pulses(word)


def _buses_with_label(word: int, only: str | None) -> list[str | None]:
    label = label_of(word)
    return [bus for bus in BUSES if (bus, label) in BY_LABEL and only in (None, bus)]


def _about_order(word: int, bus: str | None, natural: bool) -> str:
    text = f"In wire order the word is {word:08X}, and in natural order {in_other_order(word):08X}."
    if _buses_with_label(in_other_order(word), bus) and not _buses_with_label(word, bus):
        other = "wire" if natural else "natural"
        return (
            f"Read the other way round, the label is {word & 0xFF:03o}: try --label-order {other}."
        )
    return text


def _headline(decoded: DecodedWord) -> str:
    if decoded.meaning is None:
        return "which the unit does not read"
    if not decoded.parity_ok:
        return f"{decoded.meaning.title}: bad parity"
    if decoded.status != "valid":
        return f"{decoded.meaning.title}: {decoded.status}"
    return f"{decoded.meaning.title}: {_value(decoded, decoded.meaning)}"


def _value(decoded: DecodedWord, label: Input) -> str:
    value = decoded.value
    if label.coding == "discrete":
        at_rest = "airborne" if label.name == "discretes" else "no bit set"
        return ", ".join(filter(None, (str(value or ""), *decoded.flags))) or at_rest
    if value is None:
        return "not decimal digits"
    text = ascii(value) if isinstance(value, str) else quantity(value, label.unit, _DIGITS)
    return ", ".join((text, *decoded.flags))


def _fate(decoded: DecodedWord) -> str:
    label = decoded.meaning
    if not decoded.parity_ok:
        cause = "its parity is bad"
    elif label is None:
        cause = "it has no use for the label"
    elif decoded.status != "valid":
        cause = f"its SSM says {decoded.status}, which is not a value of zero"
    elif not is_possible(decoded.value, label):
        cause = "the value is impossible"
    else:
        return "The unit takes this word as new data, whether or not the value has changed."
    return f"The unit ignores this word, because {cause}. It refreshes nothing."


def _row(word: int, high: int, low: int, meaning: str) -> Row:
    return Row(span(high, low), f"{_bits(word, high, low):0{high - low + 1}b}", meaning)


def _bits(word: int, high: int, low: int) -> int:
    return (word >> (low - 1)) & ((1 << (high - low + 1)) - 1)


def _parts(word: int, decoded: DecodedWord) -> list[Part]:
    """Bit 32 first, as ARINC 429 draws a word."""
    ones = word.bit_count()
    parity = f"good; {ones} ones is odd" if decoded.parity_ok else f"BAD; {ones} ones is even"
    data = list(_data_parts(word, decoded))
    if data[-1][1] > 10:
        data.append((10, 9, f"source or destination (SDI): {decoded.sdi}"))
    elif data[-1][1] == 10:
        data.append((9, 9, "not used"))
    label = f"label: {decoded.label:03o} octal, read from the right"
    status = f"status (SSM): {decoded.status or 'depends on the label'}"
    parts: list[Part] = [(32, 32, f"parity: {parity}"), (31, 30, status)]
    for part in (*data, (8, 1, label)):
        if part[0] < parts[-1][1] - 1:
            parts.append((parts[-1][1] - 1, part[0] + 1, "not used"))
        parts.append(part)
    return parts


def _data_parts(word: int, decoded: DecodedWord) -> Iterator[Part]:
    label = decoded.meaning
    if label is None:
        yield 29, 11, "data"
    elif label.coding == "bnr":
        yield from _binary_parts(word, decoded, label)
        yield from _discrete_parts(word, label)
    elif label.coding == "bcd":
        for high, low, place in ((29, 27, 4), (26, 23, 3), (22, 19, 2), (18, 15, 1), (14, 11, 0)):
            worth = quantity(label.range * 10**place, label.unit)
            yield high, low, f"digit: {_bits(word, high, low)} x {worth}"
    elif label.coding == "text":
        yield 25, 19, f"second character: {chr(_bits(word, 25, 19))!a}"
        yield 17, 11, f"first character: {chr(_bits(word, 17, 11))!a}"
    elif label in GROUPS["advisory"]:
        yield from _advisory_parts(label)
    else:
        yield from _discrete_parts(word, label)


def _discrete_parts(word: int, label: Input) -> Iterator[Part]:
    for part in sorted(label.parts, key=lambda part: -part.lowest):
        if part.width == 1:
            yield part.lowest, part.lowest, f"{part.title}: {'yes' if word & part.mask else 'no'}"
        else:  # a code in octal digits
            highest = part.lowest + part.width - 1
            for high, letter in zip(range(highest, part.lowest, -3), "ABCD", strict=True):
                yield high, high - 2, f"digit {letter}: {_bits(word, high, high - 2)}"


def _advisory_parts(label: Input) -> Iterator[Part]:
    """Each field of the message, or as much of it as lies in this word."""
    fields = ADVISORY[2:]  # after TYPE and subtype
    start = fields[0].first + WORD_BITS * GROUPS["advisory"].index(label)
    highest = label.parts[0].lowest + WORD_BITS - 1
    for field in fields:
        first, last = max(field.first, start), min(field.first + field.width, start + WORD_BITS) - 1
        if first <= last:
            title = f"ME {span(first, last)}: {field.title}"
            yield highest + start - first, highest + start - last, title


def _binary_parts(word: int, decoded: DecodedWord, label: Input) -> Iterator[Part]:
    assert isinstance(decoded.value, float)
    step = label.range / 2**label.bits
    if not label.is_fine_part:
        yield 29, 29, "sign: minus, in two's complement" if _bits(word, 29, 29) else "sign: plus"
    steps = f"{round(decoded.value / step):,} steps of {quantity(step, label.unit)}"
    yield 28, 29 - label.bits, f"{label.title}: {steps if decoded.status == 'valid' else 'no data'}"
