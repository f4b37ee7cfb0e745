# mpy-cross: emit=viper
"""The link's loops over single bytes, which the board runs as machine code.

Viper needs its constants in this file. The modules that own the buffers size them to match.
"""

# At the top level, viper can store anything but an object only in a name declared global.
global TYPE_CHECKING, MORE, DAMAGED, START, FINISH, FILLER, OTHER
global CHUNK_BYTES, PACKET_BYTES, OUTBOX_BYTES, QUEUE_EVENTS, RING_EDGES, HEAD, TAIL, UNIT_US, LATE
global QUEUE_BYTES, DUE_US, NOTHING_DUE, MORE_DUE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr8 = Any
    ptr32 = Any
else:
    ptr8 = ptr32 = object
const = int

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
QUEUE_EVENTS = const(1536)
QUEUE_BYTES = const(6 * QUEUE_EVENTS)
RING_EDGES = const(1024)

# Places in the queue's state.
HEAD = const(0)
TAIL = const(1)
UNIT_US = const(2)
LATE = const(3)
DUE_US = const(4)  # of the event taken last

NOTHING_DUE = const(-1)
MORE_DUE = const(-2)

_BUSES = const(4)
_TIME = const(8)
_WORDS_AT_ONCE = const(24)
_MASK_30 = const(0x3FFFFFFF)
_SIGN_30 = const(0x20000000)


def crc16(packet: ptr8, length: int) -> int:
    """CRC-16/CCITT-FALSE."""
    crc = 0xFFFF
    index = 0
    while index < length:
        top = (crc >> 8) ^ packet[index]
        top ^= top >> 4
        crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF
        index += 1
    return crc


def decode(chunk: ptr8, table: ptr8, state: ptr32, packet: ptr8) -> int:
    """Reads on in `chunk` until a line ends, and returns its length, DAMAGED or MORE.

    `state` is: the place in the chunk, the length so far (-1 between lines), spare bits, their
    number.
    """
    index: int = state[0]
    length: int = state[1]
    spare: int = state[2]
    bits: int = state[3]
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
    state[0] = index
    state[1] = length
    state[2] = spare
    state[3] = bits
    return result


def encode(packet: ptr8, length: int, digits: ptr8, outbox: ptr8, head: int) -> int:
    """Appends one line to the ring `outbox`, and returns the ring's new head."""
    outbox[head] = 35  # "#"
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
    outbox[head] = 10  # newline
    return (head + 1) & (OUTBOX_BYTES - 1)


def pad(outbox: ptr8, head: int, end: int) -> int:
    """Fills the ring `outbox` with spaces up to `end`, and returns its new head."""
    while head < end:
        outbox[head] = 32  # space
        head += 1
    return head & (OUTBOX_BYTES - 1)


def enqueue(packet: ptr8, length: int, queue: ptr8, head: int) -> int:
    """Copies a packet's events to the ring `queue`, and returns the ring's new head."""
    at = 3
    while length:
        queue[head] = packet[at]
        head += 1
        if head == QUEUE_BYTES:
            head = 0
        at += 1
        length -= 1
    return head


def feed_words(unit: object, take_word: object, until_us: int, state: ptr32, queue: ptr8) -> int:
    """Feeds a few of the words that are due by `until_us` and by the unit's next poll.

    Returns NOTHING_DUE, MORE_DUE, or the place of an event that it took but that is no word.
    """
    poll_us = int(unit.next_us)  # type: ignore[attr-defined]
    left = _WORDS_AT_ONCE
    while state[TAIL] != state[HEAD]:
        at: int = state[TAIL]
        kind: int = queue[at] >> 4
        high: int = queue[at + 2] << 8 | queue[at + 3]
        low: int = queue[at + 4] << 8 | queue[at + 5]
        due: int = (state[DUE_US] + ((queue[at] & 15) << 8 | queue[at + 1])) & _MASK_30
        if kind == _TIME:
            due = (high & 0x3FFF) << 16 | low
        elif ((until_us - due) | (poll_us - due)) & _SIGN_30:
            break
        state[DUE_US] = due
        state[TAIL] = at + 6 if at + 6 < QUEUE_BYTES else 0
        if kind == _TIME:
            continue
        if (due - state[UNIT_US]) & _SIGN_30:
            state[LATE] = (state[LATE] + 1) & _MASK_30
        else:
            state[UNIT_US] = due
        if kind >= _BUSES:
            return at
        left -= 1
        # Only a word that takes long can move the next poll.
        if take_word(kind, high, low, state[UNIT_US]) or not left:  # type: ignore[operator]
            return MORE_DUE
    return NOTHING_DUE


def pack_edges(ring: ptr32, first: int, most: int, packet: ptr8, at: int) -> int:
    """Writes the first edge's count, then a byte for each step that fits one. Returns the edges."""
    count: int = (0 - ring[first & (RING_EDGES - 1)]) & _MASK_30  # the probe counts down
    packet[at] = count & 0xFF
    packet[at + 1] = (count >> 8) & 0xFF
    packet[at + 2] = (count >> 16) & 0xFF
    packet[at + 3] = count >> 24
    taken = 1
    while taken < most:
        step = (0 - ring[(first + taken) & (RING_EDGES - 1)] - count) & _MASK_30
        if step > 255:
            break
        packet[at + 3 + taken] = step
        count = (count + step) & _MASK_30
        taken += 1
    return taken
