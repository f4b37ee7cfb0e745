"""The PIO program's edges, cycle by cycle in the PIO emulator."""

import struct
from collections import deque

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pioemu import State

from squitterbench.board import pio
from squitterbench.board.pulses import pio_edges_ns, through_pio
from squitterfw.hw.ppm_fifo import pack_for_fifo
from tests.firmware.station.fake_hardware import edges_ns as ideal_edges_ns

FRAMES = st.binary(min_size=7, max_size=7) | st.binary(min_size=14, max_size=14)


@settings(max_examples=80)
@given(FRAMES)
@example(bytes(14))
@example(bytes(7))
@example(b"\xff" * 14)
@example(b"\x55" * 7)
def test_every_edge_is_within_8_ns_of_its_place_at_125_mhz(data):
    assert pio_edges_ns(data, 125_000_000) == pytest.approx(ideal_edges_ns(data), abs=8)


def test_a_frame_is_read_back_from_its_edges():
    data = bytes.fromhex("8D4840D6202CC371C32CE0576098")
    frame = through_pio(1_234_567, data)
    assert (frame.time_us, frame.data, frame.source) == (1_234_567, data, "pio")


@pytest.mark.parametrize("length", [7, 14])
def test_a_whole_frame_fits_the_fifo_and_the_machine_ends_idle_and_low(length):
    fifo = bytearray(16)  # the four words of an unjoined FIFO
    pack_for_fifo(b"\x00" * length, length, fifo, 0)
    words = struct.unpack("<4I", fifo)[: 4 if length == 14 else 2]
    program = pio.load_module("ppm_pio").modulate
    steps = program.run(
        initial_state=State(transmit_fifo=deque(words)),
        stop_when=lambda _, state: state.clock > 1500,
        out_count=1,
        set_count=1,
    )
    *_, (_, last) = steps
    assert (last.program_counter, last.pin_values & 1) == (0, 0)
    assert (len(last.transmit_fifo), len(last.receive_fifo)) == (0, 1)
