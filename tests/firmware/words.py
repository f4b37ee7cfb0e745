"""ARINC 429 words built from their definition, without the product's feed."""

from squitterbench.model.stimulus import Word

VALID_BNR, VALID_OTHER = 0b11, 0b00


def word(label, data, ssm=VALID_BNR):
    """``data`` is bits 29 to 9."""
    value = ssm << 29 | (data & 0x1FFFFF) << 8 | int(f"{label:08b}"[::-1], 2)
    return value | (value.bit_count() + 1 & 1) << 31


def bnr(label, value, full_scale, bits, ssm=VALID_BNR):
    return word(label, round(value / full_scale * 2**bits) << 20 - bits, ssm)


def position(time_us, latitude=50.0, longitude=4.0):
    return [
        Word(time_us, "gnss", bnr(0o110, latitude, 180, 20)),
        Word(time_us, "gnss", bnr(0o111, longitude, 180, 20)),
    ]


def fine_position(latitude, longitude):
    """The four words of one fix, by label."""
    words = {}
    for coarse_label, fine_label, degrees in ((0o110, 0o120, latitude), (0o111, 0o121, longitude)):
        coarse, fine = divmod(round(degrees / 180 * 2**31), 2048)
        words |= {coarse_label: word(coarse_label, coarse), fine_label: word(fine_label, fine << 9)}
    return words


def altitude(time_us, feet=35_000):
    return [Word(time_us, "adc", bnr(0o203, feet, 131_072, 17))]


def movement(time_us, knots=10):
    return [Word(time_us, "gnss", bnr(0o112, knots, 4096, 15))]


def on_ground(time_us, down=True):
    return [Word(time_us, "control", word(0o271, down << 2, VALID_OTHER))]


def flight_id(time_us, text, pairs=range(4)):
    codes = text.ljust(8).encode()
    return [
        Word(time_us, "fms", word(0o233 + n, codes[2 * n + 1] << 10 | codes[2 * n] << 2))
        for n in pairs
    ]


def every(period_us, first_us, last_us, build):
    """With one more at exactly ``last_us``."""
    return [
        w for time_us in [*range(first_us, last_us, period_us), last_us] for w in build(time_us)
    ]


def discrete(time_us, label, bits):
    """``bits`` begin at bit 11 of the word."""
    return [Word(time_us, "control", word(label, bits << 2, VALID_OTHER))]


def advisory(time_us, me_9_to_56, parts=range(3)):
    return [discrete(time_us, 0o274 + n, me_9_to_56 >> 32 - 16 * n & 0xFFFF)[0] for n in parts]
