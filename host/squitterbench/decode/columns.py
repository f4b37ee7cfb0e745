"""Many frames at once. Each row of ``data`` is one frame, padded with zeros to ``LONG_BYTES``."""

import numpy as np
from numpy.typing import NDArray

from squitterbench.decode.frame import LONG_BYTES, MESSAGE, PARITY_BYTES, SHORT_BYTES, crc24

Bytes = NDArray[np.uint8]
Numbers = NDArray[np.uint32]

_REMAINDERS = np.array([crc24(bytes([byte])) for byte in range(256)], np.uint32)


def numbers(data: Bytes, part: slice) -> Numbers:
    """A part of up to four bytes, as one number for each frame."""
    values = np.zeros(len(data), np.uint32)
    for column in data[:, part].T:
        values <<= 8
        values |= column
    return values


def messages(data: Bytes, lengths: Bytes) -> NDArray[np.int64]:
    """The 56 bits of each extended squitter. A short frame gives its parity instead."""
    values = np.zeros(len(data), np.int64)
    for at in range(MESSAGE.start, MESSAGE.stop):
        np.left_shift(values, 8, values, where=lengths > at)
        values |= data[:, at]
    return values


def parities(data: Bytes, lengths: Bytes) -> Numbers:
    long, short = (slice(end - PARITY_BYTES, end) for end in (LONG_BYTES, SHORT_BYTES))
    return np.where(lengths == LONG_BYTES, numbers(data, long), numbers(data, short))


def overlays(data: Bytes, lengths: Bytes) -> Numbers:
    """What is mixed into each parity: nothing, in a sound squitter. This is ``crc24`` by column."""
    crc = of_short = np.zeros(len(data), np.uint32)
    for at in range(LONG_BYTES - PARITY_BYTES):
        if at == SHORT_BYTES - PARITY_BYTES:
            of_short = crc
        crc = ((crc & 0xFFFF) << 8) ^ _REMAINDERS[(crc >> 16).astype(np.uint8) ^ data[:, at]]
    return np.asarray(np.where(lengths == LONG_BYTES, crc, of_short) ^ parities(data, lengths))
