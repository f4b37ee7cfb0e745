"""The FPGA's driver on the board's own MicroPython."""

import pytest

from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.chip import new_chip
from squitterbench.board.flashing.compile import firmware_files
from squitterbench.board.flashing.image import load_image
from tests.hdl.frames import POSITION, SHORT

MAIN = f"""
import json, micropython, time
from machine import Pin
from squitterfw.hw import alarm
from squitterfw.hw.fpga import open_modulator

modulator = open_modulator(json.load(open("/board.json")))
interrupt = alarm.start(modulator, None)
frames = bytearray({POSITION!r}), bytearray({SHORT!r})
micropython.heap_lock()
modulator.send(frames[0], 14, time.ticks_us())
modulator.send(frames[1], 7, time.ticks_add(time.ticks_us(), 2000))
time.sleep_ms(5)
modulator.set_standby(True)
modulator.close()
micropython.heap_unlock()
Pin(22, Pin.OUT, value=modulator.faults() == 0)
time.sleep(10)
"""


@pytest.mark.emulator
@pytest.mark.parametrize("name", ["pico-ice", "pico-icebreaker"])
def test_micropython_drives_the_pins_of_the_board_file_without_allocating(uf2_image, name):
    board = load_board(name)
    pins = board.fpga
    chip = new_chip(
        load_image(uf2_image).with_files(firmware_files(board) | {"/main.py": MAIN.encode()})
    )
    spi = chip.rp2040.spi[pins["spi"]]
    sent = bytearray()

    def slow_to_configure(byte):
        assert (chip.level(pins["cs"]), chip.level(pins["reset"])) == (False, True)
        sent.append(byte)
        spi.complete_transmit(0xA0 if len(sent) > 2 else 0xFF)

    spi.on_transmit = slow_to_configure
    while not chip.level(22) and chip.time_ns() < 1e9:
        chip.run(10_000_000)

    assert chip.level(22), "an exception, or a fault"
    assert sent == b"\xc0" * 3 + b"\xcb" + POSITION[:11] + b"\xc0\xc4" + SHORT[:4] + b"\xc0"
    assert [chip.level(pins[key]) for key in ("cs", "standby", "reset")] == [True, True, False]
    if name == "pico-ice":
        assert chip.level(27), "CRESET"
        # RP2040 datasheet: function 8 is the clock output; enabled, from clk_usb, divided by 1.
        assert chip.rp2040.gpio[24].function_select == 8
        assert chip.rp2040.read_uint32(0x40008018) & 0x9E0 == 0x8E0
        assert chip.rp2040.read_uint32(0x4000801C) == 0x100
