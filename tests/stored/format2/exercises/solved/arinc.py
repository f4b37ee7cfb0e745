"""Taking an ARINC 429 word apart.

A word has 32 bits, numbered from 1. It comes in halves: `low` has bits 16 to 1, and `high` has bits
32 to 17. Any bits may come. Do not join the halves: on a board the heap is locked, and an integer
of 2**30 or more takes heap, as does a string.

    bit   32       31-30     29     28-9     8-1
          parity   status    sign   number   label

Write the four functions below. The first example is an altitude of 35,000 ft, and the second
is -1,000 ft. Both count eighths of a foot.

>>> ssm(0x6445, 0xC0C1), data(0x6445, 0xC0C1), signed(0x6445, 0xC0C1)
(3, 280000, 280000)
>>> ssm(0x7FE0, 0xC0C1), data(0x7FE0, 0xC0C1), signed(0x7FE0, 0xC0C1)
(3, 2089152, -8000)
>>> ssm(0xC000, 0)
2
>>> int(is_odd(0x6445, 0xC0C1)), int(is_odd(0xE445, 0xC0C1))
(1, 0)
"""

# Exercise format 2

def ssm(high, low):
    """The status, from 0 to 3. Bit 31 is its upper bit, and bit 30 its lower."""
    return (high >> 13) & 3


def data(high, low):
    """Bits 29 to 9, as a number from 0 to 2**21 - 1."""
    return ((high & 0x1FFF) << 8) | (low >> 8)


def signed(high, low):
    """The same 21 bits in two's complement: negative if bit 29 is set."""
    bits = data(high, low)
    return bits - ((bits >> 20) << 21)


def is_odd(high, low):
    """1 or True if the whole word has an odd number of ones, else 0 or False."""
    ones = high ^ low
    ones ^= ones >> 8
    ones ^= ones >> 4
    return (0x6996 >> (ones & 15)) & 1
