"""Starts the firmware on the chip, and leaves the output low however it ends."""

import gc
import json
import sys
import time

import machine
import micropython
from machine import Pin

from squitterfw import Any, const
from squitterfw.hw import chip

_BOARD_FORMAT = const(1)
_GARBAGE_BYTES = const(8 * 1024)
_CTRL_C = const(3)
_WATCHDOG_MS = const(5_000)
_WATCHDOG_ENABLE = const(1 << 30)
_FASTEST_AT_1V1_HZ = const(133_000_000)
_REGULATOR = 0x40064000
_VOLTAGE_BITS = const(0xF0)
_AT_1V15 = const(0b1100 << 4)


def main() -> None:
    with open("/board.json") as file:
        board = json.load(file)
    if board["version"] != _BOARD_FORMAT:
        raise ValueError("board.json is of another version")
    # Before the slow imports, since a soft reset leaves the pin as the last program had it.
    _silence(board)
    if machine.freq() != board["clock_hz"]:
        _set_clock(board["clock_hz"])
    _release_radio()
    # Left until the heap is full, garbage scatters what lives on, and no large buffer fits between.
    gc.threshold(_GARBAGE_BYTES)
    try:
        _run(board)
    finally:
        _hold_off_ctrl_c()
        _silence(board)
        # MicroPython cannot stop a watchdog, and this one would reset the board under mpremote.
        machine.mem32[chip.WATCHDOG + chip.CLEAR_BITS] = _WATCHDOG_ENABLE
        micropython.kbd_intr(_CTRL_C)


def _hold_off_ctrl_c() -> None:
    """Tools send two in a row, and the second must not cut the clearing up short."""
    try:
        micropython.kbd_intr(-1)
        time.sleep_ms(0)  # raises one that has come already
    except KeyboardInterrupt:
        pass


def _set_clock(clock_hz: int) -> None:
    if clock_hz > _FASTEST_AT_1V1_HZ and not chip.IS_RP2350:  # machine.freq leaves the voltage
        machine.mem32[_REGULATOR] = (machine.mem32[_REGULATOR] & ~_VOLTAGE_BITS) | _AT_1V15
        time.sleep_ms(1)
    machine.freq(clock_hz)


def _release_radio() -> None:
    """Once used, even for its LED, a Pico W's radio holds part of PIO1, over a soft reset too."""
    try:
        import network

        network.WLAN().deinit()
    except (ImportError, AttributeError):
        pass


def _silence(board: "dict[str, Any]") -> None:
    if board["modulator"] == "fpga":
        Pin(board["fpga"]["reset"], Pin.OUT, value=0)
        Pin(board["output"], Pin.IN, Pin.PULL_DOWN)
    else:
        Pin(board["output"], Pin.OUT, value=0)


def _run(board: "dict[str, Any]") -> None:
    from squitterfw.hw.parts import Parts
    from squitterfw.station.control import STAND_ALONE
    from squitterfw.station.loop import Station
    from squitterfw.station.storage import Storage

    hardware = Parts(board)
    station = None
    try:
        try:
            hardware.open(_WATCHDOG_MS)
            station = Station(hardware, Storage())
            gc.threshold(-1)  # it also counts the frames of calls, and would collect at any moment
            while True:
                station.turn()
        finally:
            _hold_off_ctrl_c()
            hardware.close()
    except Exception as error:
        if station and station.control.mode == STAND_ALONE:
            # Nobody is there to restart it, so the watchdog does. Ctrl-C still gets in.
            _silence(board)
            sys.print_exception(error)
            micropython.kbd_intr(_CTRL_C)
            time.sleep_ms(2 * _WATCHDOG_MS)
        raise
