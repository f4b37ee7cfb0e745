"""A switch that bounces.

The standby switch silences the transmitter. Its contacts bounce: for some milliseconds after it is
moved, they open and close many times. A long wire also picks up short glitches.

`Switch(gpio, active)` sets the pin up as an input. A closed switch drives it to the level `active`,
0 or 1. An open switch drives nothing, so turn on the resistor that pulls the other way.

`is_closed()` returns True or False:

- At first it says how the switch stood when `Switch` was made.
- Once the pin has had no edge for 20 ms, it says how the switch stands. 1 ms either way is fine.
- Until then, it says what it said the last time.

The firmware asks at uneven times, at least once a minute. A glitch can come and go between two
calls, so only an interrupt sees every edge. Never wait, and use no Timer. In `is_closed` and in
your handler the heap is locked. This is what you need of MicroPython:

    pin = Pin(gpio, Pin.IN, Pin.PULL_UP)     or Pin.PULL_DOWN
    pin.value()                              0 or 1
    pin.irq(handler, Pin.IRQ_RISING | Pin.IRQ_FALLING)
                                             calls handler(pin) at each edge
    ticks_ms()                               a clock that wraps; there is also ticks_us()
    ticks_diff(later, earlier)               the time between two of its readings

`squitter lab try` runs the example against a stand-in for the pin and the clock.

>>> from machine import world  # only the stand-in has this
>>> switch = Switch(15, 0)
>>> world.flip(); world.wait_us(15_000); switch.is_closed()
False
>>> world.flip(); world.flip(); world.wait_us(15_000); switch.is_closed()  # it bounced
False
>>> world.wait_us(10_000); switch.is_closed()
True
"""

# Exercise format 2

from machine import Pin
from time import ticks_diff, ticks_ms

STILL_MS = 20


class Switch:
    def __init__(self, gpio, active):
        self.pin = Pin(gpio, Pin.IN, Pin.PULL_DOWN if active else Pin.PULL_UP)
        self.active = active
        self.closed = self.pin.value() == active
        self.edge_ms = ticks_ms()
        self.pin.irq(self.on_edge, Pin.IRQ_RISING | Pin.IRQ_FALLING)

    def on_edge(self, pin):
        self.edge_ms = ticks_ms()

    def is_closed(self):
        if ticks_diff(ticks_ms(), self.edge_ms) >= STILL_MS:
            self.closed = self.pin.value() == self.active
        return self.closed
