"""The FPGA's wiring and its transfers, on the stand-in chip. tests/hdl has the FPGA itself."""

import pytest

from tests.firmware.hw.rig import LONG, SHORT, across_each_wrap
from tests.firmware.hw.standin.micropython import MicroPython

READY = 0xA0


class Fpga:
    """Answers each transfer with the next of `statuses`, and with the last for ever."""

    def __init__(self, *statuses, board="pico-ice", **options):
        python = MicroPython(board, **options)
        self.chip, self.wiring = python.chip, python.board["fpga"]
        self.statuses, self.transfers = list(statuses), []
        self.chip.spi[self.wiring["spi"]].device = self
        self.modulator = python.hw("fpga").open_modulator(python.board)
        python.hw("alarm").start(self.modulator, None)

    def pin(self, name):
        return self.chip.gpio[self.wiring[name]]

    def write_readinto(self, outgoing, incoming):
        assert (self.pin("cs").level(), self.pin("reset").level()) == (0, 1)
        self.transfers.append(bytes(outgoing))
        incoming[0] = self.statuses.pop(0) if self.statuses[1:] else self.statuses[0]

    def send(self, frame, after_us):
        """Returns how long after its moment chip select rose, which starts the frame."""
        due_us, edges = self.chip.now_us + after_us, len(self.pin("cs").edges_ns)
        self.modulator.send(bytearray(frame), len(frame), due_us % 2**30)
        self.chip.run(after_us + 1_000)
        return self.pin("cs").edges_ns[edges + 1] / 1000 - due_us


@pytest.mark.parametrize("board", ["pico-ice", "pico-icebreaker"])
@across_each_wrap
def test_a_frame_is_sent_without_parity_and_started_at_its_moment(board, start_us):
    fpga = Fpga(READY, board=board, start_us=start_us)
    assert [fpga.send(frame, 2_000) for frame in (LONG, SHORT)] == pytest.approx([0, 0], abs=1)
    assert fpga.transfers[1:] == [b"\xcb" + LONG[:11], b"\xc0", b"\xc4" + SHORT[:4], b"\xc0"]
    assert (fpga.modulator.sent(), fpga.modulator.faults(), fpga.pin("cs").level()) == (2, 0, 1)
    assert fpga.modulator.worst_lateness_us() <= 1


def test_a_busy_fpga_is_waited_for():
    fpga = Fpga(READY)
    until_us = fpga.chip.now_us + 100
    fpga.pin("busy").outside = lambda: fpga.chip.now_us < until_us
    assert 100 < fpga.send(SHORT, 0) < 110
    assert 100 < fpga.modulator.worst_lateness_us() < 110


@pytest.mark.parametrize(
    ("before", "after", "faults"),
    [
        pytest.param(READY, READY | 0b1100, 0, id="busy and in standby"),
        pytest.param(READY, READY | 0b0010, 1, id="refused"),
        pytest.param(READY, READY | 0b0001, 1, id="malformed"),
        pytest.param(READY | 0b0001, READY, 1, id="a stray transfer before it"),
        pytest.param(0x00, 0x00, 1, id="no FPGA, and the line is low"),
        pytest.param(0xFF, 0xFF, 1, id="no FPGA, and the line is high"),
    ],
)
def test_faults_are_read_from_the_status(before, after, faults):
    fpga = Fpga(READY, before, after)
    fpga.send(LONG, 1_000)
    assert fpga.modulator.faults() == faults


def test_start_up_gives_the_fpga_a_clock_and_waits_for_it():
    fpga = Fpga(0xFF, 0xFF, READY)
    assert fpga.transfers == [b"\xc0"] * 3
    assert [fpga.pin(name).level() for name in ("creset", "reset", "standby")] == [1, 1, 0]
    # GPIO 24 has the third clock output: even duty, enabled, from clk_usb, and divided by 1.
    assert fpga.pin("clock_out").driver == "clock"
    assert [register.value for register in fpga.chip.clock_outputs[2]] == [0x18E0, 0x100]
    fpga.modulator.set_standby(True)
    fpga.modulator.close()
    assert [fpga.pin(name).level() for name in ("creset", "reset", "standby")] == [1, 0, 1]


@pytest.mark.parametrize("level", [0, 1])
def test_without_an_fpga_nothing_hangs_and_each_frame_is_one_fault(level):
    fpga = Fpga(0xFF * level)
    fpga.pin("busy").outside = lambda: level
    assert not fpga.modulator.answers()
    assert 200_000 < fpga.chip.now_us < 1_000_000  # an iCE40 needs 0.1 s
    for _ in range(3):
        fpga.send(LONG, 0)
    assert fpga.modulator.faults() == 3
