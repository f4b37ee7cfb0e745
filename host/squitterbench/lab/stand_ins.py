"""Stands in for MicroPython's ``machine`` and ``time``. Runs on CPython and on MicroPython.

There is one switch, and a clock that moves only when ``world`` is told to wait.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MASK, _HALF = 0x3FFFFFFF, 0x20000000  # of the ticks


class World:
    def __init__(self) -> None:
        self.power_up(15, 0, False, 10)

    def power_up(self, gpio: int, active: int, is_closed: bool, wraps_in_ms: int) -> None:
        self.gpio, self.active, self.is_closed = gpio, active, is_closed
        self.pin: Any = None
        self.mode = self.pull = self.handler = None
        self.trigger = self.last_edge = 0
        self._now_us = -1000 * wraps_in_ms
        self.wait_us(0)

    def wait_us(self, wait_us: int) -> None:
        self._now_us += wait_us
        self.ticks_us, self.ticks_ms = self._now_us & _MASK, (self._now_us // 1000) & _MASK

    def level(self) -> int:
        return self.active if self.is_closed else 1 - self.active

    def flip(self) -> None:
        self.is_closed = not self.is_closed
        self.last_edge = Pin.IRQ_RISING if self.level() else Pin.IRQ_FALLING
        handler: Any = self.handler
        if handler and (self.trigger & self.last_edge):
            handler(self.pin)

    def wiring_fault(self) -> str:
        if self.mode != Pin.IN:
            return "does not make the pin an input, with Pin.IN"
        if self.pull != (Pin.PULL_DOWN if self.active else Pin.PULL_UP):
            return "needs Pin.PULL_" + ("DOWN" if self.active else "UP") + ", or open is no level"
        return ""


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(self, gpio: int, mode: "Any" = None, pull: "Any" = None) -> None:
        if gpio != world.gpio:
            raise ValueError("the switch is on GPIO " + str(world.gpio) + ", not " + str(gpio))
        if mode is not None or pull is not None:
            self.init(mode, pull)

    def init(self, mode: "Any" = None, pull: "Any" = None) -> None:
        world.mode, world.pull = world.mode if mode is None else mode, pull

    def value(self) -> int:
        return world.level()

    __call__ = value

    def irq(self, handler: "Any" = ..., trigger: int = 12, hard: bool = False) -> "Pin":
        """As on a board, there is one handler to a pin. Without arguments, nothing changes."""
        if handler is not ...:
            world.pin, world.handler, world.trigger = self, handler, trigger
        return self

    def flags(self) -> int:
        return world.last_edge


world = World()


def ticks_ms() -> int:
    return world.ticks_ms


def ticks_us() -> int:
    return world.ticks_us


def ticks_add(ticks: int, delta: int) -> int:
    return ((ticks - _HALF + delta) & _MASK) ^ _HALF


def ticks_diff(later: int, earlier: int) -> int:
    return (((later - earlier) & _MASK) ^ _HALF) - _HALF


def disable_irq() -> int:
    return 0


def enable_irq(state: int) -> None:
    """No interrupt here comes in the middle of a call."""


def sleep(_: float) -> None:
    raise OSError("the firmware must not wait, because frames would be late")


sleep_ms = sleep_us = sleep
