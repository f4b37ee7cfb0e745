"""The tests' transponder in an aircraft whose sources use five other words. It takes the same
arguments. The decoding here is written from the ARINC 429 word's layout, and shares no code.
"""

import os
import sys

if not __package__:  # run as a program, from anywhere
    sys.path[0] = os.path.abspath(f"{__file__}/../../..")

from tests.units import transponder

PROFILE = """
[labels]
altitude = { bus = "adc", label = "204", sdi = 1 }
selected_altitude = { bus = "control", label = "025", coding = "bcd" }
movement = { bus = "fms", label = "312" }
gnss_height = { label = "371", unit = "m", range = 65536, bits = 20 }
mode_a = { bus = "fms", label = "016" }
"""


def mirrored(byte):
    return int(f"{byte:08b}"[::-1], 2)


def from_bcd_feet(word):
    digits, ssm = f"{(word >> 10) & 0x7FFFF:05x}", (word >> 29) & 3
    feet = min(int(digits), 65_535) * (-1 if ssm == 3 else 1)
    return ((3 if ssm in (0, 3) else ssm) << 29) | ((feet & 0x1FFFF) << 12)


def from_metres(word):
    sixteenths = ((word >> 8) & 0xFFFFF) - (((word >> 28) & 1) << 20)
    eighths_ft = max(-(2**20), min(round(sixteenths / 16 / 0.3048 * 8), 2**20 - 1))
    return (word & (3 << 29)) | ((eighths_ft & 0x1FFFFF) << 8)


MOVES = {
    ("adc", 0o204): ("adc", 0o203, int),
    ("control", 0o025): ("fms", 0o102, from_bcd_feet),
    ("fms", 0o312): ("gnss", 0o112, int),
    ("gnss", 0o371): ("gnss", 0o370, from_metres),
    ("fms", 0o016): ("control", 0o031, int),
}
NO_LONGER_READ = {move[:2] for move in MOVES.values()}


def as_usual(words):
    for time_us, bus, word in words:
        label = bus, mirrored(word & 0xFF)
        if label in NO_LONGER_READ or (label == ("adc", 0o204) and (word >> 8) & 3 != 1):
            continue
        if label in MOVES:
            bus, number, recode = MOVES[label]
            usual = (recode(word) & 0x7FFFFF00) | mirrored(number)
            word = usual | ((usual.bit_count() + word.bit_count()) % 2) << 31
        yield time_us, bus, word


if __name__ == "__main__":
    run = transponder.run
    transponder.run = lambda words, *others: run(as_usual(words), *others)
    transponder.main(sys.argv[1:])
