"""Pulses drawn in characters, one for each half of a bit."""

from collections.abc import Collection, Iterator

HIGH, LOW = "█", "▁"

_PREAMBLE = "1010000101000000"
_ROW_US = 32


def frame_pulses(data: bytes, field_starts: Collection[int]) -> Iterator[str]:
    bits = f"{int.from_bytes(data):0{8 * len(data)}b}"
    levels = _drawn(_PREAMBLE + "".join("10" if bit == "1" else "01" for bit in bits))
    values = "preamble".ljust(len(_PREAMBLE)) + " ".join(bits)
    yield "On the pin, 0.5 µs a character. A pulse early in its bit is 1, and late is 0."
    yield "Under the bits, |n marks a field that starts at bit n."
    for start in range(0, len(levels), 2 * _ROW_US):
        row = slice(start, start + 2 * _ROW_US)
        first_bit = (start - len(_PREAMBLE)) // 2 + 1
        yield ""
        yield f"{start // 2:>3} µs  {levels[row]}"
        yield f"        {values[row]}".rstrip()
        starts = [bit for bit in field_starts if first_bit <= bit < first_bit + _ROW_US]
        if starts:
            yield f"        {_marks(starts, first_bit)}"


def word_pulses(word: int) -> Iterator[str]:
    bits = f"{word:032b}"[::-1]
    yield "From a line receiver, bit 1 first. A bit lasts 10 µs on a high-speed bus."
    yield ""
    for line, pulsed in (("A, ones", "1"), ("B, zeros", "0")):
        yield f"{line:>8}  " + _drawn("".join("10" if bit == pulsed else "00" for bit in bits))
    yield f"          {' '.join(bits)}"
    yield f"          {_marks((1, 9, 11, 30, 32), 1)}"


def _drawn(levels: str) -> str:
    return levels.replace("1", HIGH).replace("0", LOW)


def _marks(starts: Collection[int], first_bit: int) -> str:
    """A field too narrow for its number gets the bar alone."""
    line = ""
    for bit in sorted(starts):
        mark = "|" if bit + 1 in starts and bit > 9 else f"|{bit}"
        line = line.ljust(2 * (bit - first_bit)) + mark
    return line
