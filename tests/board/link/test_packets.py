"""Each end's packets, read by the other end."""

import base64

from hypothesis import given
from hypothesis import strategies as st

from squitterbench.board.link.packets import LineReader, Packet
from squitterfw import link
from squitterfw.link import HEADER_BYTES, lines
from squitterfw.link.port import CELL_BYTES, Port

payloads = st.binary(max_size=link.LARGEST_PAYLOAD)


class Loop:
    def __init__(self, arriving=b""):
        self.arriving = bytearray(arriving)
        self.writes = []

    def wait(self, timeout_ms):
        return bool(self.arriving)

    def read(self, chunk):
        chunk[:] = self.arriving[: len(chunk)].ljust(len(chunk))
        del self.arriving[: len(chunk)]

    def write(self, data, start, length):
        self.writes.append(bytes(data[start : start + length]))
        return True


def received_by_board(data):
    port, found = Port(Loop(data)), []
    while port.wait(0):
        if (length := port.receive()) >= 0:
            found.append(bytes(port.incoming[HEADER_BYTES : HEADER_BYTES + length]))
    return found, port.damaged


def test_the_crc_has_its_catalogued_check_value():
    assert lines.crc16(b"123456789", 9) == 0x29B1


def test_every_byte_value_passes_as_printable_text():
    halves = [bytes(range(128)), bytes(range(128, 256))]
    lines = b"".join(Packet(link.EVENTS, 0x0303, half).line() for half in halves)
    assert received_by_board(lines) == (halves, 0)
    assert lines.replace(b"\r\n", b"").decode("ascii").isprintable()


@given(st.lists(payloads, max_size=30))
def test_the_host_reads_what_the_board_writes_in_whole_usb_packets(sent):
    stream = Loop()
    port = Port(stream)
    port.muted = False
    for payload in sent:
        port.outgoing[HEADER_BYTES : HEADER_BYTES + len(payload)] = payload
        port.send(link.EDGES, len(payload))
        while port.flush():
            pass
    assert all(len(write) == CELL_BYTES for write in stream.writes)
    read = list(LineReader().read(b"".join(stream.writes)))
    assert read == [Packet(link.EDGES, number, payload) for number, payload in enumerate(sent)]


@given(st.binary(max_size=600), payloads, st.integers(1, 8))
def test_both_ends_find_the_packet_after_garbage_and_half_a_packet(garbage, payload, kept):
    line = Packet(link.EVENTS, 7, payload).line()
    data = garbage + line[:kept] + line
    assert received_by_board(data)[0] == [payload]
    packets = [item for item in LineReader().read(data) if isinstance(item, Packet)]
    assert packets == [Packet(link.EVENTS, 7, payload)]


def test_no_flipped_bit_passes():
    body = base64.b64decode(Packet(link.EVENTS, 1, b"squitter!!").line()[1:])
    for bit in range(8 * len(body)):
        spoilt = (int.from_bytes(body) ^ 1 << bit).to_bytes(len(body))
        line = b"#" + base64.b64encode(spoilt) + b"\n"
        assert received_by_board(line) == ([], 1)
        assert not any(isinstance(item, Packet) for item in LineReader().read(line))


def test_an_endless_line_is_counted_once():
    assert received_by_board(b"#" + b"A" * 5000 + b"\n") == ([], 1)
