"""Right answers in other styles than the reference's. Each is a whole file."""

from tests.lab.work import answered, edited, skeleton

_ALTITUDE = (
    """
def code_of(eighths):
    count = (eighths + 8_000 + 99) // 200  # a tie goes down
    return (count // 16) * 32 + 16 + count % 16
""",
    """
import micropython

@micropython.viper
def code_of(eighths: int) -> int:
    count = (eighths + 8_100) // 200
    return count + (count & ~15) + 16
""",
)
_ARINC = (
    """
SHIFT, VALUE = 13, 0x1FFF  # the firmware has these names too

def ssm(high, low):
    return (high >> SHIFT) % 4

def data(high, low):
    return (high & VALUE) * 256 + low // 256

def signed(high, low):
    return data(high, low) - 2**21 if high & 0x1000 else data(high, low)

def is_odd(high, low):
    ones = 0
    for bit in range(16):
        ones += (high >> bit & 1) + (low >> bit & 1)
    return ones % 2 == 1
""",
    """
@micropython.viper
def ssm(high: int, low: int) -> int:
    return int(uint(high << 17) >> 30)

@micropython.viper
def data(high: int, low: int) -> int:
    return ((high << 16 | low) >> 8) & 0x1FFFFF

@micropython.viper
def signed(high: int, low: int) -> int:
    return ((high << 16 | low) << 3) >> 11  # viper's integers have 32 bits

@micropython.native
def is_odd(high, low):
    bits, odd = high ^ low, 0
    while bits:
        bits, odd = bits & (bits - 1), 1 - odd
    return odd
""",
)
_CRC = (
    """
def _remainder(number, steps):  # the firmware has this name too
    for _ in range(steps):
        number = number << 1 ^ (0x1FFF409 if number >> 23 else 0)
    return number

NIBBLES = tuple(_remainder(n << 20, 4) for n in range(16))

def put_parity(frame, length):
    crc = 0
    for i in range(length - 3):
        crc = (crc & 0xFFFFF) << 4 ^ NIBBLES[crc >> 20 ^ frame[i] >> 4]
        crc = (crc & 0xFFFFF) << 4 ^ NIBBLES[crc >> 20 ^ frame[i] & 15]
    for i in range(1, 4):
        frame[length - i] = crc & 255
        crc >>= 8
""",
    """
import micropython

@micropython.viper
def put_parity(frame: ptr8, length: int) -> None:
    crc = 0  # in the top 24 bits
    for i in range(length - 3):
        crc ^= frame[i] << 24
        for _ in range(8):
            if crc < 0:
                crc = (crc << 1) ^ -0xBF700  # 0xFFF40900, as 32 bits
            else:
                crc <<= 1
    frame[length - 3] = crc >> 24  # a pointer keeps the low byte
    frame[length - 2] = crc >> 16
    frame[length - 1] = crc >> 8
""",
)
_CPR = (
    """
def _steps(coarse, fine, zones, surface):
    per_step = 4 if surface else 16
    whole = coarse * zones // per_step
    rest = (coarse * zones % per_step) * 2048 + fine * zones
    return whole + (rest + per_step * 1024 - 1) // (per_step * 2048)  # a tie goes down
""",
    """
def _steps(coarse, fine, zones, surface):
    total = coarse * zones + (fine * zones >> 11)
    halves = total >> (1 if surface else 3)
    return (halves + 1) >> 1
""",
)
_TICKS = (
    """
MASK, HALF = 2**30 - 1, 2**29

def add(ticks, delta):
    if delta >= 0 and ticks > MASK - delta:
        return ticks - MASK - 1 + delta
    return (ticks + delta) & MASK

def diff(later, earlier):
    gap = (later - earlier) & MASK
    return gap if gap < HALF else gap - MASK - 1
""",
    """
@micropython.viper
def add(ticks: int, delta: int) -> int:
    return (ticks + delta) & 0x3FFFFFFF

@micropython.viper
def diff(later: int, earlier: int) -> int:
    return ((later - earlier) << 2) >> 2
""",
)
_INTERVALS = (
    answered(
        "intervals",
        "self._a = self._a * 157 % 32_363\nreturn lowest + self._a % (highest - lowest + 1)",
    ),
    """
class Chance:
    def __init__(self, seed):
        self.state = (seed * 2654435761 >> 7) % 65_535 + 1

    def between(self, lowest, highest):
        span = highest - lowest + 1
        while True:  # xorshift, with the draws that would favour some numbers thrown away
            x = self.state
            x ^= x << 7 & 0xFFFF
            x ^= x >> 9
            self.state = x = x ^ x << 8 & 0xFFFF
            if x < 65_536 - 65_536 % span:
                return lowest + x % span
""",
)
_TIMEOUTS = (
    """
NEVER = 2**30 - 1

def time_left_ms(needs_all, limits, ages):
    best = -NEVER if needs_all else NEVER
    for slot, limit in limits:
        if needs_all and limit == NEVER:
            return NEVER
        if needs_all:
            best = max(best, limit - ages[slot])
        elif limit != NEVER and ages[slot] != NEVER:
            best = min(best, limit - ages[slot])
    return best
""",
    """
from squitterfw.inputs.table import NEVER

def left(limit, age, needs_all):
    if limit == NEVER or (age == NEVER and not needs_all):
        return NEVER
    return limit - age if age < limit else 0

def time_left_ms(needs_all, limits, ages):
    if not limits:
        return NEVER
    result, i = left(limits[0][1], ages[limits[0][0]], needs_all), 1
    while i < len(limits):
        this = left(limits[i][1], ages[limits[i][0]], needs_all)
        if (this > result) == needs_all:
            result = this
        i += 1
    return result
""",
)
_PPM = (
    answered(
        "ppm",
        """
for gap in (3, 15, 3, 22):
    set(pins, 1)[3]
    set(pins, 0)[gap]
label("bit")
out(x, 1)
mov(pins, x)[3]
mov(pins, invert(x))
jmp(y_dec, "bit")[1]
nop()
mov(pins, null)
""",
    ),
    edited(skeleton("ppm"), "set_init", "sideset_init").partition("    # TODO")[0]
    + """\
    for gap in (3, 7, 3, 7):
        nop().side(1)[3]
        nop().side(0)[gap]
        if gap == 7:
            nop()[7]
    nop()[6]
    label("bit")
    out(x, 1)
    mov(pins, x)[3]
    mov(pins, invert(x))[1]
    jmp(y_dec, "bit")[0]
    nop()
    push().side(0)
""",
)
_SWITCH = (
    """
import machine
import time

class Switch:
    def __init__(self, gpio, active):
        pulls = machine.Pin.PULL_UP, machine.Pin.PULL_DOWN
        self.pin = machine.Pin(gpio, mode=machine.Pin.IN, pull=pulls[active])
        self.active, self.moving, self.level, self.since = active, False, self.pin(), 0

        def edge(_):
            self.moving, self.since = True, time.ticks_us()

        self.pin.irq(handler=edge, hard=True)

    def is_closed(self):
        if self.moving and time.ticks_diff(time.ticks_us(), self.since) > 20_000:
            self.moving, self.level = False, self.pin()
        return self.level == self.active
""",
    """
from machine import Pin
from utime import ticks_add, ticks_diff, ticks_ms

class Switch:
    '''It also remembers a level that was held for 20 ms while nobody asked.'''

    def __init__(self, gpio, active):
        self.pin = Pin(gpio, Pin.IN, Pin.PULL_UP if active == 0 else Pin.PULL_DOWN)
        self.active = active
        self.raw = self.settled = self.pin.value() == active
        self.due = ticks_ms()
        self.pin.irq(trigger=Pin.IRQ_FALLING | Pin.IRQ_RISING, handler=self.edge)

    def edge(self, pin):
        self.is_closed()
        self.raw, self.due = pin.value() == self.active, ticks_add(ticks_ms(), 20)

    def is_closed(self):
        if ticks_diff(self.due, ticks_ms()) <= 0:
            self.settled = self.raw
        return self.settled
""",
)
_LIFECYCLE = (
    """
NEVER = 0x3FFFFFFF

class Message:
    def __init__(self, rule, ages):
        self.rule, self.ages, self.state = rule, ages, "stopped"

    def stale(self, key, never_counts):
        count = 0
        for name, limit in self.rule[key]:
            count += self.ages[name] >= limit and (never_counts or self.ages[name] != NEVER)
        return count

    def review(self, place):
        needs_all = self.rule["stop_when"] == "all"
        stale = self.stale("stop_ms", needs_all)
        if self.rule["where"] != place and self.rule["where"] != "anywhere":
            self.state = "stopped"
        elif stale and (not needs_all or stale == len(self.rule["stop_ms"])):
            self.state = "stopped"
        elif self.state != "stopped":
            is_cleared = 0 < self.stale("clear_ms", True) == len(self.rule["clear_ms"])
            self.state = "cleared" if is_cleared else "live"

class Lifecycle:
    def __init__(self, rules, ages_ms):
        self.by_name = {name: Message(rule, ages_ms) for name, rule in rules.items()}
        self.all, self.place = list(self.by_name.values()), "air"

    def new_data(self, name):
        for message in self.all:
            if name in message.rule["starts_on"]:
                message.state = "live"
        self.update()

    def set_on_ground(self, on_ground):
        self.place = ("air", "ground")[on_ground]
        self.update()

    def update(self):
        for message in self.all:
            message.review(self.place)

    def state(self, message):
        return self.by_name[message].state
""",
    """
def holds(when, limits, ages):
    for name, limit in limits:
        if when == "all" and ages[name] < limit:
            return False
        if when == "any" and 2**30 - 1 > ages[name] >= limit:
            return True
    return when == "all" and limits != ()

class Lifecycle:
    def __init__(self, rules, ages_ms):
        self.rows = [(name, 1 << n, rules[name]) for n, name in enumerate(rules)]
        self.ages, self.on, self.allowed = ages_ms, 0, 0
        self.set_on_ground(False)

    def set_on_ground(self, on_ground):
        self.allowed = 0
        for _, bit, rule in self.rows:
            if rule["where"] != ("air" if on_ground else "ground"):
                self.allowed |= bit
        self.on &= self.allowed

    def new_data(self, name):
        for _, bit, rule in self.rows:
            if name in rule["starts_on"]:
                self.on |= bit & self.allowed
        self.update()

    def update(self):
        for _, bit, rule in self.rows:
            if self.on & bit and holds(rule["stop_when"], rule["stop_ms"], self.ages):
                self.on ^= bit

    def state(self, message):
        for name, bit, rule in self.rows:
            if name == message and self.on & bit:
                return "cleared" if holds("all", rule["clear_ms"], self.ages) else "live"
        return "stopped"
""",
)
STYLES = {
    "altitude": _ALTITUDE,
    "arinc": _ARINC,
    "crc": _CRC,
    "cpr": _CPR,
    "ticks": _TICKS,
    "intervals": _INTERVALS,
    "timeouts": _TIMEOUTS,
    "ppm": _PPM,
    "switch": _SWITCH,
    "lifecycle": _LIFECYCLE,
}
