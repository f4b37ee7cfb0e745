"""What the emulator adds to rp2040py: exact PIO timing, skipped idle time, resets and a port."""

import signal
import subprocess
import sys
from contextlib import closing
from itertools import pairwise

import pytest

from bench import _cached_chip
from bench._cached_chip import CachedChip
from squitterbench.board.emulator.chip import Chip
from squitterbench.board.emulator.console import Console
from squitterbench.board.emulator.process import Emulator
from squitterbench.board.flashing.image import load_image
from squitterbench.board.link import greet
from squitterbench.files.errors import BoardError
from squitterbench.targets.emulator import EmulatorTarget
from tests.board.flashing.images import made_up_image

needs_image = pytest.mark.emulator

# Machine 0 pulses GPIO 0 for 3 cycles, then counts down for as long as it is told.
# Machine 1 spins on GPIO 1, counting, and reports its count at each rising edge.
PIO = """
import rp2, time
from machine import Pin
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def pulse():
    pull()
    mov(x, osr)
    set(pins, 1)[2]
    set(pins, 0)
    label('wait')
    jmp(x_dec, 'wait')
@rp2.asm_pio()
def count():
    label('low')
    jmp(pin, 'rose')
    jmp(x_dec, 'low')
    jmp('low')
    label('rose')
    mov(isr, invert(x))
    push()
    wait(0, gpio, 1)
pulser = rp2.StateMachine(0, pulse, set_base=Pin(0))
counter = rp2.StateMachine(1, count, jmp_pin=Pin(1, Pin.IN, Pin.PULL_DOWN))
"""


@pytest.fixture
def flash(uf2_image):
    return load_image(uf2_image).with_files({})


@needs_image
@pytest.mark.parametrize("skip_loops", [True, False])
def test_pio_keeps_exact_cycles_whether_or_not_laps_are_skipped(flash, skip_loops):
    console = Console(flash, skip_loops=skip_loops)
    console.execute(PIO)
    console.chip.watch(0)
    console.execute("for laps in (0, 777, 20_000, 0): pulser.put(laps)\npulser.active(1)")
    console.chip.run(1_000_000)
    times_ns = [edge.time_ns for edge in console.chip.take_edges(0)]
    cycles = [(later - earlier) / 8 for earlier, later in pairwise(times_ns)]
    assert cycles == [3, 4, 3, 781, 3, 20_004, 3]

    console.execute("counter.active(1)")
    rises_ns = (16_000, 176_000, 816_000)
    console.chip.play((at + after, 1, not after) for at in rises_ns for after in (0, 8_000))
    console.chip.run(1_000_000)
    counts = console.evaluate("[counter.get() for _ in range(3)]")
    # It counts every 16 ns from the end of one pulse to the start of the next.
    laps = [later - earlier for earlier, later in pairwise(counts)]
    assert laps == [pytest.approx(9_500, abs=1), pytest.approx(39_500, abs=1)]


@needs_image
def test_skipped_idle_time_still_passes_on_every_clock(flash):
    console = Console(flash)
    console.execute(
        "import time, machine; fired = []\n"
        "timer = machine.Timer(period=1000, callback=lambda _: fired.append(1))"
    )
    before_ns = console.chip.time_ns()
    slept_us = console.evaluate("-time.ticks_us() + (time.sleep_ms(5500) or time.ticks_us())")
    assert slept_us == pytest.approx(5_500_000, abs=1_000)
    assert console.chip.time_ns() - before_ns == pytest.approx(5.5e9, abs=20e6)
    assert console.evaluate("len(fired)") == 5


@needs_image
def test_a_pad_reads_its_driver_then_the_outside_then_its_resistor(flash):
    console = Console(flash)
    console.execute("from machine import Pin; pin = Pin(3, Pin.IN, Pin.PULL_UP)")
    assert console.evaluate("pin()") == 1
    console.chip.drive(3, False)
    assert console.evaluate("pin()") == 0
    console.chip.drive(3, None)
    assert console.evaluate("pin()") == 1
    console.chip.connect(4, 3)
    assert console.evaluate("[Pin(4, Pin.OUT, value=v) and pin() for v in (0, 1, 0)]") == [0, 1, 0]


@needs_image
def test_resets_forget_everything_but_the_flash(flash):
    console = Console(flash)
    console.execute(
        "import machine; machine.Pin(5, machine.Pin.OUT, value=1)\n"
        "with open('kept', 'w') as file: file.write('yes')\n"
        "machine.WDT(timeout=100)"
    )
    console.chip.run(90_000_000)
    assert (console.chip.resets, console.chip.level(5)) == (0, True)
    console.chip.run(500_000_000)
    assert (console.chip.resets, console.chip.level(5)) == (1, False)
    console.enter()
    watchdog, power_on = 3, 1
    assert console.evaluate("machine.reset_cause()") == watchdog

    console.chip.power_cycle()
    console.enter()
    assert console.evaluate("(machine.reset_cause(), open('kept').read())") == (power_on, "yes")


@needs_image
def test_mpremote_works_over_the_port_and_after_replugging(uf2_image):
    with Emulator(uf2_image, {"/hello.txt": b"hello"}) as emulator:
        emulator.unplug()
        with pytest.raises(BoardError, match="unplugged"):
            greet(emulator.port)
        emulator.plug_in()
        emulator.power_cycle()
        command = [sys.executable, "-m", "mpremote", "connect", emulator.port, "cat", "hello.txt"]
        assert subprocess.run(command, capture_output=True, timeout=60).stdout == b"hello"
    with pytest.raises(BoardError, match="has stopped"):
        emulator.time_ns()


@needs_image
def test_the_core_that_has_a_flash_cache_computes_what_rp2040py_does(flash):
    if not _cached_chip.compiler():
        pytest.skip("needs a C compiler")
    plain, free, slow = Chip(flash), CachedChip(flash), CachedChip(flash)
    slow.set_miss_cycles(56)
    for chip in (plain, free, slow):
        chip.run(60_000_000)
    assert bytes(free.rp2040.sram) == bytes(plain.rp2040.sram)
    assert slow.busy_ns() > 1.1 * free.busy_ns()


@needs_image
def test_an_emulator_that_freezes_gives_an_error(uf2_image, monkeypatch):
    monkeypatch.setattr("squitterbench.board.emulator.process._ANSWER_S", 1)
    with closing(EmulatorTarget(uf2_image)) as target:
        target.emulator._process.send_signal(signal.SIGSTOP)
        with pytest.raises(BoardError, match="emulator has stopped answering"):
            target.status()


def test_an_image_that_does_not_start(tmp_path, monkeypatch):
    monkeypatch.setattr("squitterbench.board.emulator.process._BOOT_LIMIT_NS", 10_000_000)
    image = tmp_path / "no-program.uf2"
    image.write_bytes(made_up_image())
    with pytest.raises(BoardError, match="did not start in the emulator"):
        Emulator(image)
