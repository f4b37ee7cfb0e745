"""What a line receiver's two outputs do for given ARINC 429 words."""

import random

A, B = 0, 1
RATE_LIMITS = [("high", 99_000), ("high", 101_000), ("low", 12_000), ("low", 14_500)]
ALTITUDE_35000_FT = 0x6445C0C1

_LINES = {"1": (A,), "0": (B,), "X": (A, B), "_": ()}


def symbols(word):
    """A word as sent, bit 1 first. In such text X is both lines at once and _ is silence."""
    return f"{word:032b}"[::-1]


def back_to_back(words):
    """With the shortest gap that the standard allows."""
    return "".join("____" + symbols(word) for word in words)


def changes(text, bits_per_second, duty=0.5):
    """(time in ns, line, level), in order."""
    bit_ns = 1e9 / bits_per_second
    return [
        (round((place + offset) * bit_ns), line, level)
        for place, symbol in enumerate(text)
        for offset, level in ((0, True), (duty, False))
        for line in _LINES[symbol]
    ]


def some_words(count, seed=0):
    """Any bits, with odd parity."""
    bodies = random.Random(seed).sample(range(1 << 31), count)
    return [body | (~body.bit_count() & 1) << 31 for body in bodies]
