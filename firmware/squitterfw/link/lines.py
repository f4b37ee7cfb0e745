"""Packets as lines of text, with their checksum. The port sizes its buffers to match."""

from squitterfw import const, ptr8, ptr32, viper

MORE = const(0)
DAMAGED = const(-1)

# What `decode` finds in its table, besides the values 0 to 63.
START = const(64)
FINISH = const(65)
FILLER = const(66)
OTHER = const(67)

CHUNK_BYTES = const(128)
PACKET_BYTES = const(257)
OUTBOX_BYTES = const(2048)

# The cells of the state that `decode` keeps between calls.
PLACE = const(0)  # in the chunk
_LENGTH = const(1)  # of the packet so far, or -1 between lines
_SPARE = const(2)  # bits that do not fill a byte yet
_SPARE_BITS = const(3)  # their number

_HASH = const(0x23)
_NEWLINE = const(0x0A)
_SPACE = const(0x20)


@viper
def crc16(packet: ptr8, length: int) -> int:
    """CRC-16/CCITT-FALSE, a byte at a time. The shifts are the terms of its polynomial."""
    crc = 0xFFFF
    index = 0
    while index < length:
        top = (crc >> 8) ^ packet[index]
        top ^= top >> 4
        crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF
        index += 1
    return crc


@viper
def decode(chunk: ptr8, table: ptr8, state: ptr32, packet: ptr8) -> int:
    """Reads on in `chunk` until a line ends, and returns its length, DAMAGED or MORE.

    A line is base64: each character adds six bits, and each eight of those make a byte.
    """
    index: int = state[PLACE]
    length: int = state[_LENGTH]
    spare: int = state[_SPARE]
    bits: int = state[_SPARE_BITS]
    result = MORE
    while index < CHUNK_BYTES:
        value: int = table[chunk[index]]
        index += 1
        if value < START:
            if length >= 0:
                spare = ((spare << 6) | value) & 0xFFFF
                bits += 6
                if bits >= 8:
                    bits -= 8
                    if length == PACKET_BYTES:
                        result = DAMAGED
                        length = -1
                        break
                    packet[length] = (spare >> bits) & 0xFF
                    length += 1
        elif value != FILLER:
            if length >= 0:
                result = length if value == FINISH else DAMAGED
            length = 0 if value == START else -1
            bits = 0
            if result != MORE:
                break
    state[PLACE] = index
    state[_LENGTH] = length
    state[_SPARE] = spare
    state[_SPARE_BITS] = bits
    return result


@viper
def encode(packet: ptr8, length: int, digits: ptr8, outbox: ptr8, head: int) -> int:
    """Appends one line to the ring `outbox`, and returns the ring's new head."""
    outbox[head] = _HASH
    spare = 0
    bits = 0
    index = 0
    while index < length:
        spare = ((spare << 8) | packet[index]) & 0xFFFF
        bits += 8
        index += 1
        while bits >= 6:
            bits -= 6
            head = (head + 1) & (OUTBOX_BYTES - 1)
            outbox[head] = digits[(spare >> bits) & 63]
    if bits:
        head = (head + 1) & (OUTBOX_BYTES - 1)
        outbox[head] = digits[(spare << (6 - bits)) & 63]
    head = (head + 1) & (OUTBOX_BYTES - 1)
    outbox[head] = _NEWLINE
    return (head + 1) & (OUTBOX_BYTES - 1)


@viper
def copy(source: ptr8, start: int, length: int, target: ptr8, at: int) -> None:
    """A slice would be allocated."""
    while length > 0:
        length -= 1
        target[at + length] = source[start + length]


@viper
def pad(outbox: ptr8, head: int, end: int) -> int:
    """Fills the ring `outbox` with spaces up to `end`, and returns its new head."""
    while head < end:
        outbox[head] = _SPACE
        head += 1
    return head & (OUTBOX_BYTES - 1)
