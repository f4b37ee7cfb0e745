"""The frame of an ARINC 429 word, in wire order: bit 1, the label's top bit, is the lowest."""

PARITY_BIT = 1 << 31
SSM_SHIFT = 29
SSM_BITS = 0b11 << SSM_SHIFT
SDI_SHIFT = 8
NO_COMPUTED_DATA = 0b01  # the same in every coding
MOST_BITS, MOST_BITS_WITH_SDI = 20, 18  # of BNR, beside the sign
BCD_DIGITS = 5
LARGEST_BCD = 79_999

# What each of the four values of the sign/status matrix means, by the word's coding.
SSM_MEANINGS = {
    "bnr": ("failure", "no computed data", "functional test", "valid"),
    "bcd": ("valid", "no computed data", "functional test", "valid"),
    "discrete": ("valid", "no computed data", "functional test", "failure"),
    "text": ("valid", "no computed data", "functional test", "valid"),
}

# A label is sent highest bit first, and the rest of its word lowest first. So this turns a label
# into a word's low byte, and that byte back into the label.
MIRRORED = [int(f"{byte:08b}"[::-1], 2) for byte in range(256)]


def label_of(word: int) -> int:
    return MIRRORED[word & 0xFF]


def in_other_order(word: int) -> int:
    """From wire order to natural order, or back."""
    return (word & ~0xFF) | label_of(word)


def has_good_parity(word: int) -> bool:
    return word.bit_count() % 2 == 1


def with_odd_parity(word: int) -> int:
    return word if word.bit_count() % 2 else word ^ PARITY_BIT


def bnr_field(steps: int, bits: int) -> int:
    """Two's complement, with the sign in bit 29."""
    return (steps % (2 << bits)) << (MOST_BITS - bits + SDI_SHIFT)


def bcd_field(digits: int) -> int:
    return int(str(digits), 16) << (SDI_SHIFT + 2)


def with_ssm(word: int, ssm: int) -> int:
    return with_odd_parity((word & ~SSM_BITS) | (ssm << SSM_SHIFT))
