"""The switches and the status LED. A board may lack any of them."""

from machine import Pin

from squitterfw import Any, Callable


class Panel:
    def __init__(self, board: "dict[str, Any]") -> None:
        self.on_ground = _switch(board["on_ground"])
        self.standby = _switch(board["standby"])
        led = board["led"]
        self._dark = led and 1 - led["active"]
        self._led = led and Pin(led["pin"], Pin.OUT, value=self._dark)

    def light(self, on: bool) -> None:
        if self._led:
            self._led(self._dark ^ on)

    def close(self) -> None:
        self.light(False)


def _switch(signal: "dict[str, int] | None") -> "Callable[[], bool]":
    if signal is None:
        return lambda: False
    active = signal["active"]
    # An RP2350's pull-down is too weak for this (erratum E9), so flashing asks for one outside.
    pin = Pin(signal["pin"], Pin.IN, Pin.PULL_DOWN if active else Pin.PULL_UP)
    return lambda: pin() == active
