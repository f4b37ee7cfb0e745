"""A picture of the unit for people. It allocates freely, so it is no part of the timed path."""

from binascii import hexlify

from squitterfw import Any, const, squitters
from squitterfw import unit as units
from squitterfw.inputs import labels, table
from squitterfw.inputs.table import NEVER
from squitterfw.lifecycle import INPUTS
from squitterfw.messages import frame

_HIGH_RATE = const(0x40)
_LOW_RATE = const(0x80)
_GNSS_HEIGHT_IN_USE = const(0x20)

_STANDBY_SOURCES = (
    ("host", units.STANDBY_HOST),
    ("word", units.STANDBY_WORD),
    ("pin", units.STANDBY_PIN),
    ("map", units.STANDBY_MAP),
)
_WORD_COUNTS = (
    ("words_accepted", table.ACCEPTED),
    ("bad_parity", table.BAD_PARITY),
    ("bad_ssm", table.BAD_SSM),
    ("unknown_label", table.UNKNOWN_LABEL),
    ("impossible_value", table.IMPOSSIBLE),
)


def snapshot(unit: units.Unit, now_us: int) -> "dict[str, Any]":
    """Ready for JSON. An age or a time that does not apply is ``None``."""
    now_us = unit.catch_up(now_us)
    ages_ms = unit.inputs.ages_ms
    counters = {name: unit.inputs.table[cell] for name, cell in _WORD_COUNTS}
    counters["frames_sent"] = unit.frames_sent
    counters["events_waiting"] = unit.events.waiting
    counters["events_refused"] = unit.events.refused
    counters["events_replaced"] = unit.events.replaced
    counters["events_expired"] = unit.events.expired
    return {
        "device": unit.settings["device"],
        "address": unit.settings["address"],
        "rules": unit.rules_name,
        "on_ground": unit.lifecycle.on_ground,
        "standby": [name for name, source in _STANDBY_SOURCES if unit.standby & source],
        "map": {"inside": unit.map.inside, "entered": unit.map.entered} if unit.map else None,
        "ages_ms": {name: _unless_never(ages_ms[slot]) for name, slot in INPUTS.items()},
        "messages": {row.name: _state(unit, number) for number, row in enumerate(squitters.ROWS)},
        "registers": _registers(unit, now_us),
        "counters": counters,
    }


def _state(unit: units.Unit, number: int) -> "dict[str, Any]":
    message, cleared_with = unit.lifecycle.messages[number], squitters.ROWS[number].cleared_with
    if not message.running:
        return {"state": "stopped", "clears_in_ms": None, "stops_in_ms": None}
    ages_ms = unit.inputs.ages_ms
    clear_ms = unit.lifecycle.clear_ms.get(message.name)
    clears_in_ms = None
    if clear_ms:
        clears_in_ms = clear_ms - min([ages_ms[slot] for slot in cleared_with])
    cleared = clears_in_ms is not None and clears_in_ms <= 0
    return {
        "state": "cleared" if cleared else "live",
        "clears_in_ms": None if cleared else clears_in_ms,
        "stops_in_ms": _unless_never(unit.lifecycle.time_left_ms(message)),
    }


def _registers(unit: units.Unit, now_us: int) -> "dict[str, str]":
    registers = {"07": _hex(bytes([_register_07(unit)]) + bytes(frame.ME_BYTES - 1))}
    for index, message in enumerate(unit.lifecycle.messages):
        out = bytearray(frame.LONG)
        if message.running:
            unit.registers.writers[index](out, now_us)
        content = out[frame.ME_START : frame.ME_START + frame.ME_BYTES]
        registers[squitters.ROWS[index].register] = _hex(content)
    return registers


def _register_07(unit: units.Unit) -> int:
    """surface rate 1-2 (0 cannot determine, 1 high, 2 low) | GNSS height in use 3"""
    if not unit.lifecycle.is_fresh(labels.POSITION, "register_07"):
        return 0
    rate = _LOW_RATE if unit.rates.low_surface_rate else _HIGH_RATE
    return (rate | _GNSS_HEIGHT_IN_USE) if unit.registers.uses_gnss_height() else rate


def _hex(data: "bytes | bytearray") -> str:
    return hexlify(bytes(data)).decode().upper()


def _unless_never(time_ms: int) -> "int | None":
    return None if time_ms == NEVER else time_ms
