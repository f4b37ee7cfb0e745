"""Starts the firmware on an RP2040, and leaves the output low however it ends."""

import gc
import json
import sys
import time

import machine
from machine import Pin

from squitterfw import Any, const

_BOARD_FORMAT = const(1)
_GARBAGE_BYTES = const(24 * 1024)
_WATCHDOG_MS = const(5_000)
_WATCHDOG_CLEAR_BITS = const(0x4005B000)  # its control register, through the alias that clears bits
_WATCHDOG_ENABLE = const(1 << 30)


def main() -> None:
    with open("/board.json") as file:
        board = json.load(file)
    if board["version"] != _BOARD_FORMAT:
        raise ValueError("board.json is of another version")
    # Before the slow imports, since a soft reset leaves the pin as the last program had it.
    _silence(board)
    if machine.freq() != board["clock_hz"]:
        machine.freq(board["clock_hz"])
    # Left until the heap is full, garbage scatters what lives on, and no large buffer fits between.
    gc.threshold(_GARBAGE_BYTES)
    try:
        _run(board)
    finally:
        _silence(board)
        # MicroPython cannot stop a watchdog, and this one would reset the board under mpremote.
        machine.mem32[_WATCHDOG_CLEAR_BITS] = _WATCHDOG_ENABLE


def _silence(board: "dict[str, Any]") -> None:
    if board["modulator"] == "fpga":
        Pin(board["fpga"]["reset"], Pin.OUT, value=0)
        Pin(board["output"], Pin.IN, Pin.PULL_DOWN)
    else:
        Pin(board["output"], Pin.OUT, value=0)


def _run(board: "dict[str, Any]") -> None:
    from squitterfw.hw.rp2040 import Rp2040
    from squitterfw.station.control import STAND_ALONE
    from squitterfw.station.loop import Station
    from squitterfw.station.storage import Storage

    hardware = Rp2040(board)
    station = None
    try:
        try:
            hardware.open(_WATCHDOG_MS)
            station = Station(hardware, Storage())
            gc.threshold(-1)  # it also counts the frames of calls, and would collect at any moment
            while True:
                station.turn()
        finally:
            hardware.close()
    except Exception as error:
        if station and station.control.mode == STAND_ALONE:
            # Nobody is there to restart it, so the watchdog does. Ctrl-C still gets in.
            _silence(board)
            sys.print_exception(error)
            time.sleep_ms(2 * _WATCHDOG_MS)
        raise
