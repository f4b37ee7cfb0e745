"""Joins a modulator's waiting frames to the chip's timer."""

from machine import mem32

from squitterfw.hw import chip, launch
from squitterfw.hw.interrupt import Interrupt

_SIO = 0xD0000000
_INTERRUPT = 0  # of alarm 0, which neither MicroPython nor the Pico SDK uses


def start(launcher: launch.Launcher, standby: "dict[str, int] | None") -> None:
    """It goes on until `interrupt.close_all`."""
    state = launcher.state
    state[launch.TIMER] = chip.TIMER
    state[launch.TIMER_FLAGS] = chip.TIMER + chip.TIMER_FLAGS
    state[launch.PINS] = _SIO + 4  # GPIO_IN
    state[launch.PINS_SET] = _SIO + chip.PINS_SET
    state[launch.PINS_CLEAR] = _SIO + chip.PINS_CLEAR
    if standby:
        state[launch.SWITCH] = 1 << standby["pin"]
        state[launch.SWITCH_OPEN] = (1 - standby["active"]) << standby["pin"]
    launcher.trigger = Interrupt(_INTERRUPT, 0, launch.on_alarm, state).trigger
    mem32[chip.TIMER + chip.TIMER_FLAGS + 4 + chip.SET_BITS] = 1  # INTE: alarm 0 may interrupt
